// The sink for a Spark run whose output is on this machine. Spark writes part files into a staging folder, and the
// ordinary file sink then gives them the names that a DuckDB run would.
import { copyFile, readdir, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { namesFolder } from '../../../src/disk/paths.js';
import { Staging } from '../../../src/disk/staging.js';
import type { Plan } from '../../../src/plan/plan.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import { withoutRows } from '../../../src/sinks/shards.js';
import { layoutFor } from '../../files/sink/layout.js';
import { openFileSink } from '../../files/sink/sink.js';
import type { Sink, SinkOptions } from '../../../src/backend/sink.js';
import { refuseAvro, sparkEncoding } from './encoding.js';
import { intoFolder } from './statements.js';
import { withPlanChecks, type SparkWriter } from './writer.js';

/** Spark's files by the numbers of their tasks. A task with no rows writes none, unless it is the first. */
async function partsIn(folder: string): Promise<Map<number, string>> {
  const parts = (await readdir(folder)).filter((name) => name.startsWith('part-'));
  return new Map(parts.map((name) => [parseInt(name.slice('part-'.length)), join(folder, name)]));
}

/** The executors must have the output folder mounted at the same path. */
export async function openLocalSink(
  writer: SparkWriter,
  options: SinkOptions,
  tables: TableName[],
): Promise<Sink> {
  const { duckdb } = writer;
  const path = options.output ?? options.outputPrefix ?? '';
  const isFolder = options.output !== undefined && (await namesFolder(path));
  const { folder, format } = await layoutFor(options, path, isFolder, tables.length);
  refuseAvro(format);

  async function writeParts(plan: Plan, tasks: number): Promise<Map<number, string>> {
    const { using, query } = await sparkEncoding(plan, format, []);
    // Tasks may still write when a run is stopped, so Spark removes the folder again as it ends.
    await (await writer.spark()).removeAtEnd(dirname(work.path('')));
    const into = work.path(duckdb.freshName('table'));
    await writer.write(plan, tasks, (rows) => intoFolder(into, using, query(rows)));
    return partsIn(into);
  }

  const sink = await openFileSink(duckdb, options, tables, async (plan, _, paths) => {
    const parts = await writeParts(plan, paths.length);
    const isShort = plan.source.kind === 'range' && parts.size < Math.min(plan.rows, paths.length);
    if (isShort || parts.size === 0)
      throw new Error(
        `Spark's executors did not write all of ${fullName(plan)} to ${folder}. Mount it on each of them, or write to a URL that they share.`,
      );
    // A plan with no rows gives the file for an empty shard.
    const [empty] = parts.size < paths.length ? (await writeParts(withoutRows(plan), 1)).values() : [];
    for (const [index, to] of paths.entries()) {
      const part = parts.get(index);
      await (part === undefined ? copyFile(empty ?? '', to) : rename(part, to));
    }
  });
  const work = await Staging.open(folder, duckdb.janitor);
  writer.stageStorage = { folder: work.path('') };
  return withPlanChecks(sink, (plan) => sparkEncoding(plan, format, sink.notices));
}
