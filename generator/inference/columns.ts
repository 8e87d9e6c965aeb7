import type { Bounds } from '../../src/schema/bounds.js';
import type { Hinted } from '../hints/hint.js';
import { hintsFor } from '../hints/hints.js';
import type { Part } from '../schemas/schema.js';
import { printType } from '../schemas/type-text.js';
import { firstOf, SEEDING, SOURCES } from '../spec/conflicts.js';
import type { Site } from '../spec/site.js';
import type { ColumnSpec } from '../spec/types.js';
import type { Controls } from './controls.js';
import { scalarFor, type Inferred, type Single } from './scalars.js';
import type { UserHint } from './user-hints.js';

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
      bounds: setting.bounds.get(column ?? '') ?? [],
      keys: setting.keys(column),
      isUnique: setting.unique.has(column ?? ''),
    };
    const found = site.guard(() => scalarFor(single, setting.controls));
    const { stream, maxBytes } = found.options;
    const options = {
      type: printType(type),
      ...found.options,
      ...(stream !== undefined && { stream: [...path, stream].join('.') }),
    };
    inferred = replaces(hint)
      ? {
          options: { type: options.type, ...(maxBytes !== undefined && { maxBytes }), ...own },
          why: 'a hint',
        }
      : {
          ...found,
          options: { ...options, ...own },
          ...(Object.keys(own).length > 0 && { why: `${found.why}, and a hint` }),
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
  const plain = parts.map((part) => ({
    name: CAPPED.exec(part.name)?.[1] || part.name,
    type: leafOf(part).type,
  }));
  const hinted = hintsFor(plain, owner);
  const inferred = parts.map((part, index) =>
    partFor(
      part,
      {
        name: part.name,
        path,
        column: isTop ? part.name : undefined,
        hinted: hinted[index],
        hint: setting.hints.get(part),
        site: site.at(part.name),
      },
      setting,
    ),
  );
  const rangeAt = (index: number): Inferred | undefined =>
    inferred[index]?.kind === undefined || (isTop && setting.joined.has(parts[index]?.name ?? ''))
      ? undefined
      : inferred[index];

  const { trendBy = 'date' } = setting.controls;
  const dated = parts.findIndex(
    ({ name }, index) =>
      name.toLowerCase() === trendBy.toLowerCase() &&
      rangeAt(index) &&
      (setting.controls.trendBy !== undefined || rangeAt(index)?.isDated),
  );
  for (const [index, { name }] of parts.entries()) {
    const own = rangeAt(index);
    if (!own || (isTop && setting.unique.has(name)) || firstOf(own.options, 'after', 'trend')) continue;
    const before = plain.findIndex((one) => one.name === hinted[index]?.after);
    const base = rangeAt(before);
    const isWithin =
      base?.kind === own.kind &&
      (own.options.range?.[1].toString().length === 10 ? Math.floor(base?.most ?? 0) : (base?.most ?? 0)) <=
        (own.most ?? 0);
    if (isWithin) own.options.after = parts[before]?.name;
    else if (dated >= 0 && dated !== index && own.isMeasure && isTrendable(own.options))
      own.options.trend = parts[dated]?.name;
  }
  return new Map(parts.map(({ name }, index) => [name, inferred[index]?.options ?? {}]));
}

function isTrendable({ range = [0, 0], step = 1 }: ColumnSpec): boolean {
  return range.every((end) => Math.abs(Number(end) / Number(step)) < 2 ** 52);
}
