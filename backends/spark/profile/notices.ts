// The notices that `profile` gives about key and kept columns, such as a key that is spelled in two ways, for a table
// that Spark reads. They are the same notices as DuckDB's profiler gives.
import { sparkDialect } from '../sql/dialect.js';
import type { ProfileOptions } from '../../../src/backend/profile.js';
import type { Choice } from '../../../src/discovery/keys.js';
import type { Spark } from '../client/runner.js';
import { quoted } from '../../../src/errors/wording.js';
import { keyColumns, type Manifest } from '../../../src/histogram/manifest.js';
import type { SparkTable } from '../reader/views.js';
import { findName } from '../../../src/schema/columns.js';
import type { Column } from '../../../src/schema/types.js';
import { spellingNotices, typeNotices } from '../../../profilers/value-notices.js';
import { HASHED } from '../../../profilers/query/query.js';
import { chooseColumns, type ChosenColumn } from '../../../profilers/roles.js';

type TextColumns = Pick<ProfileOptions, 'textCols'>;

/** Whether keytwin decided the column's type from the text that spells its values. */
export function isInferred(table: SparkTable, { name }: Column, { textCols = [] }: TextColumns): boolean {
  return table.isSpelled(name) && textCols.every((given) => findName(given, [name]) === undefined);
}

/** The notices that need no query. */
export function noticesWithoutRows({ local }: SparkTable, choice: ChosenColumn): string[] {
  const { name } = choice.column;
  const unconverted = `${quoted(name)} looks like dates or numbers in a local spelling, and is kept as text. Only --engine duckdb converts those.`;
  return [...(local?.includes(name) ? [unconverted] : []), ...typeNotices(choice)];
}

/** Must be called while the table's hashed groups are still cached. Only counts leave the executors. */
export async function columnNotices(
  spark: Spark,
  { table, keyCols, keepCols }: Choice<SparkTable>,
  manifest: Manifest,
  options: TextColumns,
): Promise<string[]> {
  const row = async (query: string): Promise<Record<string, unknown> | undefined> =>
    (await spark.rows<Record<string, unknown>>(query))[0];
  const notices: string[] = [];
  for (const [i, choice] of chooseColumns(table, keyCols, keepCols).entries()) {
    const isDigits = keyColumns(manifest).some(({ name, digits }) => name === choice.column.name && digits);
    const values = `(SELECT DISTINCT value_${i} AS raw, text_${i} AS stored FROM ${HASHED} WHERE value_${i} IS NOT NULL)`;
    if (isInferred(table, choice.column, options) && !isDigits)
      notices.push(...(await spellingNotices(choice, sparkDialect, values, row)));
    notices.push(...noticesWithoutRows(table, choice));
  }
  return notices;
}
