// Rows from a schema, in a DuckDB of the test's own.
import { generate } from '../../index.ts';
import { duckdb, text, workspace } from './files.js';

/** Gives `make`, which generates to Parquet and gives the file's name for SQL, and `one`, the first row as numbers. */
export async function generating(files) {
  const [db, at] = [await duckdb(), workspace(files)];
  let count = 0;
  return {
    ...db,
    at,
    one: async (sql) => (await db.rows(sql))[0].map(Number),
    async make(options) {
      const output = at(`made-${count++}.parquet`);
      await generate({ threads: 1, maxDate: '2024-12-31', ...options, output });
      return text(output);
    },
  };
}

/** Each column's rule, as `--explain` gives it. */
export async function rulesOf(options) {
  const { rules } = await generate({ threads: 1, ...options, explain: true });
  return Object.fromEntries(rules.map(({ column, rule }) => [column, rule]));
}

const TYPES =
  'STRING BYTES INT64 FLOAT64 NUMERIC BIGNUMERIC BOOL TIMESTAMP DATE TIME DATETIME JSON GEOGRAPHY INTERVAL';
const SCALARS = [
  ...TYPES.split(' ').map((type) => ({ name: `a_${type.toLowerCase()}`, type })),
  ...['DATE', 'DATETIME', 'TIMESTAMP'].map((type) => ({
    name: `${type.toLowerCase()}_range`,
    type: 'RANGE',
    rangeElementType: { type },
  })),
  { name: 'small', type: 'NUMERIC', precision: '5', scale: '2', mode: 'REQUIRED' },
];

/** Every BigQuery type: alone, in a repeated record, and repeated in a record in that. */
export const EVERY_TYPE = [
  ...SCALARS,
  {
    name: 'outer_part',
    type: 'RECORD',
    mode: 'REPEATED',
    fields: [
      ...SCALARS,
      {
        name: 'inner_part',
        type: 'RECORD',
        fields: SCALARS.map((field) => ({ ...field, mode: 'REPEATED' })),
      },
    ],
  },
];
