// Runs the load jobs of `bq-load-batches`, a few at a time. A rerun skips the files that BigQuery's job history shows
// as loaded, and a job that fails for its folder columns or for too many partitions is retried in a form that can
// succeed.
import type { BigQueryApi, Job } from '../../backends/bigquery/client/client.js';
import { hasTooManyPartitions, JobError, withoutValues } from '../../backends/bigquery/client/job-errors.js';
import { waitForJob, findJob, runJob } from '../../backends/bigquery/client/jobs.js';
import { digestOf } from '../../src/disk/digest.js';
import { nameOf, type TableRef } from '../../backends/bigquery/client/names.js';
import { InputError } from '../../src/errors/input-error.js';
import { counted, listed } from '../../src/errors/wording.js';
import { fieldsOf, type Field } from '../../backends/bigquery/types.js';
import type { LoadSettings, FileGroup } from './configuration.js';
import type { ListedFile } from './listing.js';
import type { LoadJob } from './options.js';
import { runInPool } from '../../src/duckdb/worker-pool.js';

/** BigQuery allows five changes to a table in ten seconds. */
const JOBS_AT_ONCE = 4;
/** The job that created a table may have been submitted this long before the table appeared. */
const LONGEST_JOB_MS = 24 * 3600 * 1000;

export function plannedJob(files: ListedFile[], columns: { name: string }[] = []): LoadJob {
  return {
    uris: files.map(({ uri }) => uri),
    bytes: files.reduce((sum, { bytes }) => sum + bytes, 0),
    state: 'planned',
    ...(columns.length > 0 && { folderColumns: columns.map(({ name }) => name) }),
  };
}

function folderColumnsOf(job: Job): { name: string }[] {
  const prefix = job.configuration?.load?.hivePartitioningOptions?.sourceUriPrefix;
  return (prefix?.match(/(?<=\/\{)\w+(?=:)/g) ?? []).map((name) => ({ name }));
}

function finishedJob(files: ListedFile[], id: string, job: Job, state: LoadJob['state']): LoadJob {
  const { outputRows = 0, badRecords = 0 } = job.statistics?.load ?? {};
  // BigQuery lists the bad records that it skipped as errors of a job that succeeded.
  const [first] = job.status?.errors ?? [];
  const error = first && withoutValues([first], id, job.jobReference?.location ?? '');
  return {
    ...plannedJob(files, folderColumnsOf(job)),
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
  /** The table's columns, or undefined until it has a schema. */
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

  /** A job that ended before this time loaded an older table of the same name, which has since been dropped. */
  private async tableCreationTime(): Promise<number> {
    return Number((await this.api.tableIfAny(this.ref))?.creationTime ?? Infinity);
  }

  /** The job id for these files. Reruns find earlier jobs by it, so its derivation must never change. */
  private idOf(files: ListedFile[]): string {
    return this.prefix + digestOf(files.map(({ uri }) => uri));
  }

  private async earlierIds(batches: ListedFile[][]): Promise<string[]> {
    const minCreationTime = Math.min(await this.tableCreationTime(), Date.now()) - LONGEST_JOB_MS;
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
      // Look each batch's job up by its id instead. A batch that is now split into groups may have been loaded whole.
      for (const stem of batches.map((batch) => this.idOf(batch)))
        for (let number = 0; await findJob(this.api, `${stem}_${number}`, this.location); number++)
          ids.push(`${stem}_${number}`);
    }
    return ids;
  }

  /**
   * Finds the jobs that already loaded any of these files. It compares URIs, since job ids change with the listing.
   */
  private async earlierJobs(batches: ListedFile[][]): Promise<LoadJob[]> {
    const byUri = new Map(batches.flat().map((file) => [file.uri, file]));
    const jobs: [string, Job][] = [];
    for (const id of await this.earlierIds(batches))
      jobs.push([
        id,
        await waitForJob(this.api, id, this.location, await findJob(this.api, id, this.location)),
      ]);
    const tableCreationTime = await this.tableCreationTime();
    return jobs.flatMap(([id, job]) => {
      const own = (job.configuration?.load?.sourceUris ?? []).flatMap((uri) => byUri.get(uri) ?? []);
      const isValid = !job.status?.errorResult && Number(job.statistics?.endTime) >= tableCreationTime;
      // A job's row counts cover all its files, so they are left out if some of those are not in this listing.
      const hasOtherFiles = own.length < (job.configuration?.load?.sourceUris?.length ?? 0);
      if (!isValid || own.length === 0) return [];
      return [
        hasOtherFiles
          ? { ...plannedJob(own, folderColumnsOf(job)), id, state: 'earlier' as const }
          : finishedJob(own, id, job, 'earlier'),
      ];
    });
  }

  private async readSchema(): Promise<void> {
    const fields = fieldsOf((await this.api.tableIfAny(this.ref)) ?? {});
    if (fields.length > 0) this.fields = fields;
  }

  private async loadAll(groups: FileGroup[]): Promise<LoadJob[]> {
    const jobs: LoadJob[] = [];
    for (const group of groups) jobs.push(...(await this.load(group)));
    return jobs;
  }

  private async load(group: FileGroup): Promise<LoadJob[]> {
    const { files, columns } = group;
    try {
      const { id, job, isEarlier } = await runJob(this.api, {
        id: this.idOf(files),
        location: this.location,
        configuration: {
          load: { ...this.settings.configurationOf(group, this.fields), destinationTable: this.ref },
        },
        countsFrom: () => this.tableCreationTime(),
      });
      if (!this.fields) await this.readSchema();
      return [finishedJob(files, id, job, isEarlier ? 'earlier' : 'loaded')];
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      // A listing shows neither the columns of its files nor the partitions that they touch, so only a failed job
      // reveals these problems.
      const fewer = this.settings.columnsForRetry(error, group);
      if (fewer) return this.loadAll(this.settings.groupsOf(files, fewer));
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
      return [{ ...plannedJob(files), state: 'failed', error: error.message + advice }];
    }
  }

  /** Adds a notice for the folder columns that some job did not fill. */
  private noteUnfilledColumns(jobs: LoadJob[]): void {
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

  /** Loads the batches. It continues after a job fails, so that a rerun has only that job left to do. */
  async run(batches: ListedFile[][], report: (done: number, total: number) => void): Promise<LoadJob[]> {
    const earlier = await this.earlierJobs(batches);
    const loaded = new Set(earlier.flatMap(({ uris }) => uris));
    // Loaded files are removed only after packing, so that the same listing always gives the same job ids.
    const missing = batches
      .map((batch) => batch.filter(({ uri }) => !loaded.has(uri)))
      .filter((batch) => batch.length > 0);
    const results = missing.map((): LoadJob[] => []);
    const tasks = missing.map((batch, index) => async () => {
      report(results.filter((jobs) => jobs.length > 0).length, results.length);
      results[index] = await this.loadAll(this.settings.groupsOf(batch));
    });

    // Jobs run one at a time until one has given the table its schema.
    await this.readSchema();
    while (!this.fields && tasks.length > 0) await tasks.shift()?.();
    await runInPool(tasks, JOBS_AT_ONCE);
    const jobs = [...earlier, ...results.flat()];
    this.noteUnfilledColumns(jobs);
    return jobs;
  }
}
