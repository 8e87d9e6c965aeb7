// Opens the verifier of the engine that `verify --engine` names, and fetches histograms from that engine when
// the scale needs their hashes.

import type { Verifier, VerifierOptions } from '../../src/backend/verify.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { chosenEngine } from '../../src/engines/choose.js';
import type { Histogram } from '../../src/histogram/file.js';
import { refuseOptions } from '../../src/options/options.js';
import type { ScaleOptions } from '../../src/options/scale.js';
import { needsHashes } from '../../src/scale/scale.js';
import { fullName } from '../../src/schema/types.js';
import { isExternal } from './external.js';

/** Gives undefined for the embedded engine. */
export async function openVerifier(
  duckdb: DuckDb,
  twin: string,
  options: VerifierOptions,
): Promise<Verifier | undefined> {
  const engine = await chosenEngine(options);
  if (engine.openVerifier)
    refuseOptions(
      options,
      ['queries'],
      `is for the embedded engine, and would bring rows out of ${engine.dialect.name}`,
    );
  return engine.openVerifier?.(duckdb, twin, options);
}

/** The histograms, on this machine if the scale must be worked out from their hashes. */
export async function withHashes(
  verifier: Verifier | undefined,
  histograms: Histogram[],
  scale: ScaleOptions,
): Promise<Histogram[]> {
  const manifests = histograms.map(({ manifest }) => manifest);
  if (!verifier || !histograms.some(isExternal) || !needsHashes(manifests, scale)) return histograms;
  const here = new Map((await verifier.download()).map((one) => [fullName(one.manifest), one]));
  return manifests.map((manifest) => ({ ...(here.get(fullName(manifest)) as Histogram), manifest }));
}
