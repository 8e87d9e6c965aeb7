import { columnNamed } from '../../src/schema/columns.js';
import { columnsIn, comparisonsIn, type Comparison } from '../../src/schema/expressions.js';
import { columnsOf, type Index } from '../../src/schema/structure.js';
import { fullName, integerRange, isNested } from '../../src/schema/types.js';
import { InputError } from '../../src/errors/input-error.js';
import { valuesOf } from '../columns/kinds.js';
import { lanesFor } from '../columns/frame.js';
import { withBareConstants } from '../schemas/bounds.js';
import type { SchemaTable } from '../schemas/schema.js';
import { printType } from '../schemas/type-text.js';
import { checkColumn } from '../spec/check.js';
import { firstOf } from '../spec/conflicts.js';
import { RuleMaker, type Rule } from '../spec/rules.js';
import type { Site } from '../spec/site.js';
import type { ColumnSpec, TableSpec } from '../spec/types.js';
import { bigint } from '../values/values.js';
import { countOf, keepApart } from './apart.js';
import { columnsFor, type Setting } from './columns.js';
import type { Links } from './links.js';

/** What the inference of all the tables shares. */
export interface Common extends Pick<Setting, 'controls' | 'hints' | 'reasons' | 'onDated'>, Links {
  locale: string;
  rows: Map<string, number>;
  /** The column that takes a fact table's keys, and its options. */
  fact?: { table: string; column: string; keysOf: NonNullable<ColumnSpec['keysOf']> };
}

/** The table with that primary key. One that it had stays unique. */
export function withPrimaryKey(table: SchemaTable, wanted: string[]): SchemaTable {
  const names = [
    ...new Set(
      wanted.map((name) =>
        columnNamed(
          fullName(table),
          name,
          table.columns.map((column) => column.name),
        ),
      ),
    ),
  ];
  const nested = table.columns.find(({ name, type }) => names.includes(name) && isNested(type));
  if (nested)
    throw new InputError(
      `${fullName(table)}.${nested.name} is nested, and cannot be in a primary key. Name another column.`,
    );
  const primary: Index = {
    name: `${table.table}_pkey`,
    kind: 'primary',
    isConstraint: true,
    parts: names.map((column) => ({ column })),
  };
  const others = table.structure.indexes
    .filter((index) => index.kind !== 'primary' || columnsOf(index).join() !== names.join())
    .map((index): Index =>
      index.kind === 'primary'
        ? { ...index, name: `${table.table}_key`, kind: 'unique', isConstraint: true }
        : index,
    );
  return {
    ...table,
    columns: table.columns.map((column) =>
      names.includes(column.name) ? { ...column, nullable: false } : column,
    ),
    structure: { ...table.structure, indexes: [primary, ...others] },
  };
}

/** An index on an expression or on some rows is taken to need its columns unique in all. */
function uniqueKeysOf({
  structure,
  system,
  columns,
}: SchemaTable): { names: string[]; isPrimary: boolean }[] {
  const names = columns.map(({ name }) => name);
  return structure.indexes
    .filter(({ kind }) => kind !== 'plain')
    .map((index) => ({
      names: [
        ...new Set([
          ...columnsOf(index),
          ...index.parts.flatMap(({ expression = '' }) => columnsIn(expression, system, names)),
        ]),
      ],
      isPrimary: index.kind === 'primary',
    }))
    .filter((key) => key.names.length > 0);
}

function rulesFor(
  table: SchemaTable,
  common: Common,
  site: Site,
  { unique, unhinted, comparisons, held }: Pick<Setting, 'unique' | 'unhinted' | 'comparisons' | 'held'>,
): Map<string, ColumnSpec> {
  const { controls, fact, reasons } = common;
  const name = fullName(table);
  const links = new Map(
    [...(common.links.get(name) ?? [])].filter(([column]) => fact?.table !== name || fact.column !== column),
  );
  const skew = controls.keySkewDistribution === 'none' ? undefined : controls.keySkewDistribution;
  const isFree = (column = ''): boolean =>
    !unique.has(column) ||
    (controls.primaryKeyCols ?? []).some((one) => one.toLowerCase() === column.toLowerCase());
  const keys: Setting['keys'] = (column) => ({
    count: (isFree(column) ? controls.nKeys : undefined) ?? Math.max(1, common.rows.get(name) ?? 1),
    isAsked: isFree(column) && controls.nKeys !== undefined && !links.has(column ?? ''),
    distribution: unique.has(column ?? '') ? undefined : skew,
  });
  const joined = new Set([...links.keys(), ...(fact?.table === name ? [fact.column] : [])]);
  const rules = columnsFor(table.columns, table.table, [], site.at('columns'), {
    ...common,
    bounds: table.bounds,
    keys,
    unique,
    unhinted,
    comparisons,
    held,
    joined,
  });
  const replace = (column: string, why: string, options: ColumnSpec): void =>
    void reasons.set(rules.set(column, options).get(column) ?? {}, why);

  for (const column of table.columns) {
    const { nulls, maxBytes } = rules.get(column.name) ?? {};
    const [type, link, hint] = [printType(column.type), links.get(column.name), common.hints.get(column)];
    const isFact = fact?.table === name && fact.column === column.name;
    if (isFact && hint !== undefined && hint !== 'key')
      site
        .at('columns', column.name)
        .fail("it takes the fact table's keys, which a hint would change. Leave out the hint.");
    if (isFact)
      replace(column.name, 'the fact table', {
        type,
        keysOf: fact.keysOf,
        ...(maxBytes !== undefined && { maxBytes }),
      });
    else if (common.constant.get(name)?.has(column.name))
      replace(column.name, 'shared by foreign keys', { type, seeds: [1, 1] });
    if (link === undefined) continue;
    const together = table.columns.filter(
      (one) => one === column || (link.stream !== undefined && links.get(one.name)?.stream === link.stream),
    );
    const isUnique = together.some((one) => unique.has(one.name));
    const parents = common.rows.get(link.table) ?? 0;
    if (fact?.table === link.table && fact.column === link.column && column.nullable) {
      replace(column.name, "a foreign key to the fact table's keys", { type, nulls: 1 });
      continue;
    }
    const room = Math.min(
      ...together.map((one) => (one.type.kind === 'integer' ? Number(integerRange(one.type)[1]) : Infinity)),
    );
    const count = link.isPinned
      ? 1
      : Math.min(parents, room, (isUnique ? undefined : controls.nKeys) ?? Infinity);
    const mustHave = !column.nullable || (link.isFull ?? false);
    const own =
      typeof hint === 'object' && !firstOf(hint, 'faker', 'values', 'range', 'template', 'text', 'expr')
        ? hint
        : undefined;
    if (hint !== undefined && hint !== 'key' && own === undefined)
      site
        .at('columns', column.name)
        .fail(
          'it is a foreign key, which a hint for its values would break. Give the hint to its parent alone, as table.column.',
        );
    replace(column.name, 'a foreign key', {
      type,
      references: `${link.table}.${link.column}`,
      ...(link.stream !== undefined && { stream: link.stream }),
      ...(count < parents && { unique: count }),
      ...(skew && !isUnique && { distribution: skew }),
      ...(mustHave
        ? link.table === name && { nulls: 0 }
        : parents === 0
          ? { nulls: 1 }
          : nulls !== undefined && { nulls }),
      ...own,
    });
  }
  for (const one of comparisons)
    if (!held.has(one) && keepApart(one, rules, name, common.rows)) held.add(one);
  return rules;
}

/** About how many rows a key can tell apart. Planning has the last word. */
async function capacityOf(
  names: string[],
  rules: Map<string, ColumnSpec>,
  common: Common,
  site: Site,
  rows: number,
): Promise<number> {
  const sizes = new Map<string, number>();
  for (const name of names) {
    const options = rules.get(name) ?? {};
    const { references, stream, unique, seeds, keysOf } = options;
    if (references !== undefined) {
      sizes.set(stream ?? `.${name}`, countOf(options, common.rows) ?? 0);
    } else if (keysOf ?? firstOf(options, 'expr', 'from', 'fields', 'items', 'key'))
      sizes.set(`.${name}`, Infinity);
    else {
      const columns = { [name]: checkColumn(options, site.at('columns', name)) };
      const values = await valuesOf(new RuleMaker().columns([], columns, site)[0] as Rule, common);
      const canNumber = values.numbered?.(bigint(0), rows, { lanes: lanesFor(bigint(0)), path: [] });
      const count = seeds
        ? Number(seeds[1]) - Number(seeds[0]) + 1
        : (unique ?? (canNumber ? Infinity : values.isLoose || options.weights ? 1 : values.count));
      sizes.set(`.${name}`, count);
    }
  }
  return [...sizes.values()].reduce((a, b) => a * b, 1);
}

/** A country that is a key goes through the countries in turn. So must the row's other columns about it. */
function walkCountries(rules: Map<string, ColumnSpec>, keys: { names: string[] }[]): void {
  const isCountry = ({ faker = '' }: ColumnSpec): boolean => /^location\.(country|currencyCode)/.test(faker);
  const keyed = keys.flatMap(
    ({ names: [name = '', ...more] }) => (more.length === 0 && rules.get(name)) || [],
  );
  const streams = keyed.filter(isCountry).flatMap(({ stream }) => stream ?? []);
  for (const options of rules.values())
    if (isCountry(options) && !keyed.includes(options) && streams.includes(options.stream ?? ''))
      options.distribution ??= 'sequential';
}

/** A column with fewer readable values than this gives them up, and does not shorten its table. */
const FEWEST_ROWS = 100;

/**
 * The table's spec, the most rows that its keys allow, and the checks that its rows may break. With `mayStop`, a
 * key such as a country's code keeps its readable values, and they limit the rows.
 */
export async function tableFor(
  table: SchemaTable,
  common: Common,
  site: Site,
  mayStop: boolean,
): Promise<{ spec: TableSpec; most: number; checks: string[] }> {
  const rows = common.rows.get(fullName(table)) ?? 0;
  const keys = uniqueKeysOf(table);
  const checks = table.structure.checks.map(({ name, sql }) => ({
    name,
    parts: comparisonsIn(withBareConstants(sql), table.system),
  }));
  const limits = {
    unique: new Set(keys.flatMap(({ names }) => names)),
    unhinted: new Set<string>(),
    comparisons: checks.flatMap(({ parts }) => parts.filter((part) => part !== undefined)),
    held: new Set<Comparison>(),
  };
  let rules = rulesFor(table, common, site, limits);
  let most = Infinity;
  for (const { names } of keys) {
    let capacity = await capacityOf(names, rules, common, site, rows);
    // Where the names give too few values, the types may give more.
    for (const name of names
      .toReversed()
      .filter((one) => common.reasons.get(rules.get(one) ?? {})?.startsWith('name'))) {
      if (capacity >= rows || (mayStop && capacity >= FEWEST_ROWS && rules.get(name)?.faker)) break;
      limits.unhinted.add(name);
      limits.held.clear();
      rules = rulesFor(table, common, site, limits);
      capacity = await capacityOf(names, rules, common, site, rows);
    }
    most = Math.min(most, capacity);
  }
  walkCountries(rules, keys);
  const [primaryKey, others] = [
    keys.find(({ isPrimary }) => isPrimary)?.names,
    keys.filter(({ isPrimary }) => !isPrimary).map(({ names }) => names),
  ];
  return {
    spec: {
      rows,
      ...(primaryKey && { primaryKey }),
      ...(others.length > 0 && { uniqueKeys: others }),
      columns: Object.fromEntries(rules),
    },
    most,
    checks: checks
      .filter(({ parts }) => !parts.every((part) => part && limits.held.has(part)))
      .map(({ name }) => name),
  };
}
