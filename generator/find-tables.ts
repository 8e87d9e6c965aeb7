// Resolves the input of `generate` or `stream` to a spec: it reads the given spec, or infers one from a
// schema, and applies the flags. It works in two steps. The tables' names come first, so that the output can
// be opened and checked before the spec is completed.

import { dirname } from 'node:path';
import { pickTables } from '../src/options/picking.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import { quoted, suggestion } from '../src/errors/wording.js';
import { refuseOptions } from '../src/options/options.js';
import type { Bounds } from '../src/schema/bounds.js';
import { findName } from '../src/schema/columns.js';
import { fullName, type TableName } from '../src/schema/types.js';
import type { SinkOptions } from '../src/backend/sink.js';
import { checkControls, controlOptions } from './inference/controls.js';
import type { RowOptions } from './options.js';
import { drawSeed, isRandom, type LoadedSpec } from './plans.js';
import { readSchema } from './schemas/read.js';
import { checkSpec } from './spec/check.js';
import { pathText, SpecLocation } from './spec/location.js';
import type { ColumnSpec, Spec } from './spec/types.js';
import { namesWarehouse } from '../src/backend/lookup.js';

const DEFAULT_ROWS = 1000;
const SCHEMA_SOURCES = ['schemaFile', 'ddl', 'inputTable', 'schemaFrom'] as const;

type InputOptions = RowOptions & Pick<SinkOptions, 'output' | 'outputPrefix' | 'overwrite'>;

export interface ResolvedSpec extends LoadedSpec {
  /** Why a column of a schema got its rule. */
  reasons?: Map<ColumnSpec, string>;
  notices: string[];
}

/** The result of the first step: the names of the tables to write. */
interface FoundTables {
  tables: TableName[];
  /** The BigQuery tables that the run reads rows from. */
  tablesRead: string[];
  isAvro: boolean;
  /** Completes the spec. `boundsOf` gives the constraints of a table that already exists in the output. */
  describe(boundsOf?: (table: TableName) => Bounds | undefined): Promise<ResolvedSpec>;
}

function tableNamed(wanted: string, names: string[], flag: string): string {
  const name = findName(wanted, names);
  if (name === undefined)
    throw new InputError(`${flag}: there is no table ${quoted(wanted)}. ${suggestion(wanted, names)}`);
  return name;
}

function rowsByTable({ tableRows = {} }: RowOptions, names: string[]): Map<string, number> {
  return new Map(
    Object.entries(tableRows).map(([name, rows]) => [tableNamed(name, names, '--table-rows'), rows]),
  );
}

/** Returns the spec with its seed, locale and clock overridden by the flags. */
function withFlags(spec: Spec, { seed, locale, now }: RowOptions): Spec {
  return {
    version: 1,
    ...spec,
    ...(seed !== undefined && { seed }),
    ...(locale !== undefined && { locale }),
    ...(now !== undefined && { now }),
  };
}

async function fromSpec(given: Spec | string, options: RowOptions): Promise<FoundTables> {
  refuseOptions(
    options,
    SCHEMA_SOURCES,
    'conflicts with --spec, whose tables may have their own ddl or schemaFile',
  );
  refuseOptions(
    { ...options, strictlyPos: options.strictlyPos?.toString() },
    Object.keys(controlOptions),
    'is for a schema, and a spec says that in its columns',
  );
  const { spec: read, location } =
    typeof given === 'string'
      ? await (await import('./spec/yaml.js')).readYaml(given, options)
      : { spec: given, location: new SpecLocation(pathText) };
  const spec = withFlags(checkSpec(read, location), options);
  const names = Object.keys(spec.tables);
  const rows = rowsByTable(options, names);
  const tables = Object.fromEntries(
    Object.entries(spec.tables).map(([name, table]) => [
      name,
      { ...table, rows: rows.get(name) ?? options.numRecords ?? table.rows },
    ]),
  );
  if (options.table !== undefined)
    refuseOptions(options, ['include', 'exclude'], 'picks among several tables, and --table names one');
  const wanted =
    options.table === undefined
      ? pickTables(names, (name) => name, options, 'the spec')
      : [tableNamed(options.table, names, '--table')];
  const sources = Object.values(tables).flatMap(({ columns = {} }) =>
    Object.values(columns).flatMap((column) => (typeof column === 'object' && column.keysOf?.source) || []),
  );
  return {
    tables: wanted.map((table) => ({ table })),
    tablesRead: sources.filter(namesWarehouse),
    isAvro: false,
    describe: () =>
      Promise.resolve({
        spec: { ...spec, tables },
        location,
        folder: typeof given === 'string' && !given.includes('://') ? dirname(given) : '.',
        notices: [],
      }),
  };
}

async function fromSchema(duckdb: DuckDb, options: InputOptions): Promise<FoundTables> {
  if (SCHEMA_SOURCES.every((name) => options[name] === undefined))
    throw new InputError(
      'there is nothing to generate from. Give --spec, --schema-file, --ddl, --input-table or --schema-from.',
    );
  checkControls(options);
  const { factOf, inferTables, SCHEMA_SITE: location } = await import('./inference/infer.js');
  const schema = await readSchema(duckdb, options);
  const fact = await factOf(schema.tables, options);
  if (fact && options.overwrite)
    (await import('./fact-table.js')).refuseToReplace(fact.keysOf, fact.table, options);
  const own = rowsByTable(options, schema.tables.map(fullName));
  const rows = (table: string): { count: number; isAsked: boolean; isDefault: boolean } => {
    const asked = own.get(table) ?? options.numRecords;
    return {
      count: asked ?? DEFAULT_ROWS,
      isAsked:
        own.has(table) || (schema.tables.length === 1 && (asked ?? options.primaryKeyCols) !== undefined),
      isDefault: asked === undefined,
    };
  };
  return {
    tables: schema.tables,
    tablesRead: fact && namesWarehouse(fact.keysOf.source) ? [fact.keysOf.source] : [],
    isAvro: schema.isAvro,
    async describe(boundsOf) {
      const bounded = schema.tables.map((table) => {
        const bounds = new Map(table.bounds);
        for (const [column, more] of boundsOf?.(table) ?? [])
          bounds.set(column, [...(bounds.get(column) ?? []), ...more]);
        return { ...table, bounds };
      });
      const counted = fact && {
        ...fact,
        count: (await (await import('./fact-table.js')).distinctKeys(duckdb, fact.keysOf, options)).count,
      };
      const { tables, schemas, reasons, notices } = await inferTables(bounded, rows, options, counted);
      const drawn = new Set<string>();
      const seed = isRandom(options.seed)
        ? drawSeed((one) => `give --seed ${one}`, drawn)
        : (options.seed ?? 0);
      const { tables: checked, ...settings } = checkSpec(
        withFlags({ tables }, { ...options, seed }),
        location,
      );
      return {
        spec: { ...settings, tables: checked },
        location,
        folder: '.',
        schemas,
        reasons,
        notices: [...schema.notices, ...notices, ...drawn],
      };
    },
  };
}

export async function findTables(duckdb: DuckDb, options: InputOptions): Promise<FoundTables> {
  // A locale is checked even where no column turns out to need it.
  if (options.locale !== undefined) await (await import('./readable/library.js')).openLibrary(options.locale);
  return options.spec === undefined ? fromSchema(duckdb, options) : fromSpec(options.spec, options);
}
