import { stat } from 'node:fs/promises';
import { freshId, runJob } from '../../clients/google/jobs.js';
import { LIMITS } from '../../clients/google/limits.js';
import { nameOf, type TableRef } from '../../clients/google/names.js';
import { jsonLoad, scratchLike } from '../../clients/google/tables.js';
import type { Engine } from '../../engines/duckdb/engine.js';
import { InputError } from '../../errors/input-error.js';
import { counted } from '../../errors/wording.js';
import { fieldsOf } from '../../schema/bigquery-types.js';
import { fullName, type TableName } from '../../schema/types.js';
import { shardCount, streamShards, type Encoding } from '../shards.js';
import type { Sink, SinkOptions } from '../sink.js';
import { loadEncoding } from './encoding.js';
import { Twins, writtenTo, type Staged } from './twins.js';

const ROWS_PER_JOB = 2_000_000;

/** Loads each twin into a scratch table, shard by shard, from which it is moved into place. */
export async function openBigQuerySink(
  engine: Engine,
  options: SinkOptions,
  tables: TableName[],
  inputs: string[],
): Promise<Sink> {
  const twins = await Twins.open(options, tables, inputs);
  const { api, location, notices, boundsOf } = twins;
  const scratches: TableRef[] = [];

  async function stage({
    plan,
    layout,
    encoding,
    scratch,
    mostJobs,
  }: Staged & { encoding: Encoding }): Promise<void> {
    scratches.push(scratch);
    await api.createTable(scratch, scratchLike(layout));
    const load = jsonLoad(scratch, layout);
    const shards = Math.min(mostJobs, shardCount(plan, ROWS_PER_JOB, options.shards));
    await streamShards(engine, plan, encoding, shards, async (upload, rows) => {
      if (rows === 0) return;
      if ((await stat(upload)).size > LIMITS.gzippedFileBytes)
        throw new InputError(
          `a shard of ${fullName(plan)} is too large for a load job. Raise --shards, or write Avro to gs:// for bq-load-batches.`,
        );
      const { job, id } = await runJob(api, {
        id: freshId('twin'),
        location,
        configuration: { load },
        upload,
      });
      const loaded = Number(job.statistics?.load?.outputRows ?? rows);
      if (loaded !== rows)
        throw new Error(`the job ${id} loaded ${loaded} of ${counted(rows, 'row')}. Run the command again.`);
    });
  }

  return {
    notices,
    boundsOf,
    async write(plans) {
      const loads = twins.of(plans).map((twin) => ({
        ...twin,
        encoding: loadEncoding(twin.plan, fieldsOf(twin.layout), nameOf(twin.ref)),
        scratch: { ...twin.ref, tableId: `_${freshId('partial')}` },
      }));
      for (const load of loads) await stage(load);
      await twins.publish(loads);
      return loads.map(writtenTo);
    },
    async close() {
      // One that cannot be deleted expires.
      await Promise.allSettled(scratches.map((scratch) => api.deleteTable(scratch)));
    },
  };
}
