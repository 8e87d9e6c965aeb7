// Builds the descriptions of lists, maps and structs. Besides the type, each records whether its elements and fields
// may be null, which a `ColumnType` alone does not say.
import { isCollection, type ColumnType } from '../../src/schema/types.js';
import type { SchemaPart } from '../../src/schema/table-schema.js';

export type NamedPart = SchemaPart & { name: string };

export function listOf(items: SchemaPart): SchemaPart {
  return { type: { kind: 'list', element: items.type }, nullable: true, items };
}

export function mapOf(key: ColumnType, items: SchemaPart): SchemaPart {
  return { type: { kind: 'map', key, value: items.type }, nullable: true, items };
}

export function structOf(fields: NamedPart[]): SchemaPart {
  const type: ColumnType = { kind: 'struct', fields: fields.map(({ name, type }) => ({ name, type })) };
  return { type, nullable: true, fields };
}

/** Describes a type about which nothing else is known: its fields may be null, and its elements may not. */
export function partOf(type: ColumnType, nullable = true): SchemaPart {
  if (type.kind === 'struct')
    return {
      type,
      nullable,
      fields: type.fields.map((field) => ({ name: field.name, ...partOf(field.type) })),
    };
  if (!isCollection(type)) return { type, nullable };
  return { type, nullable, items: partOf(type.kind === 'list' ? type.element : type.value, false) };
}
