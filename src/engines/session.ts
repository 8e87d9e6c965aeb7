// Opens and closes an engine's session, the object through which one run of `match` or `generate` reads histograms,
// ranks keys and opens its sink. It also names the options that Spark and BigQuery refuse.
import type { RunOptions } from '../backend/engine-options.js';
import type { EngineSession, OpenSession } from '../backend/engine.js';
import { withDuckDb, type DuckDb } from '../duckdb/duckdb.js';
import { refuseOptions } from '../options/options.js';
import type { EngineName } from '../plan/expr.js';
import { chosenEngine } from './choose.js';

/** Runs a command on the engine that its options choose. `keytwin sql` gives `open`, for a session that only prints. */
export function withSession<T>(
  options: RunOptions,
  open: OpenSession | undefined,
  use: (duckdb: DuckDb, session: EngineSession) => Promise<T>,
): Promise<T> {
  return withDuckDb(options, async (duckdb) => {
    const session = await (open ?? (await chosenEngine(options)).openSession)(duckdb, options);
    try {
      return await use(duckdb, session);
    } finally {
      await session.close?.();
    }
  });
}

/** The options for files that an engine refuses when it writes its own tables. */
export const FILE_ONLY = [
  'outputPrefix',
  'format',
  'compression',
  'avroSchemaFile',
  'csvSchemaOrder',
  'dialect',
];

/** For the session of an engine other than DuckDB. `resuming` says how that engine goes on after a failure. */
export function refuseEmbeddedOptions(options: RunOptions, name: EngineName, resuming: string): void {
  refuseOptions(options, ['shard'], `is for the embedded engine, and ${name} spreads the work itself`);
  refuseOptions(options, ['resume'], `is for the embedded engine, and ${resuming}`);
  refuseOptions(options, ['spreadsheetSafe'], `is for the embedded engine, and not for ${name}`);
}
