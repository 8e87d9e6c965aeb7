// Tells the reader of files which data files of a Delta Lake table are current, according to the table's log.
import type { DeltaLogReader } from '../../src/backend/formats.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { InputError } from '../../src/errors/input-error.js';
import { listed } from '../../src/errors/wording.js';
import { DeltaLog, type DeltaState } from './log.js';

/** The features of Delta's protocol under which a data file may still be read as it is, unless the table uses them. */
const PLAIN_FEATURES = ['timestampNtz', 'vacuumProtocolCheck', 'deletionVectors', 'columnMapping'];

/** Why a Delta table's rows are not simply those of its current files, if they are not. */
async function deltaObstacle(
  log: DeltaLog,
  { protocol, metadata }: DeltaState,
  files: string[],
): Promise<string | undefined> {
  const features = (protocol.readerFeatures ?? []).filter((feature) => !PLAIN_FEATURES.includes(feature));
  if (features.length > 0) return `the features ${listed(features)}`;
  if (protocol.minReaderVersion > 3) return `reader version ${protocol.minReaderVersion}`;
  if ((metadata.configuration?.['delta.columnMapping.mode'] ?? 'none') !== 'none') return 'column mapping';
  if (await log.hasDeletionVectors()) return 'deletion vectors';
  if (files.some((file) => /^([a-z][a-z\d+.-]*:)?\/|^\.\./i.test(file))) return 'files outside its folder';
  const partitions = metadata.partitionColumns?.length ?? 0;
  return files.some((file) => file.split('/').filter((part) => part.includes('=')).length < partitions)
    ? 'partition values that are only in its log'
    : undefined;
}

export async function currentFiles(duckdb: DuckDb, root: string): ReturnType<DeltaLogReader['currentFiles']> {
  const log = new DeltaLog(duckdb, root);
  try {
    await log.refresh();
    if (log.version < 0) return undefined;
    const files = (await log.files()).map((file) => decodeURIComponent(file));
    return { files, obstacle: await deltaObstacle(log, await log.state(), files) };
  } catch (error) {
    if (error instanceof InputError || error instanceof URIError) return undefined;
    throw error;
  }
}

export async function hasRemovedFiles(duckdb: DuckDb, root: string): Promise<boolean> {
  const log = new DeltaLog(duckdb, root);
  await log.refresh();
  return log.version >= 0 && log.hasRemovedFiles();
}
