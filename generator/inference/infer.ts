import type { CloudOptions } from '../../src/clients/google/options.js';
import { statIfAny } from '../../src/disk/paths.js';
import { formatNamed } from '../../src/disk/formats.js';
import { InputError } from '../../src/errors/input-error.js';
import { counted, quoted, suggestion } from '../../src/errors/wording.js';
import { columnNamed } from '../../src/schema/columns.js';
import { fullName } from '../../src/schema/types.js';
import type { SchemaTable } from '../schemas/schema.js';
import { Site, type Path } from '../spec/site.js';
import type { ColumnSpec, TableSpec } from '../spec/types.js';
import { momentText } from '../values/literals.js';
import { periodOf, type Controls } from './controls.js';
import { linksOf } from './links.js';
import { tableFor, withPrimaryKey, type Common } from './tables.js';
import { userHintsFor } from './user-hints.js';

export interface Inference {
  tables: Record<string, TableSpec>;
  schemas: Map<string, SchemaTable>;
  reasons: Map<ColumnSpec, string>;
  notices: string[];
}

/** The user wrote no spec, so a place in it is named as a table and a field. */
function fieldAt([, table = 'the schema', ...rest]: Path): string {
  return [
    table,
    ...rest.filter((_, index) => rest[index - 1] === 'columns' || rest[index - 1] === 'fields'),
  ].join('.');
}

export const SCHEMA_SITE = new Site(fieldAt);

function onlyTable(tables: SchemaTable[], flag: string): SchemaTable {
  const [only, ...others] = tables;
  if (only && others.length === 0) return only;
  throw new InputError(
    `${flag} is for one table, and the schema has ${tables.length}. Pick one with --table.`,
  );
}

/** A fact table is in BigQuery if it says so, or is written as a table and is not on disk. */
export async function isInBigQuery(factTable: string): Promise<boolean> {
  if (factTable.startsWith('bq://')) return true;
  return /^[^/\\]+\.[^/\\]+$/.test(factTable) && !formatNamed(factTable) && !(await statIfAny(factTable));
}

async function factOf(tables: SchemaTable[], controls: Controls): Promise<Common['fact']> {
  const { factTable, factTableName: table, sourceJoiningKeyCol = '', destJoiningKeyCol = '' } = controls;
  if (factTable === undefined) return undefined;
  const only = onlyTable(tables, '--fact-table');
  const isBigQuery = await isInBigQuery(factTable);
  return {
    table: fullName(only),
    column: columnNamed(
      fullName(only),
      destJoiningKeyCol,
      only.columns.map(({ name }) => name),
    ),
    keysOf: {
      source: isBigQuery ? factTable.replace(/^(bq:\/\/)?/, 'bq://') : factTable,
      ...(table !== undefined && { table }),
      column: sourceJoiningKeyCol,
    },
  };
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

/** `rows` has each table's rows. With `isAsked`, a table must have them all, and may not stop at what its keys allow. */
export async function inferTables(
  given: SchemaTable[],
  rows: (table: string) => { count: number; isAsked: boolean; isDefault: boolean },
  options: Controls & CloudOptions & { locale?: string },
): Promise<Inference> {
  const tables = options.primaryKeyCols
    ? [withPrimaryKey(onlyTable(given, '--primary-key-cols'), options.primaryKeyCols)]
    : given;
  const [links, notices] = [linksOf(tables), new Set<string>()];
  const today = `Dates run up to today, so the rows change from day to day. To pin them, give --max-date '${momentText(periodOf(options)[1])}'.`;
  const common: Common = {
    ...links,
    controls: options,
    locale: options.locale ?? 'en',
    hints: await userHintsFor(tables, options, links.notices),
    reasons: new Map(),
    rows: new Map(tables.map((table) => [fullName(table), rows(fullName(table)).count])),
    fact: await factOf(tables, options),
    onDated: () => options.maxDate ?? notices.add(today),
  };

  // A table that stops short may make its children do so too.
  const specs = new Map<string, TableSpec>();
  for (let isSettled = false; !isSettled;) {
    isSettled = true;
    for (const table of tables) {
      const name = fullName(table);
      const { spec, most } = await tableFor(table, common, SCHEMA_SITE.at('tables', name));
      specs.set(name, common.fact && rows(name).isDefault ? { ...spec, rows: undefined } : spec);
      if (most >= (spec.rows ?? 0) || rows(name).isAsked || common.fact) continue;
      common.rows.set(name, most);
      isSettled = false;
    }
  }
  for (const [name, count] of common.rows)
    if (count < rows(name).count)
      notices.add(`${name} gets ${counted(count, 'row')}, since its keys have no more values.`);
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
    reasons: common.reasons,
    notices: [...links.notices, ...notices],
  };
}
