// Converts an Avro schema into the columns of a table to generate. A union of several types is narrowed to its first
// one, and a notice says so.
import { parseAvroSchema, type AvroField, type AvroType } from '../../src/avro/schema.js';
import { listed, quoted, suggestion } from '../../src/errors/wording.js';
import { TEXT, type ColumnType } from '../../src/schema/types.js';
import { MOST_FIELDS, MOST_LEVELS, TOO_DEEP, TOO_WIDE } from '../../src/schema/limits.js';
import { listOf, mapOf, structOf, type NamedPart } from './parts.js';
import type { SchemaPart, SchemaColumn } from '../../src/schema/table-schema.js';
import { native } from './type-names.js';
import { printType } from './type-printer.js';

type Fail = (error: string) => never;

/** The types of the strings that a BigQuery export marks with a `sqlType`. */
const SQL_TYPES = new Map<string | undefined, ColumnType>([
  ['GEOGRAPHY', native('geography')],
  ['DATETIME', { kind: 'timestamp', precision: 6, zoned: false }],
]);

const BUILT_IN = [
  'null',
  'boolean',
  'int',
  'long',
  'float',
  'double',
  'bytes',
  'string',
  'record',
  'enum',
  'array',
  'map',
  'fixed',
];

/** Narrows each union to its first type and null. `cut` lists the fields that lost a type. */
function narrowUnions(root: unknown, fail: Fail): { schema: unknown; cut: string[] } {
  const cut: string[] = [];
  const known = new Set(BUILT_IN);
  const bare = (name: string): string => name.slice(name.lastIndexOf('.') + 1);
  let count = 0;
  function narrow(schema: unknown, path: string[]): unknown {
    if (typeof schema === 'string' && !known.has(bare(schema)))
      fail(
        `${quoted(path.join('.'))} has the unknown type ${quoted(schema)}. ${suggestion(schema, [...known])}`,
      );
    if (Array.isArray(schema)) {
      const branches = schema as unknown[];
      const [first, ...others] = branches.filter((branch) => branch !== 'null');
      if (others.length > 0) cut.push(path.join('.'));
      return branches
        .filter((branch) => branch === 'null' || branch === first)
        .map((branch) => narrow(branch, path));
    }
    if (typeof schema !== 'object' || schema === null) return schema;
    const copy: Record<string, unknown> = { ...schema };
    if (typeof copy.name === 'string') known.add(bare(copy.name));
    for (const key of ['type', 'items', 'values']) if (key in copy) copy[key] = narrow(copy[key], path);
    if (Array.isArray(copy.fields))
      copy.fields = copy.fields.map((field: { name?: unknown; type?: unknown } | null) => {
        if (++count > MOST_FIELDS) fail(`the table ${TOO_WIDE}`);
        const name = typeof field?.name === 'string' ? field.name : '';
        // Defaults are dropped. They are not needed, and many real schemas have ones that Avro's rules refuse.
        return { ...field, default: undefined, type: narrow(field?.type, [...path, name]) };
      });
    return copy;
  }
  return { schema: narrow(root, []), cut };
}

export function avroColumns(
  document: unknown,
  source: string,
  fail: Fail,
): { columns: SchemaColumn[]; notices: string[] } {
  const { schema, cut } = narrowUnions(document, fail);
  // A named record is expanded wherever it is used, so a short schema can describe a huge table.
  let count = 0;
  function shapeOf({ type, inner, fields, sqlType }: AvroType, column: string, level: number): SchemaPart {
    if (level > MOST_LEVELS) fail(`${quoted(column)} ${TOO_DEEP}`);
    if (fields?.length === 0) fail(`${quoted(column)} holds a record with no fields. Give it some.`);
    if (fields) return structOf(fields.map((field) => fieldOf(field, column, level + 1)));
    if (!inner)
      return { type: (type.kind === 'text' ? SQL_TYPES.get(sqlType) : undefined) ?? type, nullable: true };
    const items = { ...shapeOf(inner, column, level + 1), nullable: inner.nullable };
    return type.kind === 'list' ? listOf(items) : mapOf(TEXT, items);
  }
  function fieldOf(field: AvroField, column: string, level: number): NamedPart {
    if (++count > MOST_FIELDS) fail(`the table ${TOO_WIDE}`);
    const { sourceName: name, nullable, doc } = field;
    return { name, ...shapeOf(field, column, level), nullable, ...(doc && { description: doc }) };
  }
  const fields = parseAvroSchema(schema, source).fields.map((field) => fieldOf(field, field.sourceName, 0));
  return {
    columns: fields.map((field) => ({ ...field, declared: printType(field.type) })),
    notices:
      cut.length > 0 ? [`Of a union of several types, only the first is generated: ${listed(cut)}.`] : [],
  };
}
