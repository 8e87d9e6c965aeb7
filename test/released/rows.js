// The runs whose rows are pinned in rows.json. Each takes a build's library, so that a release can give the digests
// and the present source can be held to them.
import { createHash } from 'node:crypto';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const fixture = (path) => fileURLToPath(new URL(`../fixtures/${path}`, import.meta.url));

/** A schema's dates end today unless they are told otherwise, and `now()` is the start of the run. */
const [maxDate, now] = ['2025-12-31', '2025-06-01 12:00:00'];

const match = (histogram, options) => (keytwin, sink) =>
  keytwin.match({ histogram: fixture(histogram), ...options, ...sink });
const fromSpec = (spec, options) => (keytwin, sink) =>
  keytwin.generate({ spec: fixture(`spec-v1/${spec}`), now, ...options, ...sink });
const fromSchema = (schema, options) => (keytwin, sink) =>
  keytwin.generate({
    schemaFile: fixture(`schemas/${schema}`),
    seed: 42,
    numRecords: 300,
    maxDate,
    ...options,
    ...sink,
  });

/** A stream writes to its checkpoint, so it goes on from a copy. Its digest is of the rows that it yields. */
const resume =
  (checkpoint, options) =>
  async (keytwin, { output }) => {
    cpSync(fixture(`${checkpoint}/checkpoint.json`), join(output, 'checkpoint.json'));
    const tables = {};
    for await (const { table, rows } of keytwin.stream({
      ...options,
      checkpoint: join(output, 'checkpoint.json'),
    }))
      tables[table] =
        (tables[table] ?? '') +
        JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? `${value}` : value));
    return { streamed: tables };
  };

export const RUNS = {
  'histogram 1': match('histogram-v1', { seed: 7 }),
  'histogram 1, with hashed keys': match('histogram-v1', { keys: 'hash' }),
  'histogram 1, clustered': match('histogram-v1', { order: 'clustered' }),
  'histogram 1, at scale 2.5': match('histogram-v1', { scale: 2.5 }),
  'histogram 1 of a database': match('histogram-v1-database'),
  'histogram 1 of a database, at scale 3': match('histogram-v1-database', { scale: 3, order: 'source' }),
  'histogram 2': match('histogram-v2', { seed: 7 }),
  'histogram 2, at scale 2': match('histogram-v2', { scale: 2 }),
  'histogram 2 with many types': match('histogram-v2-types'),
  'spec 1': fromSpec('events.yaml', { tableRows: { events: 2000 } }),
  'spec 1 with every type, distribution and function': fromSpec('everything.yaml'),
  'spec 1 of devices': fromSpec('iot.yaml', { numRecords: 500 }),
  'spec 1 of nested events': fromSpec('nested-events.yaml', { numRecords: 500 }),
  'spec 1 of a star schema': fromSpec('star.yaml', { tableRows: { sales: 500 } }),
  'a PostgreSQL schema': fromSchema('shop.sql'),
  'a PostgreSQL schema, in German with nulls': fromSchema('shop.sql', { locale: 'de', pNull: 0.2 }),
  'a MySQL schema': fromSchema('blog.mysql.sql'),
  'a BigQuery schema': fromSchema('events.json', { nKeys: 40, keySkewDistribution: 'zipf' }),
  'an Avro schema': fromSchema('reading.avsc'),
  'checkpoint 1 of a spec': resume('checkpoint-v1', {
    spec: fixture('checkpoint-v1/spec.yaml'),
    rowsPerBatch: 10,
    maxRows: 250,
  }),
  'checkpoint 1 of histograms': resume('checkpoint-v1-histogram', {
    histogram: fixture('histogram-v2'),
    seed: 3,
    rowsPerBatch: 1000,
    maxRows: 6000,
  }),
  'checkpoint 1 of a schema': resume('checkpoint-v1-schema', {
    schemaFile: fixture('schemas/shop.sql'),
    seed: 3,
    rowsPerBatch: 1000,
    maxRows: 5000,
  }),
};

const digest = (content) => createHash('sha256').update(content).digest('hex');

/** The SHA-256 of each table's rows, in their order, as JSON Lines. */
export async function digestsOf(keytwin, name) {
  const folder = mkdtempSync(join(tmpdir(), 'keytwin-released-'));
  try {
    const output = join(folder, 'out/');
    const { streamed } = await RUNS[name](keytwin, { output, format: 'jsonl', shards: 1 });
    const contents = streamed
      ? Object.entries(streamed)
      : readdirSync(output, { recursive: true })
          .filter((file) => file.endsWith('.jsonl'))
          .sort()
          .map((file) => [file.replaceAll('\\', '/'), readFileSync(join(output, file))]);
    return Object.fromEntries(contents.map(([table, rows]) => [table, digest(rows)]));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
