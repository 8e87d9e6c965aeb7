import type { BigQueryApi, Job } from '../../src/clients/google/bigquery.js';
import { hasTooManyPartitions, JobError, withoutValues } from '../../src/clients/google/job-errors.js';
import { digestOf, ended, findJob, runJob } from '../../src/clients/google/jobs.js';
import { nameOf, type TableRef } from '../../src/clients/google/names.js';
import { InputError } from '../../src/errors/input-error.js';
import type { Load } from './configuration.js';
import type { ListedFile } from './listing.js';
import type { LoadJob } from './options.js';

/** BigQuery allows five changes to a table in ten seconds. */
const JOBS_AT_ONCE = 4;
/** The job that made a table may have waited and run for this long before. */
const LONGEST_JOB_MS = 24 * 3600 * 1000;

export function planned(files: ListedFile[]): LoadJob {
  return {
    uris: files.map(({ uri }) => uri),
    bytes: files.reduce((sum, { bytes }) => sum + bytes, 0),
    state: 'planned',
  };
}

function outcome(files: ListedFile[], id: string, job: Job, state: LoadJob['state']): LoadJob {
  const { outputRows = 0, badRecords = 0 } = job.statistics?.load ?? {};
  // BigQuery lists the records that it passed over as errors of a job that succeeded.
  const [first] = job.status?.errors ?? [];
  const error = first && withoutValues([first], id, job.jobReference?.location ?? '');
  return {
    ...planned(files),
    state,
    id,
    rows: Number(outputRows),
    badRecords: Number(badRecords),
    ...(error && { error }),
  };
}

/** Loads batches into one table, each file once. BigQuery's job history is the only record of what is loaded. */
export class Loader {
  readonly notices: string[] = [];
  private readonly prefix: string;

  constructor(
    private readonly api: BigQueryApi,
    private readonly ref: TableRef,
    private readonly location: string,
    private readonly settings: { always: Load; creating: Load },
    loadId = '',
  ) {
    this.prefix = `keytwin_load_${digestOf(nameOf(ref), loadId)}_`;
  }

  /** A job that ended before this loaded a table that is gone. */
  private async madeAt(): Promise<number> {
    return Number((await this.api.tableIfAny(this.ref))?.creationTime ?? Infinity);
  }

  private async earlierIds(): Promise<string[]> {
    const minCreationTime = Math.min(await this.madeAt(), Date.now()) - LONGEST_JOB_MS;
    const request = { path: 'jobs', query: { minCreationTime, projection: 'minimal', maxResults: 1000 } };
    const ids: string[] = [];
    try {
      for await (const { jobs = [] } of this.api.pages<{ jobs?: Job[] }>('list earlier jobs', request))
        ids.push(
          ...jobs.map((job) => job.jobReference?.jobId ?? '').filter((id) => id.startsWith(this.prefix)),
        );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.notices.push(
        'This account may not list jobs, so a rerun is safe only with the very same files. Grant it bigquery.jobs.list.',
      );
    }
    return ids;
  }

  /** The jobs that loaded any of these files before. Ids alone would miss them once the listing has changed. */
  private async earlierJobs(files: ListedFile[]): Promise<LoadJob[]> {
    const byUri = new Map(files.map((file) => [file.uri, file]));
    const jobs: [string, Job][] = [];
    for (const id of await this.earlierIds())
      jobs.push([id, await ended(this.api, id, this.location, await findJob(this.api, id, this.location))]);
    const madeAt = await this.madeAt();
    return jobs.flatMap(([id, job]) => {
      const own = (job.configuration?.load?.sourceUris ?? []).flatMap((uri) => byUri.get(uri) ?? []);
      const counts = !job.status?.errorResult && Number(job.statistics?.endTime) >= madeAt;
      // The job's counts are of all its files.
      const isPart = own.length < (job.configuration?.load?.sourceUris?.length ?? 0);
      if (!counts || own.length === 0) return [];
      return [isPart ? { ...planned(own), id, state: 'earlier' as const } : outcome(own, id, job, 'earlier')];
    });
  }

  private async load(files: ListedFile[], isCreating: boolean): Promise<LoadJob[]> {
    const sourceUris = files.map(({ uri }) => uri);
    const load = {
      ...this.settings.always,
      ...(isCreating && this.settings.creating),
      sourceUris,
      destinationTable: this.ref,
    };
    try {
      const { id, job, isEarlier } = await runJob(this.api, {
        id: this.prefix + digestOf(sourceUris),
        location: this.location,
        configuration: { load },
        countsFrom: () => this.madeAt(),
      });
      return [outcome(files, id, job, isEarlier ? 'earlier' : 'loaded')];
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      // A listing does not tell which partitions its files touch.
      if (files.length === 1 || !hasTooManyPartitions(error))
        return [{ ...planned(files), state: 'failed', error: error.message }];
      const half = Math.ceil(files.length / 2);
      const first = await this.load(files.slice(0, half), isCreating);
      return [
        ...first,
        ...(await this.load(files.slice(half), isCreating && first.every(({ state }) => state === 'failed'))),
      ];
    }
  }

  /** Goes on past a job that fails, so that a rerun has only that one to do. */
  async run(
    batches: ListedFile[][],
    hasSchema: boolean,
    report: (done: number, total: number) => void,
  ): Promise<LoadJob[]> {
    const earlier = await this.earlierJobs(batches.flat());
    const loaded = new Set(earlier.flatMap(({ uris }) => uris));
    // Packed before anything is taken out, so that the same listing always gives the same ids.
    const waiting = [
      ...batches
        .map((batch) => batch.filter(({ uri }) => !loaded.has(uri)))
        .filter((batch) => batch.length > 0)
        .entries(),
    ];
    const results = waiting.map((): LoadJob[] => []);
    const step = async (isCreating: boolean): Promise<boolean> => {
      const [index, batch] = waiting.shift() as [number, ListedFile[]];
      report(results.filter((jobs) => jobs.length > 0).length, results.length);
      results[index] = await this.load(batch, isCreating).catch((error: unknown) => {
        waiting.length = 0;
        throw error;
      });
      return results[index].some(({ state }) => state !== 'failed');
    };

    // One at a time until a job has given the table its schema.
    for (let isReady = hasSchema || earlier.length > 0; !isReady && waiting.length > 0;)
      isReady = await step(true);
    const work = async (): Promise<void> => {
      while (waiting.length > 0) await step(false);
    };
    for (const result of await Promise.allSettled(Array.from({ length: JOBS_AT_ONCE }, work)))
      if (result.status === 'rejected') throw result.reason;
    return [...earlier, ...results.flat()];
  }
}
