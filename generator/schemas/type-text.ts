import { InputError } from '../../src/errors/input-error.js';
import { quoted } from '../../src/errors/wording.js';
import { Cursor } from './cursor.js';
import { checkFields } from './fields.js';
import type { SchemaPart, SchemaColumn } from '../../src/schema/table-schema.js';
import { tokensOf, type Script } from '../../src/sql/lexer.js';
import { TypeParser } from './type-parser.js';
import { printType } from './type-printer.js';

export { printType };

const MOST_QUOTED = 60;

function cursorOver(text: string, noun: string): Cursor {
  const shown = quoted(text.length > MOST_QUOTED ? `${text.slice(0, MOST_QUOTED)}…` : text);
  const script: Script = {
    text,
    rules: { hasEscapes: true },
    fail(offset, fault) {
      throw new InputError(`${noun} ${shown}, at character ${offset + 1}: ${fault}`);
    },
  };
  return new Cursor(script, tokensOf(script));
}

/** One type, as Spark, BigQuery, DuckDB, PostgreSQL or MySQL spells it. */
export function parseType(text: string): SchemaPart {
  const at = cursorOver(text, 'the type');
  const part = new TypeParser(at, {}).remarked([], 0, true);
  if (!at.isDone) at.lacks('the end of the type', 'Remove it');
  checkFields(part.fields ?? [{ name: 'element', ...part }], (fault) => at.fail(fault, 0));
  return part;
}

/** A list such as `a string, b array<int> not null`. */
export function parseColumns(ddl: string): SchemaColumn[] {
  const at = cursorOver(ddl, 'the columns');
  const parser = new TypeParser(at, {});
  const columns: SchemaColumn[] = [];
  do {
    const field = parser.field();
    columns.push({ ...field, declared: printType(field.type) });
  } while (at.take(',') && !at.isDone);
  if (!at.isDone) at.lacks('a comma', 'Put one between columns, and backticks around a name with spaces');
  checkFields(columns, (fault) => at.fail(fault, 0));
  return columns;
}
