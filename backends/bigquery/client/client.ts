// Connects to BigQuery, and wraps its REST API with retries. It finds a dataset's location, lists, reads, creates,
// updates and deletes tables, pages through results, and uploads a file to a load job.
import { createReadStream } from 'node:fs';
import { BigQuery } from '@google-cloud/bigquery';
import type Rest from '@google-cloud/bigquery/build/src/types.js';
import { PassThroughClient } from 'google-auth-library';
import { InputError } from '../../../src/errors/input-error.js';
import { suggestion } from '../../../src/errors/wording.js';
import { requireCredentials } from '../../google-cloud/credentials.js';
import { nameOf, type DatasetRef, type BigQueryName, type TableRef } from './names.js';
import type { CloudOptions } from '../../../src/options/cloud.js';
import { endpointOf } from '../../google-cloud/endpoint.js';
import { RetryingCaller } from '../../google-cloud/retry.js';

export type Job = Rest.default.IJob;
export type JobConfiguration = Rest.default.IJobConfiguration;
export type TableResource = Rest.default.ITable;

interface Request {
  method?: 'POST' | 'PATCH' | 'DELETE';
  project?: string;
  path: string;
  query?: Record<string, string | number | boolean | undefined>;
  body?: object;
}

export function pathOf(ref: DatasetRef | TableRef): Pick<Request, 'project' | 'path'> {
  const table = 'tableId' in ref ? `/tables/${encodeURIComponent(ref.tableId)}` : '';
  return { project: ref.projectId, path: `datasets/${ref.datasetId}${table}` };
}

/** The retries of Google's client are turned off, since they would resend a job under a new id and so run it twice. */
export class BigQueryApi {
  private readonly caller = new RetryingCaller('BigQuery');

  constructor(
    private readonly client: BigQuery,
    /** The project in which jobs run. */
    readonly project: string,
    private readonly location: string | undefined,
  ) {}

  resolve<T extends BigQueryName>(named: T): T & DatasetRef {
    return { ...named, projectId: named.projectId ?? this.project };
  }

  /** `doing` completes "cannot …" in an error. An HTTP status in `absent` gives undefined. */
  async call<T>(
    doing: string,
    { method, project, path, query = {}, body }: Request,
    absent?: number[],
  ): Promise<T | undefined> {
    const request = {
      method,
      projectId: project,
      uri: path,
      qs: Object.fromEntries(Object.entries(query).filter(([, value]) => value !== undefined)),
      // The body is sent as text, since the client would replace {{projectId}} in the strings of an object.
      ...(body && { body: JSON.stringify(body), headers: { 'Content-Type': 'application/json' } }),
    };
    const send = (): Promise<T> =>
      new Promise((resolve, reject) => {
        this.client.request(request, (error, reply: T) => (error ? reject(error) : resolve(reply)));
      });
    return this.caller.call(doing, send, absent);
  }

  async *pages<T>(doing: string, request: Request): AsyncGenerator<T> {
    let pageToken: string | undefined;
    do {
      const page = await this.call<T & { pageToken?: string; nextPageToken?: string }>(doing, {
        ...request,
        query: { ...request.query, pageToken },
      });
      pageToken = page?.nextPageToken ?? page?.pageToken;
      yield page as T;
    } while (pageToken);
  }

  /** Starts a load job from a local file. Undefined if the id is taken. */
  async upload(
    id: string,
    location: string,
    load: JobConfiguration['load'],
    path: string,
  ): Promise<Job | undefined> {
    const send = (): Promise<Job> =>
      new Promise((resolve, reject) => {
        // The table only names the job's project here, since `load` has its own destination.
        const table = this.client.dataset('unused', { location }).table('unused', { location });
        const stream = table.createWriteStream_({ ...load, jobId: id });
        const file = createReadStream(path).on('error', reject);
        stream.on('job', (job: { metadata: Job }) => resolve(job.metadata));
        stream.on('error', (error) => {
          file.destroy();
          reject(error);
        });
        file.pipe(stream);
      });
    return this.caller.call('upload rows', send, [409]);
  }

  private checkLocation(name: BigQueryName, actual = ''): void {
    if (this.location === undefined || this.location.toLowerCase() === actual.toLowerCase()) return;
    throw new InputError(
      `${nameOf(name)} is in ${actual}, not in ${this.location}. Correct --location, or leave it out.`,
    );
  }

  async locationOf({ projectId, datasetId }: DatasetRef): Promise<string> {
    const ref = { projectId, datasetId };
    const doing = `read the dataset ${nameOf(ref)}`;
    const dataset = await this.call<{ location: string }>(doing, pathOf(ref), [404]);
    if (dataset === undefined)
      throw new InputError(
        `the dataset ${nameOf(ref)} does not exist. Check its name and project, or create it with bq mk.`,
      );
    this.checkLocation(ref, dataset.location);
    return dataset.location;
  }

  async tableIfAny(ref: TableRef): Promise<TableResource | undefined> {
    const table = await this.call<TableResource>(`read ${nameOf(ref)}`, pathOf(ref), [404]);
    if (table) this.checkLocation(ref, table.location);
    return table;
  }

  async table(ref: TableRef): Promise<TableResource> {
    const table = await this.tableIfAny(ref);
    if (table) return table;
    await this.locationOf(ref);
    const { projectId, datasetId, tableId } = ref;
    throw new InputError(
      `${nameOf({ projectId, datasetId })} has no table "${tableId}". ${suggestion(tableId, await this.tableIds(ref))}`,
    );
  }

  async tableIds({ projectId, datasetId }: DatasetRef): Promise<string[]> {
    const request = { project: projectId, path: `datasets/${datasetId}/tables`, query: { maxResults: 1000 } };
    const pages = this.pages<{ tables?: { tableReference: TableRef }[] }>(`list ${datasetId}`, request);
    const ids: string[] = [];
    for await (const { tables = [] } of pages)
      ids.push(...tables.map(({ tableReference }) => tableReference.tableId));
    return ids.sort();
  }

  /** A table that already exists is returned as it is, since an earlier try whose reply was lost may have created it. */
  async createTable(ref: TableRef, table: TableResource): Promise<TableResource> {
    const body = { ...table, tableReference: ref };
    const path = `datasets/${ref.datasetId}/tables`;
    const request: Request = { method: 'POST', project: ref.projectId, path, body };
    return (await this.call<TableResource>(`create ${nameOf(ref)}`, request, [409])) ?? this.table(ref);
  }

  async patchTable(ref: TableRef, body: object): Promise<void> {
    await this.call(`update ${nameOf(ref)}`, { method: 'PATCH', ...pathOf(ref), body });
  }

  async deleteTable(ref: TableRef): Promise<void> {
    await this.call(`delete ${nameOf(ref)}`, { method: 'DELETE', ...pathOf(ref) }, [404]);
  }
}

/**
 * Jobs run in `--project`, else in that of the table that the command writes, else in the user's default
 * one, else in that of the table that it reads.
 */
export async function connectBigQuery(
  options: CloudOptions,
  { writes, reads }: { writes?: BigQueryName; reads?: BigQueryName },
): Promise<BigQueryApi> {
  const { url, isLoopback } = endpointOf('bigquery', options);
  let project = options.project ?? writes?.projectId ?? (process.env.GOOGLE_CLOUD_PROJECT || undefined);
  if (!isLoopback) {
    const auth = new BigQuery().authClient;
    await requireCredentials(auth);
    project ??= await auth.getProjectId().catch(() => undefined);
  }
  project ??= reads?.projectId;
  if (project === undefined)
    throw new InputError('no Google Cloud project is known. Name one with --project.');

  // Unless it is given the endpoint, the project and an auth client, the library looks for a metadata server.
  const client = new BigQuery({
    projectId: project,
    apiEndpoint: url,
    retryOptions: { autoRetry: false },
    ...(isLoopback && { authClient: new PassThroughClient() }),
  });
  // The client lets BIGQUERY_EMULATOR_HOST win over an endpoint that it is given.
  if (url !== undefined) client.baseUrl = `${url}/bigquery/v2`;
  return new BigQueryApi(client, project, options.location);
}
