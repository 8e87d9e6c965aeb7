// The stream sink that writes a file for each table and batch into a folder, as in `orders/batch-0000000001.parquet`.
// Each file appears whole, and the names sort in the order of the batches.
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { moveIfFree } from '../../../src/disk/durable.js';
import { entriesOf } from '../../../src/disk/entries.js';
import { fileNameOf, namesFolder } from '../../../src/disk/paths.js';
import { Staging } from '../../../src/disk/staging.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError, onPath } from '../../../src/errors/input-error.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import type { StreamSink, StreamSinkRequest, StreamDestination } from '../../../src/backend/stream-sink.js';
import { fileEncoding } from './encoding.js';
import { fileFormat } from './format.js';
import { isReplaceable } from './ownership.js';
import { openStandardOutput } from './standard-output-stream.js';

const BATCH_FILE = /^batch-\d{10,}\.[a-z.]+$/;
/** An empty file that says which stream a folder's files are from. */
const MARK = /^\.stream-.*\.keytwin$/;

/** Returns the files to remove before a new stream starts. Fails unless all may be removed. */
async function filesToReplace(duckdb: DuckDb, folder: string, overwrite = false): Promise<string[]> {
  const names = await entriesOf(folder);
  const isStreamed = names.some((name) => MARK.test(name));
  for (const name of names.filter((one) => !MARK.test(one))) {
    if (!overwrite)
      throw new InputError(
        `${folder} has files already. Choose another output, replace them with --overwrite, or go on with their --checkpoint.`,
      );
    if (!(isStreamed && BATCH_FILE.test(name)) && !(await isReplaceable(duckdb, join(folder, name))))
      throw new InputError(
        `keytwin did not write ${join(folder, name)}, so --overwrite leaves it alone. Move it, or choose another output.`,
      );
  }
  // The mark goes last, since it is what makes the others removable.
  return names.sort((a, b) => Number(MARK.test(a)) - Number(MARK.test(b))).map((name) => join(folder, name));
}

export async function openFileStreamSink(request: StreamSinkRequest): Promise<StreamSink> {
  const { duckdb, location: output, options, tables } = request;
  const { id = 'once', isResumed } = request.stream;
  if (output === '-') return openStandardOutput(options, tables);
  if (!(await namesFolder(output)))
    throw new InputError(
      `${output} is one file, and a stream writes one for each batch. Give a folder, as in -o events/, or -o - for standard output.`,
    );
  const format = await fileFormat({ ...options, output }, undefined);
  const folderOf = (table: TableName): string => join(output, fileNameOf(fullName(table)));
  const mark = `.stream-${id}.keytwin`;
  for (const folder of tables.map(folderOf)) {
    if (!isResumed) await filesToReplace(duckdb, folder, options.overwrite);
    else if (!(await entriesOf(folder)).includes(mark))
      throw new InputError(
        `the checkpoint is of a stream whose files are not in ${folder}. Give that output, or a new checkpoint.`,
      );
  }
  const staging = await Staging.open(output, duckdb.janitor);
  const freshPath = (): string => staging.path(duckdb.freshName('part'));
  const notices: string[] = [];
  const destinations: StreamDestination[] = [];

  return {
    notices,
    async start(plans) {
      for (const plan of plans)
        destinations.push({
          encoding: await fileEncoding(plan, format, notices),
          label: folderOf(plan),
          freshPath,
        });
      for (const { label: folder } of isResumed ? [] : destinations) {
        for (const path of await filesToReplace(duckdb, folder, options.overwrite)) await rm(path);
        await onPath('write to', folder, () => mkdir(folder, { recursive: true }));
        await onPath('write to', folder, () => writeFile(join(folder, mark), ''));
      }
      return destinations;
    },
    async commit(number, files, isRepeat) {
      for (const { table, path } of files) {
        const { label: folder } = destinations[table] as StreamDestination;
        const name = join(folder, `batch-${String(number).padStart(10, '0')}.${format.extension}`);
        if (!(await onPath('write to', folder, () => moveIfFree(path, name))) && !isRepeat)
          throw new InputError(
            `${name} exists already: another run writes there, or the checkpoint is older than the files. Let one run at a time write a table.`,
          );
      }
    },
    close: () => Promise.resolve(),
  };
}
