// Writes the rows of a local histogram file into the text of a query, for an engine that cannot read the
// file.

import { rowsOf } from '../../histogram/file.js';
import { DOUBLE } from '../../schema/types.js';
import type { DuckDb } from '../../duckdb/duckdb.js';
import { identifier } from '../../duckdb/quote.js';
import { asText } from '../../duckdb/text.js';
import type { Stages } from './stages.js';

/** The most tuples that are written into SQL. */
export const MOST_INLINE = 200_000;

/** A query for a histogram file's rows with every value as text, and whether each column holds 64-bit integers. */
export async function rowsAsText(
  duckdb: DuckDb,
  path: string,
): Promise<{ query: string; columns: { name: string; isInteger: boolean }[] }> {
  const columns = await duckdb.describe(`FROM ${rowsOf({ path })}`);
  const texts = columns.map(({ name, type }) => {
    const value = identifier(name);
    // A 32-bit float is printed as the double that it equals, since BigQuery has only doubles.
    const isFloat = ['FLOAT', 'DOUBLE'].includes(type.toString());
    return `${isFloat ? `replace(replace(${asText(DOUBLE, `CAST(${value} AS DOUBLE)`)}, 'inf', 'Infinity'), 'nan', 'NaN')` : `CAST(${value} AS VARCHAR)`} AS ${value}`;
  });
  return {
    query: `SELECT ${texts.join(', ')} FROM ${rowsOf({ path })}`,
    columns: columns.map(({ name, type }) => ({ name, isInteger: type.toString() === 'BIGINT' })),
  };
}

/** Adds a stage whose query holds the rows of a histogram file in its own text. */
export async function addInlineHistogram(
  duckdb: DuckDb,
  stages: Stages,
  path: string,
  tuples: number,
): Promise<string> {
  const { dialect } = stages;
  const { query, columns } = await rowsAsText(duckdb, path);
  const rows: (string | null)[][] = [];
  for await (const batch of duckdb.batches(query)) rows.push(...(batch as typeof rows));
  const cells = columns.map((_, index) => `cell_${index}`);
  const named = columns.map(
    ({ name, isInteger }, i) =>
      `${isInteger ? stages.bigint(`cell_${i}`) : cells[i]} AS ${dialect.identifier(name)}`,
  );
  // A row of nulls has no frequency and no hash, so every query passes over it.
  const select = `SELECT ${named.join(', ')} FROM ${dialect.values(cells, rows.length > 0 ? rows : [cells.map(() => null)])}`;
  return stages.add({ stem: 'histogram', columns: [], selects: [select], rows: tuples });
}
