// Reads the distinct keys of a column of an existing fact table, in a file or a database, for `keysOf` and
// `--fact-table`. It also refuses an output that would overwrite that table.

import { normalize, resolve } from 'node:path';
import type { CloudOptions } from '../src/options/cloud.js';
import { fileNameOf } from '../src/disk/paths.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import { refuseOptions } from '../src/options/options.js';
import { textOptions } from '../src/options/text.js';
import { openSource } from '../src/readers/source.js';
import { valueName, type Table } from '../src/backend/table.js';
import { columnNamed, findName } from '../src/schema/columns.js';
import { isScalar, type ColumnType } from '../src/schema/types.js';
import type { SinkOptions } from '../src/backend/sink.js';
import type { ColumnSpec } from './spec/types.js';
import { namesFiles } from '../src/backend/lookup.js';

export type FactColumn = NonNullable<ColumnSpec['keysOf']>;

interface DistinctKeys {
  /** An engine table with each key's canonical text in `key`, in order. */
  keys: string;
  count: number;
  type: ColumnType;
  notices: string[];
}

async function withTable<T>(
  duckdb: DuckDb,
  { source, table, column, ...text }: FactColumn,
  cloud: CloudOptions,
  use: (table: Table) => Promise<T>,
): Promise<T> {
  if (!namesFiles(source))
    refuseOptions(text, Object.keys(textOptions), 'is for files, and the fact table is in a database');
  else if (table !== undefined)
    throw new InputError(
      `${source} is no database, so it has no table ${table}. Give that table's own path.`,
    );
  // The run's other options, such as `include`, are about the tables that it makes.
  const { project, location, apiEndpoint, storageEndpoint } = cloud;
  const reading = { project, location, apiEndpoint, storageEndpoint, ...text, table, keyCols: [column] };
  const needsType = (name: string): boolean => findName(column, [name]) !== undefined;
  const found = await openSource(duckdb, source, { ...reading, needsType });
  try {
    const [only] = found.tables;
    if (found.isWhole || !only)
      throw new InputError('the source holds several tables. Name one, with --fact-table-name or table.');
    return await use(await only.open());
  } finally {
    await found.close();
  }
}

async function read(duckdb: DuckDb, named: FactColumn, cloud: CloudOptions): Promise<DistinctKeys> {
  const keys = duckdb.freshName('fact_keys');
  return withTable(duckdb, named, cloud, async (table) => {
    const names = table.columns.map((one) => one.name);
    const name = columnNamed('the fact table', named.column, names, table.columnAdvice);
    const column = table.columns[names.indexOf(name)];
    if (!column || !isScalar(column.type))
      throw new InputError(`${name} is nested, and cannot be a key. Name another column.`);
    const { from, values } = await table.tally([{ column, equality: 'binary' }]);
    const value = valueName(0);
    await table.reading(() =>
      duckdb.sort(`CREATE TABLE ${keys} AS SELECT DISTINCT ${values[0]?.canonical(value)} AS key
        FROM (SELECT DISTINCT ${value} FROM ${from} WHERE ${value} IS NOT NULL) ORDER BY key`),
    );
    const { count } = await duckdb.row<{ count: bigint }>(`SELECT count(*) AS count FROM ${keys}`);
    return { keys, count: Number(count), type: column.type, notices: table.notices };
  });
}

const READ = new WeakMap<DuckDb, Map<string, DistinctKeys>>();

/**
 * Returns the distinct keys of a fact table. They are cached, since inference needs their count before
 * planning does.
 */
export async function distinctKeys(
  duckdb: DuckDb,
  named: FactColumn,
  cloud: CloudOptions,
): Promise<DistinctKeys> {
  const known = READ.get(duckdb) ?? new Map<string, DistinctKeys>();
  const id = JSON.stringify(Object.entries({ ...named, source: normalize(named.source) }).sort());
  const keys = known.get(id) ?? (await read(duckdb, named, cloud));
  READ.set(duckdb, known.set(id, keys));
  return keys;
}

/**
 * Refuses an output that is the fact table. If keytwin wrote that table, nothing else stops `--overwrite`
 * from replacing it.
 */
export function refuseToReplace(
  { source, table: factName }: FactColumn,
  table: string,
  { output, outputPrefix }: Pick<SinkOptions, 'output' | 'outputPrefix'>,
): void {
  const place = (location: string): string =>
    location.includes('://') ? location.replace(/\/+$/, '') : resolve(location).replaceAll('\\', '/');
  const fact = place(source);
  const after = (start: string): string | undefined =>
    fact.startsWith(start) ? fact.slice(start.length) : undefined;
  const isReplaced = namesFiles(source)
    ? ((output !== undefined && after(`${place(output)}/${fileNameOf(table)}`)?.match(/^(\/|$)/)) ??
      (outputPrefix !== undefined && after(place(outputPrefix))?.match(/^(-?\*|-\d{5}-of-)/)))
    : false;
  if (isReplaced || (output !== undefined && place(output) === fact && (factName ?? table) === table))
    throw new InputError(
      'the output is the fact table, which the run would replace. Choose another output, or another name with --table.',
    );
}
