// The `bq-load-batches` command, which loads any number of Cloud Storage files into one BigQuery table. It lists the
// files, packs them into load jobs that fit BigQuery's limits, and runs the jobs or, in a dry run, returns them.
import { buffer } from 'node:stream/consumers';
import type { TableResource } from '../../backends/bigquery/client/client.js';
import { LIMITS } from '../../backends/bigquery/client/limits.js';
import { nameOf, tableFrom, type NamedTable } from '../../backends/bigquery/client/names.js';
import { requirePlainTable } from '../../backends/bigquery/client/tables.js';
import { InputError } from '../../src/errors/input-error.js';
import { counted } from '../../src/errors/wording.js';
import { checkOptions } from '../../src/options/options.js';
import { readSchemaFile } from '../../backends/bigquery/reader/schema-file.js';
import { decodeDocument, readDocument } from '../../src/readers/document.js';
import { fieldsOf } from '../../backends/bigquery/types.js';
import { packBatches } from './batches.js';
import { checkPartitioning, LoadSettings } from './configuration.js';
import { dataFiles, parseFormat, isText } from './formats.js';
import { refuseLakeTables } from './lake-tables.js';
import { parseListing, type ListedFile } from './listing.js';
import { Loader, plannedJob } from './loader.js';
import { OPTIONS, type LoadBatchesOptions, type LoadBatchesResult, type LoadJob } from './options.js';
import { findObjects } from '../../src/backend/object-store.js';

async function listFiles(
  options: LoadBatchesOptions,
): Promise<{ all: ListedFile[]; name: string; neighbours?: string[] }> {
  const { source, sourceFile } = options;
  const name = source ?? sourceFile;
  if (name === undefined || (source !== undefined && sourceFile !== undefined))
    throw new InputError('name the files once: with a gs:// pattern, or with a listing as --source-file.');
  if (name === '-')
    return {
      all: parseListing(decodeDocument(await buffer(process.stdin), 'standard input'), 'standard input'),
      name: 'standard input',
    };
  if (source === undefined && !/^gs:\/\/.*(\*|\/$)/.test(name))
    return { all: parseListing(await readDocument(name, options), name), name };
  const { openBucket } = await import('../../backends/cloud-storage/client.js');
  const { metadataAround } = await import('../../backends/files/reader/download.js');
  const { bucket, name: pattern } = await openBucket(name, options);
  const objects = await findObjects(bucket, pattern);
  return {
    all: objects.map(({ name: object, bytes }) => ({ uri: bucket.url(object), bytes, maxBytes: bytes })),
    name,
    neighbours: (await metadataAround(bucket, pattern, objects)).map((object) => bucket.url(object.name)),
  };
}

/**
 * Detects rows lost to partition expiration: rows with old dates vanish at once, although their job counts them as
 * loaded.
 */
function checkExpiry(
  name: string,
  before: TableResource | undefined,
  after: TableResource | undefined,
  jobs: LoadJob[],
): { hasLostRows: boolean; notices: string[] } {
  const { field, expirationMs } = after?.timePartitioning ?? {};
  if (!field || !expirationMs) return { hasLostRows: false, notices: [] };
  const loaded = jobs.reduce((sum, { state, rows = 0 }) => sum + (state === 'loaded' ? rows : 0), 0);
  const lost = Number(before?.numRows ?? 0) + loaded - Number(after?.numRows);
  const rule = `The partitions of ${name} expire after ${counted(Number(expirationMs) / 86_400_000, 'day')}, so it keeps no row with an older ${field}.`;
  const advice = ` It lost ${counted(lost, 'row')} during this run. To keep them, load into a table without that expiration.`;
  return { hasLostRows: lost > 0, notices: [lost > 0 ? rule + advice : rule] };
}

async function runBatches(
  named: NamedTable,
  batches: ListedFile[][],
  settings: LoadSettings,
  options: LoadBatchesOptions,
): Promise<{ table: string; jobs: LoadJob[]; notices: string[]; hasLostRows: boolean }> {
  const api = await (
    await import('../../backends/bigquery/client/client.js')
  ).connectBigQuery(options, { writes: named });
  const ref = api.resolve(named);
  const location = await api.locationOf(ref);
  const existing = await api.tableIfAny(ref);
  if (existing) {
    requirePlainTable(ref, existing, 'Choose another table');
    checkPartitioning(nameOf(ref), existing, options.partitioningColumn);
    if (fieldsOf(existing).length > 0) settings.fitTable(nameOf(ref), fieldsOf(existing));
  } else if (!options.createTable) {
    throw new InputError(`${nameOf(ref)} does not exist. Check its name, or make it with --create-table.`);
  }
  const loader = new Loader(api, ref, location, settings, options.loadId);
  const jobs = await loader.run(batches, (done, total) =>
    options.onProgress?.({ step: `loading, ${done} of ${counted(total, 'job')} done`, rows: 0 }),
  );
  const { hasLostRows, notices } = checkExpiry(nameOf(ref), existing, await api.tableIfAny(ref), jobs);
  return { table: nameOf(ref), jobs, hasLostRows, notices: [...loader.notices, ...notices] };
}

export async function bqLoadBatches(options: LoadBatchesOptions): Promise<LoadBatchesResult> {
  checkOptions(OPTIONS, options);
  const named = tableFrom(options.dataset, options.table, ['--dataset', '--table']);
  const fields =
    options.schemaFile === undefined ? undefined : await readSchemaFile(options.schemaFile, options);
  const { all, name, neighbours = [] } = await listFiles(options);
  refuseLakeTables(
    all.map(({ uri }) => uri),
    neighbours,
  );
  const { files, format, notices } = dataFiles(all, parseFormat(options.sourceFormat ?? ''), name);
  const settings = new LoadSettings(format, files, fields, options);
  const batches = packBatches(files, LIMITS);
  if (format === 'CSV' && options.skipLeadingRows === undefined)
    notices.push(
      'The first line of each CSV file counts as a row. If it is a header, give --skip-leading-rows 1.',
    );
  if (isText(format) && files.some(({ bytes }) => bytes > LIMITS.textFileBytes))
    notices.push(
      'BigQuery may refuse a CSV or JSON file above 5 TB. If a job fails for that, split the file.',
    );
  if (batches.length > LIMITS.tableChangesPerDay)
    notices.push(
      `A table takes ${counted(LIMITS.tableChangesPerDay, 'load job')} a day. Run the same command on later days for the rest.`,
    );

  const { table, jobs, ...more } = options.dryRun
    ? {
        table: nameOf({ ...named, projectId: named.projectId ?? options.project }),
        jobs: batches
          .flatMap((batch) => settings.groupsOf(batch))
          .map((group) => plannedJob(group.files, group.columns)),
        hasLostRows: false,
        notices: [],
      }
    : await runBatches(named, batches, settings, options);
  const sum = (what: 'rows' | 'badRecords'): number =>
    jobs.reduce((total, job) => total + (job[what] ?? 0), 0);
  return {
    ok: !more.hasLostRows && jobs.every(({ state }) => state !== 'failed'),
    table,
    rows: sum('rows'),
    badRecords: sum('badRecords'),
    jobs,
    notices: [...notices, ...settings.notices, ...more.notices],
  };
}
