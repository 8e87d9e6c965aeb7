// Maps keytwin's column types to Delta Lake's, compares a table's schema with a plan's, and encodes rows as Parquet
// in the types that the schema states.
import { identifier } from '../../src/duckdb/quote.js';
import { asText, withLeaves } from '../../src/duckdb/text.js';
import { toDuckdb } from '../../src/duckdb/types.js';
import { listed, quoted } from '../../src/errors/wording.js';
import type { Plan } from '../../src/plan/plan.js';
import { fullName, isExtendedType, signedBits, TEXT, type ColumnType } from '../../src/schema/types.js';
import { fileEncoding } from '../files/sink/encoding.js';
import type { FileFormat } from '../files/sink/format.js';
import type { Encoding } from '../../src/backend/sink.js';

export interface DeltaField {
  name: string;
  type: DeltaType;
  nullable: boolean;
  metadata: Record<string, unknown>;
}

export type DeltaType =
  | string
  | { type: 'array'; elementType: DeltaType; containsNull: boolean }
  | { type: 'map'; keyType: DeltaType; valueType: DeltaType; valueContainsNull: boolean }
  | { type: 'struct'; fields: DeltaField[] };

export const LOCAL_TIMESTAMP = 'timestamp_ntz';

/** Delta's names for DuckDB's types. The other types have the same name in both. */
const NAMES: Record<string, string> = {
  TINYINT: 'byte',
  SMALLINT: 'short',
  BIGINT: 'long',
  VARCHAR: 'string',
  BLOB: 'binary',
  TIMESTAMPTZ: 'timestamp',
  TIMESTAMP: LOCAL_TIMESTAMP,
};

/** The type in which Delta stores a scalar. Delta has no unsigned integers and no nanoseconds. */
function storedType(type: ColumnType): ColumnType {
  if (isExtendedType(type)) return TEXT;
  if (type.kind === 'timestamp') return { ...type, precision: 6 };
  if (type.kind !== 'integer') return type;
  const bits = signedBits(type);
  return bits > 64 ? { kind: 'decimal', precision: 20, scale: 0 } : { kind: 'integer', bits, signed: true };
}

function deltaType(type: ColumnType): DeltaType {
  if (type.kind === 'list')
    return { type: 'array', elementType: deltaType(type.element), containsNull: true };
  if (type.kind === 'map') {
    const [keyType, valueType] = [deltaType(type.key), deltaType(type.value)];
    return { type: 'map', keyType, valueType, valueContainsNull: true };
  }
  if (type.kind === 'struct') return { type: 'struct', fields: type.fields.map(deltaField) };
  const name = toDuckdb(storedType(type));
  return NAMES[name] ?? name.toLowerCase();
}

function deltaField({ name, type }: { name: string; type: ColumnType }): DeltaField {
  return { name, type: deltaType(type), nullable: true, metadata: {} };
}

export function deltaFields({ columns }: Plan): DeltaField[] {
  return columns.map(({ name, value }) => deltaField({ name, type: value.type }));
}

/** Prints a type as Spark does. NOT NULL is shown inside nested types, since keytwin's own never have it. */
function typeText(type: DeltaType): string {
  if (typeof type === 'string') return type.replaceAll(' ', '');
  const part = (inner: DeltaType, nullable: boolean): string =>
    typeText(inner) + (nullable ? '' : ' not null');
  if (type.type === 'array') return `array<${part(type.elementType, type.containsNull)}>`;
  if (type.type === 'map')
    return `map<${typeText(type.keyType)},${part(type.valueType, type.valueContainsNull)}>`;
  return `struct<${type.fields.map((field) => `${quoted(field.name)}:${part(field.type, field.nullable)}`).join(',')}>`;
}

/**
 * Describes the first difference between a table's columns and the plan's. Order is ignored, since Delta reads by
 * name.
 */
export function differenceFrom(theirs: DeltaField[], plan: Plan): string | undefined {
  const ours = deltaFields(plan);
  const missing = ours.find(({ name }) => !theirs.some((field) => field.name === name));
  if (missing) return `it has no column ${quoted(missing.name)}`;
  for (const { name, type, nullable } of theirs) {
    const index = ours.findIndex((field) => field.name === name);
    const own = ours[index];
    if (!own) return `it has a column ${quoted(name)}, which the rows lack`;
    if (typeText(own.type) !== typeText(type))
      return `its column ${quoted(name)} is ${typeText(type)}, and the rows have ${typeText(own.type)}`;
    if (!nullable && plan.columns[index]?.nullable) return `its column ${quoted(name)} allows no null`;
  }
  return undefined;
}

/** The names, at any depth, that Spark's Delta library accepts only in a table with column mapping. */
function namesNeedingMapping(type: DeltaType): string[] {
  if (typeof type === 'string') return [];
  if (type.type === 'array') return namesNeedingMapping(type.elementType);
  if (type.type === 'map') return [type.keyType, type.valueType].flatMap(namesNeedingMapping);
  return type.fields.flatMap((field) => [
    ...(/[ ,;{}()\n\t=]/.test(field.name) ? [quoted(field.name)] : []),
    ...namesNeedingMapping(field.type),
  ]);
}

/** Parquet, with each value in the type that the table's schema states. Adds to `notices`. */
export async function deltaEncoding(plan: Plan, parquet: FileFormat, notices: string[]): Promise<Encoding> {
  const encoding = await fileEncoding(plan, parquet, notices);
  const [texts, cut] = [new Set<string>(), new Set<string>()];
  const held = (name: string, whole: ColumnType, column: string): string =>
    withLeaves(whole, column, (type, value) => {
      const to = storedType(type);
      if (toDuckdb(to) === toDuckdb(type)) return undefined;
      if (to === TEXT) texts.add(name);
      if (to.kind === 'timestamp') cut.add(name);
      return to === TEXT ? asText(type, value) : `CAST(${value} AS ${toDuckdb(to)})`;
    }) ?? column;
  for (const { name, value } of plan.columns) held(name, value.type, '');
  if (texts.size > 0)
    notices.push(
      `Delta has no UUID, JSON, time or interval, so ${fullName(plan)} has text in ${listed([...texts])}.`,
    );
  if (cut.size > 0)
    notices.push(`Delta has no nanoseconds, so ${fullName(plan)} has microseconds in ${listed([...cut])}.`);
  const awkward = namesNeedingMapping({ type: 'struct', fields: deltaFields(plan) });
  if (awkward.length > 0)
    notices.push(
      `Spark will refuse to alter the Delta table ${fullName(plan)}, because of a space, tab, line break or one of ,;{}()= in ${listed(awkward)}. ` +
        "Rename them, or set the table's property delta.columnMapping.mode to 'name' once keytwin has finished writing to it.",
    );
  return {
    ...encoding,
    select: (columns) =>
      columns.map(
        ({ column, value }) => `${held(column.name, column.value.type, value)} AS ${identifier(column.name)}`,
      ),
  };
}
