// Builds the select list and the COPY options with which DuckDB writes a table as Parquet, CSV, TSV or JSON Lines.
// Avro is handed to avro.ts. The Delta, Kafka and Spark sinks build on this encoding.
import { backendNamed } from '../../../src/backend/lookup.js';
import type { Format } from '../../../src/disk/formats.js';
import { identifier, literal } from '../../../src/duckdb/quote.js';
import { asText, needsCustomText, withLeaves } from '../../../src/duckdb/text.js';
import { toDuckdb } from '../../../src/duckdb/types.js';
import { InputError } from '../../../src/errors/input-error.js';
import { listed, quoted } from '../../../src/errors/wording.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { columnNamed, firstRepeat } from '../../../src/schema/columns.js';
import { fullName, isHeldAsText, isNested, type ColumnType } from '../../../src/schema/types.js';
import { TWIN_MARK, type Encoding } from '../../../src/backend/sink.js';
import type { FileFormat } from './format.js';

const ROW_GROUP_BYTES = 64_000_000;
/** With rows of up to this many bytes, DuckDB's default row group of 122,880 rows stays within ROW_GROUP_BYTES. */
const WIDEST_USUAL_ROW = 520;

/** Fails on what a file cannot hold, and returns notices of what it holds in another type. */
function noticesFor(plan: Plan, { format }: FileFormat): string[] {
  const twice = firstRepeat(
    plan.columns.map(({ name }) => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase())),
  );
  if (twice !== undefined) {
    throw new InputError(
      `${fullName(plan)} has columns named ${quoted(twice)} that differ only in case, which files cannot keep apart. Load it into PostgreSQL.`,
    );
  }
  if (format !== 'parquet' && format !== 'avro') return [];
  return plan.columns
    .filter(({ type, value }) => value.type.kind === 'text' && type.kind !== 'text')
    .map(
      ({ name, declared }) =>
        `${fullName(plan)}.${name} is written as text, since the format has no type for all its ${declared} values.`,
    );
}

/** Returns SQL for a scalar in a text file, or undefined if DuckDB's own formatting is right. */
function formatScalar(plan: Plan, isJson: boolean, type: ColumnType, value: string): string | undefined {
  if (type.kind === 'binary' && plan.isGenerated && (isJson || backendNamed(plan.system).loadsBase64))
    return `to_base64(${value})`;
  if (needsCustomText(type) && !(isJson && type.kind === 'float')) return asText(type, value);
  // With no room for a digit before the point, DuckDB would write `.5`, which is not JSON.
  if (isJson && type.kind === 'decimal' && type.precision && type.precision === type.scale)
    return `CAST(${value} AS ${toDuckdb({ ...type, precision: type.precision + 1 })})`;
  // Widened as it is, the float 0.1 would be written as 0.10000000149011612.
  return isJson && type.kind === 'float' && type.bits === 32
    ? `CAST(CAST(${value} AS VARCHAR) AS DOUBLE)`
    : undefined;
}

function formatForText(
  plan: Plan,
  format: Format,
  { name, value: { type } }: PlannedColumn,
  value: string,
): string {
  const isCell = format !== 'jsonl' && isNested(type);
  if (isCell && plan.isGenerated)
    throw new InputError(
      `${fullName(plan)}.${name} is ${type.kind === 'struct' ? 'a record' : 'repeated'}, which ${format.toUpperCase()} cannot hold. ` +
        `Write Parquet, Avro or JSON Lines, leave it out of --csv-schema-order, or make it JSON text (--hint '${name}=json', or json: true in a spec).`,
    );
  const formatted =
    withLeaves(type, value, (leaf, sql) => formatScalar(plan, format === 'jsonl' || isCell, leaf, sql)) ??
    value;
  return isCell ? `to_json(${formatted})` : formatted;
}

/**
 * Matches text that a spreadsheet would run as a formula. It also matches after leading apostrophes, so that `=1` and
 * `'=1` stay different once each has gained one.
 */
const FORMULA = /^'*[ \t\r\n]*[=+\-@\t\r]/;
const NUMBER = String.raw`-?\d+(\.\d+)?`;

function escapeFormula({ value: { type } }: PlannedColumn, value: string): string {
  if (!isHeldAsText(type)) return value;
  const text = `CAST(${value} AS VARCHAR)`;
  return `CASE WHEN regexp_matches(${text}, ${literal(FORMULA.source)}) AND NOT regexp_full_match(${text}, '${NUMBER}')
    THEN '''' || ${text} ELSE ${text} END`;
}

/** A row group is held in memory, so wide rows get a short one. */
function rowGroupSize({ columns }: Plan): string {
  const width = columns.reduce((sum, { meanWidth = 0 }) => sum + meanWidth, 0);
  return width > WIDEST_USUAL_ROW
    ? `, ROW_GROUP_SIZE ${Math.max(2048, Math.floor(ROW_GROUP_BYTES / width))}`
    : '';
}

/** The positions of the columns that `--csv-schema-order` names. */
function positionsIn(plan: Plan, order: string[], notices: string[]): number[] {
  const names = plan.columns.map(({ name }) => name);
  const wanted = order.map((name) => columnNamed(fullName(plan), name, names));
  const twice = firstRepeat(wanted);
  if (twice !== undefined)
    throw new InputError(`${quoted(twice)} is named twice in --csv-schema-order. Name it once.`);
  const unused = names.filter((name) => !wanted.includes(name));
  if (unused.length > 0)
    notices.push(`--csv-schema-order does not name ${listed(unused)}, so the output lacks them.`);
  return wanted.map((name) => names.indexOf(name));
}

/** Adds to `notices`. `joined` is set if the shards are concatenated, so that only the first has a header. */
export async function fileEncoding(
  plan: Plan,
  file: FileFormat,
  notices: string[],
  joined = false,
): Promise<Encoding> {
  const { format, compression, csvOrder } = file;
  notices.push(...noticesFor(plan, file));
  if (format === 'avro') {
    const { avroEncoding } = await import('./avro.js');
    return avroEncoding(plan, file.avroSchema, compression === 'deflate', notices);
  }
  const positions = csvOrder ? positionsIn(plan, csvOrder, notices) : [...plan.columns.keys()];
  const formatted = (column: PlannedColumn, value: string): string => {
    if (format === 'parquet') return `${value} AS ${identifier(column.name)}`;
    const text = formatForText(plan, format, column, value);
    const header = file.isSpreadsheetSafe && FORMULA.test(column.name) ? `'${column.name}` : column.name;
    return `${file.isSpreadsheetSafe ? escapeFormula(column, text) : text} AS ${identifier(header)}`;
  };
  const codec = `COMPRESSION ${format === 'parquet' && compression === 'none' ? 'uncompressed' : literal(compression)}`;
  return {
    takesEnums: format === 'parquet',
    select: (columns) =>
      positions
        .flatMap((position) => columns[position] ?? [])
        .map(({ column, value }) => formatted(column, value)),
    options(index) {
      if (format === 'parquet')
        return `FORMAT parquet, ${codec}${rowGroupSize(plan)}, KV_METADATA {${identifier(TWIN_MARK)}: '1'}`;
      if (format === 'jsonl') return `FORMAT json, ${codec}`;
      const hasHeader = !csvOrder && (!joined || index === 0);
      return `FORMAT csv, ${codec}, HEADER ${hasHeader}, DELIMITER ${literal(format === 'tsv' ? '\t' : ',')}`;
    },
  };
}
