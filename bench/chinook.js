// Compares keytwin with SDV's multi-table synthesiser on Chinook, in time and in the sizes of joins. That synthesiser
// takes at most five tables, two levels deep, so both get these five. SDV's licence is the Business Source License 1.1.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { aligned } from '../dist/cli/print.js';
import { literal } from '../dist/src/duckdb/quote.js';
import { DATA, fromPypi } from './data.js';
import { external, measureRounds, printRounds } from './measure.js';
import { withPostgres } from './server.js';

const DUMP = resolve(process.env.KEYTWIN_TEST_DATA ?? '../shared/data', 'chinook', 'Chinook_PostgreSql.sql');
/** Each child and its parent. */
const LINKS = [
  ['invoice_line', 'invoice'],
  ['invoice_line', 'track'],
  ['playlist_track', 'playlist'],
  ['playlist_track', 'track'],
];
const TABLES = [...new Set(LINKS.flat())];
const JOINS = {
  'lines and their invoices': 'invoice_line JOIN invoice USING (invoice_id)',
  'entries and their tracks': 'playlist_track JOIN track USING (track_id)',
  'lines and entries of one track': 'invoice_line JOIN playlist_track USING (track_id)',
  'pairs of lines of one invoice': 'invoice_line a JOIN invoice_line b USING (invoice_id)',
  'pairs of entries of one playlist': 'playlist_track a JOIN playlist_track b USING (playlist_id)',
  'tracks never sold': 'track ANTI JOIN invoice_line USING (track_id)',
};

if (!existsSync(DUMP)) {
  console.log('Skipped: set KEYTWIN_TEST_DATA to the folder of public data (see docs/testing.md).');
  process.exit(0);
}
// SDV's other dependencies are for its neural models, and bring gigabytes of PyTorch.
fromPypi(
  'boto3',
  'cloudpickle',
  'graphviz',
  'pandas<3',
  'copulas',
  'rdt',
  'sdmetrics',
  'platformdirs',
  'pyyaml',
);
const python = join(fromPypi('--no-deps', 'sdv==2.0.0'), 'python');
const work = mkdtempSync(join(DATA, 'run-'));
const at = (...parts) => join(work, ...parts);

function exportTables({ psql }) {
  const dump = readFileSync(DUMP, 'utf8');
  mkdirSync(at('source'));
  psql(dump.slice(dump.indexOf('CREATE TABLE')));
  for (const table of TABLES)
    psql(`\\copy ${table} TO '${at('source', `${table}.csv`)}' (FORMAT csv, HEADER)`);
}

async function joinSizes(filesOf) {
  const connection = await (await DuckDBInstance.create()).connect();
  for (const table of TABLES)
    await connection.run(`CREATE TABLE ${table} AS FROM read_csv(${literal(filesOf(table))})`);
  const counts = Object.values(JOINS).map((from) => `(SELECT count(*) FROM ${from})`);
  return (await connection.runAndReadAll(`SELECT ${counts}`)).getRows()[0].map(Number);
}

try {
  await withPostgres(exportTables);
  const keyCols = [...new Set(LINKS.flatMap((link) => link.map((table) => `${table}.${link[1]}_id`)))];
  const tasks = {
    profile: {
      command: 'profile',
      options: { source: at('source'), keyCols, output: at('hist/'), overwrite: true },
    },
    match: {
      command: 'match',
      options: { histogram: at('hist'), output: at('twin/'), format: 'csv', overwrite: true },
    },
    SDV: external(
      python,
      fileURLToPath(new URL('chinook/hma.py', import.meta.url)),
      at('source'),
      at('sdv'),
      JSON.stringify(LINKS),
    ),
  };
  printRounds('Five tables of Chinook', measureRounds(tasks, 1), [
    [
      'SDV / profile and match',
      ({ SDV, profile, match }) => SDV.seconds / (profile.seconds + match.seconds),
      {},
    ],
  ]);
  const source = await joinSizes((table) => at('source', `${table}.csv`));
  const others = [
    await joinSizes((table) => at('twin', table, '*.csv')),
    await joinSizes((table) => at('sdv', `${table}.csv`)),
  ];
  const rows = Object.keys(JOINS).map((name, i) => [
    name,
    String(source[i]),
    ...others.map((sizes) => `${sizes[i]} (${((sizes[i] / source[i] - 1) * 100).toFixed(1)}%)`),
  ]);
  console.log(`\n${aligned([['join', 'source', 'keytwin', 'SDV'], ...rows], [1, 2, 3]).join('\n')}`);
} finally {
  rmSync(work, { recursive: true });
}
