import type { EngineChoice } from '../../src/backend/engine-options.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { chosenEngine } from '../../src/engines/options.js';
import type { HistogramOptions } from '../../src/options/histogram.js';
import type { Histogram } from '../../src/histogram/file.js';
import { refuseOptions } from '../../src/options/options.js';
import type { ScaleOptions } from '../../src/options/scale.js';
import { needsHashes } from '../../src/scale/scale.js';
import { fullName } from '../../src/schema/types.js';
import { isRemote, type Remote } from './remote.js';

/** Undefined for the embedded engine. */
export async function openRemote(
  duckdb: DuckDb,
  twin: string,
  options: HistogramOptions & EngineChoice & { source?: string; dryRun?: boolean },
): Promise<Remote | undefined> {
  const name = chosenEngine(options);
  if (name !== 'bigquery') refuseOptions(options, ['dryRun'], 'is for --engine bigquery');
  if (name === 'duckdb') return undefined;
  refuseOptions(options, ['queries'], `is for the embedded engine, and would bring rows out of ${name}`);
  if (name === 'spark')
    return (await import('../../backends/spark/engine/verify.js')).sparkRemote(duckdb, twin, options);
  if (options.dryRun) refuseOptions(options, ['report'], 'needs the checks, and --dry-run makes none');
  refuseOptions(options, ['csvSchemaOrder'], 'is for files, and the twin is in BigQuery');
  // The scale is not known yet, so it must not decide where the histograms are opened.
  const unscaled = {
    ...options,
    scale: undefined,
    targetRows: undefined,
    targetGb: undefined,
    fixed: undefined,
  };
  return (await import('../../backends/bigquery/verify/verify.js')).bigQueryRemote(duckdb, twin, unscaled);
}

/** The histograms, on this machine if the scale must be worked out from their hashes. */
export async function withHashes(
  remote: Remote | undefined,
  histograms: Histogram[],
  scale: ScaleOptions,
): Promise<Histogram[]> {
  const manifests = histograms.map(({ manifest }) => manifest);
  if (!remote || !histograms.some(isRemote) || !needsHashes(manifests, scale)) return histograms;
  const here = new Map((await remote.download()).map((one) => [fullName(one.manifest), one]));
  return manifests.map((manifest) => ({ ...(here.get(fullName(manifest)) as Histogram), manifest }));
}
