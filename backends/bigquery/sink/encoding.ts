// Encodes rows as gzipped JSON Lines for a BigQuery load job, cast to the types of the destination's fields. JSON is
// the one format in which a load job takes every type under a schema that keytwin chooses.
import { identifier, literal } from '../../../src/duckdb/quote.js';
import { asText } from '../../../src/duckdb/text.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { declaredType, fromBigQuery, mapEntryType, toBigQuery, typeOf, type Field } from '../types.js';
import { findName } from '../../../src/schema/columns.js';
import { fullName, isCollection, isNested, type ColumnType } from '../../../src/schema/types.js';
import { castToTarget } from '../../../src/sinks/fit.js';
import type { Encoding } from '../../../src/backend/sink.js';

/** Returns SQL that turns an ISO 8601 duration in seconds into BigQuery's `Y-M D H:M:S`. */
function intervalText(iso: string): string {
  const seconds = String.raw`CAST(regexp_extract(${iso}, '(\d*)(\.\d+)?S', 1).lpad(18, '0') AS BIGINT)`;
  return String.raw`('0-0 0 ' || CASE WHEN contains(${iso}, '-') THEN '-' ELSE '' END
    || ${seconds} // 3600 || ':' || ${seconds} // 60 % 60 || ':' || ${seconds} % 60 || regexp_extract(${iso}, '\.\d+'))`;
}

function scalar(field: Field, type: ColumnType, value: string): string {
  switch (typeOf(field)) {
    case 'BOOL':
    case 'JSON':
      return value;
    case 'BYTES':
      return `to_base64(${value})`;
    case 'INTERVAL':
      return intervalText(type.kind === 'interval' ? asText(type, value) : value);
    case 'RANGE': {
      const end = (group: number): string =>
        String.raw`nullif(regexp_extract(${value}, '^."?([^",]*)"?, ?"?([^",]*)"?.$', ${group}), '')`;
      return `CASE WHEN ${value} IS NOT NULL THEN {'start': ${end(1)}, 'end': ${end(2)}} END`;
    }
    // As text, since BigQuery reads a JSON number through a float.
    default:
      return isNested(type) ? `CAST(to_json(${value}) AS VARCHAR)` : asText(type, value);
  }
}

/** SQL for the JSON value of `field`, from a value of a type that the field holds. */
function jsonValue(field: Field, type: ColumnType, value: string, depth = 0): string {
  if (field.mode === 'REPEATED' && isCollection(type)) {
    const item = `item_${depth}`;
    const [items, element] =
      type.kind === 'list' ? [value, type.element] : [`map_entries(${value})`, mapEntryType(type)];
    return `coalesce(list_transform(${items}, lambda ${item}: ${jsonValue({ ...field, mode: undefined }, element, item, depth + 1)}), [])`;
  }
  if (typeOf(field) !== 'STRUCT') return scalar(field, type, value);
  const members = (field.fields ?? []).map((inner, index) => {
    const member = type.kind === 'struct' ? type.fields[index] : undefined;
    const sql = member ? `struct_extract(${value}, ${literal(member.name)})` : value;
    return `${literal(inner.name)}: ${jsonValue(inner, member?.type ?? type, sql, depth)}`;
  });
  return `CASE WHEN ${value} IS NOT NULL THEN {${members.join(', ')}} END`;
}

/**
 * Returns the field for a column. A value that DuckDB holds as text keeps its declared type only if that type is
 * BigQuery's.
 */
export function fieldFor(plan: Plan, { name, type, value, nullable }: PlannedColumn): Field {
  const isForeign =
    value.type.kind === 'text' &&
    type.kind !== 'text' &&
    type.kind !== 'interval' &&
    plan.system !== 'bigquery';
  return { name, mode: nullable ? 'NULLABLE' : 'REQUIRED', ...toBigQuery(isForeign ? value.type : type) };
}

/** Returns a field's types at every level, for comparing fields by how their values are written. */
export function outline(field: Field): string {
  return JSON.stringify([
    typeOf(field),
    field.mode === 'REPEATED',
    field.fields?.map((f) => [f.name.toLowerCase(), outline(f)]),
  ]);
}

/** For each of the plan's columns, the field of the same name in the table `tableName`. */
export function targetFields(plan: Plan, fields: Field[], tableName: string): Field[] {
  const names = fields.map(({ name }) => name);
  const targets = plan.columns.map(({ name }) => {
    const field = fields[names.indexOf(findName(name, names) ?? '')];
    if (field) return field;
    throw new InputError(
      `${tableName} has no column ${quoted(name)}, which ${fullName(plan)} has. Add it, or choose a new table.`,
    );
  });
  const unfilled = fields.find((field) => field.mode === 'REQUIRED' && !targets.includes(field));
  if (unfilled)
    throw new InputError(
      `${tableName} requires ${quoted(unfilled.name)}, which ${fullName(plan)} lacks. Choose a new table.`,
    );
  return targets;
}

export function loadEncoding(plan: Plan, fields: Field[], tableName: string): Encoding {
  const targets = targetFields(plan, fields, tableName);
  return {
    select: (columns) =>
      columns.map(({ column, value }, index) => {
        const field = targets[index] as Field;
        const { type: own } = column.value;
        // Decimals and timestamps of one kind still differ in their digits.
        const isAlike =
          outline(fieldFor(plan, column)) === outline(field) &&
          own.kind !== 'decimal' &&
          own.kind !== 'timestamp';
        const type = isAlike ? own : fromBigQuery(field).type;
        const description = `${declaredType(field)} in ${tableName}`;
        const nullable = field.mode !== 'REQUIRED';
        const checked = castToTarget(plan, column, value, { type, nullable, description });
        return `${jsonValue(field, type, checked)} AS ${identifier(field.name)}`;
      }),
    options: () => "FORMAT json, COMPRESSION 'gzip'",
  };
}
