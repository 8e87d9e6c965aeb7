// The stand-in's datasets and tables, with BigQuery's limits on changing them.
import { bytesOf, isNull } from './values.js';

export class Refusal extends Error {
  constructor(code, reason, message) {
    super(message);
    Object.assign(this, { code, reason });
  }
}

export const invalid = (message) => new Refusal(400, 'invalid', message);
export const keyOf = ({ projectId, datasetId, tableId }) =>
  [projectId, datasetId, tableId].filter(Boolean).join('.');

/** BigQuery allows five changes in ten seconds. Here ten seconds pass in this many milliseconds. */
const WINDOW_MS = 250;

export class Table {
  /** Each distinct row with its count, so that a billion copies take no room. */
  rows = new Map();
  changes = [];
  /** What counts toward the daily quotas. */
  used = { changes: 0, partitions: 0 };
  rowAccessPolicies = [];
  /** Set to stand for a table in which columns were dropped or renamed. A copy takes it on. */
  physicalSchema = undefined;

  constructor(resource, clock) {
    this.clock = clock;
    this.resource = { type: 'TABLE', ...resource, creationTime: clock(), lastModifiedTime: clock() };
  }

  get fields() {
    return this.resource.schema?.fields ?? [];
  }

  get count() {
    return [...this.rows.values()].reduce((a, b) => a + b, 0);
  }

  bytes(names) {
    let sum = 0;
    for (const [row, times] of this.rows)
      this.fields.forEach(
        (field, i) => (sum += !names || names.has(field.name) ? times * bytesOf(field, row[i]) : 0),
      );
    return sum;
  }

  expanded() {
    if (this.count > 100_000) throw invalid('the stand-in cannot query so many rows');
    return [...this.rows].flatMap(([row, times]) => Array(times).fill(row));
  }

  get partitionField() {
    return (this.resource.timePartitioning ?? this.resource.rangePartitioning)?.field;
  }

  /** The start of a row's partition: a time in milliseconds, or the number of a range. */
  partitionOf(row) {
    const { timePartitioning, rangePartitioning } = this.resource;
    const value = row[this.fields.findIndex(({ name }) => name === this.partitionField)] ?? {};
    if (isNull(value)) return null;
    if (rangePartitioning) {
      const { start, end, interval } = rangePartitioning.range;
      const number = Number(value.int64Value);
      return number < start || number >= end ? -1 : Math.floor((number - start) / interval);
    }
    const time = value.timestampValue ? value.timestampValue.seconds * 1000 : value.dateValue * 86_400_000;
    if (Number.isNaN(time)) throw invalid('the stand-in partitions only by DATE and TIMESTAMP');
    const length = { HOUR: 13, DAY: 10, MONTH: 7, YEAR: 4 }[timePartitioning.type];
    return Date.parse(new Date(time).toISOString().slice(0, length) + (length === 13 ? ':00Z' : ''));
  }

  partitionsIn(rows) {
    return this.partitionField ? new Set(rows.map((row) => this.partitionOf(row))).size : 0;
  }

  /** A partition that is older than the expiration is gone at once. */
  expire() {
    const { field, expirationMs } = this.resource.timePartitioning ?? {};
    if (!field || !expirationMs) return;
    for (const row of this.rows.keys())
      if ((this.partitionOf(row) ?? Infinity) < Date.now() - expirationMs) this.rows.delete(row);
  }

  describe() {
    if (this.resource.type === 'VIEW') return this.resource;
    const numPartitions = this.partitionField && String(this.partitionsIn([...this.rows.keys()]));
    return { ...this.resource, numRows: String(this.count), numBytes: String(this.bytes()), numPartitions };
  }

  /** Labels and the partitioning are merged key by key, and a null removes a key. */
  patch(given) {
    this.change();
    for (const [name, value] of Object.entries(given)) {
      this.resource[name] = ['labels', 'timePartitioning'].includes(name)
        ? Object.fromEntries(
            Object.entries({ ...this.resource[name], ...value }).filter(([, item]) => item !== null),
          )
        : value;
    }
  }

  /** DML is subject to no daily quota. */
  change({ partitions = 0, isDml = false } = {}) {
    const exceeded = (quota) =>
      new Refusal(403, 'quotaExceeded', `Quota exceeded: Your table exceeded quota for ${quota}`);
    if (!isDml && this.used.changes >= 1500) throw exceeded('imports or query appends per table');
    if (!isDml && this.used.partitions + partitions > 30_000)
      throw exceeded('Number of partition modifications to a column partitioned table');
    if (this.changes.at(-5) > Date.now() - WINDOW_MS)
      throw new Refusal(
        403,
        'rateLimitExceeded',
        'Exceeded rate limits: too many table update operations for this table',
      );
    this.changes.push(Date.now());
    if (!isDml) this.used = { changes: this.used.changes + 1, partitions: this.used.partitions + partitions };
    this.resource.lastModifiedTime = this.clock();
  }
}

export class Catalog {
  datasets = new Map();
  tables = new Map();
  #now = 0;

  /** No two events share a millisecond, as none that are a request apart do in BigQuery. */
  clock = () => String((this.#now = Math.max(this.#now + 1, Date.now())));

  dataset({ projectId, datasetId }, location) {
    const dataset = this.datasets.get(keyOf({ projectId, datasetId }));
    if (dataset && (location ?? dataset.location).toLowerCase() === dataset.location.toLowerCase())
      return dataset;
    throw new Refusal(
      404,
      'notFound',
      `Not found: Dataset ${projectId}:${datasetId}${dataset ? ` was not found in location ${location}` : ''}`,
    );
  }

  table(ref, location) {
    this.dataset(ref, location);
    const table = this.tables.get(keyOf(ref));
    if (!table) throw new Refusal(404, 'notFound', `Not found: Table ${keyOf(ref)}`);
    return table;
  }

  create(ref, resource) {
    const { location, defaultPartitionExpirationMs: expirationMs } = this.dataset(ref);
    if (this.tables.has(keyOf(ref)))
      throw new Refusal(409, 'duplicate', `Already Exists: Table ${keyOf(ref)}`);
    const table = new Table(
      { ...resource, ...(resource.view && { type: 'VIEW' }), tableReference: ref, location },
      this.clock,
    );
    if (expirationMs && resource.timePartitioning)
      table.resource.timePartitioning = { expirationMs, ...resource.timePartitioning };
    const bad = table.fields.find(({ name }) => /[!"$()*,./;?@[\\\]^`{}~]/.test(name));
    if (bad) throw invalid(`Invalid field name "${bad.name}"`);
    const partitioning = resource.timePartitioning?.field;
    if (
      partitioning &&
      !table.fields.some(({ name, type }) => name === partitioning && /^(DATE|TIMESTAMP)/.test(type))
    )
      throw invalid(
        'The field specified for time partitioning can only be of type TIMESTAMP, DATE or DATETIME',
      );
    this.tables.set(keyOf(ref), table);
    return table;
  }

  /** A job's one atomic change. `rows` are pairs of a row and its count. `kind` may be `copy` or `dml`. */
  commit({ destinationTable: ref, createDisposition, writeDisposition }, location, resource, rows, kind) {
    this.dataset(ref, location);
    const isNew = !this.tables.has(keyOf(ref)) && createDisposition !== 'CREATE_NEVER';
    const table = isNew ? this.create(ref, resource) : this.table(ref);
    if (table.resource.type !== 'TABLE')
      throw invalid(`${keyOf(ref)} is not allowed for this operation because it is a ${table.resource.type}`);
    if (writeDisposition === 'WRITE_EMPTY' && table.count > 0)
      throw new Refusal(409, 'duplicate', `Already Exists: Table ${keyOf(ref)}`);
    const isReplaced = writeDisposition === 'WRITE_TRUNCATE';
    if (!isReplaced && table.fields.length > 0 && shapeOf(table.fields) !== shapeOf(resource.schema.fields))
      throw invalid(`Provided Schema does not match Table ${keyOf(ref)}`);
    const partitions = table.partitionsIn(rows.map(([row]) => row));
    if (kind !== 'copy' && partitions > 4000)
      throw invalid(
        `Too many partitions produced by query, allowed 4000, query produces at least ${partitions} partitions`,
      );
    table.change({ partitions, isDml: kind === 'dml' });
    if (isReplaced || (kind === 'copy' && writeDisposition !== 'WRITE_APPEND')) table.rowAccessPolicies = [];
    if (isReplaced || table.fields.length === 0) table.resource.schema = resource.schema;
    if (isReplaced) table.rows.clear();
    for (const [row, times] of rows) table.rows.set(row, (table.rows.get(row) ?? 0) + times);
    table.expire();
    return table;
  }
}

export function shapeOf(fields) {
  return JSON.stringify(
    fields.map(({ name, type, mode, fields: inner }) => [
      name,
      type,
      mode ?? 'NULLABLE',
      inner && shapeOf(inner),
    ]),
  );
}
