// Sources that every engine must read alike.
import { expect } from 'vitest';
import { profile, verify } from '../../index.ts';
import { duckdb, name, text, workspace } from './files.js';

/** Each type, and pairs of a spelling and its canonical text. */
export const KEY_TYPES = [
  ['TINYINT', { 7: '7', '-128': '-128' }],
  ['BIGINT', { '9007199254740993': '9007199254740993', '-9223372036854775808': '-9223372036854775808' }],
  ['UBIGINT', { '18446744073709551615': '18446744073709551615' }],
  [
    'DECIMAL(38,10)',
    { '5.00': '5', 100: '100', '-0.250': '-0.25', '0.0': '0', '0.0000000001': '0.0000000001' },
  ],
  [
    'DOUBLE',
    {
      '-0.0': '0',
      '2e23': `2${'0'.repeat(23)}`,
      '-1.5e-7': '-0.00000015',
      0.30000000000000004: '0.30000000000000004',
      '5e-324': `0.${'0'.repeat(323)}5`,
      '282879384806159008': '282879384806159000',
      NaN: 'NaN',
      '-Infinity': '-Infinity',
    },
  ],
  ['FLOAT', { 0.1: '0.1', 3496734.75: '3496734.8', 50042312: '50042310', 1234567: '1234567' }],
  ['BOOLEAN', { true: 'true', false: 'false' }],
  ['VARCHAR', Object.fromEntries(['', 'a ', 'A', 'é', '007', '7', 'q\'",\\\r\n', '😀'].map((v) => [v, v]))],
  ['BLOB', { ab: '\\x6162', '': '\\x' }],
  [
    'DATE',
    {
      '2024-02-29': '2024-02-29',
      '0099-01-01': '0099-01-01',
      '12345-01-01': '12345-01-01',
      '0044-03-15 (BC)': '0044-03-15 BC',
      infinity: 'infinity',
    },
  ],
  ['TIME', { '10:00:00': '10:00:00', '10:00:00.250': '10:00:00.25' }],
  ['TIMESTAMP', { '2024-02-29 00:00:00': '2024-02-29', '1500-02-28 10:20:30.500': '1500-02-28 10:20:30.5' }],
  ['TIMESTAMP_NS', { '2024-02-29 10:20:30.000000001': '2024-02-29 10:20:30.000000001' }],
  [
    'TIMESTAMPTZ',
    { '2024-02-29 05:45:00+05:45': '2024-02-29', '2024-02-28 19:00:01-05': '2024-02-29 00:00:01' },
  ],
];

/** Writes a Parquet file with a column of each type, filled up with nulls, and gives their names. */
export async function typedTable(path) {
  const names = KEY_TYPES.map(([type]) => `${type} \`key\`.'`);
  const columns = KEY_TYPES.map(
    ([type, values], i) =>
      `unnest([${Object.keys(values).map((v) => `${text(v)}::${type}`)}]) AS ${name(names[i])}`,
  );
  const more = `DATE '2020-01-02' AS "kept day", [1, 2] AS list, {'a': 'b'} AS record`;
  await duckdb(`COPY (SELECT ${columns}, ${more}) TO ${text(path)}`);
  return names;
}

export const SPELLED_CSV = {
  text: `5.0;1.50;TRUE;A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11;2024-02-29;2024-02-29T05:45:00.000+05:45;007;""
 5 ;-1.5e-7;false;a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11;2024-02-29 10:20:30.123456789;2024-02-29 10:20:30 UTC;7;"a;""b
c"
\\N;inf;;\\N;2024-02-29T00:00;2024-02-29;\\N;
-0;-.0100;true;\\N;\\N;\\N;7 ; é
`,
  options: {
    nullString: '\\N',
    columns: ['whole', 'number', 'flag', 'uuid', 'local', 'zoned', 'code', 'words'],
    keyCols: ['whole', 'number', 'flag', 'uuid', 'local', 'zoned', 'code', 'words'],
  },
};

/** The rows of each hash of one key, in a histogram of either form. */
export async function countsIn(path, key) {
  const db = await duckdb();
  const rows = await db.rows(
    `SELECT ${name(key)}::VARCHAR, sum(frequency) FROM read_parquet(${text(path)}) WHERE ${name(key)} IS NOT NULL GROUP BY 1`,
  );
  return Object.fromEntries(rows.map(([hash, count]) => [hash, Number(count)]));
}

/** A manifest, less what Spark does not tell of a type: that it is unsigned, or ends before the year 9999. */
export async function shapesIn(path) {
  const [json] = await (
    await duckdb()
  ).column(`SELECT decode(value) FROM parquet_kv_metadata(${text(path)})`);
  return JSON.parse(json, (key, value) =>
    key === 'lastYear' ? undefined : value?.name?.startsWith('UBIGINT') ? value.distinct : value,
  );
}

/** Two tables that join, with orphans, nulls and kept columns, and their histograms. */
export async function shop() {
  const at = workspace({ 'source/.keep': '' });
  await duckdb(`COPY (SELECT range AS id, 'u' || range AS name FROM range(12)) TO ${text(at('source/users.parquet'))};
    COPY (SELECT nullif(range * range % 17, 4) AS user_id, TIMESTAMP '2024-01-01' + to_milliseconds(range % 3 * 500) AS placed,
      (range % 2 * 1.50)::DECIMAL(5,2) AS price FROM range(40)) TO ${text(at('source/orders.parquet'))}`);
  const keys = { keyCols: ['orders.user_id'], keepCols: ['orders.placed', 'orders.price'] };
  await profile({ source: at('source'), ...keys, output: at('hist/') });
  return { at, histogram: at('hist') };
}

/** Verifies with the embedded engine, and then with `more`. All but the checksums' digits must be the same. */
export async function sameChecks(options, more) {
  const comparable = ({ checks, ...rest }) => ({
    ...rest,
    checks: checks.map((check) =>
      /^(pattern|values)$/.test(check.measure) ? [check.subject, check.ok] : check,
    ),
  });
  const result = await verify({ ...options, ...more });
  expect(comparable(result)).toEqual(comparable(await verify(options)));
  return result;
}
