import { fromBigQuery, type Field } from '../types.js';
import { listOf, structOf } from '../../../generator/schemas/parts.js';
import type { Part, SchemaColumn } from '../../../src/schema/table-schema.js';

export function bigQueryColumn(field: Field): SchemaColumn {
  const column = fromBigQuery(field);
  const type = column.type.kind === 'list' ? column.type.element : column.type;
  const element: Part =
    type.kind === 'struct' ? structOf((field.fields ?? []).map(bigQueryColumn)) : { type, nullable: true };
  return {
    ...(column.type.kind === 'list' ? listOf({ ...element, nullable: false }) : element),
    ...column,
    ...(field.description && { description: field.description }),
  };
}
