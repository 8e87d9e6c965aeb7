import { createReadStream } from 'node:fs';
import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { entriesOf } from '../../disk/entries.js';
import { firstLineOf, namesFolder, statIfAny } from '../../disk/paths.js';
import { Staging } from '../../disk/staging.js';
import type { Engine } from '../../engines/duckdb/engine.js';
import { InputError, onPath } from '../../errors/input-error.js';
import type { Plan } from '../../plan/plan.js';
import { fullName, type TableName } from '../../schema/types.js';
import { partOf } from '../part.js';
import { schemaScript, scriptName } from '../schema/script.js';
import { shardCount, streamShards, writeShards } from '../shards.js';
import type { Sink, SinkOptions, Written } from '../sink.js';
import { fileEncoding } from './encoding.js';
import { fileFormat } from './format.js';
import { layoutFor, type Layout } from './layout.js';
import { isReceipt, isReplaceable, writeReceipt } from './ownership.js';
import { partSink } from './part-sink.js';
import { sharedFolder } from './shared-folder.js';

/** Small, so that the first rows reach a pipe soon. */
const ROWS_PER_PIECE = 250_000;

/** The entries to replace. Fails if the output is taken, or holds anything that keytwin did not write. */
async function clearance(
  engine: Engine,
  layout: Layout,
  table: string,
  overwrite: boolean,
): Promise<string[]> {
  const occupants = (await entriesOf(layout.folder)).filter((entry) => layout.occupies(entry, table));
  for (const name of occupants) {
    const path = join(layout.folder, name);
    const isFolder = (await statIfAny(path))?.isDirectory() && !layout.single;
    const files = isFolder ? (await entriesOf(path)).map((entry) => join(path, entry)) : [path];
    if (!overwrite && files.length > 0 && !isReceipt(name)) {
      throw new InputError(`${path} exists already. Choose another output, or replace it with --overwrite.`);
    }
    for (const file of files) {
      if (await isReplaceable(engine, file)) continue;
      throw new InputError(
        `${file} is not a twin that keytwin wrote, so --overwrite leaves it alone. Move it, or choose another output.`,
      );
    }
  }
  return occupants;
}

async function standardOutput(engine: Engine, options: SinkOptions, tables: TableName[]): Promise<Sink> {
  if (tables.length > 1)
    throw new InputError(
      `standard output takes one table, and there are ${tables.length}. Name one histogram or table.`,
    );
  const format = await fileFormat(options, undefined);
  const notices: string[] = [];
  return {
    notices,
    async write(plans) {
      for (const plan of plans) {
        const encoding = await fileEncoding(plan, format, notices, true);
        const pieces = ['parquet', 'avro'].includes(format.format)
          ? 1
          : shardCount(plan, ROWS_PER_PIECE, options.shards);
        await streamShards(engine, plan, encoding, pieces, (path) =>
          pipeline(createReadStream(path), process.stdout, { end: false }),
        );
      }
      return plans.map((plan) => ({ table: fullName(plan), rows: plan.rows, files: [] }));
    },
    close: () => Promise.resolve(),
  };
}

/** Another engine's way to fill each of a table's paths with a shard. */
export type ShardWriter = (plan: Plan, layout: Layout, paths: string[]) => Promise<void>;

export async function openFileSink(
  engine: Engine,
  options: SinkOptions,
  tables: TableName[],
  writer?: ShardWriter,
): Promise<Sink> {
  if (options.output === '-') return standardOutput(engine, options, tables);
  const path = options.output ?? options.outputPrefix ?? '';
  const layout = await layoutFor(
    options,
    path,
    options.output !== undefined && (await namesFolder(path)),
    tables.length,
  );
  const part = partOf(options);
  if (part) return partSink(engine, await sharedFolder(engine, layout), layout, part, options);

  async function toReplace(): Promise<string[]> {
    const found: string[] = [];
    for (const table of tables)
      found.push(...(await clearance(engine, layout, fullName(table), options.overwrite ?? false)));
    return found;
  }
  await toReplace();
  const staging = await Staging.open(layout.folder, engine.janitor);
  const notices: string[] = [];

  async function stage(plan: Plan): Promise<Written> {
    const files = layout.files(plan);
    const paths = files.map((file) => staging.path(file)) as [string, ...string[]];
    await onPath('write to', join(layout.folder, files[0] ?? ''), () =>
      mkdir(dirname(paths[0]), { recursive: true }),
    );
    if (writer) await writer(plan, layout, paths);
    else await writeShards(engine, plan, await fileEncoding(plan, layout.format, notices), paths);
    if (writer || layout.format.format !== 'parquet') await writeReceipt(paths);
    return { table: fullName(plan), rows: plan.rows, files: files.map((file) => join(layout.folder, file)) };
  }

  /** Gives the earlier script that it replaces. */
  async function stageScript(plans: Plan[]): Promise<string[]> {
    const { name, isTaken } = await scriptName(plans, (one) => firstLineOf(join(layout.folder, one)));
    const script = await schemaScript(plans, options.dialect);
    await writeFile(staging.path(name), script.text);
    notices.push(...script.notices);
    return isTaken ? [name] : [];
  }

  return {
    notices,
    async write(plans) {
      const written: Written[] = [];
      for (const plan of plans) written.push(await stage(plan));
      const script = layout.isFolder ? await stageScript(plans) : [];
      // Looked at again, since the run may have been long.
      await staging.publish(await readdir(staging.path('')), [...(await toReplace()), ...script]);
      return written;
    },
    close: () => Promise.resolve(),
  };
}
