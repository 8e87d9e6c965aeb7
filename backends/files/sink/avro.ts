// The encoding of Avro files. It follows the user's --avro-schema-file, or else derives a schema from the table's
// columns.
import { deriveSchema } from '../../../src/avro/derive.js';
import { parseAvroSchema, type AvroField, type AvroSchema } from '../../../src/avro/schema.js';
import { writeAvro } from '../../../src/avro/write.js';
import { asText, withLeaves } from '../../../src/duckdb/text.js';
import { InputError } from '../../../src/errors/input-error.js';
import { listed, quoted, suggestion } from '../../../src/errors/wording.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { readJson } from '../../../src/readers/document.js';
import { findName } from '../../../src/schema/columns.js';
import { fullName, isNested, type ColumnType } from '../../../src/schema/types.js';
import { castToTarget, type TargetColumn } from '../../../src/sinks/fit.js';
import type { Encoding, SinkOptions } from '../../../src/backend/sink.js';

export async function readAvroSchema(location: string, options: SinkOptions): Promise<AvroSchema> {
  return parseAvroSchema(await readJson(location, options), location);
}

function targetOf({ type, nullable, base, logical = base }: AvroField): TargetColumn {
  const toMillis = (value: string): string =>
    type.kind === 'time'
      ? `(${value} - to_microseconds(microsecond(${value}) % 1000))`
      : `date_trunc('millisecond', ${value})`;
  const rounded = logical.endsWith('millis') ? toMillis : undefined;
  return { type, nullable, description: `the Avro type ${logical}`, rounded };
}

/** Formats an interval inside a list or a record as one on its own is formatted, which a cast to text would not do. */
function withIntervalsAsText({ value: { type } }: PlannedColumn, value: string): string {
  const format = (leaf: ColumnType, sql: string): string | undefined =>
    leaf.kind === 'interval' ? asText(leaf, sql) : undefined;
  return (isNested(type) ? withLeaves(type, value, format) : undefined) ?? value;
}

/** The fields of a `given` schema are matched with the columns by name. Adds to `notices`. */
export function avroEncoding(
  plan: Plan,
  given: AvroSchema | undefined,
  isDeflated: boolean,
  notices: string[],
): Encoding {
  const table = fullName(plan);
  // A value that DuckDB can only hold as text is written as text, whatever its column's type.
  const held = plan.columns.map(({ name, type, value, nullable }) => ({
    name,
    nullable,
    type: value.type.kind === 'text' ? value.type : type,
  }));
  const schema = given ?? parseAvroSchema(deriveSchema(plan.table, held), `the schema of ${table}`);
  const names = plan.columns.map(({ name }) => name);
  const sources = schema.fields.flatMap((field) => {
    const index = names.indexOf(findName(field.sourceName, names) ?? '');
    if (index < 0 && !field.hasDefault && !field.nullable) {
      throw new InputError(
        `the Avro schema requires ${quoted(field.name)}, and ${table} has no such column. ${suggestion(field.name, names)}`,
      );
    }
    return index < 0 && field.hasDefault ? [] : [{ field, index }];
  });

  const unused = names.filter((_, index) => !sources.some((source) => source.index === index));
  if (unused.length === names.length)
    throw new InputError(
      `no field of the Avro schema is a column of ${table} (${listed(names)}). Give that table's schema.`,
    );
  if (unused.length > 0)
    notices.push(`The Avro schema has no field for ${listed(unused)} of ${table}, so the output lacks them.`);
  const renamed = given ? [] : schema.fields.filter(({ name, sourceName }) => name !== sourceName);
  if (renamed.length > 0)
    notices.push(
      `Avro names are ASCII words, so ${table} has ${listed(renamed.map((f) => `${f.name} for ${quoted(f.sourceName)}`))}.`,
    );

  return {
    select: (columns) =>
      sources.map(({ field, index }) => {
        const source = columns[index];
        if (!source) return 'NULL';
        const { column, value } = source;
        return castToTarget(plan, column, withIntervalsAsText(column, value), targetOf(field));
      }),
    write: (path, produce) =>
      writeAvro(path, { schema, fields: sources.map(({ field }) => field), isDeflated }, produce),
  };
}
