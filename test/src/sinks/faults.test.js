import { readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, test, vi } from 'vitest';
import { generate, match } from '../../../index.ts';
import { startNode } from '../../support/cli.js';
import { expectBadInput, workspace } from '../../support/files.js';
import { histogramsOf } from '../../support/histograms.js';
import { oneTable } from '../../support/specs.js';

/** Four shards, one after another. With `dieAt`, the process is killed as it comes to that row. */
const PROGRAM = `import { generate } from 'keytwin';
  const { dieAt, ...options } = JSON.parse(process.argv[1]);
  const plugins = { null: ({ row }) => row === dieAt && process.kill(process.pid, 'SIGKILL') };
  const spec = { tables: { t: { rows: 100000, columns: { n: { type: 'long', plugins } } } } };
  const { notices } = await generate({ spec, shards: 4, threads: 1, format: 'csv', ...options }).catch(({ message }) => ({ notices: [message] }));
  console.log(notices.join());`;
const run = (options) => startNode(['--input-type=module', '-e', PROGRAM, JSON.stringify(options)]).done;

test('--resume keeps the whole shards of a killed run, and no others', async () => {
  const at = workspace();
  const output = at('out/');
  expect((await run({ output, dieAt: 80_000 })).signal).toBe('SIGKILL');
  await vi.waitFor(() => expect(at.list().filter((name) => /partial|\.csv/.test(name))).toEqual([]), 20_000);
  const kept = at.list('out').slice(1);
  expect(kept).toHaveLength(3);
  writeFileSync(at('out', kept[1]), 'n\n1\n');

  expect((await run({ output, resume: true, seed: 1 })).stdout).toMatch(/had another input, seed/);
  expect((await run({ output, resume: true })).stdout).toBe('Resumed t with 2 of 4 shards done.\n');
  await generate({ spec: oneTable(100_000, { n: 'long' }), shards: 4, format: 'csv', output: at('whole/') });
  expect(at.list('out')).toEqual(at.list('whole'));
  for (const name of at.list('out').filter((one) => one.endsWith('.csv')))
    expect(readFileSync(at('out', name), 'utf8')).toBe(readFileSync(at('whole', name), 'utf8'));
});

test('bad input late in a run leaves no shards', async () => {
  const at = workspace();
  const spec = oneTable(100_000, { n: { type: 'short', expr: 'id // 3' } }, { rowId: 'id' });
  await expectBadInput(generate({ spec, shards: 4, threads: 1, output: at('out/') }), /columns\.n/);
  expect(at.list()).toEqual([]);
});

test('more rows than the disk holds are refused at once', async () => {
  const { at, histogram } = await histogramsOf({ t: ['SELECT range % 10 AS k FROM range(1000000)', ['k']] });
  const before = at.list();
  await expectBadInput(
    generate({ spec: oneTable(1e15, { n: 'long' }), output: at('out/') }),
    /need more than .* GB free/,
  );
  await expectBadInput(match({ histogram, scale: 1e9, output: at('out/') }), /needs more than .* GB free/);
  expect(at.list()).toEqual(before);
});

test('--spreadsheet-safe guards headers and text, and leaves numbers', async () => {
  const at = workspace();
  const values = ['=1+1', '+x', '-x', '@SUM(A1)', '\tx', ' =x', "'=1+1", '-5', 'a=b', "'a"];
  const spec = oneTable(values.length, {
    '=h': { values, distribution: 'sequential' },
    n: { type: 'int', range: [-1, -1] },
  });
  await generate({ spec, spreadsheetSafe: true, output: at('t.csv') });
  const guarded = values.map((value, index) => [index < 7 ? `'${value}` : value, '-1']);
  expect(parse(readFileSync(at('t.csv')))).toEqual([["'=h", 'n'], ...guarded]);
  await expectBadInput(
    generate({ spec, spreadsheetSafe: true, output: at('t.parquet') }),
    /is for CSV and TSV/,
  );
});
