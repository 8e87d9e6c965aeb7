// Resolves the source of `profile --engine spark` into its tables. The source may be files, a folder of tables, a
// catalog table or a whole database of the catalog.
import { allBackends, hasCatalog } from '../../../src/backend/lookup.js';
import { isUrl } from '../../../src/backend/url.js';
import { pickTables } from '../../../src/options/picking.js';
import { catalogParts } from '../client/locations.js';
import { InputError } from '../../../src/errors/input-error.js';
import { MANIFEST_COLUMN } from '../../../src/histogram/manifest.js';
import { refuseOptions } from '../../../src/options/options.js';
import { mergeNotices } from '../../files/reader/group-tables.js';
import { textOptions } from '../../../src/options/text.js';
import { meansSeveralTables, ONE_TABLE } from '../../../src/readers/source.js';
import type { Source, SourceOptions } from '../../../src/backend/source.js';
import { nameParts } from '../../../src/sinks/table-names.js';
import { joinPath, type FileLister, type SparkFiles } from './listing.js';
import type { SparkReader } from './reader.js';
import type { SparkTable } from './views.js';

interface SparkSource extends Pick<Source, 'isWhole' | 'leftOut' | 'notices'> {
  tables: { name: string; open(): Promise<SparkTable> }[];
}

/** Spark honours these of the options for text files. Any other is refused. */
const SUPPORTED_TEXT_OPTIONS = [
  'columns',
  'hasHeader',
  'nullString',
  'delimiter',
  'quote',
  'escape',
  'encoding',
  'textCols',
];

/** Whether Spark can read this location, which it can for files and for its catalog. */
export function isSparkLocation(location: string): boolean {
  const databases = allBackends()
    .filter(hasCatalog)
    .flatMap(({ schemes }) => schemes);
  return !databases.some((scheme) => location.toLowerCase().startsWith(`${scheme}:`));
}

/** The database of a `catalog://` location, and its table if it names one. */
export function parseCatalogLocation(location: string): { database: string[]; table?: string } | undefined {
  const segments = catalogParts(location);
  if (segments === undefined) return undefined;
  if (segments.length < 2) return { database: segments.flatMap(nameParts) };
  return { database: segments.slice(0, -1).flatMap(nameParts), table: segments.at(-1) };
}

/** The database and table of the source, or undefined if the source is not in the catalog. */
export function catalogSource(
  location: string,
  options: SourceOptions & { inputTable?: string },
): ReturnType<typeof parseCatalogLocation> {
  const parts = nameParts(options.inputTable ?? '');
  const named =
    parts.length > 0 ? { database: parts.slice(0, -1), table: parts.at(-1) } : parseCatalogLocation(location);
  if (named === undefined) return undefined;
  refuseOptions(options, Object.keys(textOptions), 'is for files, and the source is in the catalog');
  const table = named.table ?? options.table;
  if (table !== undefined) refuseOptions(options, ['include', 'exclude'], ONE_TABLE);
  return { ...named, table };
}

export async function sourceFiles(
  lister: FileLister,
  location: string,
  options: SourceOptions,
): Promise<{ isWhole: boolean; tables: SparkFiles[]; notices: string[] }> {
  if (!isSparkLocation(location))
    throw new InputError('--engine spark reads files and catalog tables. Profile this source without it.');
  const others = Object.keys(textOptions).filter((name) => !SUPPORTED_TEXT_OPTIONS.includes(name));
  refuseOptions(options, others, 'needs the embedded engine');
  if (!/^utf-?8$/i.test(options.encoding ?? 'utf-8'))
    throw new InputError('Spark reads text files here as UTF-8. Convert them, or use --engine duckdb.');
  const found = options.table === undefined ? await lister.tables(location) : undefined;
  if (meansSeveralTables(found?.tables, options) && found) {
    const tables = pickTables(found.tables, ({ table }) => table, options, location);
    return { ...found, isWhole: true, tables };
  }
  const files = await lister.one(location);
  // A script for local files is made without Spark's reader, which checks every other source.
  if (!isUrl(location)) await lister.refuseLakeFiles(files);
  const table = options.table ?? files.table;
  const firsts = found?.tables.map(({ first }) => first.slice(joinPath(location, '').length)) ?? [];
  return { isWhole: false, tables: [{ ...files, table }], notices: mergeNotices(table, firsts) };
}

async function databaseTables(
  reader: SparkReader,
  database: string[],
  options: SourceOptions,
): Promise<SparkSource> {
  const { tables: names, views } = await reader.tableNames(database);
  const location = `catalog://${database.join('.')}`;
  const tables: SparkTable[] = [];
  for (const name of pickTables(names, (one) => one, options, location)) {
    const table = await reader.catalogTable([...database, name]);
    if (!table.columns.some((column) => column.name === MANIFEST_COLUMN)) tables.push(table);
  }
  return {
    isWhole: true,
    tables: pickTables(tables, ({ table }) => table, {}, location).map((table) => ({
      name: table.table,
      open: () => Promise.resolve(table),
    })),
    leftOut: views.map((name) => ({ kind: 'view', name })),
    notices: [],
  };
}

/** Finds the tables without opening any file's rows, so that the output can be checked first. */
export async function findSparkSource(
  reader: SparkReader,
  location: string,
  options: SourceOptions & { inputTable?: string },
): Promise<SparkSource> {
  const named = catalogSource(location, options);
  if (named === undefined) {
    const { tables, ...found } = await sourceFiles(reader.lister, location, options);
    const open = tables.map((files) => ({ name: files.table, open: () => reader.fileTable(files, options) }));
    return { ...found, tables: open, leftOut: [] };
  }
  const { database, table } = named;
  if (table === undefined) return databaseTables(reader, database, options);
  const name = options.table ?? table;
  const tables = [{ name, open: () => reader.catalogTable([...database, table], name) }];
  return { isWhole: false, tables, leftOut: [], notices: [] };
}
