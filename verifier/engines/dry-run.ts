// Implements `verify --dry-run`. It takes every measurement with a verifier that only notes its jobs, and
// lists those jobs by step.

import type { PlannedJob } from '../../src/backend/engine-options.js';
import type { Tables, Verifier } from '../../src/backend/verify.js';
import type { ExternalHistogram } from '../../src/histogram/external.js';
import type { Manifest } from '../../src/histogram/manifest.js';
import { measure } from '../measure.js';

/** What the twin is compared with, if that is stored in the same engine. */
interface Reference {
  source?: Tables;
  histograms?: ExternalHistogram[];
}

/** The scale is ignored, since it changes the text of the jobs but not their number. */
export async function plannedJobs(
  verifier: Verifier,
  twin: Tables,
  manifests: Manifest[],
  { source, histograms }: Reference,
): Promise<PlannedJob[]> {
  const jobs: PlannedJob[] = [];
  async function during<T>(step: string, work: Promise<T>): Promise<T> {
    const result = await work;
    jobs.push(...(verifier.takeJobs?.() ?? []).map((bytes) => ({ step, bytes })));
    return result;
  }
  for (const [name, tables] of Object.entries({ twin, source })) {
    const side = tables && (await during(`reading the ${name}`, tables.sideOf(manifests, name === 'source')));
    if (side) await during(`measuring the ${name}`, measure(side, manifests));
  }
  if (histograms) await during('measuring the histograms', measure(verifier.sideOf(histograms), manifests));
  return jobs;
}
