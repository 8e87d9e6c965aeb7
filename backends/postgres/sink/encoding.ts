// Encodes rows as the CSV that PostgreSQL's COPY reads, with arrays in PostgreSQL's own syntax and other nested
// values as JSON.
import { asText, needsCustomText } from '../../../src/duckdb/text.js';
import { isPostgresArray } from '../types.js';
import { isNested, type ColumnType } from '../../../src/schema/types.js';
import type { Encoding } from '../../../src/backend/sink.js';

function forCopy(type: ColumnType, value: string): string {
  if (type.kind === 'list' && isPostgresArray(type)) {
    const element = String.raw`'"' || replace(replace(${asText(type.element, 'element')}, '\', '\\'), '"', '\"') || '"'`;
    const separator = type.element.kind === 'native' && type.element.name === 'box' ? ';' : ',';
    return `'{' || array_to_string(list_transform(${value}, lambda element: ${element}), '${separator}') || '}'`;
  }
  if (isNested(type)) return `to_json(${value})`;
  return needsCustomText(type) ? asText(type, value) : value;
}

/** In a table of one column every value is quoted, since a line of just `\.` would end the data. */
export function copyEncoding(columnCount: number): Encoding {
  return {
    select: (columns) => columns.map(({ column, value }) => forCopy(column.value.type, value)),
    options: () => `FORMAT csv, HEADER false${columnCount === 1 ? ', FORCE_QUOTE *' : ''}`,
  };
}
