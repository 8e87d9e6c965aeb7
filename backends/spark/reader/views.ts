// Builds the statements that expose CSV, JSON, Parquet and other files to Spark as temporary views, and the SQL that
// reads their columns. Nothing here runs a statement, so printed scripts use it too.
import type { Described } from '../../../src/discovery/keys.js';
import { setStatements } from '../client/settings.js';
import { identifier, literal, optionsClause } from '../sql/quote.js';
import { InputError } from '../../../src/errors/input-error.js';
import { refuseOptions } from '../../../src/options/options.js';
import type { Column } from '../../../src/schema/types.js';
import { isSpaced, layoutOf } from '../../files/reader/csv-layout.js';
import type { FileOptions, TextOptions } from '../../../src/options/text.js';
import type { CanonicalSql } from '../../../src/readers/spelling.js';
import type { Equality } from '../../../src/backend/table.js';
import { sparkCanonicalSql, type ValueEncoding } from './canonical.js';
import type { SparkFiles, SparkFormat } from './listing.js';
import { regexpReplace } from './numbers.js';

/** These are set in every session that reads a source or a twin. */
const READ_SETTINGS = new Map([
  // A folder's name spells a value as a CSV file does, and gets its type by the same rules.
  ['spark.sql.sources.partitionColumnTypeInference.enabled', 'false'],
  ['spark.sql.files.ignoreCorruptFiles', 'false'],
  ['spark.sql.files.ignoreMissingFiles', 'false'],
  ['spark.sql.csv.parser.columnPruning.enabled', 'false'],
  // Without these, a Spark that has such types refuses a Parquet file with one.
  ['spark.sql.timeType.enabled', 'true'],
  ['spark.sql.timestampNanosTypes.enabled', 'true'],
  // Otherwise a small cached result takes 200 tasks.
  ['spark.sql.optimizer.canChangeCachedPlanOutputPartitioning', 'true'],
]);

export const READ_STATEMENTS = setStatements(READ_SETTINGS);

/** A table that Spark can query. */
export interface SparkTable extends Described {
  relation: string;
  /** The statement that makes `relation`, where that is a view. */
  setup?: string;
  /** Columns of text that look like dates or numbers in a local spelling, which the embedded engine would convert. */
  local?: string[];
  /** Whether a column's values are text that spells them, as in a CSV file or a folder's name. */
  isSpelled: (name: string) => boolean;
  /** The SQL for a column's value, where `alias` is the relation's alias. */
  read: (column: Column, alias: string) => string;
  spell: (column: Column, equality: Equality) => CanonicalSql;
}

/** How to read a table's files. */
export interface FileReadConfig {
  format: SparkFormat;
  options: Record<string, string>;
  /** Each column's name and type. Without it, Spark infers them. */
  schema?: [name: string, type: string][];
  /** Set for CSV files in which this text, and not an empty field, means NULL. */
  nullString?: string;
}

/**
 * A `nullValue` that no file holds. With Spark's default, the empty string, a quoted "" would be read as NULL too.
 */
const NO_VALUE = '\uFFFFkeytwin null';

export function refuseCsvOptions(options: TextOptions, { first }: SparkFiles, format: SparkFormat): void {
  const csv = ['columns', 'nullString', 'delimiter', 'quote', 'escape'];
  refuseOptions(options, csv, `is for CSV and TSV, and ${first} is ${format}`);
}

/** Detects the CSV layout from the start of the first file, by the same rules as DuckDB's reader. */
export function csvReadConfig(files: SparkFiles, head: string, options: FileOptions): FileReadConfig {
  const { first, format = 'csv' } = files;
  const kind = format === 'tsv' ? format : 'csv';
  const file = { name: first, path: first, gzipped: false, head, format: kind } as const;
  const layout = layoutOf(file, options);
  const { delimiter, quote, escape, hasHeader, names } = layout;
  if (/^"?sep=."?$/.test(head.split(/[\r\n]/)[0] ?? ''))
    throw new InputError(
      `${first} starts with a sep= line, which Spark cannot skip. Remove it, or use --engine duckdb.`,
    );
  if (isSpaced(file, options, layout))
    throw new InputError(
      `${first} has a space after each delimiter, which Spark would keep in the values. ` +
        'Give --delimiter, with that space or without it, or use --engine duckdb.',
    );
  return {
    format: 'csv',
    schema: names.map((name) => [name, 'STRING']),
    nullString: options.nullString || undefined,
    options: {
      sep: delimiter,
      quote,
      escape,
      header: String(hasHeader),
      // With `false`, Spark checks the header of every shard.
      enforceSchema: String(files.isOne || !hasHeader),
      // A file with no quotes has a row on each line, and can be split between tasks.
      multiLine: String(quote !== ''),
      nullValue: NO_VALUE,
      mode: 'FAILFAST',
    },
  };
}

export function jsonReadConfig(head: string, schema?: FileReadConfig['schema']): FileReadConfig {
  const options = { mode: 'FAILFAST', multiLine: String(/^\s*\[/.test(head)), inferTimestamp: 'false' };
  return { format: 'jsonl', schema, options };
}

export function viewStatement(
  view: string,
  files: SparkFiles,
  { format, options, schema }: FileReadConfig,
): string {
  const all = {
    path: format === 'delta' ? files.pattern.replace(/\\(.)/g, '$1') : files.pattern,
    // Otherwise Spark takes the columns from one shard, and may miss a column that only some shards have.
    ...((format === 'parquet' || format === 'orc') && !files.isOne && { mergeSchema: 'true' }),
    ...files.options,
    ...options,
  };
  const columns = schema?.map(([name, type]) => `${identifier(name)} ${type}`).join(', ');
  return `CREATE OR REPLACE TEMPORARY VIEW ${view}${columns ? ` (${columns})` : ''}
USING ${format === 'jsonl' ? 'json' : format} ${optionsClause(all)}`;
}

/**
 * The SQL for the text of the column `name`, which comes from a text file or a folder's name and is read as `field`.
 * Unless the column's type is text, the value is trimmed and a blank is NULL.
 */
export function fieldText(name: string, field: string, isText: boolean, reading?: FileReadConfig): string {
  const { format, nullString }: Partial<FileReadConfig> = reading?.schema?.some(([own]) => own === name)
    ? reading
    : {};
  if (isText)
    return nullString === undefined ? field : `NULLIF(IFNULL(${field}, ''), ${literal(nullString)})`;
  const trimmed = `TRIM(${field})`;
  // With its sign, the exponent of a JSON number is not mistaken for a code such as 1e5.
  const value =
    format === 'jsonl' ? regexpReplace(trimmed, String.raw`\A(-?[\d.]+)[eE](\d+)\z`, '$1e+$2') : trimmed;
  return `IF(${trimmed} IN ('', ${literal(nullString ?? '')}), NULL, ${value})`;
}

export function tableOver(
  base: Pick<SparkTable, 'table' | 'relation' | 'setup' | 'columns' | 'columnAdvice' | 'local'>,
  encodingOf: (name: string) => ValueEncoding,
  reading?: FileReadConfig,
): SparkTable {
  return {
    ...base,
    isSpelled: (name) => encodingOf(name) === 'spelled',
    read({ name, type }, alias) {
      const field = `${alias}.${identifier(name)}`;
      return encodingOf(name) === 'spelled' ? fieldText(name, field, type.kind === 'text', reading) : field;
    },
    spell: (column, equality) => sparkCanonicalSql(column, encodingOf(column.name), equality),
  };
}
