// Infers the spec options of each column of one table, recursing into structs, arrays and maps. It combines the rule
// from a column's name and type (scalars.ts) with the user's hints, then adds dependencies between columns (ties.ts).

import type { ValueBound, Bounds } from '../../src/schema/bounds.js';
import type { Comparison } from '../../src/readers/catalog-sql.js';
import type { ColumnHint } from '../hints/hint.js';
import { hintsFor } from '../hints/hints.js';
import type { SchemaPart } from '../../src/schema/table-schema.js';
import { printType } from '../schemas/type-text.js';
import { firstOption, SEED_OPTIONS, VALUE_OPTIONS } from '../spec/conflicts.js';
import type { SpecLocation } from '../spec/location.js';
import type { ColumnSpec } from '../spec/types.js';
import { momentText } from '../values/literals.js';
import { periodOf, type Controls } from './controls.js';
import { rangeKindOf } from './ranges.js';
import { scalarFor, type InferredRule, type ScalarColumn } from './scalars.js';
import { addDependencies, type RangedColumn } from './ties.js';
import { isAlias, type UserHint } from './user-hints.js';

const REPEATS = [0, 3] as const;
const MAX_SUFFIX = /^(.*?)_?max_(\d{1,18})$/is;

type NamedField = SchemaPart & { name: string };

/** What the inference of one table's columns needs. Sets and maps are by column name. */
export interface TableContext {
  controls: Controls;
  hints: Map<SchemaPart, UserHint>;
  bounds: Bounds;
  keys: (column: string | undefined) => ScalarColumn['keys'];
  unique: Set<string>;
  /** Columns of a unique key whose names gave them too few values. */
  unhinted: Set<string>;
  /** Columns that take their values from another table. */
  joined: Set<string>;
  /** The comparisons between two columns that the table's CHECK constraints require. */
  comparisons: Comparison[];
  /** Collects the comparisons that the inferred rules satisfy. */
  satisfied: Set<Comparison>;
  /** Collects the reason for each column's options, which `--explain` prints. */
  reasons: Map<ColumnSpec, string>;
  /** Called for each column whose range ends on the run's last date. */
  onDated(): void;
}

const leafOf = (part: SchemaPart): SchemaPart =>
  part.type.kind === 'list' && part.items ? leafOf(part.items) : part;
const replacesRule = (hint: UserHint | undefined): boolean =>
  typeof hint === 'object' &&
  firstOption(hint, ...VALUE_OPTIONS, ...SEED_OPTIONS, 'from', 'length', 'format', 'prefix', 'suffix') !==
    undefined;

interface FieldContext {
  name: string;
  /** The names of the structs around it. */
  path: string[];
  /** Set for a column of the table itself. */
  column?: string;
  hinted?: ColumnHint;
  hint?: UserHint;
  /** Bounds added to keep the row's columns in order. The column's own checks take precedence over them. */
  bounds?: ValueBound[];
  location: SpecLocation;
}

function inferField(part: SchemaPart, field: FieldContext, context: TableContext): InferredRule {
  const { name, path, column, hint, location } = field;
  const { type, items, fields } = part;
  const own = typeof hint === 'object' ? hint : {};
  // A hint on a repeated field applies to its elements, except for the options that describe the list itself.
  const { json, length, nulls, ...forItems } = own;
  const inner = (key: string, more: Partial<FieldContext>): ColumnSpec =>
    inferField(
      items as SchemaPart,
      { ...field, column: undefined, location: location.at(key), ...more },
      context,
    ).options;
  const outer = { ...(json && { json }), ...(nulls !== undefined && { nulls }) };
  let inferred: InferredRule;
  if (fields) {
    const columns = columnsFor(fields, name, [...path, name], location.at('fields'), context);
    inferred = { options: { type: 'struct', fields: Object.fromEntries(columns), ...own }, why: 'type' };
  } else if (items && type.kind === 'list') {
    const element = inner('items', { hint: typeof hint === 'object' ? forItems : hint });
    const options = { type: 'array', length: length ?? REPEATS, items: element, ...outer };
    inferred = { options, why: 'type' };
  } else if (items && type.kind === 'map') {
    const key = {
      type: printType(type.key),
      ...(type.key.kind === 'text' && type.key.length === undefined && { faker: 'lorem.word' }),
    };
    context.reasons.set(key, 'type');
    const most =
      type.key.kind === 'boolean'
        ? 2
        : Math.min(REPEATS[1], type.key.kind === 'enum' ? type.key.labels.length : Infinity);
    const value = inner('value', { hinted: undefined, hint: undefined });
    inferred = { options: { type: 'map', length: [0, most], key, value, ...own }, why: 'type' };
  } else {
    const isUnhinted = hint === 'none' || replacesRule(hint) || context.unhinted.has(column ?? '');
    const hinted =
      hint === 'key' ? { hint: { kind: 'key' } as const, words: '' } : isUnhinted ? undefined : field.hinted;
    const single = {
      part,
      hinted,
      cap: MAX_SUFFIX.exec(name)?.[2],
      bounds: [...(field.bounds ?? []), ...(context.bounds.get(column ?? '') ?? [])],
      keys: context.keys(column),
      isUnique: context.unique.has(column ?? ''),
    };
    const found = location.guard(() => scalarFor(single, context.controls));
    const isNamed = hint === 'key' || isAlias(hint);
    if (isNamed && found.why === 'type' && !found.isDated)
      location.fail(
        `the hint ${hint} says nothing about a column of ${printType(type)}. Give a Faker method such as internet.email, or options such as { values: [a, b] }.`,
      );
    if (hint === 'key' && found.isDated)
      location.fail(
        `a column of ${printType(type)} cannot be a key. Give it a hint such as { unique: 100 }.`,
      );
    const given = field.hinted?.hint;
    const isAgreeing =
      own.faker !== undefined && given?.kind === 'options' && !firstOption(own, ...SEED_OPTIONS, 'from');
    const { maxBytes } = found.options;
    const stream = isAgreeing ? given.options.stream : replacesRule(hint) ? undefined : found.options.stream;
    const streamOption = stream !== undefined && { stream: [...path, stream].join('.') };
    const plain = { type: printType(type), ...streamOption };
    inferred = replacesRule(hint)
      ? {
          options: { ...plain, ...(maxBytes !== undefined && { maxBytes }), ...own },
          why: 'a hint',
          kind: rangeKindOf(type, own),
        }
      : {
          ...found,
          options: { type: plain.type, ...found.options, ...streamOption, ...own },
          ...((isNamed || Object.keys(own).length > 0) && { why: `${found.why}, and a hint` }),
        };
    if (inferred.isDated && !context.joined.has(column ?? '')) context.onDated();
  }
  const { pNull } = context.controls;
  if (pNull && part.nullable) inferred.options.nulls ??= pNull;
  context.reasons.set(inferred.options, inferred.why);
  return inferred;
}

/** Returns the options of a table's columns, or of a struct's fields, with the dependencies between them. */
export function columnsFor(
  parts: NamedField[],
  owner: string,
  path: string[],
  location: SpecLocation,
  context: TableContext,
): Map<string, ColumnSpec> {
  const isTop = path.length === 0;
  const plain = parts.map((part) => {
    const hint = context.hints.get(part);
    return {
      name: isAlias(hint) ? hint : MAX_SUFFIX.exec(part.name)?.[1] || part.name,
      type: leafOf(part).type,
      faker: typeof hint === 'object' ? hint.faker : undefined,
    };
  });
  const hinted = hintsFor(plain, owner);
  const columns = parts.map((part, index): RangedColumn => {
    const { name } = part;
    const [hint, bounds] = [context.hints.get(part), [] as ValueBound[]];
    const field = {
      name,
      path,
      column: isTop ? name : undefined,
      hinted: hinted[index],
      hint,
      bounds,
      location: location.at(name),
    };
    const column: RangedColumn = {
      name,
      hinted: hinted[index],
      after: parts[plain.findIndex((one) => one.name === hinted[index]?.after)]?.name,
      inferred: inferField(part, field, context),
      isUnique: isTop && context.unique.has(name),
      isNullable: part.nullable,
    };
    if (!replacesRule(hint))
      column.narrow = (bound) => {
        bounds.push(bound);
        column.inferred = inferField(part, field, context);
      };
    return column;
  });
  const ranged = columns.filter(
    ({ name, inferred }) => inferred.kind !== undefined && !(isTop && context.joined.has(name)),
  );
  const lastDay = momentText(periodOf(context.controls)[1]).slice(0, 10);
  for (const one of addDependencies(ranged, isTop ? context.comparisons : [], context.controls, lastDay))
    context.satisfied.add(one);
  for (const { inferred } of columns) context.reasons.set(inferred.options, inferred.why);
  return new Map(columns.map(({ name, inferred }) => [name, inferred.options]));
}
