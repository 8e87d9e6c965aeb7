import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { generate } from '../../index.ts';
import { startNode } from '../support/cli.js';
import { postgres } from '../support/databases.js';
import { deltalake, hasDeltalake } from '../support/delta.js';
import { workspace } from '../support/files.js';
import { batchesOf } from '../support/streams.js';

const KILLS = 20;
const moments = fc.sample(
  fc.noBias(fc.record({ commits: fc.integer({ min: 1, max: 2 }), share: fc.integer({ min: 0, max: 99 }) })),
  {
    seed: Number(process.env.KEYTWIN_TEST_SEED ?? 8),
    numRuns: KILLS,
  },
);

const table = {
  rowId: 'id',
  columns: {
    at: 'timestamp',
    zoned: 'timestamptz',
    price: 'decimal(9,2)',
    parts: { type: 'array<struct<n: int, at: timestamp>>', length: [0, 2], nulls: 0.1 },
    tags: 'map<string, double>',
  },
};

/** Runs both streams in one process, which halves the time that starting takes. It tells of each commit. */
const RUNNER = `
  const { stream } = await import('./dist/index.js');
  await Promise.all(JSON.parse(process.argv[1]).map(async (options, index) => {
    for await (const { table } of stream(options)) if (table === 'b') process.stdout.write(String(index));
  }));`;

/** Kills a run once both its streams are under way, some share of a commit's time after one of them. */
async function runAndKill(streams, { commits, share }) {
  const { child, done } = startNode(['--input-type=module', '-e', RUNNER, JSON.stringify(streams)]);
  const times = streams.map(() => []);
  let timer;
  child.stdout.on('data', (text) => {
    for (const index of text) times[index].push(performance.now());
    if (times.some((own) => own.length <= commits)) return;
    const longest = Math.max(...times.map((own) => own.at(-1) - own.at(-2)));
    timer ??= setTimeout(() => child.kill('SIGKILL'), (longest * share) / 100);
  });
  expect(await done).toMatchObject({ signal: 'SIGKILL', stderr: '' });
}

test.skipIf(!hasDeltalake)(
  `a Delta stream and a PostgreSQL stream that are killed ${KILLS} times hold exactly the batch run's rows`,
  async () => {
    const [at, streamed, batch] = [workspace(), await postgres(), await postgres()];
    const spec = { tables: { a: table, b: { rowId: 'id' } } };
    const streams = [{ format: 'delta', output: at('lake/') }, { output: streamed.url }].map(
      (output, index) => ({
        ...output,
        spec,
        rowsPerBatch: 20,
        threads: 1,
        checkpoint: at(`${index}.json`),
      }),
    );
    for (const moment of moments) await runAndKill(streams, moment);
    const slots = streams.map(({ checkpoint }) => JSON.parse(readFileSync(checkpoint, 'utf8')).state.slot);
    const maxRows = Math.max(...slots) + 40;
    for (const options of streams) await batchesOf({ ...options, rowsPerBatch: 1000, maxRows });

    const numRecords = maxRows / 2;
    for (const output of [at('batch/'), batch.url]) await generate({ spec, numRecords, output });
    const script =
      "result = [[read(f'{args[0]}/{t}', 'id'), rows(pq.read_table(f'{args[1]}/{t}'), 'id')] for t in 'ab']";
    const pairs = deltalake(script, at('lake'), at('batch'));
    for (const sql of ['a', 'b'].map((name) => `SELECT * FROM ${name} ORDER BY id`))
      pairs.push([await streamed.rows(sql), await batch.rows(sql)]);
    for (const [found, expected] of pairs) {
      expect(found).toHaveLength(numRecords);
      expect(found).toEqual(expected);
    }
  },
  600_000,
);
