// Sets up one run of `match` or `generate` on Spark. It checks the options, and opens the sink that suits the output:
// catalog tables, a URL or local files.
import type { RunOptions } from '../../../src/backend/engine-options.js';
import type { EngineSession } from '../../../src/backend/engine.js';
import { isUrl } from '../../../src/backend/url.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { catalogParts } from '../client/locations.js';
import { refuseEmbeddedOptions } from '../../../src/engines/session.js';
import { InputError } from '../../../src/errors/input-error.js';
import type { HistogramOptions } from '../../../src/options/histogram.js';
import { refuseOptions } from '../../../src/options/options.js';
import { isSparkLocation } from '../reader/source.js';
import { catalogTables, openCatalogSink } from '../sink/catalog.js';
import { writeSettingStatements } from '../sink/encoding.js';
import { openLocalSink } from '../sink/files.js';
import { openSparkHistograms } from './histograms.js';
import { lazySession } from '../sink/session.js';
import { openUrlSink } from '../sink/url.js';
import { SparkWriter } from '../sink/writer.js';

/** The output's location, or undefined if there is none or it is `outputTable`. Fails if Spark cannot write there. */
export function sparkOutput(options: RunOptions): string | undefined {
  const { output, outputPrefix, outputTable } = options;
  refuseOptions(options, ['outputBqTable', 'writeDisp'], 'is for BigQuery, which Spark does not write here');
  if ([output, outputPrefix, outputTable].filter((one) => one !== undefined).length > 1)
    throw new InputError('name one output: files, or a table with --output-table. Leave out the others.');
  if (options.format === 'delta')
    throw new InputError(
      'Spark writes Delta as a table of its catalog. Give --output-table, with --conf spark.sql.sources.default=delta.',
    );
  const location = output ?? outputPrefix;
  if (location !== undefined && (location === '-' || !isSparkLocation(location)))
    throw new InputError(
      'Spark writes files, or tables of its catalog. Give a folder, a URL or catalog://db, or use --engine duckdb for this output.',
    );
  return location;
}

export function sparkSession(
  duckdb: DuckDb,
  options: RunOptions & HistogramOptions,
  { spark, close } = lazySession(options),
): EngineSession {
  refuseEmbeddedOptions(options, 'spark', 'Spark retries a failed task by itself');
  const { outputTable } = options;
  const writer = new SparkWriter(duckdb, spark, writeSettingStatements(options));
  return {
    openHistograms: async (given) => writer.program.reads(await openSparkHistograms(duckdb, spark, given)),
    rankKeys: (ranking) => writer.program.rankKeys(ranking),
    async openSink(given, tables) {
      const location = sparkOutput(options);
      if ((location ?? outputTable) === undefined)
        throw new InputError('name an output: -o with a folder, a URL or catalog://db, or --output-table.');
      if (location === undefined || catalogParts(location))
        return openCatalogSink(writer, given, catalogTables(given, outputTable, tables));
      return (isUrl(location) ? openUrlSink : openLocalSink)(writer, given, tables);
    },
    close,
  };
}
