import { generate } from '../../index.ts';
import { duckdb, name, text, workspace } from './files.js';

/** Writes a spec's tables as Parquet, and gives a DuckDB of the test's own with a view of each. */
export async function generated(spec, options = {}) {
  const at = workspace();
  const result = await generate({ spec, output: at('out/'), ...options });
  const views = result.tables.map(
    ({ table, files }) => `CREATE VIEW ${name(table)} AS FROM read_parquet([${files.map(text)}]);`,
  );
  const db = await duckdb(views.join(''));
  return {
    ...db,
    result,
    /** The first row, with its whole numbers as numbers. */
    facts: async (sql) =>
      (await db.rows(sql))[0].map((value) => (/^-?\d{1,15}$/.test(value) ? Number(value) : value)),
    types: async (table) =>
      Object.fromEntries(await db.rows(`SELECT column_name, column_type FROM (DESCRIBE ${name(table)})`)),
  };
}

/** A spec of one table, `t`. */
export const oneTable = (rows, columns, more = {}) => ({ tables: { t: { rows, columns, ...more } } });
