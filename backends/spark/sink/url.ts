import { createHash } from 'node:crypto';
import type { Entry, Spark } from '../client/runner.js';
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
import { checked, tasksFor, type SparkWriter } from './writer.js';

/** Spark's mark of a finished folder. */
const SUCCESS = '_SUCCESS';

function dataIn(entries: Entry[]): Entry[] {
  return entries
    .filter(({ name }) => !/^_keytwin_|^_SUCCESS$/.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** A twin's folder holds an entry named after its files and their sizes, by which `--overwrite` knows that nothing else is there. */
function receiptFor(entries: Entry[]): string {
  const listing = JSON.stringify(dataIn(entries).map(({ name, bytes }) => [name, bytes]));
  return `_keytwin_${createHash('sha256').update(listing).digest('hex').slice(0, 32)}`;
}

/** Whether something is there that is to be replaced. Fails if it may not be. */
async function isTaken(spark: Spark, folder: string, overwrite: boolean | undefined): Promise<boolean> {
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

/** A folder on any file system of Spark's. Tables are written under a hidden name, and then moved into place. */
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
      if (await isTaken(spark, folderOf(output, table), overwrite)) found.push(table);
    return found;
  }
  await taken();
  const [fresh, old] = ['new', 'old'].map(
    (kind) => `${output.replace(/\/+$/, '')}/_${partialName()}_${kind}`,
  ) as [string, string];

  // No table's folder starts with a dot.
  writer.keep = { folder: `${fresh}/.stages` };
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
        const files = dataIn(entries).map(({ name }) => `${folderOf(output, plan)}/${name}`);
        written.push({ table: fullName(plan), rows: plan.rows, files });
      }
      // Looked at again, since the run may have been long.
      const replaced = (await taken()).map(
        (table) => [folderOf(output, table), folderOf(old, table)] as const,
      );
      const added = plans.map((plan) => [folderOf(fresh, plan), folderOf(output, plan)] as const);
      await moveAll([...replaced, ...added], (from, to) => spark.move(from, to));
      // Only now, so that a run which is killed between two moves loses nothing.
      await spark.remove(old);
      return written;
    },
    close: () => Promise.resolve(),
  };
  return checked(sink, (plan) => sparkEncoding(plan, format, sink.notices));
}
