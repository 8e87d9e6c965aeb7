// Infers the spec of one table from its schema: the rules of its columns, its foreign keys and its unique keys. It
// also estimates how many rows the unique keys allow, and lists the checks that the rows may break.

import { columnNamed } from '../../src/schema/columns.js';
import { columnsIn, comparisonsIn, type Comparison } from '../../src/readers/catalog-sql.js';
import { columnsOf, type Index } from '../../src/schema/structure.js';
import { fullName, integerRange, isNested } from '../../src/schema/types.js';
import { InputError } from '../../src/errors/input-error.js';
import { valuesOf } from '../columns/value-sets.js';
import { lanesFor } from '../columns/frame.js';
import { withBareConstants } from '../schemas/bounds.js';
import type { SchemaTable } from '../../src/schema/table-schema.js';
import { printType } from '../schemas/type-text.js';
import { checkColumn } from '../spec/check.js';
import { firstOption } from '../spec/conflicts.js';
import { RuleBuilder } from '../spec/rules.js';
import type { Rule } from '../spec/rule.js';
import type { SpecLocation } from '../spec/location.js';
import type { ColumnSpec, TableSpec } from '../spec/types.js';
import { bigint } from '../values/value-set.js';
import { keyValueCount, splitKeyRange } from './split-keys.js';
import { columnsFor, type TableContext } from './columns.js';
import type { Links } from './links.js';

/** What the inference of all the tables shares. */
export interface SchemaContext
  extends Pick<TableContext, 'controls' | 'hints' | 'reasons' | 'onDated'>, Links {
  locale: string;
  rows: Map<string, number>;
  /** The column that takes a fact table's keys, and its options. */
  fact?: { table: string; column: string; keysOf: NonNullable<ColumnSpec['keysOf']> };
}

/** Returns the table with the given primary key. A primary key that it already had becomes a unique key. */
export function withPrimaryKey(table: SchemaTable, wanted: string[]): SchemaTable {
  const columnNames = table.columns.map(({ name }) => name);
  const names = [...new Set(wanted.map((name) => columnNamed(fullName(table), name, columnNames)))];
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

/**
 * Lists the unique keys. A partial or expression index is treated as a unique key on the columns that it mentions.
 */
function uniqueKeysOf(table: SchemaTable): { names: string[]; isPrimary: boolean }[] {
  const { structure, system, columns } = table;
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
  context: SchemaContext,
  location: SpecLocation,
  limits: Pick<TableContext, 'unique' | 'unhinted' | 'comparisons' | 'satisfied'>,
): Map<string, ColumnSpec> {
  const { unique, comparisons, satisfied } = limits;
  const { controls, fact, reasons } = context;
  const name = fullName(table);
  const links = new Map(
    [...(context.links.get(name) ?? [])].filter(([column]) => fact?.table !== name || fact.column !== column),
  );
  const skew = controls.keySkewDistribution === 'none' ? undefined : controls.keySkewDistribution;
  const isFree = (column = ''): boolean =>
    !unique.has(column) ||
    (controls.primaryKeyCols ?? []).some((one) => one.toLowerCase() === column.toLowerCase());
  const keys: TableContext['keys'] = (column) => ({
    count: (isFree(column) ? controls.nKeys : undefined) ?? Math.max(1, context.rows.get(name) ?? 1),
    isAsked: isFree(column) && controls.nKeys !== undefined && !links.has(column ?? ''),
    distribution: unique.has(column ?? '') ? undefined : skew,
  });
  const joined = new Set([...links.keys(), ...(fact?.table === name ? [fact.column] : [])]);
  const tableContext = { ...context, ...limits, bounds: table.bounds, keys, joined };
  const rules = columnsFor(table.columns, table.table, [], location.at('columns'), tableContext);
  const replace = (column: string, why: string, options: ColumnSpec): void =>
    void reasons.set(rules.set(column, options).get(column) ?? {}, why);

  for (const column of table.columns) {
    const { nulls, maxBytes } = rules.get(column.name) ?? {};
    const [type, link, hint] = [printType(column.type), links.get(column.name), context.hints.get(column)];
    const isFact = fact?.table === name && fact.column === column.name;
    if (isFact && hint !== undefined && hint !== 'key')
      location
        .at('columns', column.name)
        .fail("it takes the fact table's keys, which a hint would change. Leave out the hint.");
    if (isFact)
      replace(column.name, 'the fact table', {
        type,
        keysOf: fact.keysOf,
        ...(maxBytes !== undefined && { maxBytes }),
      });
    else if (context.constant.get(name)?.has(column.name))
      replace(column.name, 'shared by foreign keys', { type, seeds: [1, 1] });
    if (link === undefined) continue;
    const together = table.columns.filter(
      (one) => one === column || (link.stream !== undefined && links.get(one.name)?.stream === link.stream),
    );
    const isUnique = together.some((one) => unique.has(one.name));
    const parents = context.rows.get(link.table) ?? 0;
    if (fact?.table === link.table && fact.column === link.column && column.nullable) {
      replace(column.name, "a foreign key to the fact table's keys", { type, nulls: 1 });
      continue;
    }
    const typeMax = Math.min(
      ...together.map((one) => (one.type.kind === 'integer' ? Number(integerRange(one.type)[1]) : Infinity)),
    );
    const count = link.isPinned
      ? 1
      : Math.min(parents, typeMax, (isUnique ? undefined : controls.nKeys) ?? Infinity);
    const mustHave = !column.nullable || (link.isFull ?? false);
    const own =
      typeof hint === 'object' && !firstOption(hint, 'faker', 'values', 'range', 'template', 'text', 'expr')
        ? hint
        : undefined;
    if (hint !== undefined && hint !== 'key' && own === undefined)
      location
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
    if (!satisfied.has(one) && splitKeyRange(one, rules, name, context.rows)) satisfied.add(one);
  return rules;
}

/** Estimates how many distinct values a key has. The planner makes the exact check later. */
async function capacityOf(
  names: string[],
  rules: Map<string, ColumnSpec>,
  context: SchemaContext,
  location: SpecLocation,
  rows: number,
): Promise<number> {
  const sizes = new Map<string, number>();
  for (const name of names) {
    const options = rules.get(name) ?? {};
    const { references, stream, unique, seeds, keysOf } = options;
    if (references !== undefined) {
      sizes.set(stream ?? `.${name}`, keyValueCount(options, context.rows) ?? 0);
    } else if (keysOf ?? firstOption(options, 'expr', 'from', 'fields', 'items', 'key'))
      sizes.set(`.${name}`, Infinity);
    else {
      const columns = { [name]: checkColumn(options, location.at('columns', name)) };
      const values = await valuesOf(new RuleBuilder().columns([], columns, location)[0] as Rule, context);
      const canNumber = values.numbered?.(bigint(0), rows, { lanes: lanesFor(bigint(0)), path: [] });
      const count = seeds
        ? Number(seeds[1]) - Number(seeds[0]) + 1
        : (unique ?? (canNumber ? Infinity : values.mayRepeat || options.weights ? 1 : values.count));
      sizes.set(`.${name}`, count);
    }
  }
  return [...sizes.values()].reduce((a, b) => a * b, 1);
}

/**
 * A unique country column takes the countries in sequence, so the row's other country columns must do so to agree.
 */
function alignCountryColumns(rules: Map<string, ColumnSpec>, keys: { names: string[] }[]): void {
  const isCountry = ({ faker = '' }: ColumnSpec): boolean => /^location\.(country|currencyCode)/.test(faker);
  const keyed = keys.flatMap(
    ({ names: [name = '', ...more] }) => (more.length === 0 && rules.get(name)) || [],
  );
  const streams = keyed.filter(isCountry).flatMap(({ stream }) => stream ?? []);
  for (const options of rules.values())
    if (isCountry(options) && !keyed.includes(options) && streams.includes(options.stream ?? ''))
      options.distribution ??= 'sequential';
}

/** A key column with fewer readable values than this drops its hint, so that it does not shorten its table. */
const FEWEST_ROWS = 100;

/**
 * Returns the table's spec, the most rows that its keys allow, and the checks that its rows may break. With
 * `mayStop`, a key such as a country code keeps its readable values, even though they limit the rows.
 */
export async function tableFor(
  table: SchemaTable,
  context: SchemaContext,
  location: SpecLocation,
  mayStop: boolean,
): Promise<{ spec: TableSpec; most: number; checks: string[] }> {
  const rows = context.rows.get(fullName(table)) ?? 0;
  const keys = uniqueKeysOf(table);
  const checks = table.structure.checks.map(({ name, sql }) => ({
    name,
    parts: comparisonsIn(withBareConstants(sql), table.system),
  }));
  const limits = {
    unique: new Set(keys.flatMap(({ names }) => names)),
    unhinted: new Set<string>(),
    comparisons: checks.flatMap(({ parts }) => parts.filter((part) => part !== undefined)),
    satisfied: new Set<Comparison>(),
  };
  let rules = rulesFor(table, context, location, limits);
  let most = Infinity;
  for (const { names } of keys) {
    let capacity = await capacityOf(names, rules, context, location, rows);
    // While the key has too few values, drop its columns' hints one by one, since the bare types may give more.
    for (const name of names
      .toReversed()
      .filter((one) => context.reasons.get(rules.get(one) ?? {})?.startsWith('name'))) {
      if (capacity >= rows || (mayStop && capacity >= FEWEST_ROWS && rules.get(name)?.faker)) break;
      limits.unhinted.add(name);
      limits.satisfied.clear();
      rules = rulesFor(table, context, location, limits);
      capacity = await capacityOf(names, rules, context, location, rows);
    }
    most = Math.min(most, capacity);
  }
  alignCountryColumns(rules, keys);
  const primaryKey = keys.find(({ isPrimary }) => isPrimary)?.names;
  const others = keys.filter(({ isPrimary }) => !isPrimary).map(({ names }) => names);
  return {
    spec: {
      rows,
      ...(primaryKey && { primaryKey }),
      ...(others.length > 0 && { uniqueKeys: others }),
      columns: Object.fromEntries(rules),
    },
    most,
    checks: checks
      .filter(({ parts }) => !parts.every((part) => part && limits.satisfied.has(part)))
      .map(({ name }) => name),
  };
}
