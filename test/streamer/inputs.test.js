// A checkpoint covers every input that decides its rows, and those of the first release still resume.
import { cpSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { profile } from '../../index.ts';
import { keytwin } from '../support/cli.js';
import { postgres } from '../support/databases.js';
import { expectBadInput, workspace } from '../support/files.js';
import { batchesOf, range, streamed } from '../support/streams.js';

const csv = (header, rows, line) => [header, ...range(rows).map(line), ''].join('\n');
const specOf = (columns, more) => ({ tables: { t: { rows: 20, columns, ...more } } });

async function profiled(at, { queries, width = 1 }) {
  at.write(
    't.csv',
    csv('id,score,note', 40, (i) => `${i},${i % 17},${'x'.repeat(width)}`),
  );
  if (queries) at.write('q.sql', queries);
  const histogram = at('hist.parquet');
  await profile({
    source: at('t.csv'),
    keyCols: ['id'],
    queries: queries && at('q.sql'),
    output: histogram,
    overwrite: true,
  });
  return { histogram };
}

const outside = { offset: 0 };

/** Each gives the options of a stream, with one input as it was (0) or changed (1). */
const CHANGES = {
  'the queries of a histogram': [
    /other histograms/,
    (at, n) => profiled(at, { queries: `select * from t where id < ${10 + 9 * n}` }),
  ],
  'the classes of a filler column': [
    /other histograms/,
    (at, n) => profiled(at, { queries: `select * from t where score < ${5 + n}` }),
  ],
  'the width of a filler column': [/other histograms/, (at, n) => profiled(at, { width: 3 + n })],
  'the schema file of a spec': [
    /a file that the spec names/,
    (at, n) => {
      at.write('t.sql', `CREATE TABLE t (a ${n ? 'text' : 'int'})`);
      return { spec: specOf(undefined, { schemaFile: at('t.sql') }) };
    },
  ],
  'the keys of a fact table': [
    /other keys in the fact table/,
    (at, n) => {
      at.write(
        'facts.csv',
        csv('k', 20, (i) => i + n),
      );
      return { spec: specOf({ k: { keysOf: { source: at('facts.csv'), column: 'k' } } }) };
    },
  ],
  'the histogram that a spec takes frequencies from': [
    /a file that the spec names/,
    async (at, n) => {
      at.write(
        't.csv',
        csv('id', 20, (i) => (i % 5) + 10 * n),
      );
      await profile({ source: at('t.csv'), keyCols: ['id'], output: at('hist/'), overwrite: true });
      return {
        spec: specOf({ k: { type: 'int', distribution: { histogram: { file: at('hist'), column: 'id' } } } }),
      };
    },
  ],
  'a variable that a plug-in reads': [
    /other values in its first rows/,
    (_, n) => {
      outside.offset = n;
      return { spec: specOf({ a: { type: 'int', plugins: { value: ({ row }) => row + outside.offset } } }) };
    },
  ],
  'the locale': [/another spec/, (_, n) => ({ ddl: 'CREATE TABLE t (city text)', locale: n ? 'de' : 'en' })],
  'the time of now()': [
    /another --now/,
    (_, n) => ({ spec: specOf({ a: 'int' }), now: `202${n}-01-01 00:00:00` }),
  ],
  'the order of CSV columns': [
    /option that shapes the rows/,
    (at, n) => ({
      spec: specOf({ a: 'int', b: 'int' }),
      output: at('out/'),
      csvSchemaOrder: n ? ['a', 'b'] : ['b', 'a'],
    }),
  ],
  'the Avro schema': [
    /option that shapes the rows/,
    (at, n) => {
      const fields = [{ name: 'a', type: n ? 'long' : 'int' }];
      at.write('t.avsc', JSON.stringify({ type: 'record', name: 't', fields }));
      return { spec: specOf({ a: 'int' }), output: at('out/'), avroSchemaFile: at('t.avsc') };
    },
  ],
};

describe('a checkpoint', () => {
  test.each(Object.keys(CHANGES))(
    'is refused after a change of %s, and resumes once that is undone',
    async (name) => {
      const [at, [refusal, optionsFor]] = [workspace(), CHANGES[name]];
      const run = async (n, maxRows) =>
        batchesOf({ ...(await optionsFor(at, n)), rowsPerBatch: 5, maxRows, checkpoint: at('state.json') });
      await run(0, 5);
      await expectBadInput(run(1, 15), refusal);
      expect(await run(0, 15)).toHaveLength(2);
    },
  );

  test("resumes into the tables that it made, though they lack the source's checks", async () => {
    const [at, target] = [workspace(), await postgres()];
    const source = await postgres(
      'CREATE TABLE t (id int PRIMARY KEY CHECK (id > 500), n int CHECK (n < 9)); INSERT INTO t SELECT 500 + i, 1 FROM generate_series(1, 20) i',
    );
    await profile({ source: source.url, output: at('hist/') });
    const options = { histogram: at('hist'), rowsPerBatch: 10 };
    for (const maxRows of [10, 30])
      await batchesOf({ ...options, maxRows, output: target.url, checkpoint: at('state.json') });
    const whole = await streamed({ ...options, maxRows: 30 });
    expect((await target.column('SELECT id FROM t')).sort()).toEqual(
      whole.map(({ id }) => String(id)).sort(),
    );
  });

  // The release at e20d364 wrote the first two, and gave the rows that follow them.
  test.each([
    ['histogram.json', '--histogram', 'histogram.parquet'],
    ['schema.json', '--schema-file', 'schema.sql'],
    ['histogram.inputs.json', '--histogram', 'histogram.parquet'],
    ['schema.inputs.json', '--schema-file', 'schema.sql'],
  ])('that is stored, %s, goes on with the same rows', async (checkpoint, ...source) => {
    const at = workspace();
    cpSync('test/fixtures/checkpoint-v1-inputs', at(), { recursive: true });
    const pace = ['--rows-per-batch', '10', '--max-rows', '70', '--checkpoint', checkpoint];
    const { stdout } = await keytwin(['stream', ...source, ...pace], { cwd: at() });
    expect(stdout).toBe(readFileSync(at(checkpoint.replace(/\..*/, '.next.jsonl')), 'utf8'));
  });
});
