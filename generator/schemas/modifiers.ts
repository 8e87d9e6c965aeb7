// Parses the modifiers that may follow a type, on a column or on a nested field: NULL, NOT NULL, COMMENT, OPTIONS and
// COLLATE.
import type { Cursor } from './cursor.js';
import type { SchemaPart } from '../../src/schema/table-schema.js';

/** Reads one modifier into `part`. Returns false if none comes next. */
export function readModifier(at: Cursor, part: SchemaPart & { collation?: string }): boolean {
  switch (at.take('not null', 'null', 'comment', 'options', 'collate')) {
    case 'not null':
      part.nullable = false;
      return true;
    case 'null':
      part.nullable = true;
      return true;
    case 'comment':
      part.description = at.text();
      return true;
    case 'options':
      at.list(() =>
        at.take('description =') && !at.take('null') ? (part.description = at.text()) : at.until(),
      );
      return true;
    case 'collate':
      do part.collation = at.next('a collation', 'word', 'name', 'text').value;
      while (at.take('.'));
      return true;
    default:
      return false;
  }
}
