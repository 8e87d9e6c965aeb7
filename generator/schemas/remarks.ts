import type { Cursor } from './cursor.js';
import type { SchemaPart } from '../../src/schema/table-schema.js';

/** Reads one thing that may follow a type at any depth into the part. False if none comes next. */
export function readRemark(at: Cursor, part: SchemaPart & { collation?: string }): boolean {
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
