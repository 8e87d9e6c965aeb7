// The entry point for turning a schema into a spec, which is how `generate` makes rows from a schema alone. It
// resolves foreign keys and user hints, infers each table's rules, and lowers row counts that unique keys cannot
// reach.

import type { CloudOptions } from '../../src/options/cloud.js';
import { statIfAny } from '../../src/disk/paths.js';
import { formatNamed } from '../../src/disk/formats.js';
import { InputError } from '../../src/errors/input-error.js';
import { counted, listed, quoted, suggestion } from '../../src/errors/wording.js';
import { textOptions } from '../../src/options/text.js';
import { columnNamed } from '../../src/schema/columns.js';
import { fullName, isNested } from '../../src/schema/types.js';
import type { SchemaTable } from '../../src/schema/table-schema.js';
import { SpecLocation, type SpecPath } from '../spec/location.js';
import type { ColumnSpec, TableSpec } from '../spec/types.js';
import { momentText } from '../values/literals.js';
import { periodOf, type Controls } from './controls.js';
import { linksOf } from './links.js';
import { tableFor, withPrimaryKey, type SchemaContext } from './tables.js';
import { userHintsFor } from './user-hints.js';

interface Inference {
  tables: Record<string, TableSpec>;
  schemas: Map<string, SchemaTable>;
  reasons: Map<ColumnSpec, string>;
  notices: string[];
}

/** The user wrote no spec, so errors name a location in the inferred spec as `table.field`. */
function fieldAt([, table = 'the schema', ...rest]: SpecPath): string {
  return [
    table,
    ...rest.filter((_, index) => rest[index - 1] === 'columns' || rest[index - 1] === 'fields'),
  ].join('.');
}

export const SCHEMA_SITE = new SpecLocation(fieldAt);

function onlyTable(tables: SchemaTable[], flag: string): SchemaTable {
  const [only, ...others] = tables;
  if (only && others.length === 0) return only;
  throw new InputError(
    `${flag} is for one table, and the schema has ${tables.length}. Pick one with --table.`,
  );
}

/** A fact table is in BigQuery if it starts with bq://, or looks like `dataset.table` and is not a local file. */
async function isInBigQuery(factTable: string): Promise<boolean> {
  if (factTable.startsWith('bq://')) return true;
  const isFile = formatNamed(factTable) !== undefined || /[/\\*?[{]|\.(dat|txt|gz)$/i.test(factTable);
  return factTable.includes('.') && !isFile && !(await statIfAny(factTable));
}

/** Resolves --fact-table into the source of the keys and the generated column that receives them. */
export async function factOf(tables: SchemaTable[], controls: Controls): Promise<SchemaContext['fact']> {
  const { factTable, factTableName: table, sourceJoiningKeyCol = '', destJoiningKeyCol = '' } = controls;
  if (factTable === undefined) return undefined;
  const only = onlyTable(tables, '--fact-table');
  const names = only.columns.map(({ name }) => name);
  const column = columnNamed(fullName(only), destJoiningKeyCol, names);
  if (only.columns.some(({ name, type }) => name === column && isNested(type)))
    throw new InputError(`${fullName(only)}.${column} is nested, and cannot take keys. Name another column.`);
  const reading = Object.entries(controls).filter(
    ([name, value]) => name in textOptions && value !== undefined,
  );
  return {
    table: fullName(only),
    column,
    keysOf: {
      source: (await isInBigQuery(factTable)) ? factTable.replace(/^(bq:\/\/)?/, 'bq://') : factTable,
      ...(table !== undefined && { table }),
      column: sourceJoiningKeyCol,
      ...Object.fromEntries(reading),
    },
  };
}

/** Refuses a unique key with too few values here, where the error can still name the flag that caused it. */
function checkKeys(
  name: string,
  spec: TableSpec,
  most: number,
  { controls, fact }: SchemaContext,
  factKeys = 0,
): void {
  const { primaryKey = [], uniqueKeys = [], rows = 0, columns = {} } = spec;
  const tooFew = (key: readonly string[], count: number, advice: string): InputError =>
    new InputError(
      `${name}: the key (${key.join(', ')}) has too few possible values: ${count.toLocaleString('en-US')}, for ${counted(rows, 'row')}. ${advice}`,
    );
  if (fact && rows > factKeys && [primaryKey, ...uniqueKeys].some((key) => key.join() === fact.column))
    throw tooFew([fact.column], factKeys, 'The fact table has no more, so leave out --num-records.');
  const isLimited = primaryKey.some((column) => (columns[column] as ColumnSpec).seeds);
  const areKeysAsked = controls.primaryKeyCols && controls.nKeys !== undefined;
  if (most < rows && isLimited && uniqueKeys.length === 0 && areKeysAsked)
    throw tooFew(primaryKey, most, 'Raise --n-keys, or ask for fewer rows.');
}

function keyNotices({ controls: { nKeys, keySkewDistribution = 'none' }, reasons }: SchemaContext): string[] {
  const keys = [...reasons].filter(([, why]) => /^a (foreign )?key/.test(why));
  const advice = "Name one with --hint 'column=key'.";
  if (nKeys !== undefined && keys.length === 0)
    return [`--n-keys changes nothing, since no column is a key. ${advice}`];
  return keySkewDistribution === 'none' || keys.some(([{ distribution }]) => distribution)
    ? []
    : [`--key-skew-distribution changes nothing, since no column is a key that may repeat. ${advice}`];
}

function checkTrend(specs: TableSpec[], { trendBy }: Controls, tables: SchemaTable[]): void {
  if (
    trendBy === undefined ||
    trendBy === 'none' ||
    JSON.stringify(specs, (_, value: unknown) => (typeof value === 'bigint' ? 0 : value)).includes('"trend":')
  )
    return;
  const names = tables.flatMap(({ columns }) => columns.map(({ name }) => name));
  throw new InputError(
    names.some((name) => name.toLowerCase() === trendBy.toLowerCase())
      ? `no number can rise with ${trendBy}. Name a date or number column that has a measure beside it.`
      : `--trend-by: there is no column ${quoted(trendBy)}. ${suggestion(trendBy, names)}`,
  );
}

/**
 * Infers a spec for each table. `rows` gives a table's row count. If the user asked for that count (`isAsked`) the
 * table must reach it; otherwise the table may stop at the number of values that its keys have.
 */
export async function inferTables(
  given: SchemaTable[],
  rows: (table: string) => { count: number; isAsked: boolean; isDefault: boolean },
  options: Controls & CloudOptions & { locale?: string },
  fact?: SchemaContext['fact'] & { count: number },
): Promise<Inference> {
  const tables = options.primaryKeyCols
    ? [withPrimaryKey(onlyTable(given, '--primary-key-cols'), options.primaryKeyCols)]
    : given;
  const [links, notices] = [linksOf(tables), new Set<string>()];
  const today = `Dates run up to today, so the rows change from day to day. To pin them, give --max-date '${momentText(periodOf(options)[1])}'.`;
  const rowsOf = (table: string): number =>
    Math.max(fact && rows(table).isDefault ? 0 : rows(table).count, fact?.count ?? 0);
  const context: SchemaContext = {
    ...links,
    controls: options,
    locale: options.locale ?? 'en',
    hints: await userHintsFor(tables, options, links.notices),
    reasons: new Map(),
    rows: new Map(tables.map((table) => [fullName(table), rowsOf(fullName(table))])),
    fact,
    onDated: () => options.maxDate ?? notices.add(today),
  };

  // Iterate to a fixed point, because a table that gets fewer rows leaves its children fewer foreign key values.
  const specs = new Map<string, TableSpec>();
  const unsatisfied = new Set<string>();
  for (let isSettled = false; !isSettled;) {
    isSettled = true;
    unsatisfied.clear();
    for (const table of tables) {
      const name = fullName(table);
      const { isAsked, isDefault, count } = rows(name);
      const mayStop = !isAsked && !fact;
      const location = SCHEMA_SITE.at('tables', name);
      const { spec, most, checks } = await tableFor(table, context, location, mayStop && isDefault);
      for (const check of checks) unsatisfied.add(`${name}.${check}`);
      specs.set(name, fact ? { ...spec, rows: isDefault ? undefined : count } : spec);
      if (!mayStop) checkKeys(name, spec, most, context, fact?.count);
      if (most >= (spec.rows ?? 0) || !mayStop) continue;
      context.rows.set(name, most);
      isSettled = false;
    }
  }
  for (const [name, count] of context.rows)
    if (count < rowsOf(name))
      notices.add(`${name} gets ${counted(count, 'row')}, since its keys have no more values.`);
  if (unsatisfied.size > 0)
    notices.add(
      `Rows may break these checks, unless a --hint gives values that pass: ${listed([...unsatisfied])}.`,
    );
  checkTrend([...specs.values()], options, tables);

  const kept = tables.map((table) => ({
    ...table,
    structure: {
      ...table.structure,
      foreignKeys: table.structure.foreignKeys.filter((key) => !links.broken.has(key)),
    },
  }));
  return {
    tables: Object.fromEntries(specs),
    schemas: new Map(kept.map((table) => [fullName(table), table])),
    reasons: context.reasons,
    notices: [...links.notices, ...notices, ...keyNotices(context)],
  };
}
