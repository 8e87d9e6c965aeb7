// Brings a histogram and a table to one form in DuckDB, so that the same SQL can measure both sides of `verify`. The
// form is a relation with `frequency` and an integer id for each key or kept column. Two keys have the same id
// exactly if they are equal.
import { backendNamed } from '../src/backend/lookup.js';
import type { Dialect } from '../src/dialect/dialect.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { identifier } from '../src/duckdb/quote.js';
import { asText } from '../src/duckdb/text.js';
import {
  FREQUENCY,
  storedColumns,
  type KeptColumn,
  type KeyColumn,
  type Manifest,
} from '../src/histogram/manifest.js';
import { rowsOf } from '../src/histogram/file.js';
import { canonicalText } from '../src/duckdb/canonical.js';
import { valueName, type Equality, type TalliedTable, type TallyValue } from '../src/backend/table.js';
import { COPIES_FIELD, type ScaledHistogram } from '../src/scale/scale.js';
import { TEXT, type Column } from '../src/schema/types.js';

export function idName(index: number): string {
  return `id_${index}`;
}

/** A kept value's id is a checksum of the value, so it is the same on both sides. */
export function keptId({ checksum }: Dialect, canonical: string): string {
  return `CASE WHEN ${canonical} IS NOT NULL THEN ${checksum([canonical])} END`;
}

export function histogramTuples(dialect: Dialect, histogram: ScaledHistogram): string {
  const ids = storedColumns(histogram.manifest).map((column, index) => {
    const value = identifier(column.field);
    const isFloat = column.role === 'kept' && column.type.kind === 'float' && !column.verbatim;
    return `${column.role === 'key' ? value : keptId(dialect, canonicalText(column.type, asText(isFloat ? column.type : TEXT, value)))} AS ${idName(index)}`;
  });
  return `(SELECT ${[FREQUENCY, ...ids, ...(histogram.copies === undefined ? [COPIES_FIELD] : [])].join(', ')} FROM ${rowsOf(histogram)})`;
}

/** A twin's keys are compared by its own collations. A source's are compared as they were when it was profiled. */
export function equalityOf(column: KeyColumn | KeptColumn, isSource: boolean): Equality {
  return column.role === 'kept' || (isSource && column.equality === 'binary') ? 'binary' : 'source';
}

/**
 * Groups each table into its tuples. Keys are dictionary-encoded, with one dictionary for all tables, so that joins
 * are preserved.
 */
export async function tableTuples(
  duckdb: DuckDb,
  dialect: Dialect,
  pairs: { manifest: Manifest; table: TalliedTable }[],
  isSource: boolean,
): Promise<string[]> {
  await duckdb.run('CREATE OR REPLACE TABLE twin_keys (canonical VARCHAR)');
  const tuples: string[] = [];
  for (const { manifest, table } of pairs) {
    const stored = storedColumns(manifest);
    const columns = stored.map(({ name }) => table.columns.find((column) => column.name === name) as Column);
    const tally = await table.tally(
      stored.map((one, i) => ({ column: columns[i] as Column, equality: equalityOf(one, isSource) })),
    );
    const name = duckdb.freshName('tuples');

    await table.reading(async () => {
      for (const [index, column] of stored.entries()) {
        const text = (tally.values[index] as TallyValue).canonical('raw');
        const values = `(SELECT DISTINCT ${valueName(index)} AS raw FROM ${tally.from}) WHERE raw IS NOT NULL`;
        if (column.role === 'kept') {
          await duckdb.run(
            `CREATE TABLE ${name}_${index} AS SELECT raw, ${keptId(dialect, canonicalText(column.type, 'canonical'))} AS id FROM (SELECT raw, ${text} AS canonical FROM ${values})`,
          );
          continue;
        }
        // MySQL holds a boolean as 0 or 1, which must not be taken for those integers.
        const isFlag =
          column.type.kind === 'boolean' &&
          columns[index]?.type.kind === 'integer' &&
          backendNamed(table.system).syntax.storesBooleansAsIntegers;
        await duckdb.run(`
          CREATE OR REPLACE TABLE twin_values AS SELECT raw, ${isFlag ? canonicalText(column.type, text) : text} AS canonical FROM ${values};
          INSERT INTO twin_keys SELECT canonical FROM twin_values EXCEPT SELECT canonical FROM twin_keys;
          CREATE TABLE ${name}_${index} AS SELECT raw, twin_keys.rowid AS id FROM twin_values JOIN twin_keys USING (canonical)`);
      }
      await duckdb.run(`
        CREATE TABLE ${name} AS
        SELECT ${[`${tally.frequency} AS ${FREQUENCY}`, ...stored.map((_, i) => `${name}_${i}.id AS ${idName(i)}`)].join(', ')}
        FROM ${tally.from} ${stored.map((_, i) => `LEFT JOIN ${name}_${i} ON ${name}_${i}.raw = ${valueName(i)}`).join(' ')}
        GROUP BY ALL;
        ${stored.map((_, i) => `DROP TABLE ${name}_${i};`).join(' ')}`);
    });
    tuples.push(name);
  }
  return tuples;
}
