// Builds the definitions of BigQuery tables and of the load and copy jobs that fill them. The sink, the engine and
// the load and resize commands share these.
import { InputError } from '../../../src/errors/input-error.js';
import type { Structure } from '../../../src/schema/structure.js';
import type { BigQueryApi, JobConfiguration, TableResource } from './client.js';
import { nameOf, type TableRef } from './names.js';

export const SCRATCH_LIFE_MS = 2 * 24 * 3600 * 1000;

/** The settings of a table that must be the same in the sources and the destination of a copy job. */
export function layoutOf(table: TableResource): TableResource {
  const { schema, timePartitioning, rangePartitioning, clustering, encryptionConfiguration } = table;
  return {
    schema,
    timePartitioning: timePartitioning && { ...timePartitioning, requirePartitionFilter: undefined },
    rangePartitioning,
    clustering,
    encryptionConfiguration,
  };
}

/** The definition of a scratch table with the same layout. It expires, so that BigQuery removes it if the run is killed. */
export function scratchLike(table: TableResource): TableResource {
  return {
    ...layoutOf(table),
    description: 'Scratch space of keytwin. It may be deleted once the run has ended.',
    expirationTime: String(Date.now() + SCRATCH_LIFE_MS),
  };
}

/**
 * Creates a table whose partitions expire only if `table` says so. A new table inherits its dataset's default
 * partition expiration, under which rows with old dates vanish as they arrive, and only an update can remove that.
 */
export async function createWithoutExpiry(
  api: BigQueryApi,
  ref: TableRef,
  table: TableResource,
): Promise<TableResource> {
  const created = await api.createTable(ref, table);
  const { timePartitioning } = created;
  if (!timePartitioning?.field || !timePartitioning.expirationMs || table.timePartitioning?.expirationMs)
    return created;
  await api
    .patchTable(ref, { timePartitioning: { ...timePartitioning, expirationMs: null } })
    .catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(
        `the dataset ${ref.datasetId} makes the partitions of new tables expire, so old rows would vanish, and keytwin ${error.message} Choose another dataset, or a table that is not partitioned by time.`,
      );
    });
  return api.table(ref);
}

/** The configuration of a load job that appends JSON Lines to an existing table. */
export function jsonLoad(destinationTable: TableRef, like: TableResource): JobConfiguration['load'] {
  return {
    destinationTable,
    sourceFormat: 'NEWLINE_DELIMITED_JSON',
    writeDisposition: 'WRITE_APPEND',
    createDisposition: 'CREATE_NEVER',
    destinationEncryptionConfiguration: like.encryptionConfiguration,
  };
}

export function copyJob(
  sourceTables: TableRef[],
  destinationTable: TableRef,
  like: TableResource,
  writeDisposition: string,
): JobConfiguration {
  const destination = { destinationTable, destinationEncryptionConfiguration: like.encryptionConfiguration };
  return { copy: { sourceTables, ...destination, writeDisposition, createDisposition: 'CREATE_NEVER' } };
}

/** A table's primary and foreign keys. A foreign key with no name is called by the table, `infix` and its number. */
export function declaredKeys(
  table: string,
  datasetId: string,
  resource: TableResource,
  infix: string,
): Pick<Structure, 'indexes' | 'foreignKeys'> {
  const { primaryKey, foreignKeys = [] } = resource.tableConstraints ?? {};
  const parts = (primaryKey?.columns ?? []).map((column) => ({ column }));
  return {
    indexes: parts.length > 0 ? [{ name: `${table}_pkey`, kind: 'primary', parts }] : [],
    foreignKeys: foreignKeys.map(({ name, referencedTable: to = {}, columnReferences = [] }, index) => ({
      name: name || `${table}${infix}${index + 1}`,
      columns: columnReferences.map(({ referencingColumn = '' }) => referencingColumn),
      parent: { table: to.tableId ?? '', ...(to.datasetId !== datasetId && { schema: to.datasetId }) },
      references: columnReferences.map(({ referencedColumn = '' }) => referencedColumn),
    })),
  };
}

export function requirePlainTable(ref: TableRef, { type = 'TABLE' }: TableResource, advice: string): void {
  if (type === 'TABLE') return;
  const kind = { EXTERNAL: 'an external table' }[type] ?? `a ${type.toLowerCase().replaceAll('_', ' ')}`;
  throw new InputError(`${nameOf(ref)} is ${kind}, not an ordinary table. ${advice}.`);
}
