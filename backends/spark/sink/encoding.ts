// Builds the SELECT list, the USING clause and the settings with which Spark writes a twin as Parquet, CSV, TSV or
// JSON Lines. Values are formatted as DuckDB formats them, so that the same readers take the files of both.
import { setStatements, settingsOf } from '../client/settings.js';
import type { SparkOptions } from '../../../src/backend/engine-options.js';
import { identifier, literal, optionsClause } from '../sql/quote.js';
import type { RowQuery } from '../../../src/dialect/row-queries.js';
import { InputError } from '../../../src/errors/input-error.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { columnNamed } from '../../../src/schema/columns.js';
import { fullName, isNested, type ColumnType } from '../../../src/schema/types.js';
import { fileEncoding } from '../../files/sink/encoding.js';
import type { FileFormat } from '../../files/sink/format.js';
import { backendNamed } from '../../../src/backend/lookup.js';

/** These are set before any statement that writes a twin. */
const WRITE_SETTINGS = new Map([
  // The default, INT96, has no time zone and is deprecated.
  ['spark.sql.parquet.outputTimestampType', 'TIMESTAMP_MICROS'],
  ['spark.sql.parquet.datetimeRebaseModeInWrite', 'CORRECTED'],
  ['spark.sql.legacy.allowNonEmptyLocationInCTAS', 'false'],
  ['spark.sql.legacy.createHiveTableByDefault', 'false'],
  // With constraint propagation, the time to plan a clustered twin doubles with each kept column.
  ['spark.sql.constraintPropagation.enabled', 'false'],
  // A task writes one shard.
  ['spark.sql.files.maxRecordsPerFile', '0'],
  // A small file of a stage may expand into many rows, so each file gets a task of its own.
  ['spark.sql.files.openCostInBytes', '134217728'],
  // Otherwise each query that names a view lists the view's files again.
  ['spark.sql.legacy.storeAnalyzedPlanForView', 'true'],
]);

/** The user may not change these settings, since rows could then be lost. */
const REQUIRED_SETTINGS = [
  'spark.sql.files.maxRecordsPerFile',
  'spark.sql.legacy.allowNonEmptyLocationInCTAS',
];

/** The SET statements for those write settings that the user's `--conf` does not give. */
export function writeSettingStatements(options: SparkOptions): string[] {
  const given = settingsOf(options);
  const clash = REQUIRED_SETTINGS.find(
    (name) => (given.get(name) ?? WRITE_SETTINGS.get(name)) !== WRITE_SETTINGS.get(name),
  );
  if (clash)
    throw new InputError(
      `keytwin needs ${clash}=${WRITE_SETTINGS.get(clash)}. Leave that --conf out. --shards sets the number of files.`,
    );
  return setStatements([...WRITE_SETTINGS].filter(([name]) => !given.has(name)));
}

interface SparkEncoding {
  /** The USING and OPTIONS clauses. */
  using: string;
  query: (rows: RowQuery) => string;
}

function formatScalar(type: ColumnType, value: string, isBase64: boolean): string {
  if (type.kind === 'timestamp') return `CAST(${value} AS STRING)${type.zoned ? " || '+00'" : ''}`;
  // Some versions break long base64 into lines.
  if (type.kind === 'binary')
    return isBase64
      ? String.raw`replace(base64(${value}), '\r\n')`
      : String.raw`'\\x' || lower(hex(${value}))`;
  if (type.kind !== 'interval') return value;
  const seconds = `CAST(CAST(${value} AS DECIMAL(24,6)) AS STRING)`;
  return `'PT' || regexp_replace(${seconds}, '[.]?0*$', '') || 'S'`;
}

function formatValue(type: ColumnType, value: string, isBase64: boolean, depth = 0): string {
  const item = `leaf_${depth}`;
  const inner = (of: ColumnType, sql = item): string => formatValue(of, sql, isBase64, depth + 1);
  if (type.kind === 'list')
    return inner(type.element) === item ? value : `transform(${value}, ${item} -> ${inner(type.element)})`;
  if (type.kind === 'map') {
    const keys = `transform_keys(${value}, (${item}, other_${depth}) -> CAST(${inner(type.key)} AS STRING))`;
    return `transform_values(${keys}, (other_${depth}, ${item}) -> ${inner(type.value)})`;
  }
  if (type.kind !== 'struct') return formatScalar(type, value, isBase64);
  const fields = type.fields.map(
    ({ name, type: of }) => `${literal(name)}, ${inner(of, `${value}.${identifier(name)}`)}`,
  );
  return `IF(${value} IS NULL, NULL, named_struct(${fields.join(', ')}))`;
}

const toJson = (value: string): string => `to_json(${value}, map('ignoreNullFields', 'false'))`;

interface Cell {
  column: PlannedColumn;
  value: string;
}

/** A row as a line of JSON. Spark's own writer would put a JSON column in quotes. */
function jsonLine(cells: Cell[]): string {
  const members = cells.map(({ column, value }) => {
    const json =
      column.value.type.kind === 'json'
        ? `coalesce(${value}, 'null')`
        : `regexp_extract(${toJson(`array(${value})`)}, '(?s)^.(.*).$')`;
    return `${literal(`${JSON.stringify(column.name)}:`)} || ${json}`;
  });
  return `'{' || concat_ws(',', ${members.join(', ')}) || '}' AS value`;
}

function selectList(cells: Cell[]): string {
  return cells.map(({ column, value }) => `${value} AS ${identifier(column.name)}`).join(',\n  ');
}

/** Selects the rows in Spark's own types, with no formatting, as Parquet and catalog tables take them. */
export function plainQuery(plan: Plan, { values, from }: RowQuery): string {
  return `SELECT\n  ${selectList(plan.columns.map((column, index) => ({ column, value: values[index] ?? '' })))}\nFROM ${from}`;
}

function usingClause(source: string, options: Record<string, string | boolean>): string {
  return `USING ${source} ${optionsClause(options)}`;
}

export function refuseAvro({ format }: FileFormat): void {
  if (format === 'avro')
    throw new InputError(
      'Spark writes Parquet, CSV, TSV or JSON Lines here, and not Avro. Choose one of those, or --engine duckdb.',
    );
}

/** How Spark writes a plan in this format. Notices about what the format cannot hold are added to `notices`. */
export async function sparkEncoding(plan: Plan, file: FileFormat, notices: string[]): Promise<SparkEncoding> {
  refuseAvro(file);
  // What a format cannot hold is the same on every engine.
  (await fileEncoding(plan, file, notices)).select(plan.columns.map((column) => ({ column, value: '' })));
  const { format, compression, csvOrder } = file;
  if (format === 'parquet')
    return {
      using: usingClause('parquet', { compression: compression === 'lz4' ? 'lz4_raw' : compression }),
      query: (rows) => plainQuery(plan, rows),
    };

  const isJson = format === 'jsonl';
  const names = plan.columns.map(({ name }) => name);
  const order = csvOrder?.map((name) => columnNamed(fullName(plan), name, names)) ?? names;
  const cells = order.map((name): Cell => {
    const column = plan.columns[names.indexOf(name)] as PlannedColumn;
    const { type } = column.value;
    const isBase64 = !!plan.isGenerated && (isJson || !!backendNamed(plan.system).loadsBase64);
    const value = formatValue(type, `column_${names.indexOf(name)}`, isBase64);
    if (isJson) return { column, value };
    // The CSV writer gives a small decimal an exponent.
    const cell = type.kind === 'decimal' ? `CAST(${value} AS STRING)` : value;
    return { column, value: isNested(type) ? toJson(value) : cell };
  });
  const isByLine = isJson && plan.columns.some(({ value }) => value.type.kind === 'json');
  const csv = {
    header: !csvOrder,
    sep: format === 'tsv' ? '\t' : ',',
    escape: '"',
    ignoreLeadingWhiteSpace: false,
    ignoreTrailingWhiteSpace: false,
  };
  const own = isJson ? { ignoreNullFields: false } : csv;
  return {
    using: isByLine
      ? usingClause('text', { compression })
      : usingClause(isJson ? 'json' : 'csv', { compression, ...own }),
    query: ({ values, from }) => `SELECT\n  ${isByLine ? jsonLine(cells) : selectList(cells)}
FROM (SELECT\n  ${values.map((value, index) => `${value} AS column_${index}`).join(',\n  ')}\nFROM ${from})`,
  };
}
