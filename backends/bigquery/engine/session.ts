// Sets up one run of `match` or `generate` inside BigQuery. It checks that the output is in BigQuery, in the same
// location as the histograms, and opens the sink of run.ts.
import type { RunOptions, PlannedJob } from '../../../src/backend/engine-options.js';
import type { EngineSession } from '../../../src/backend/engine.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { FILE_ONLY, refuseEmbeddedOptions } from '../../../src/engines/session.js';
import { InputError } from '../../../src/errors/input-error.js';
import { refuseOptions } from '../../../src/options/options.js';
import { withBqTable } from '../../../src/sinks/open.js';
import { openBigQueryHistograms, type BigQueryHistograms } from './histograms.js';
import { BigQueryRun } from './run.js';
import { outputOf, TwinTables } from '../sink/twins.js';

/**
 * The options with `outputTable` folded into `outputBqTable`, or undefined if they name no output. Fails if the
 * output is not in BigQuery.
 */
export function bigQueryOutput(given: RunOptions): RunOptions | undefined {
  const options = withBqTable(given, given.outputTable);
  const { output, outputBqTable } = options;
  refuseOptions(options, FILE_ONLY, 'is for files, and --engine bigquery writes tables');
  if (output !== undefined && (outputBqTable !== undefined || !/^bq:/i.test(output)))
    throw new InputError(
      '--engine bigquery writes only to BigQuery. Give -o bq://project/dataset, or --output-bq-table.',
    );
  return (output ?? outputBqTable) === undefined ? undefined : options;
}

export function bigQuerySession(duckdb: DuckDb, given: RunOptions): EngineSession {
  refuseEmbeddedOptions(given, 'bigquery', 'a run in BigQuery goes on from its finished jobs with no flag');
  const jobs: PlannedJob[] = [];
  let external: BigQueryHistograms | undefined;
  let run: BigQueryRun | undefined;
  function output(): RunOptions {
    const options = bigQueryOutput(given);
    if (options) return options;
    throw new InputError('name an output: -o bq://project/dataset, or --output-bq-table.');
  }

  return {
    jobs,
    async openHistograms(options) {
      const found = await openBigQueryHistograms(duckdb, options, outputOf(output(), 1));
      external = found.external;
      return found;
    },
    async openSink(_, tables, inputs) {
      const twins = await TwinTables.open(output(), tables, inputs, true);
      if (external && external.location.toLowerCase() !== twins.location.toLowerCase())
        throw new InputError(
          `the histogram is in ${external.location} and the output in ${twins.location}, and a query stays in one location. Choose a dataset in ${external.location}.`,
        );
      return (run = new BigQueryRun(duckdb, twins, given, external, jobs));
    },
    rankKeys: (ranking) => (run as BigQueryRun).rankKeys(ranking),
  };
}
