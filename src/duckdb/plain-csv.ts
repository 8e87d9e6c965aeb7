// Loads a scratch CSV file into a DuckDB table. The readers of databases hand their query results to DuckDB
// this way.

import type { DuckDb } from './duckdb.js';
import { fileList, literal } from './quote.js';

const LONGEST_LINE = 16_000_000;

/** One row in the form that `loadPlainCsv` reads. */
export function plainCsvLine(cells: (string | null)[]): string {
  return `${cells.map((cell) => (cell === null ? '' : `"${cell.replaceAll('"', '""')}"`)).join(',')}\n`;
}

/** Makes a table from CSV that keytwin wrote: no header, NULL empty, and empty text quoted. */
export async function loadPlainCsv(duckdb: DuckDb, path: string, types: [string, string][]): Promise<string> {
  const name = duckdb.freshName('fetched');
  await duckdb.run(String.raw`
    CREATE TABLE ${name} AS SELECT * FROM read_csv(${fileList([path])},
      columns = {${types.map(([column, type]) => `${literal(column)}: '${type}'`).join(', ')}},
      auto_detect = false, header = false, hive_partitioning = false, delim = ',', quote = '"', escape = '"',
      new_line = '\n', allow_quoted_nulls = false, max_line_size = ${LONGEST_LINE}, buffer_size = ${LONGEST_LINE})`);
  return name;
}
