// A loopback stand-in for BigQuery's REST API. It passes Cloud Storage's paths on to fake-gcs-server.
import { once } from 'node:events';
import { createServer, request as send } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { Catalog, invalid, keyOf, Refusal } from './catalog.js';
import { onWire } from './values.js';
import { analyze, copy, load, query } from './work.js';

const ROWS_PER_PAGE = 700;
const ITEMS_PER_PAGE = 3;

function page(items, parameters, size, token) {
  const start = Number(parameters.get('pageToken') ?? 0);
  return [items.slice(start, start + size), start + size < items.length && { [token]: String(start + size) }];
}

function rowsPage(rows, parameters) {
  const [some, more] = page(rows, parameters, ROWS_PER_PAGE, 'pageToken');
  return { totalRows: String(rows.length), ...(some.length > 0 && { rows: some.map(onWire) }), ...more };
}

function partsOf(request, body) {
  const boundary = `--${/boundary=(.*)/.exec(request.headers['content-type'])[1]}`;
  const [, ...parts] = body.toString('latin1').split(boundary);
  return parts.slice(0, 2).map((part) => Buffer.from(part.slice(part.indexOf('\r\n\r\n') + 4, -2), 'latin1'));
}

export class StandIn {
  catalog = new Catalog();
  jobs = new Map();
  /** Files that are in no bucket, by URI: `{ bytes, records }`. */
  files = new Map();
  /** Every statement that passed the analyzer. */
  statements = [];
  requests = [];
  /** A project without billing, which has no DML and cannot lift the expiration of partitions. */
  isSandbox = false;
  /**
   * Called for each request with `{ method, path, job }`. It may name a fault. Before the request takes effect:
   * `rate limit`, `500` or `denied`. After: `409`, `lost reply` or `no reply`. For a job: `backend error`, or a
   * promise that the job waits for as `{ hold }`. For an upload to a bucket: `flipped bit`.
   */
  fault = () => undefined;

  constructor(services) {
    Object.assign(this, services);
  }

  async listen() {
    this.server = createServer((request, response) => void this.#serve(request, response)).listen(
      0,
      '127.0.0.1',
    );
    await once(this.server, 'listening');
    this.url = `http://127.0.0.1:${this.server.address().port}`;
    return this;
  }

  close() {
    this.server.close().closeAllConnections();
  }

  /** The jobs that took effect. */
  done(kind) {
    return [...this.jobs.values()].filter(
      ({ status, configuration }) =>
        status.state === 'DONE' && !status.errorResult && (!kind || configuration[kind]),
    );
  }

  async #serve(request, response) {
    const { pathname: path, searchParams } = new URL(request.url, this.url);
    const { method } = request;
    const body = await buffer(request).catch(() => undefined);
    if (!body) return;
    const isStorage = path.includes('/storage/v1/');
    const [json, upload] = !isStorage && path.startsWith('/upload') ? partsOf(request, body) : [body];
    const given = isStorage || json.length === 0 ? {} : JSON.parse(json);
    const event = {
      method,
      path,
      job: given.configuration && !given.configuration.dryRun ? given : undefined,
    };
    this.requests.push({ ...event, headers: request.headers });
    const fault = this.fault(event);
    const reply = (code, value) =>
      response.writeHead(code, { 'Content-Type': 'application/json' }).end(JSON.stringify(value));
    try {
      if (fault === 'rate limit') throw new Refusal(403, 'rateLimitExceeded', 'Exceeded rate limits');
      if (fault === 'denied') throw new Refusal(403, 'accessDenied', 'Access Denied');
      if (fault === '500') throw new Refusal(500, 'internalError', 'An internal error occurred');
      if (isStorage) return this.#forward(request, body, response, fault);
      if (json.length > 10 * 2 ** 20)
        throw new Refusal(413, 'badRequest', 'Request payload size exceeds the limit');
      const value = await this.#route(
        method,
        path
          .replace(/^.*?\/projects\//, '')
          .split('/')
          .map(decodeURIComponent),
        searchParams,
        given,
        { upload, fault },
      );
      if (fault === '409') throw new Refusal(409, 'duplicate', 'Already Exists');
      if (fault === 'lost reply') request.socket.destroy();
      else if (fault !== 'no reply') reply(value ? 200 : 204, value);
    } catch (error) {
      const { code = 400, reason = 'standIn', message } = error;
      reply(code, { error: { code, message, errors: [{ reason, message }] } });
    }
  }

  #forward(request, body, response, fault) {
    if (fault === 'flipped bit') body[0] ^= 1;
    const headers = { ...request.headers, 'content-length': body.length };
    delete headers['transfer-encoding'];
    const onward = send(this.storage + request.url, { method: request.method, headers }, (answer) => {
      if (fault === 'lost reply') return request.socket.destroy();
      if (answer.headers.location)
        answer.headers.location = answer.headers.location.replace(/^\w+:\/\/[^/]+/, this.url);
      return answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    onward.end(body);
  }

  #route(method, [projectId, kind, id, tables, tableId, data], parameters, given, more) {
    const { catalog } = this;
    if (kind !== 'datasets') return this.#routeJobs(method, projectId, kind, id, parameters, given, more);
    if (!id)
      return (
        catalog.datasets.set(keyOf({ projectId, ...given.datasetReference }), { location: 'US', ...given }) &&
        given
      );
    const ref = { projectId, datasetId: id, tableId };
    if (!tables) return catalog.dataset(ref);
    if (!tableId && method === 'POST')
      return catalog.create({ ...ref, tableId: given.tableReference.tableId }, given).describe();
    if (!tableId) {
      catalog.dataset(ref);
      const all = [...catalog.tables].filter(([name]) => name.startsWith(`${keyOf(ref)}.`));
      const [some, next] = page(all, parameters, ITEMS_PER_PAGE, 'nextPageToken');
      return {
        tables: some.map(([, { resource }]) => ({ tableReference: resource.tableReference })),
        ...next,
      };
    }
    const table = catalog.table(ref);
    if (data === 'rowAccessPolicies') return { rowAccessPolicies: table.rowAccessPolicies };
    if (data) return rowsPage(table.expanded(), parameters);
    if (method === 'DELETE') return void catalog.tables.delete(keyOf(ref));
    if (method === 'PATCH' && this.isSandbox && given.timePartitioning?.expirationMs === null)
      throw new Refusal(
        403,
        'billingNotEnabled',
        'Partition expiration time must be less than 60 days while in sandbox mode',
      );
    if (method === 'PATCH') table.patch(given);
    return table.describe();
  }

  async #routeJobs(method, projectId, kind, id, parameters, given, more) {
    if (method === 'POST') return this.#insert(projectId, given, more);
    if (!id) {
      const all = [...this.jobs.values()].filter(
        ({ jobReference, statistics }) =>
          jobReference.projectId === projectId &&
          Number(statistics.creationTime) >= Number(parameters.get('minCreationTime')),
      );
      const [some, next] = page(all, parameters, ITEMS_PER_PAGE, 'nextPageToken');
      return { jobs: some.map(({ jobReference, status }) => ({ jobReference, status })), ...next };
    }
    const job = this.jobs.get(`${projectId}:${parameters.get('location') ?? 'US'}.${id}`);
    if (!job) throw new Refusal(404, 'notFound', `Not found: Job ${projectId}:${id}`);
    if (kind === 'jobs') return { ...job, result: undefined };
    if (job.status.errorResult) throw invalid(job.status.errorResult.message);
    return job.result
      ? { jobComplete: true, schema: { fields: job.result.fields }, ...rowsPage(job.result.rows, parameters) }
      : { jobComplete: false };
  }

  async #insert(projectId, { jobReference, configuration }, { upload, fault }) {
    const { jobId, location = 'US' } = jobReference;
    if (configuration.dryRun)
      return { statistics: (await analyze(this, configuration.query, location)).statistics };
    if (!/^[\w-]{1,1024}$/.test(jobId)) throw invalid(`Invalid job ID "${jobId}"`);
    const key = `${projectId}:${location}.${jobId}`;
    if (this.jobs.has(key)) throw new Refusal(409, 'duplicate', `Already Exists: Job ${key}`);
    const job = {
      jobReference: { projectId, jobId, location },
      configuration,
      status: { state: 'RUNNING' },
      statistics: { creationTime: this.catalog.clock() },
    };
    this.jobs.set(key, job);
    void this.#run(job, upload, fault);
    return structuredClone(job);
  }

  async #run(job, upload, fault) {
    await (fault?.hold ?? setTimeout(5));
    const [kind, work] = Object.entries({ copy, load, query }).find(([name]) => job.configuration[name]);
    try {
      if (fault === 'backend error')
        throw new Refusal(500, 'jobBackendError', 'The job encountered an error during execution');
      const {
        statistics,
        errors = [],
        result,
      } = await work(this, job.configuration[kind], job.jobReference.location, upload);
      Object.assign(job.statistics, statistics);
      job.result = result;
      job.status = {
        state: 'DONE',
        ...(errors.length > 0 && { errors: errors.map((message) => ({ reason: 'invalid', message })) }),
      };
    } catch ({ reason = 'standIn', message }) {
      job.status = { state: 'DONE', errorResult: { reason, message }, errors: [{ reason, message }] };
    }
    job.statistics.endTime = this.catalog.clock();
  }
}
