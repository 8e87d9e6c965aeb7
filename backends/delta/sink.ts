// The sink and the stream sink for `--format delta`, which write each table as a Delta Lake table in a local folder.
import { join } from 'node:path';
import { fileNameOf, namesFolder, statIfAny } from '../../src/disk/paths.js';
import { Staging } from '../../src/disk/staging.js';
import { InputError } from '../../src/errors/input-error.js';
import { refuseOptions } from '../../src/options/options.js';
import { splitRows, type Plan } from '../../src/plan/plan.js';
import { fullName, type TableName } from '../../src/schema/types.js';
import type { StreamSink, StreamSinkRequest, StreamDestination } from '../../src/backend/stream-sink.js';
import { fileFormat, type FileFormat } from '../files/sink/format.js';
import { existsAlreadyError } from '../files/sink/ownership.js';
import { ROWS_PER_FILE, shardCount, writeShards } from '../../src/sinks/shards.js';
import type { Sink, SinkRequest, Written } from '../../src/backend/sink.js';
import { LOG_FOLDER } from './log.js';
import { deltaEncoding } from './schema.js';
import { DeltaTable, type StagedFile } from './table.js';

interface DeltaOutput {
  parquet: FileFormat;
  tableOf(name: TableName): DeltaTable;
  freshPath: () => string;
}

/** Each table is a sub-folder of the output, unless that is a table itself. */
async function openDeltaOutput(request: SinkRequest): Promise<DeltaOutput> {
  const { duckdb, location: output, options, tables: names } = request;
  refuseOptions(options, ['spreadsheetSafe'], 'is for CSV and TSV');
  const forPlainFiles = ['outputPrefix', 'avroSchemaFile', 'csvSchemaOrder', 'dialect', 'shard'];
  refuseOptions(options, forPlainFiles, 'is not for --format delta');
  if (output === '-' || output.includes('://') || !(await namesFolder(output)))
    throw new InputError('--format delta writes a folder on a file system. Give one, as in -o events/.');
  const isTable = (await statIfAny(join(output, LOG_FOLDER))) !== undefined;
  if (isTable && names.length > 1)
    throw new InputError(
      `${output} is one Delta table, and there are ${names.length} tables. Give another folder.`,
    );
  const parquet = await fileFormat({ format: 'parquet', compression: options.compression }, undefined);
  const staging = await Staging.open(output, duckdb.janitor);
  const tables = new Map<string, DeltaTable>();
  for (const name of names.map(fullName))
    tables.set(
      name,
      await DeltaTable.open(duckdb, isTable ? output : join(output, fileNameOf(name)), staging.path('')),
    );
  return {
    parquet,
    tableOf: (name) => tables.get(fullName(name)) as DeltaTable,
    freshPath: () => staging.path(duckdb.freshName('part')),
  };
}

/** All tables' files are made before the first is committed, so that a failure in making rows changes no table. */
export async function openDeltaSink(request: SinkRequest): Promise<Sink> {
  const { duckdb, options, tables: names } = request;
  const lake = await openDeltaOutput(request);
  for (const table of names.map((name) => lake.tableOf(name))) {
    if (table.hadRows && options.overwrite) await table.replaceableFiles();
  }
  const notices: string[] = [];

  async function stage(plan: Plan): Promise<StagedFile[]> {
    const shards = splitRows(plan.rows, shardCount(plan, ROWS_PER_FILE, options.shards));
    const files = shards.map(({ start, end }) => ({ path: lake.freshPath(), rows: end - start }));
    const paths = files.map(({ path }) => path);
    await writeShards(duckdb, plan, await deltaEncoding(plan, lake.parquet, notices), paths);
    return files;
  }

  const taken = names.map((name) => lake.tableOf(name)).find(({ exists }) => exists);
  if (taken && !options.overwrite) throw existsAlreadyError(taken.folder);
  return {
    notices,
    async write(plans) {
      const staged: [Plan, StagedFile[]][] = [];
      for (const plan of plans) staged.push([plan, await stage(plan)]);
      const written: Written[] = [];
      for (const [plan, files] of staged) {
        const table = lake.tableOf(plan);
        const paths = await table.replace(plan, files);
        written.push({ table: fullName(plan), rows: plan.rows, files: paths, destination: table.folder });
      }
      return written;
    },
    close: () => Promise.resolve(),
  };
}

/** Makes a Delta commit for each table and batch. Its `txn` action tells a resumed stream that the batch is there. */
export async function openDeltaStreamSink(request: StreamSinkRequest): Promise<StreamSink> {
  const { options, tables: names } = request;
  const { id, isResumed } = request.stream;
  const lake = await openDeltaOutput(request);
  const application = id && `keytwin-${id}`;
  const isReplacing = options.overwrite && !isResumed;
  if (isReplacing) for (const name of names) await lake.tableOf(name).replaceableFiles();
  const notices: string[] = [];
  let started: Plan[] = [];

  return {
    notices,
    async start(plans) {
      const destinations: StreamDestination[] = [];
      // Tables that exist come first, so that one that does not fit stops the run before any is made.
      for (const plan of plans.filter((one) => lake.tableOf(one).exists && !isReplacing))
        await lake.tableOf(plan).prepare(plan);
      for (const plan of (started = plans)) {
        const table = lake.tableOf(plan);
        const encoding = await deltaEncoding(plan, lake.parquet, notices);
        if (isReplacing) await table.replace(plan, []);
        else if (table.exists || !isResumed) await table.prepare(plan);
        else
          throw new InputError(
            `the checkpoint is of a stream whose Delta table is not at ${table.folder}. Give that output, or a new checkpoint.`,
          );
        if (table.hadRows && !isResumed)
          notices.push(`${table.folder} has rows already, and the stream adds to them from its first row.`);
        const committed = application ? table.versionOf(application) : undefined;
        destinations.push({ encoding, label: table.folder, freshPath: lake.freshPath, committed });
      }
      return destinations;
    },
    async commit(number, files) {
      for (const file of files) {
        const plan = started[file.table] as Plan;
        const table = lake.tableOf(plan);
        if (!application || table.versionOf(application) < number)
          await table.append(plan, file, number, application);
      }
    },
    close: () => Promise.resolve(),
  };
}
