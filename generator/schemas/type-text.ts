// Parses a type or a list of columns from a short string, such as the `type` of a column in a spec. Errors quote the
// string and give the position in it.
import { InputError } from '../../src/errors/input-error.js';
import { quoted } from '../../src/errors/wording.js';
import { Cursor } from './cursor.js';
import { checkFields } from './fields.js';
import type { SchemaPart, SchemaColumn } from '../../src/schema/table-schema.js';
import { tokensOf, type Script } from '../../src/sql/lexer.js';
import { TypeParser } from './type-parser.js';
import { printType } from './type-printer.js';

export { printType };

const MAX_QUOTED_LENGTH = 60;

function cursorOver(text: string, noun: string): Cursor {
  const shown = quoted(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);
  const script: Script = {
    text,
    rules: { hasEscapes: true },
    fail(offset, error) {
      throw new InputError(`${noun} ${shown}, at character ${offset + 1}: ${error}`);
    },
  };
  return new Cursor(script, tokensOf(script));
}

/** Parses one type in the notation of Spark, BigQuery, DuckDB, PostgreSQL or MySQL. */
export function parseType(text: string): SchemaPart {
  const at = cursorOver(text, 'the type');
  const part = new TypeParser(at, {}).withModifiers([], 0, true);
  if (!at.isDone) at.failExpecting('the end of the type', 'Remove it');
  checkFields(part.fields ?? [{ name: 'element', ...part }], (error) => at.fail(error, 0));
  return part;
}

/** Parses a list such as `a string, b array<int> not null`. */
export function parseColumns(ddl: string): SchemaColumn[] {
  const at = cursorOver(ddl, 'the columns');
  const parser = new TypeParser(at, {});
  const columns: SchemaColumn[] = [];
  do {
    const field = parser.field();
    columns.push({ ...field, declared: printType(field.type) });
  } while (at.take(',') && !at.isDone);
  if (!at.isDone)
    at.failExpecting('a comma', 'Put one between columns, and backticks around a name with spaces');
  checkFields(columns, (error) => at.fail(error, 0));
  return columns;
}
