import type { Bound, Bounds } from '../../src/schema/bounds.js';
import type { Comparison } from '../../src/schema/expressions.js';
import type { Hinted } from '../hints/hint.js';
import { hintsFor } from '../hints/hints.js';
import type { Part } from '../schemas/schema.js';
import { printType } from '../schemas/type-text.js';
import { firstOf, SEEDING, SOURCES } from '../spec/conflicts.js';
import type { Site } from '../spec/site.js';
import type { ColumnSpec } from '../spec/types.js';
import { momentText } from '../values/literals.js';
import { periodOf, type Controls } from './controls.js';
import { kindOf } from './ranges.js';
import { scalarFor, type Inferred, type Single } from './scalars.js';
import { tie, type Tieable } from './ties.js';
import { isAlias, type UserHint } from './user-hints.js';

const REPEATS = [0, 3] as const;
const CAPPED = /^(.*?)_?max_(\d{1,18})$/is;

type Named = Part & { name: string };

/** What the inference of one table's columns needs. Sets and maps are by column name. */
export interface Setting {
  controls: Controls;
  hints: Map<Part, UserHint>;
  bounds: Bounds;
  keys: (column: string | undefined) => Single['keys'];
  unique: Set<string>;
  /** Columns of a unique key whose names gave them too few values. */
  unhinted: Set<string>;
  /** Columns that take their values from another table. */
  joined: Set<string>;
  /** What the table's checks ask of two columns. */
  comparisons: Comparison[];
  /** Collects those that hold. */
  held: Set<Comparison>;
  /** Collects the reason for each rule, by its options. */
  reasons: Map<ColumnSpec, string>;
  onDated(): void;
}

const leafOf = (part: Part): Part => (part.type.kind === 'list' && part.items ? leafOf(part.items) : part);
const replaces = (hint: UserHint | undefined): boolean =>
  typeof hint === 'object' &&
  firstOf(hint, ...SOURCES, ...SEEDING, 'from', 'length', 'format', 'prefix', 'suffix') !== undefined;

interface Place {
  name: string;
  /** The names of the structs around it. */
  path: string[];
  /** Set for a column of the table itself. */
  column?: string;
  hinted?: Hinted;
  hint?: UserHint;
  /** Those that the order of the row's columns adds. The column's own checks have the last word. */
  bounds?: Bound[];
  site: Site;
}

function partFor(part: Part, place: Place, setting: Setting): Inferred {
  const { name, path, column, hint, site } = place;
  const { type, items, fields } = part;
  const own = typeof hint === 'object' ? hint : {};
  // A hint on a repeated field is for its elements, unless it speaks of the list.
  const { json, length, nulls, ...forItems } = own;
  const inner = (key: string, more: Partial<Place>): ColumnSpec =>
    partFor(items as Part, { ...place, column: undefined, site: site.at(key), ...more }, setting).options;
  const outer = { ...(json && { json }), ...(nulls !== undefined && { nulls }) };
  let inferred: Inferred;
  if (fields) {
    inferred = {
      options: {
        type: 'struct',
        fields: Object.fromEntries(columnsFor(fields, name, [...path, name], site.at('fields'), setting)),
        ...own,
      },
      why: 'type',
    };
  } else if (items && type.kind === 'list') {
    inferred = {
      options: {
        type: 'array',
        length: length ?? REPEATS,
        items: inner('items', { hint: typeof hint === 'object' ? forItems : hint }),
        ...outer,
      },
      why: 'type',
    };
  } else if (items && type.kind === 'map') {
    const key = {
      type: printType(type.key),
      ...(type.key.kind === 'text' && type.key.length === undefined && { faker: 'lorem.word' }),
    };
    setting.reasons.set(key, 'type');
    const most =
      type.key.kind === 'boolean'
        ? 2
        : Math.min(REPEATS[1], type.key.kind === 'enum' ? type.key.labels.length : Infinity);
    inferred = {
      options: {
        type: 'map',
        length: [0, most],
        key,
        value: inner('value', { hinted: undefined, hint: undefined }),
        ...own,
      },
      why: 'type',
    };
  } else {
    const isUnhinted = hint === 'none' || replaces(hint) || setting.unhinted.has(column ?? '');
    const hinted =
      hint === 'key' ? { hint: { kind: 'key' } as const, words: '' } : isUnhinted ? undefined : place.hinted;
    const single = {
      part,
      hinted,
      cap: CAPPED.exec(name)?.[2],
      bounds: [...(place.bounds ?? []), ...(setting.bounds.get(column ?? '') ?? [])],
      keys: setting.keys(column),
      isUnique: setting.unique.has(column ?? ''),
    };
    const found = site.guard(() => scalarFor(single, setting.controls));
    const isNamed = hint === 'key' || isAlias(hint);
    if (isNamed && found.why === 'type' && !found.isDated)
      site.fail(
        `the hint ${hint} says nothing about a column of ${printType(type)}. Give a Faker method such as internet.email, or options such as { values: [a, b] }.`,
      );
    if (hint === 'key' && found.isDated)
      site.fail(`a column of ${printType(type)} cannot be a key. Give it a hint such as { unique: 100 }.`);
    const given = place.hinted?.hint;
    const isAgreeing =
      own.faker !== undefined && given?.kind === 'options' && !firstOf(own, ...SEEDING, 'from');
    const { maxBytes } = found.options;
    const stream = isAgreeing ? given.options.stream : replaces(hint) ? undefined : found.options.stream;
    const plain = {
      type: printType(type),
      ...(stream !== undefined && { stream: [...path, stream].join('.') }),
    };
    inferred = replaces(hint)
      ? {
          options: { ...plain, ...(maxBytes !== undefined && { maxBytes }), ...own },
          why: 'a hint',
          kind: kindOf(type, own),
        }
      : {
          ...found,
          options: {
            type: plain.type,
            ...found.options,
            ...(plain.stream !== undefined && { stream: plain.stream }),
            ...own,
          },
          ...((isNamed || Object.keys(own).length > 0) && { why: `${found.why}, and a hint` }),
        };
    if (inferred.isDated && !setting.joined.has(column ?? '')) setting.onDated();
  }
  const { pNull } = setting.controls;
  if (pNull && part.nullable) inferred.options.nulls ??= pNull;
  setting.reasons.set(inferred.options, inferred.why);
  return inferred;
}

/** The rules of a table's columns, or of a struct's fields, with the ties between them. */
export function columnsFor(
  parts: Named[],
  owner: string,
  path: string[],
  site: Site,
  setting: Setting,
): Map<string, ColumnSpec> {
  const isTop = path.length === 0;
  const plain = parts.map((part) => {
    const hint = setting.hints.get(part);
    return {
      name: isAlias(hint) ? hint : CAPPED.exec(part.name)?.[1] || part.name,
      type: leafOf(part).type,
      faker: typeof hint === 'object' ? hint.faker : undefined,
    };
  });
  const hinted = hintsFor(plain, owner);
  const columns = parts.map((part, index): Tieable => {
    const { name } = part;
    const [hint, bounds] = [setting.hints.get(part), [] as Bound[]];
    const place = {
      name,
      path,
      column: isTop ? name : undefined,
      hinted: hinted[index],
      hint,
      bounds,
      site: site.at(name),
    };
    const column: Tieable = {
      name,
      hinted: hinted[index],
      after: parts[plain.findIndex((one) => one.name === hinted[index]?.after)]?.name,
      inferred: partFor(part, place, setting),
      isUnique: isTop && setting.unique.has(name),
      isNullable: part.nullable,
    };
    if (!replaces(hint))
      column.narrow = (bound) => {
        bounds.push(bound);
        column.inferred = partFor(part, place, setting);
      };
    return column;
  });
  const ranged = columns.filter(
    ({ name, inferred }) => inferred.kind !== undefined && !(isTop && setting.joined.has(name)),
  );
  const lastDay = momentText(periodOf(setting.controls)[1]).slice(0, 10);
  for (const one of tie(ranged, isTop ? setting.comparisons : [], setting.controls, lastDay))
    setting.held.add(one);
  for (const { inferred } of columns) setting.reasons.set(inferred.options, inferred.why);
  return new Map(columns.map(({ name, inferred }) => [name, inferred.options]));
}
