// The sink that uploads rows made by DuckDB to BigQuery. Each table is loaded into scratch tables, with a load job
// for each shard, and then copied into place.
import { stat } from 'node:fs/promises';
import { freshId, runJob } from '../client/jobs.js';
import { LIMITS } from '../client/limits.js';
import { nameOf, type TableRef } from '../client/names.js';
import { createWithoutExpiry, jsonLoad, scratchLike } from '../client/tables.js';
import { InputError } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import { fieldsOf } from '../types.js';
import { fullName } from '../../../src/schema/types.js';
import { shardCount, streamShards } from '../../../src/sinks/shards.js';
import type { Encoding, Sink, SinkRequest } from '../../../src/backend/sink.js';
import { loadEncoding } from './encoding.js';
import { uploadsOf, type Upload } from './partitions.js';
import { TwinTables, writtenTo, type StagedTwin, type TwinTable } from './twins.js';

const ROWS_PER_JOB = 2_000_000;
// Both limits leave part of a table's daily quota for jobs that are retried.
const MAX_JOBS = (LIMITS.tableChangesPerDay * 2) / 3;
const MAX_PARTITION_CHANGES = LIMITS.partitionChangesPerDay * 0.8;

export async function openBigQuerySink({ duckdb, options, tables, inputs = [] }: SinkRequest): Promise<Sink> {
  const twins = await TwinTables.open(options, tables, inputs);
  const { api, location, notices, boundsOf } = twins;
  const made: TableRef[] = [];

  async function newScratch({ ref, layout }: TwinTable): Promise<TableRef> {
    const scratch = { ...ref, tableId: `_${freshId('partial')}` };
    made.push(scratch);
    await createWithoutExpiry(api, scratch, scratchLike(layout));
    return scratch;
  }

  async function load({ plan, layout }: TwinTable, scratch: TableRef, { path, rows }: Upload): Promise<void> {
    if ((await stat(path)).size > LIMITS.unsplitFileBytes)
      throw new InputError(
        `a shard of ${fullName(plan)} is too large for a load job. Raise --shards, or write Avro to gs:// for bq-load-batches.`,
      );
    const configuration = { load: jsonLoad(scratch, layout) };
    const request = { id: freshId('twin'), location, configuration, upload: path, isSynthetic: true };
    const { job, id } = await runJob(api, request);
    const loaded = Number(job.statistics?.load?.outputRows ?? rows);
    if (loaded !== rows)
      throw new Error(`the job ${id} loaded ${loaded} of ${counted(rows, 'row')}. Run the command again.`);
  }

  /** Each table has its own daily quota of partition changes, so a new scratch table follows one that has used it up. */
  async function stage(twin: TwinTable, encoding: Encoding): Promise<StagedTwin> {
    const { plan, layout, ref } = twin;
    let scratch = await newScratch(twin);
    const scratches: StagedTwin['scratches'] = [scratch];
    const partitions = new Set<string>();
    let changes = 0;
    const shards = Math.min(MAX_JOBS, shardCount(plan, ROWS_PER_JOB, options.shards));
    await streamShards(duckdb, plan, encoding, shards, async (path, rows) => {
      if (rows === 0) return;
      for await (const upload of uploadsOf(duckdb, layout, path, rows)) {
        for (const name of upload.partitions) partitions.add(name);
        if (partitions.size > LIMITS.partitionsPerTable)
          throw new InputError(
            `${fullName(plan)} would fill more than the ${counted(LIMITS.partitionsPerTable, 'partition')} that a table may have. Give ${nameOf(ref)} wider partitions, such as months.`,
          );
        changes += upload.partitions.length;
        if (changes > MAX_PARTITION_CHANGES) {
          scratches.push((scratch = await newScratch(twin)));
          changes = upload.partitions.length;
        }
        await load(twin, scratch, upload);
      }
    });
    return { ...twin, scratches };
  }

  return {
    notices,
    boundsOf,
    async write(plans) {
      const all = twins.of(plans);
      const encodings = all.map(({ plan, layout, ref }) => loadEncoding(plan, fieldsOf(layout), nameOf(ref)));
      const staged: StagedTwin[] = [];
      for (const [index, twin] of all.entries()) staged.push(await stage(twin, encodings[index] as Encoding));
      await twins.publish(staged);
      return staged.map(writtenTo);
    },
    async close() {
      // A scratch table that cannot be deleted expires by itself.
      await Promise.allSettled(made.map((scratch) => api.deleteTable(scratch)));
    },
  };
}
