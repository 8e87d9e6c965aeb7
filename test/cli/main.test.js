import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { nameList } from '../../cli/flags.ts';
import { describeProgress } from '../../cli/progress.ts';
import { keytwin, MAIN, startNode } from '../support/cli.js';
import { SERVERS } from '../support/databases.js';
import { workspace } from '../support/files.js';
import { histogramsOf } from '../support/histograms.js';

const SALES = { 'sales.csv': 'item_id,store_id,note\n1,1,a\n1,2,b\n2,2,c\n' };
const SMALL = { t: ['SELECT range % 100 AS k, md5(range::VARCHAR) AS note FROM range(1000)', ['k']] };

test('the main job runs, with flags spelled either way, and verify exits 1 on a difference', async () => {
  const at = workspace(SALES);
  const run = (line) => keytwin(line.split(' '), { cwd: at() });

  const profiled = await run('profile sales.csv --key_cols item_id --key-cols=store_id -o hist.parquet');
  expect(profiled).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringMatching(
      /3 rows of sales.*\nColumn names: "item_id", "store_id", "note"[^]*reveals[^]*\(item_id, store_id\)/,
    ),
  });
  const matched = await run('match --histogram hist.parquet -o twin.csv --memory_limit 300MB --json');
  expect(JSON.parse(matched.stdout)).toEqual({
    tables: [{ table: 'sales', rows: 3, files: ['twin.csv'] }],
    notices: [],
  });
  expect(await run('verify --histogram hist.parquet twin.csv')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/twin matches/),
  });

  at.write('twin.csv', 'item_id,store_id,note\n1,1,a\n1,2,b\n');
  expect(await run('verify --histogram hist.parquet twin.csv')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/sales +rows +3 +2 +DIFFERS/),
  });
  const asJson = await run('verify --histogram hist.parquet twin.csv --json');
  expect([asJson.code, JSON.parse(asJson.stdout).ok]).toEqual([1, false]);
});

test.each([
  ['profile sales.csv --key-cols itemid -o h/', 'sales has no column "itemid". Did you mean "item_id"?'],
  ['profile sales.csv --key-cols item_id', 'name one output'],
  ['profile sales.csv --keys item_id -o h/', "unknown option '--keys'"],
  ['profile sales.csv --key-cols item_id -o h/ --threads many', 'must be a whole number'],
  [
    'profile postgres://me:hunter2@127.0.0.1:1/db --table t --key-cols k -o h/',
    'cannot connect to PostgreSQL at 127.0.0.1:1',
  ],
  ['profile postgres:/me:hunter2@127.0.0.1/db --key-cols k -o h/', 'does not exist'],
  ['match --histogram sales.csv -o t/', 'not a keytwin histogram'],
  ['match --histogram h --ouput=mysql://me:hunter2@127.0.0.1/db', 'unknown option'],
  ['mtach', "unknown command 'mtach'"],
])('`%s` gets one error and exit code 2', async (line, message) => {
  const at = workspace(SALES);
  const { code, stdout, stderr } = await keytwin(line.split(' '), { cwd: at() });
  expect([code, stdout, at.list()]).toEqual([2, '', ['sales.csv']]);
  expect(stderr).toMatch(/^error: .*\n(\(Did you mean .*\n)?$/);
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('hunter2');
});

test.each([
  '',
  'profile',
  'inspect',
  'match',
  'verify',
  'generate',
  'sql',
  'stream',
  'resize',
  'bq-load-batches',
])('`keytwin %s --help` has an example', async (command) => {
  expect(await keytwin([command, '--help'].filter(Boolean))).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Examples?:\n {2}keytwin /),
  });
});

test('-o - streams one table with one header, and ends quietly when the pipe closes', async () => {
  const { histogram } = await histogramsOf({ t: ['SELECT range % 5 AS k FROM range(300000)', ['k']] });
  const args = [MAIN, 'match', '--histogram', histogram, '-o', '-'];
  const lines = (await startNode(args).done).stdout.trim().split('\n');
  expect([lines.length, lines.lastIndexOf('k')]).toEqual([300_001, 0]);

  const { child, done } = startNode(args);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});

describe.each(['SIGINT', 'SIGKILL'])('after %s', (signal) => {
  async function interrupt(at, args, hasStarted) {
    mkdirSync(at('tmp'));
    const before = at.list();
    const { child, done } = startNode([MAIN, ...args], { cwd: at(), env: { TMPDIR: at('tmp') } });
    while (child.exitCode === null && !(await hasStarted())) await setTimeout(5);
    child.kill(signal);
    expect((await done).signal).toBe(signal);
    await vi.waitFor(() => expect(at.list()).toEqual(before), { timeout: 20_000 });
  }

  test('profile leaves no copy of the source', async () => {
    const at = workspace({
      't.csv': Buffer.from(`\uFEFFk\n${'private value\n'.repeat(3_000_000)}`, 'utf16le'),
    });
    await interrupt(at, ['profile', 't.csv', '--key-cols', 'k', '-o', 'hist/'], () =>
      at.list('tmp').some((name) => name.endsWith('.txt')),
    );
  });

  test('match leaves no files', async () => {
    const { at } = await histogramsOf(SMALL);
    await interrupt(at, ['match', '--histogram', 'hist', '--scale', '2000', '-o', 'twin/'], () =>
      at.list().some((name) => name.includes('part-')),
    );
  });

  test.for(SERVERS)(
    'a load leaves $name without the table, and a rerun completes it',
    async ({ create, missing, schema }, { skip }) => {
      skip(missing);
      const { at } = await histogramsOf(SMALL);
      const db = await create();
      const tables = () =>
        db.column(`SELECT table_name FROM information_schema.tables WHERE table_schema = ${schema}`);
      const args = ['match', '--histogram', 'hist', '-o', db.url];
      await interrupt(at, [...args, '--scale', '1000'], () =>
        at.list('tmp').some((name) => name.endsWith('.shard')),
      );
      expect(await tables()).not.toContain('t');
      expect((await keytwin(args, { cwd: at() })).code).toBe(0);
      expect([await tables(), await db.count('t')]).toEqual([['t'], 1000]);
    },
  );
});

test('a name with a comma goes in double quotes', () => {
  expect(nameList('a, b c,"d,""e""", f"g', ['z'])).toEqual(['z', 'a', 'b c', 'd,"e"', 'f"g']);
});

test('progress gives the rate and the time left', () => {
  expect(describeProgress({ step: 'writing t', rows: 2_000_000, totalRows: 8_000_000 }, 4)).toBe(
    'writing t: 25%, 500,000 rows/s, 12 s left',
  );
});

test('many shards on standard output bring no warning', async () => {
  const args = ['generate', '--ddl', 'a int', '--num-records', '30', '--shards', '15', '-o', '-'];
  const { code, stdout, stderr } = await keytwin(args);
  expect([code, stdout.trim().split('\n').length]).toEqual([0, 31]);
  expect(stderr).not.toMatch(/Warning/);
});
