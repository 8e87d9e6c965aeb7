// The sink that writes a twin as files on a local disk, or to standard output. Files are written to a hidden staging
// folder and moved into place together, so a run that fails leaves the output as it was.
import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { entriesOf } from '../../../src/disk/entries.js';
import { firstLineOf, namesFolder, statIfAny } from '../../../src/disk/paths.js';
import { Staging } from '../../../src/disk/staging.js';
import { isResourceError, type DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError, onPath } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import { refuseOptions } from '../../../src/options/options.js';
import type { Plan } from '../../../src/plan/plan.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import { writtenWithoutFiles } from '../../../src/sinks/database.js';
import { parseRunPart, runIdOf } from '../../../src/sinks/run-parts.js';
import { schemaScript } from '../../../src/sinks/schema/script.js';
import { shardCount, streamShards, writeShards } from '../../../src/sinks/shards.js';
import type { Sink, SinkOptions, Written } from '../../../src/backend/sink.js';
import { fileEncoding } from './encoding.js';
import { fileFormat } from './format.js';
import { KeptShards } from './kept-shards.js';
import { layoutFor, type FileLayout } from './layout.js';
import { existsAlreadyError, isReceipt, isReplaceable, notTwinError, writeReceipt } from './ownership.js';
import { printFile } from './print.js';
import { partSink } from './part-sink.js';
import { checkFreeSpace } from './free-space.js';
import { sharedFolder } from './shared-folder.js';

/** Small, so that the first rows reach a pipe soon. */
const ROWS_PER_PIECE = 250_000;
const FEWEST_ROWS_TO_KEEP = 100_000;

/** Fails if the output exists and `overwrite` is not set, or if it holds anything that keytwin did not write. */
async function entriesToReplace(
  duckdb: DuckDb,
  layout: FileLayout,
  table: string,
  overwrite: boolean,
): Promise<string[]> {
  const occupants = (await entriesOf(layout.folder)).filter((entry) => layout.occupies(entry, table));
  for (const name of occupants) {
    const path = join(layout.folder, name);
    const isFolder = (await statIfAny(path))?.isDirectory() && !layout.single;
    const files = isFolder ? (await entriesOf(path)).map((entry) => join(path, entry)) : [path];
    if (!overwrite && files.length > 0 && !isReceipt(name)) throw existsAlreadyError(path);
    for (const file of files) if (!(await isReplaceable(duckdb, file))) throw notTwinError(file);
  }
  return occupants;
}

async function standardOutput(duckdb: DuckDb, options: SinkOptions, tables: TableName[]): Promise<Sink> {
  refuseOptions(options, ['resume'], 'is for plain files on a disk, and this output starts again by itself');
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
        await streamShards(duckdb, plan, encoding, pieces, printFile);
      }
      return writtenWithoutFiles(plans);
    },
    close: () => Promise.resolve(),
  };
}

/** Lets another engine than DuckDB write a table's shards, one to each path. */
type ShardWriter = (plan: Plan, layout: FileLayout, paths: string[]) => Promise<void>;

export async function openFileSink(
  duckdb: DuckDb,
  options: SinkOptions,
  tables: TableName[],
  writer?: ShardWriter,
): Promise<Sink> {
  if (options.output === '-') return standardOutput(duckdb, options, tables);
  const path = options.output ?? options.outputPrefix ?? '';
  const layout = await layoutFor(
    options,
    path,
    options.output !== undefined && (await namesFolder(path)),
    tables.length,
  );
  const part = parseRunPart(options);
  if (part) return partSink(duckdb, await sharedFolder(duckdb, layout), layout, part, options);

  async function toReplace(): Promise<string[]> {
    const found: string[] = [];
    for (const table of tables)
      found.push(...(await entriesToReplace(duckdb, layout, fullName(table), options.overwrite ?? false)));
    return found;
  }
  await toReplace();
  const staging = await Staging.open(layout.folder, duckdb.janitor);
  const notices: string[] = [];

  /** Returns the store of shards for --resume, or undefined if the run is too short to need one. */
  async function keptFor(plans: Plan[]): Promise<KeptShards | undefined> {
    const isLong = plans.reduce((sum, { rows }) => sum + rows, 0) >= FEWEST_ROWS_TO_KEEP;
    if (writer || !isLong || plans.flatMap((plan) => layout.files(plan)).length < 2) return undefined;
    const run = await runIdOf(duckdb, plans, [layout.format, options.shards]);
    const kept = new KeptShards(
      layout.folder,
      plans.map((plan) => layout.stem(fullName(plan))),
      run,
    );
    await (options.resume ? kept.findEarlier() : kept.discard());
    return kept;
  }

  async function writeMissing(plan: Plan, table: number, paths: string[], kept?: KeptShards): Promise<void> {
    const encoding = await fileEncoding(plan, layout.format, notices);
    const missing: (string | undefined)[] = [];
    for (const [shard, path] of paths.entries())
      missing.push((await kept?.restore(table, shard, path)) ? undefined : path);
    const restored = paths.length - missing.filter(Boolean).length;
    if (restored > 0)
      notices.push(`Resumed ${fullName(plan)} with ${restored} of ${counted(paths.length, 'shard')} done.`);
    else await checkFreeSpace(duckdb, plan, encoding, layout.format, staging.path(''));
    if (restored < paths.length)
      await writeShards(duckdb, plan, encoding, missing, async (path, shard) =>
        kept?.keep(table, shard, path),
      );
  }

  async function stage(plan: Plan, table: number, kept?: KeptShards): Promise<Written> {
    const files = layout.files(plan);
    const paths = files.map((file) => staging.path(file)) as [string, ...string[]];
    await onPath('write to', join(layout.folder, files[0] ?? ''), () =>
      mkdir(dirname(paths[0]), { recursive: true }),
    );
    await (writer ? writer(plan, layout, paths) : writeMissing(plan, table, paths, kept));
    if (writer || layout.format.format !== 'parquet') await writeReceipt(paths);
    return { table: fullName(plan), rows: plan.rows, files: files.map((file) => join(layout.folder, file)) };
  }

  /** Stages schema.sql, and returns the name of the earlier script that it replaces, if there is one. */
  async function stageScript(plans: Plan[]): Promise<string[]> {
    const { name, hasEarlier, text } = await schemaScript(plans, options.dialect, notices, (one) =>
      firstLineOf(join(layout.folder, one)),
    );
    if (text !== undefined) await writeFile(staging.path(name), text);
    return hasEarlier ? [name] : [];
  }

  return {
    notices,
    async write(plans) {
      const kept = await keptFor(plans);
      const written: Written[] = [];
      try {
        for (const [table, plan] of plans.entries()) written.push(await stage(plan, table, kept));
        const script = layout.isFolder ? await stageScript(plans) : [];
        // The output is checked again, since it may have changed during a long run.
        await staging.publish(await readdir(staging.path('')), [...(await toReplace()), ...script]);
      } catch (error) {
        // Shards are kept only if disk or memory ran out. Any other error would happen again in a resumed run.
        if (!isResourceError(error)) await kept?.discard();
        throw error;
      }
      await kept?.discard();
      return written;
    },
    close: () => Promise.resolve(),
  };
}
