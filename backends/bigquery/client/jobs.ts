// Runs a BigQuery job exactly once, even if replies are lost or the command is run again. It submits the job under a
// known id, polls until the job ends, and retries under the next id only after a transient failure.
import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { BigQueryApi, Job, JobConfiguration } from './client.js';
import { JobError } from './job-errors.js';
import { backOff, MOST_TRIES, TRANSIENT_REASONS } from '../../google-cloud/retry.js';

const FIRST_POLL_MS = 50;
const SLOWEST_POLL_MS = 5000;

export function freshId(kind: string): string {
  return `keytwin_${kind}_${randomBytes(8).toString('hex')}`;
}

export function queryJob(query: string): JobConfiguration {
  return { query: { query, useLegacySql: false } };
}

/** The API gives every scalar as text, so no integer passes through a JavaScript number. */
export interface RowPage {
  rows?: { f: { v: string | null }[] }[];
  totalRows?: string;
}

interface JobRequest {
  /** The stem of the job's id. The tries are `<id>_0`, `<id>_1` and so on. */
  id: string;
  location: string;
  configuration: JobConfiguration;
  /** A local file for a load job to read. */
  upload?: string;
  /** Whether the job reads only a twin's rows or hashes, so that its error cannot quote a row of a source. */
  isSynthetic?: boolean;
  /**
   * Set for an id that an earlier run may have used. That run's job counts as done only if it ended at this time or
   * later. The work of an older job is gone, for example because its table has been created again since.
   */
  countsFrom?: () => Promise<number>;
}

export type QueryRequest = Pick<JobRequest, 'location' | 'configuration'>;

export async function findJob(api: BigQueryApi, id: string, location: string): Promise<Job | undefined> {
  return api.call<Job>(`read the job ${id}`, { path: `jobs/${id}`, query: { location } }, [404]);
}

/** Checks a query without running it. `doing` completes "cannot …" in an error. */
export function dryRunJob(
  api: BigQueryApi,
  doing: string,
  { location, configuration }: QueryRequest,
): Promise<Job | undefined> {
  const jobReference = { projectId: api.project, location };
  const body = { jobReference, configuration: { ...configuration, dryRun: true } };
  return api.call<Job>(doing, { method: 'POST', path: 'jobs', body });
}

/** Runs a query, and yields the pages of its result. */
export async function* queryPages(api: BigQueryApi, request: QueryRequest): AsyncGenerator<RowPage> {
  const { id } = await runJob(api, { ...request, id: freshId('query') });
  const query = { location: request.location };
  yield* api.pages<RowPage>(`read the result of ${id}`, { path: `queries/${id}`, query });
}

/** Polls until a job has succeeded or failed. */
export async function waitForJob(api: BigQueryApi, id: string, location: string, known?: Job): Promise<Job> {
  let job = known;
  for (let wait = FIRST_POLL_MS, misses = 0; job?.status?.state !== 'DONE'; wait *= 1.5) {
    await setTimeout(Math.min(wait, SLOWEST_POLL_MS));
    job = await findJob(api, id, location);
    if (job === undefined && ++misses === MOST_TRIES)
      throw new Error(`the job ${id} was accepted, and is not found in ${location}. Run the command again.`);
  }
  return job;
}

/** Starts a job. Gives undefined if the id is taken, as it is when the reply to an earlier try was lost. */
async function submit(
  api: BigQueryApi,
  jobId: string,
  { location, configuration, upload }: JobRequest,
): Promise<Job | undefined> {
  if (upload !== undefined) return api.upload(jobId, location, configuration.load, upload);
  const body = { jobReference: { projectId: api.project, jobId, location }, configuration };
  return api.call<Job>('start a job', { method: 'POST', path: 'jobs', body }, [409]);
}

/**
 * BigQuery runs an id at most once, and a job takes effect whole or not at all. So the work is done exactly once if the
 * next id is tried only when the one before is known to have failed. `isEarlier` says that an earlier run did the work.
 */
export async function runJob(
  api: BigQueryApi,
  order: JobRequest,
): Promise<{ job: Job; id: string; isEarlier: boolean }> {
  const { location, countsFrom } = order;
  for (let number = 0, failures = 0; ; number++) {
    const id = `${order.id}_${number}`;
    const earlier = countsFrom && (await findJob(api, id, location));
    const job = await waitForJob(api, id, location, earlier ?? (await submit(api, id, order)));
    const error = job.status?.errorResult;
    if (earlier) {
      if (!error && Number(job.statistics?.endTime) >= (await countsFrom()))
        return { job, id, isEarlier: true };
    } else if (!error) {
      return { job, id, isEarlier: false };
    } else if (TRANSIENT_REASONS.includes(error.reason ?? '') && ++failures < MOST_TRIES) {
      await backOff(failures);
    } else {
      throw new JobError(id, location, [error, ...(job.status?.errors ?? [])], order.isSynthetic);
    }
  }
}
