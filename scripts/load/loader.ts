import type { BigQueryApi, Job } from '../../backends/bigquery/client/client.js';
import { hasTooManyPartitions, JobError, withoutValues } from '../../backends/bigquery/client/job-errors.js';
import { digestOf, ended, findJob, runJob } from '../../backends/bigquery/client/jobs.js';
import { nameOf, type TableRef } from '../../backends/bigquery/client/names.js';
import { InputError } from '../../src/errors/input-error.js';
import { counted, listed } from '../../src/errors/wording.js';
import { fieldsOf, type Field } from '../../backends/bigquery/types.js';
import type { LoadSettings, Part } from './configuration.js';
import type { ListedFile } from './listing.js';
import type { LoadJob } from './options.js';

/** BigQuery allows five changes to a table in ten seconds. */
const JOBS_AT_ONCE = 4;
/** The job that made a table may have waited and run for this long before. */
const LONGEST_JOB_MS = 24 * 3600 * 1000;

export function planned(files: ListedFile[], folderColumns: string[] = []): LoadJob {
  return {
    uris: files.map(({ uri }) => uri),
    bytes: files.reduce((sum, { bytes }) => sum + bytes, 0),
    state: 'planned',
    ...(folderColumns.length > 0 && { folderColumns }),
  };
}

function folderColumnsOf(job: Job): string[] {
  return job.configuration?.load?.hivePartitioningOptions?.sourceUriPrefix?.match(/(?<=\/\{)\w+(?=:)/g) ?? [];
}

function outcome(files: ListedFile[], id: string, job: Job, state: LoadJob['state']): LoadJob {
  const { outputRows = 0, badRecords = 0 } = job.statistics?.load ?? {};
  // BigQuery lists the records that it passed over as errors of a job that succeeded.
  const [first] = job.status?.errors ?? [];
  const error = first && withoutValues([first], id, job.jobReference?.location ?? '');
  return {
    ...planned(files, folderColumnsOf(job)),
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
  /** Undefined until the table has a schema. */
  private fields: Field[] | undefined;

  constructor(
    private readonly api: BigQueryApi,
    private readonly ref: TableRef,
    private readonly location: string,
    private readonly settings: LoadSettings,
    loadId = '',
  ) {
    this.prefix = `keytwin_load_${digestOf(nameOf(ref), loadId)}_`;
  }

  /** A job that ended before this loaded a table that is gone. */
  private async madeAt(): Promise<number> {
    return Number((await this.api.tableIfAny(this.ref))?.creationTime ?? Infinity);
  }

  /** The id of the job for these files. Earlier runs are found by it, so it may never change. */
  private idOf(files: ListedFile[]): string {
    return this.prefix + digestOf(files.map(({ uri }) => uri));
  }

  private async earlierIds(batches: ListedFile[][]): Promise<string[]> {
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
      // A batch that is now loaded in parts may have been loaded whole.
      for (const stem of batches.map((batch) => this.idOf(batch)))
        for (let number = 0; await findJob(this.api, `${stem}_${number}`, this.location); number++)
          ids.push(`${stem}_${number}`);
    }
    return ids;
  }

  /** The jobs that loaded any of these files before. Ids alone would miss them once the listing has changed. */
  private async earlierJobs(batches: ListedFile[][]): Promise<LoadJob[]> {
    const byUri = new Map(batches.flat().map((file) => [file.uri, file]));
    const jobs: [string, Job][] = [];
    for (const id of await this.earlierIds(batches))
      jobs.push([id, await ended(this.api, id, this.location, await findJob(this.api, id, this.location))]);
    const madeAt = await this.madeAt();
    return jobs.flatMap(([id, job]) => {
      const own = (job.configuration?.load?.sourceUris ?? []).flatMap((uri) => byUri.get(uri) ?? []);
      const counts = !job.status?.errorResult && Number(job.statistics?.endTime) >= madeAt;
      // The job's counts are of all its files.
      const isPart = own.length < (job.configuration?.load?.sourceUris?.length ?? 0);
      if (!counts || own.length === 0) return [];
      return [
        isPart
          ? { ...planned(own, folderColumnsOf(job)), id, state: 'earlier' as const }
          : outcome(own, id, job, 'earlier'),
      ];
    });
  }

  private async readSchema(): Promise<void> {
    const fields = fieldsOf((await this.api.tableIfAny(this.ref)) ?? {});
    if (fields.length > 0) this.fields = fields;
  }

  private async loadAll(parts: Part[]): Promise<LoadJob[]> {
    const jobs: LoadJob[] = [];
    for (const part of parts) jobs.push(...(await this.load(part)));
    return jobs;
  }

  private async load(part: Part): Promise<LoadJob[]> {
    const { files, columns } = part;
    try {
      const { id, job, isEarlier } = await runJob(this.api, {
        id: this.idOf(files),
        location: this.location,
        configuration: { load: { ...this.settings.loadOf(part, this.fields), destinationTable: this.ref } },
        countsFrom: () => this.madeAt(),
      });
      if (!this.fields) await this.readSchema();
      return [outcome(files, id, job, isEarlier ? 'earlier' : 'loaded')];
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      // A listing tells neither which columns its files have, nor which partitions they touch.
      const fewer = this.settings.columnsAfter(error, part);
      if (fewer) return this.loadAll(this.settings.partsOf(files, fewer));
      if (files.length > 1 && hasTooManyPartitions(error)) {
        const half = Math.ceil(files.length / 2);
        return this.loadAll(
          [files.slice(0, half), files.slice(half)].map((some) => ({ files: some, columns })),
        );
      }
      const advice =
        columns.length > 0
          ? ' (If the files hold the columns of their folders too, give --ignore-hive-folders.)'
          : '';
      return [{ ...planned(files), state: 'failed', error: error.message + advice }];
    }
  }

  /** Says where a folder's value was not used. */
  private noteUnfilled(jobs: LoadJob[]): void {
    const names = this.settings.columns.map(({ name }) => name);
    for (const state of ['earlier', 'loaded']) {
      const short = jobs.filter(
        (job) => job.state === state && (job.folderColumns?.length ?? 0) < names.length,
      );
      if (short.length === 0) continue;
      const files = counted(short.flatMap(({ uris }) => uris).length, 'file');
      const unfilled = listed(
        names.filter((name) => short.some((job) => !job.folderColumns?.includes(name))),
      );
      this.notices.push(
        state === 'earlier'
          ? `An earlier run loaded ${files} without filling ${unfilled} from the folders. Unless the files hold those values, load into a new table.`
          : `The values of ${unfilled} in ${files} come from the files and not from the folders, since BigQuery found that column in both.`,
      );
    }
  }

  /** Goes on past a job that fails, so that a rerun has only that one to do. */
  async run(batches: ListedFile[][], report: (done: number, total: number) => void): Promise<LoadJob[]> {
    const earlier = await this.earlierJobs(batches);
    const loaded = new Set(earlier.flatMap(({ uris }) => uris));
    // Packed before anything is taken out, so that the same listing always gives the same ids.
    const waiting = [
      ...batches
        .map((batch) => batch.filter(({ uri }) => !loaded.has(uri)))
        .filter((batch) => batch.length > 0)
        .entries(),
    ];
    const results = waiting.map((): LoadJob[] => []);
    const step = async (): Promise<void> => {
      const [index, batch] = waiting.shift() as [number, ListedFile[]];
      report(results.filter((jobs) => jobs.length > 0).length, results.length);
      results[index] = await this.loadAll(this.settings.partsOf(batch)).catch((error: unknown) => {
        waiting.length = 0;
        throw error;
      });
    };

    // One at a time until a job has given the table its schema.
    await this.readSchema();
    while (!this.fields && waiting.length > 0) await step();
    const work = async (): Promise<void> => {
      while (waiting.length > 0) await step();
    };
    for (const result of await Promise.allSettled(Array.from({ length: JOBS_AT_ONCE }, work)))
      if (result.status === 'rejected') throw result.reason;
    const jobs = [...earlier, ...results.flat()];
    this.noteUnfilled(jobs);
    return jobs;
  }
}
