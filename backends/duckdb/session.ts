// A run of `match` or `generate` in the embedded DuckDB, which writes its rows to the sink of any backend.
import type { RunOptions } from '../../src/backend/engine-options.js';
import type { EngineSession } from '../../src/backend/engine.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { rankKeys } from '../../src/duckdb/ranking.js';
import { openHistograms } from '../../src/readers/histograms.js';
import { openSink, withBqTable } from '../../src/sinks/open.js';

export function duckdbSession(duckdb: DuckDb, options: RunOptions): EngineSession {
  return {
    openHistograms: (given) => openHistograms(duckdb, given),
    openSink: (given, tables, inputs) =>
      openSink(duckdb, withBqTable(given, options.outputTable), tables, inputs),
    rankKeys: (ranking) => rankKeys(duckdb, ranking),
  };
}
