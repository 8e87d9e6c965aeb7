// Opens the histograms for a run on Spark. Those in the catalog or at a URL are queried where they are, and all
// others are opened on this machine.
import { namesWarehouse } from '../../../src/backend/lookup.js';
import { isUrl } from '../../../src/backend/url.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import type { Spark } from '../client/runner.js';
import { InputError } from '../../../src/errors/input-error.js';
import type { OpenedHistograms } from '../../../src/histogram/external.js';
import { histogramLocation, namesTable, type HistogramOptions } from '../../../src/options/histogram.js';
import type { ScaleOptions } from '../../../src/options/scale.js';
import { openHistograms } from '../../../src/readers/histograms.js';
import { openAllExternal } from '../../../src/readers/external-histograms.js';
import { findSparkHistograms, sparkQueryRunner } from '../reader/histograms.js';
import { needsHashes } from '../../../src/scale/scale.js';

export function needsSparkToRead(options: HistogramOptions): boolean {
  const location = options.histogram ?? options.histogramTable ?? '';
  return !namesWarehouse(location) && (isUrl(location) || namesTable(options));
}

/** Fails if the scale has to be computed from the hashes of a histogram that only Spark can read. */
export async function openSparkHistograms(
  duckdb: DuckDb,
  spark: () => Promise<Spark>,
  options: HistogramOptions & ScaleOptions,
): Promise<OpenedHistograms> {
  const location = histogramLocation(options);
  if (!needsSparkToRead(options)) return openHistograms(duckdb, options);
  const runner = sparkQueryRunner(await spark());
  const opened = await openAllExternal(runner, await findSparkHistograms(await spark(), options), options);
  const manifests = opened.histograms.map(({ manifest }) => manifest);
  if (needsHashes(manifests, options))
    throw new InputError(
      `this scale is worked out from the hashes, on this machine. Copy ${location} here, or give a whole --scale with no --fixed.`,
    );
  return { ...opened, external: { histograms: opened.histograms, runner } };
}
