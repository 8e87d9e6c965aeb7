// Times `generate` beside Faker, Mimesis and plain DuckDB. docs/benchmarks.md describes the method.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { literal } from '../dist/src/duckdb/quote.js';
import { DATA, fromPypi } from './data.js';
import { measureRounds, printRounds, timeOver } from './measure.js';

const ROUNDS = 3;
const scale = Number(process.env.KEYTWIN_BENCH_SCALE ?? 1);
const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const python = join(fromPypi('Faker==40.83.0', 'mimesis==22.2.0'), 'python');
mkdirSync(DATA, { recursive: true });
const work = mkdtempSync(join(DATA, 'run-'));

const generate = (rows, options) => ({
  rows: rows * scale,
  command: 'generate',
  options: { output: join(work, 'out/'), overwrite: true, ...options },
});
const customers = (rows, options) =>
  generate(rows, {
    schemaFile: here('customers/customers.sql'),
    numRecords: rows * scale,
    format: 'csv',
    ...options,
  });
const perRow = (rows, ...program) => ({
  rows: rows * scale,
  program: [...program, String(rows * scale), join(work, 'rows.csv')],
});
const spec = (rows, path, table) =>
  generate(rows, { spec: here(path), tableRows: { [table]: rows * scale } });

const TASKS = {
  customers: customers(10e6),
  '@faker-js/faker': perRow(200e3, process.execPath, here('customers/faker.js')),
  'Python Faker': perRow(30e3, python, here('customers/python.py'), 'faker'),
  Mimesis: perRow(100e3, python, here('customers/python.py'), 'mimesis'),
  IoT: spec(20e6, '../examples/iot.yaml', 'events'),
  'DuckDB copy of IoT': {
    rows: 20e6 * scale,
    sql: `COPY (FROM read_parquet(${literal(join(work, 'out/events/*.parquet'))})) TO ${literal(join(work, 'copy.parquet'))}`,
  },
  join: spec(100e6, 'join.yaml', 'data'),
};

/** On standard output, which is thrown away: 100 million customers are 14 GB. */
const piped = (rows) => customers(rows, { output: '-', overwrite: undefined });
const rateOf = ({ rows, seconds }) => rows / seconds;
const rateOver = (name, least) => [
  `rate of customers / ${name}`,
  (round) => rateOf(round.customers) / rateOf(round[name]),
  { least },
];

try {
  printRounds('generate', measureRounds(TASKS, ROUNDS), [
    rateOver('@faker-js/faker', 25),
    rateOver('Python Faker'),
    rateOver('Mimesis'),
    timeOver('IoT', 'DuckDB copy of IoT', 2),
  ]);
  console.log();
  printRounds('Ten times the customers', measureRounds({ few: piped(10e6), many: piped(100e6) }, 1), [
    ['peak memory', ({ few, many }) => many.peakMiB / few.peakMiB, { most: 1.5 }],
    timeOver('many', 'few', 12),
  ]);
} finally {
  rmSync(work, { recursive: true });
}
