// The sink that has Spark write twins to a URL, such as `s3a://` or `hdfs://`, with one folder for each table. A
// receipt in each folder lets `--overwrite` tell a twin from other data.
import { createHash } from 'node:crypto';
import type { FolderEntry, Spark } from '../client/runner.js';
import { InputError } from '../../../src/errors/input-error.js';
import { refuseOptions } from '../../../src/options/options.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import { fileFormat, type FileFormat } from '../../files/sink/format.js';
import { formatNamed } from '../../../src/disk/formats.js';
import type { Sink, SinkOptions, Written } from '../../../src/backend/sink.js';
import { folderOf } from '../../../src/sinks/table-names.js';
import { refuseAvro, sparkEncoding } from './encoding.js';
import { moveAll } from './moves.js';
import { intoFolder, partialName } from './statements.js';
import { withPlanChecks, tasksFor, type SparkWriter } from './writer.js';

/** The empty file that Spark puts in a finished folder. keytwin renames it to be the receipt. */
const SUCCESS = '_SUCCESS';

function dataFilesIn(entries: FolderEntry[]): FolderEntry[] {
  return entries
    .filter(({ name }) => !/^_keytwin_|^_SUCCESS$/.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/**
 * The name of a folder's receipt, which is a digest of the names and sizes of its data files. If it still matches,
 * nobody has changed the folder and `--overwrite` may replace it.
 */
function receiptFor(entries: FolderEntry[]): string {
  const listing = JSON.stringify(dataFilesIn(entries).map(({ name, bytes }) => [name, bytes]));
  return `_keytwin_${createHash('sha256').update(listing).digest('hex').slice(0, 32)}`;
}

/** Whether the folder exists, and so has to be replaced. Fails if it may not be replaced. */
async function needsReplacing(
  spark: Spark,
  folder: string,
  overwrite: boolean | undefined,
): Promise<boolean> {
  const entries = await spark.entries(folder);
  if (entries === undefined || entries.length === 0) return entries !== undefined;
  if (!overwrite)
    throw new InputError(`${folder} exists already. Choose another output, or replace it with --overwrite.`);
  if (entries.some(({ name }) => name === receiptFor(entries))) return true;
  throw new InputError(
    `${folder} is not a twin as keytwin wrote it, so --overwrite leaves it alone. Move it, or choose another output.`,
  );
}

/** The format of an output in which each table is a folder that the engine itself fills. */
export async function folderFormat(options: SinkOptions): Promise<FileFormat> {
  const { output = '' } = options;
  refuseOptions(options, ['outputPrefix', 'dialect'], 'is for files that keytwin puts on this machine');
  if (formatNamed(output))
    throw new InputError(`${output} names a file, and each table is written as a folder. End it in /.`);
  const format = await fileFormat(options, undefined);
  refuseAvro(format);
  return format;
}

/** Tables are written into a hidden folder, and moved into place once all are complete. */
export async function openUrlSink(
  writer: SparkWriter,
  options: SinkOptions,
  tables: TableName[],
): Promise<Sink> {
  const { output = '', overwrite } = options;
  const format = await folderFormat(options);
  const spark = await writer.spark();
  async function taken(): Promise<TableName[]> {
    const found: TableName[] = [];
    for (const table of tables)
      if (await needsReplacing(spark, folderOf(output, table), overwrite)) found.push(table);
    return found;
  }
  await taken();
  const [fresh, old] = ['new', 'old'].map(
    (kind) => `${output.replace(/\/+$/, '')}/_${partialName()}_${kind}`,
  ) as [string, string];

  // This cannot clash with a table, since no table's folder starts with a dot.
  writer.stageStorage = { folder: `${fresh}/.stages` };
  await spark.removeAtEnd(fresh);

  const sink: Sink = {
    notices: [],
    async write(plans) {
      const written: Written[] = [];
      for (const plan of plans) {
        const { using, query } = await sparkEncoding(plan, format, []);
        const into = folderOf(fresh, plan);
        await writer.write(plan, tasksFor(plan, options), (rows) => intoFolder(into, using, query(rows)));
        const entries = (await spark.entries(into)) ?? [];
        if (entries.some(({ name }) => name === SUCCESS))
          await spark.move(`${into}/${SUCCESS}`, `${into}/${receiptFor(entries)}`);
        const files = dataFilesIn(entries).map(({ name }) => `${folderOf(output, plan)}/${name}`);
        written.push({ table: fullName(plan), rows: plan.rows, files });
      }
      // The output is checked again, since it may have changed during a long run.
      const replaced = (await taken()).map(
        (table) => [folderOf(output, table), folderOf(old, table)] as const,
      );
      const added = plans.map((plan) => [folderOf(fresh, plan), folderOf(output, plan)] as const);
      await moveAll([...replaced, ...added], (from, to) => spark.move(from, to));
      // The old tables are removed last, so that a run which is killed between two moves loses nothing.
      await spark.remove(old);
      return written;
    },
    close: () => Promise.resolve(),
  };
  return withPlanChecks(sink, (plan) => sparkEncoding(plan, format, sink.notices));
}
