// A recursive-descent parser for column types, including arrays, maps, structs, ranges and enums, in the notations of
// Spark, BigQuery, DuckDB, PostgreSQL and MySQL.
import { quoted, suggestion } from '../../src/errors/wording.js';
import { firstRepeat } from '../../src/schema/columns.js';
import type { ColumnType } from '../../src/schema/types.js';
import type { Cursor } from './cursor.js';
import { MOST_FIELDS, MOST_LEVELS, TOO_DEEP, TOO_WIDE } from '../../src/schema/limits.js';
import { checkFields } from './fields.js';
import { listOf, mapOf, structOf, type NamedPart } from './parts.js';
import { readModifier } from './modifiers.js';
import { readScalar, type TypeNames } from './scalar-parser.js';
import type { SchemaPart } from '../../src/schema/table-schema.js';
import { native } from './type-names.js';

const RANGES = new Map([
  ['date', 'daterange'],
  ['datetime', 'tsrange'],
  ['timestamp', 'tstzrange'],
]);

/** One parser serves one table, so that it can limit the number of fields. Each `path` names a field in errors. */
export class TypeParser {
  private count = 0;

  constructor(
    private readonly at: Cursor,
    private readonly names: TypeNames,
  ) {}

  /** Reads `name type` or `name: type`, and the modifiers that follow. */
  field(parent: string[] = [], level = 0): NamedPart {
    const { at } = this;
    if (++this.count > MOST_FIELDS) at.fail(`the table ${TOO_WIDE}`);
    const name = at.next('the name of a field', 'word', 'name', 'number').value;
    at.take(':');
    return { name, ...this.withModifiers([...parent, name], level, true) };
  }

  withModifiers(path: string[], level: number, nullable: boolean): SchemaPart {
    const part = { ...this.type(path, level), nullable };
    while (readModifier(this.at, part));
    return part;
  }

  type(path: string[], level = 0): SchemaPart {
    const { at } = this;
    const deepen = (to: number): void => {
      if (to > MOST_LEVELS) at.fail(`${path[0] === undefined ? 'the type' : quoted(path[0])} ${TOO_DEEP}`);
    };
    deepen(level);
    let part = this.element(path, level);
    for (let depth = level + 1; at.sees('[', 'array'); depth++) {
      deepen(depth);
      at.take('array');
      if (at.sees('[')) at.skip();
      if (part.items && this.names.hasFlatArrays) continue;
      part = listOf({ ...part, nullable: false });
    }
    return part;
  }

  private element(path: string[], level: number): SchemaPart {
    const { at } = this;
    const subject = path.length > 0 ? quoted(path.join('.')) : 'it';
    const close = { '<': '>', '(': ')' }[at.keyword(1)];
    const kind = close && at.take('array', 'list', 'map', 'struct', 'record', 'row', 'range', 'enum', 'set');
    if (!close || !kind) return readScalar(at, this.names, subject);
    const start = at.offset;
    at.index++;
    const items = <T>(noun: string, item: () => T): T[] => {
      if (at.sees(close)) at.fail(`${subject} is an empty ${kind}. Give its ${noun}.`);
      const all = [item()];
      while (at.take(',')) all.push(item());
      return all;
    };
    const inner = (): SchemaPart => this.withModifiers(path, level + 1, false);
    const plain = (type: ColumnType): SchemaPart => ({ type, nullable: true });

    let part: SchemaPart;
    if (kind === 'array' || kind === 'list') part = listOf(inner());
    else if (kind === 'map') {
      const key = inner();
      checkFields([{ ...key, name: [...path, 'key'].join('.') }], (error) => at.fail(error, start));
      at.expect(',');
      part = mapOf(key.type, inner());
    } else if (kind === 'range') {
      const element = at.next('a type', 'word').value.toLowerCase();
      const advice = suggestion(element, [...RANGES.keys()]);
      part = plain(
        native(RANGES.get(element) ?? at.fail(`${subject} is a range of ${element}. ${advice}`, start)),
      );
    } else if (kind === 'enum' || kind === 'set') {
      const labels = items('labels', () => at.text());
      const twice = firstRepeat(labels);
      if (twice !== undefined) at.fail(`${subject} has the label ${quoted(twice)} twice. Remove one.`, start);
      part = plain({ kind, labels });
    } else part = structOf(items('fields', () => this.field(path, level + 1)));
    at.expect(close);
    return part;
  }
}
