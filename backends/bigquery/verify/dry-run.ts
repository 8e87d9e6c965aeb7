import type { PlannedJob } from '../../../src/backend/engine-options.js';
import type { ExternalHistogram } from '../../../src/histogram/external.js';
import type { Manifest } from '../../../src/histogram/manifest.js';
import { measure } from '../../../verifier/measure.js';
import type { Tables } from '../../../verifier/tables.js';
import type { Remote } from '../../../verifier/engines/remote.js';

/** What the twin is compared with, where that lies in the same engine. */
interface Reference {
  source?: Tables;
  histograms?: ExternalHistogram[];
}

/** The jobs of a run, from an engine that only notes them. A scale changes their text, but not their number. */
export async function plannedJobs(
  remote: Remote,
  twin: Tables,
  manifests: Manifest[],
  { source, histograms }: Reference,
): Promise<PlannedJob[]> {
  const jobs: PlannedJob[] = [];
  async function during<T>(step: string, work: Promise<T>): Promise<T> {
    const result = await work;
    jobs.push(...(remote.takeJobs?.() ?? []).map((bytes) => ({ step, bytes })));
    return result;
  }
  for (const [name, tables] of Object.entries({ twin, source })) {
    const side = tables && (await during(`reading the ${name}`, tables.sideOf(manifests, name === 'source')));
    if (side) await during(`measuring the ${name}`, measure(side, manifests));
  }
  if (histograms) await during('measuring the histograms', measure(remote.sideOf(histograms), manifests));
  return jobs;
}
