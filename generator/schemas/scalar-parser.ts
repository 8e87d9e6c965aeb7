// Parses a type that is written as a name, such as `decimal(10, 2)`, `timestamp with time zone` or a domain that the
// script defines. Nested types are parsed in type-parser.ts.
import type { DialectTypes, TypeConstructor } from '../../src/backend/ddl-dialect.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import { hasTimeOfDay, type ColumnType } from '../../src/schema/types.js';
import type { Cursor } from './cursor.js';
import type { SchemaPart, SchemaColumn } from '../../src/schema/table-schema.js';
import { typeError, native, TYPE_NAMES } from './type-names.js';

/** What type names mean in one script. */
export interface TypeNames extends DialectTypes {
  /** The enums, domains and composite types that the script defines, by lower-case name with and without a schema. */
  defined?: Map<string, Omit<SchemaColumn, 'name'>>;
}

const NESTED = new Map([
  ['array', 'array<int>'],
  ['map', 'map<string, int>'],
  ['struct', 'struct<a: int>'],
  ['enum', "enum('a', 'b')"],
  ['set', "set('a', 'b')"],
  ['range', 'range<date>'],
]);

const INTERVAL_FIELDS = ['year', 'month', 'day', 'hour', 'minute', 'second', 'to'];

function readSizes(at: Cursor, type: ColumnType): (number | undefined)[] {
  if (!at.sees('(')) return [];
  // Arguments that are not sizes, as in geometry(Point, 4326), are skipped.
  if (type.kind === 'native' && at.peek(1)?.kind === 'word') return at.list(() => void at.until());
  return at.list(() => {
    if (at.take('max', '*')) return undefined;
    if (!/^\d{1,10}$/.test(at.peek()?.value ?? '')) at.failExpecting('a size', 'Give a whole number');
    const { value } = at.next('a size', 'number');
    at.take('char', 'byte');
    return Number(value);
  });
}

function readNative(at: Cursor): ColumnType {
  at.expect('(');
  const type = native(at.text(), at.take(',') ? Number(at.next('a size', 'number').value) : undefined);
  at.expect(')');
  return type;
}

function withSuffixes(at: Cursor, type: ColumnType): ColumnType {
  if (hasTimeOfDay(type)) {
    const zone = at.take('with time zone', 'with local time zone', 'without time zone');
    return zone ? { ...type, zoned: zone !== 'without time zone' } : type;
  }
  if (type.kind === 'interval') while (at.take(...INTERVAL_FIELDS)) readSizes(at, type);
  const sign = at.take('unsigned zerofill', 'zerofill unsigned', 'unsigned', 'zerofill', 'signed');
  return type.kind === 'integer' && sign && sign !== 'signed' ? { ...type, signed: false } : type;
}

/** Reads a built-in type with its sizes, or a type that the script defined. `subject` names the column in errors. */
export function readScalar(at: Cursor, names: TypeNames, subject: string): SchemaPart {
  const start = at.offset;
  const builtIn = (name: string): TypeConstructor | undefined =>
    names.ownTypes?.get(name) ?? TYPE_NAMES.get(name);
  if (at.isDone || at.sees(',', ')', '>')) at.fail(`${subject} has no type. Give one, such as string.`);
  if (at.take('native')) return { type: readNative(at), nullable: true };

  const phrases = [3, 2].map((length) => Array.from({ length }, (_, i) => at.keyword(i)).join(' '));
  const path = [at.take(...phrases.filter(builtIn)) ?? at.next('a type', 'word', 'name').value];
  while (at.take('.')) path.push(at.next('a type', 'word', 'name').value);
  const written = path.at(-1) ?? '';
  const name = written.toLowerCase();
  const defined = names.defined?.get(path.join('.').toLowerCase()) ?? names.defined?.get(name);
  if (defined) return defined;

  const other = builtIn(name) ? undefined : names.fallbackType?.(name, path.length > 1);
  const sized = other ? (): ColumnType => other : builtIn(name);
  if (!sized) {
    const example = NESTED.get(name);
    const known = [...TYPE_NAMES.keys(), ...NESTED.keys(), ...(names.defined?.keys() ?? [])];
    const advice = example ? `Say what it holds, as in ${example}.` : suggestion(name, known);
    return at.fail(
      `${subject} has the ${example ? 'bare' : 'unknown'} type ${quoted(written)}. ${advice}`,
      start,
    );
  }
  const [first, second] = readSizes(at, sized());
  const type = withSuffixes(at, sized(first, second));
  const error = typeError(type);
  return error ? at.fail(`${subject} ${error}`, start) : { type, nullable: true };
}
