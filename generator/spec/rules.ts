// Merges the columns of a table's schema with the column options of its spec into a tree of rules. A rule
// describes one column, or one field, element or map key inside it. The code in generator/columns/ turns
// rules into expressions.

import { quoted, suggestion } from '../../src/errors/wording.js';
import { findName, firstRepeat } from '../../src/schema/columns.js';
import { BIGINT } from '../../src/schema/types.js';
import type { SchemaPart } from '../../src/schema/table-schema.js';
import { parseType } from '../schemas/type-text.js';
import { checkConflicts } from './conflicts.js';
import { LIMITS } from './limits.js';
import type { SpecLocation } from './location.js';
import type { Rule } from './rule.js';
import type { Columns, ColumnSpec } from './types.js';

const NESTINGS = new Map([
  ['array', 'list'],
  ['list', 'list'],
  ['map', 'map'],
  ['struct', 'struct'],
] as const);

type NamedPart = SchemaPart & { name: string };

/**
 * The options that the spec gives one column. `inner` holds those given for its fields by dotted names, such
 * as `address.city`.
 */
interface ColumnEntry {
  name: string;
  options: ColumnSpec;
  location: SpecLocation;
  part?: SchemaPart;
  inner: ColumnEntry[];
}

const optionsOf = (given: ColumnSpec | string = {}): ColumnSpec =>
  typeof given === 'string' ? { type: given } : given;

function entriesOf(columns: Columns = {}, location: SpecLocation): ColumnEntry[] {
  return Object.entries(columns).map(([name, given]) => ({
    name,
    options: optionsOf(given),
    location: location.at(name),
    inner: [],
  }));
}

/** Builds the rules of one table, and counts them to enforce the limit on columns. */
export class RuleBuilder {
  private count = 0;

  columns(parts: NamedPart[], columns: Columns | undefined, location: SpecLocation, rowId?: string): Rule[] {
    const rules = this.fields(parts, entriesOf(columns, location.at('columns')), location, []);
    if (rowId === undefined) return rules;
    const at = location.at('rowId');
    if (rules.some(({ name }) => name.toLowerCase() === rowId.toLowerCase()))
      at.fail(
        `${quoted(rowId)} is a column already. Rename one, or give that column distribution: sequential.`,
      );
    return [{ name: rowId, path: [rowId], options: {}, location: at, type: BIGINT, isRowId: true }, ...rules];
  }

  /**
   * Builds the rules of sibling columns. An entry that names a schema column refines it, and any other entry
   * adds a column.
   */
  private fields(parts: NamedPart[], given: ColumnEntry[], location: SpecLocation, path: string[]): Rule[] {
    const entries: ColumnEntry[] = parts.map((part) => ({
      name: part.name,
      options: {},
      location: location.at('columns', part.name),
      part,
      inner: [],
    }));
    const names = parts.map(({ name }) => name);
    const refined = new Set<ColumnEntry>();
    for (const entry of given) {
      const [head = '', ...rest] = entry.name.split('.');
      const [same, outer] = [entry.name, head].map(
        (name) => entries[names.indexOf(findName(name, names) ?? '')],
      );
      if (same && refined.size < refined.add(same).size)
        Object.assign(same, { options: entry.options, location: entry.location });
      else if (!same && outer?.part && (outer.part.items ?? outer.part).fields)
        outer.inner.push({ ...entry, name: rest.join('.') });
      else entries.push(entry);
    }
    const rules = entries.flatMap((entry) => {
      const { repeat, ...options } = entry.options;
      const copies =
        repeat === undefined ? [entry.name] : Array.from({ length: repeat }, (_, i) => `${entry.name}_${i}`);
      return copies.map((name) => this.rule({ ...entry, name, options }, path, names));
    });
    const twice = firstRepeat(rules.map(({ name }) => name.toLowerCase()));
    rules
      .findLast(({ name }) => name.toLowerCase() === twice)
      ?.location.fail(`two columns are named ${quoted(twice ?? '')}. Rename one.`);
    return rules;
  }

  private rule(
    { name, options, location, part: given, inner }: ColumnEntry,
    outer: string[],
    others: string[] = [],
  ): Rule {
    if (++this.count > LIMITS.columns)
      location.fail(`the table has more than ${LIMITS.columns} columns. Split it.`);
    const path = [...outer, name];
    const bare = NESTINGS.get(options.type?.trim().toLowerCase() as 'list');
    const { type: written } = options;
    const stated =
      written === undefined || bare ? undefined : location.at('type').guard(() => parseType(written));
    const part = stated ?? (bare && bare !== given?.type.kind ? undefined : given);
    const implied = options.fields
      ? 'struct'
      : (options.key ?? options.value)
        ? 'map'
        : options.items
          ? 'list'
          : undefined;
    const isJsonText = implied && part && (part.type.kind === 'json' || part.type.kind === 'text');
    const nesting = bare ?? (part && !isJsonText ? NESTINGS.get(part.type.kind as 'list') : implied);
    const rule: Rule = {
      name,
      path,
      location,
      nesting,
      type: part?.type,
      nullable: given?.nullable,
      options: isJsonText ? { json: true, ...options } : options,
    };
    const advice = others.length > 0 && !given ? ` If it is in the schema: ${suggestion(name, others)}` : '';
    checkConflicts(rule, advice);
    if (!nesting || (options.expr ?? options.references ?? options.plugins?.value))
      return { ...rule, nesting: undefined };

    const child = (
      key: 'items' | 'key' | 'value',
      of: SchemaPart | undefined,
      fields: ColumnEntry[] = [],
    ): Rule => {
      if (optionsOf(options[key]).repeat ?? optionsOf(options[key]).omit)
        location.at(key).fail('repeat and omit are for columns and fields. Leave them out here.');
      if (!options[key] && !of) location.fail(`it needs ${key}, as in ${key}: { type: string }.`);
      const entry = { name: `[${key}]`, options: optionsOf(options[key]), location: location.at(key) };
      return this.rule({ ...entry, part: of, inner: fields }, path);
    };
    // With `from` and no description of its parts, the nested value is assembled from the columns in `from`.
    const isCollected = options.from !== undefined && !implied && !part;
    if (isCollected) return rule;
    if (nesting === 'list') return { ...rule, items: child('items', part?.items, inner) };
    if (nesting === 'map') {
      const key: SchemaPart = {
        type: part?.type.kind === 'map' ? part.type.key : { kind: 'text' },
        nullable: false,
      };
      return {
        ...rule,
        key: child('key', part?.type.kind === 'map' || !options.key ? key : undefined),
        items: child('value', part?.items, inner),
      };
    }
    const entries = [...entriesOf(options.fields, location.at('fields')), ...inner];
    const fields = this.fields(part?.fields ?? [], entries, location, path);
    if (fields.every((field) => field.options.omit))
      location.fail('a struct needs a field that is written, as in fields: { a: long }.');
    return { ...rule, fields };
  }
}
