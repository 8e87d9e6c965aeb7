// Names the files of an output, which is a single file, a prefix (`twin-00000-of-00002.csv`) or a folder with a
// subfolder for each table (`orders/part-00000-of-00002.csv`). The sinks for disks and for buckets both use it.
import { basename, dirname, join } from 'node:path';
import { fileNameOf } from '../../../src/disk/paths.js';
import { InputError } from '../../../src/errors/input-error.js';
import { refuseOptions } from '../../../src/options/options.js';
import type { Plan } from '../../../src/plan/plan.js';
import { fullName } from '../../../src/schema/types.js';
import { MAX_FILES, parseRunPart } from '../../../src/sinks/run-parts.js';
import { ROWS_PER_FILE, shardCount } from '../../../src/sinks/shards.js';
import type { SinkOptions } from '../../../src/backend/sink.js';
import { fileFormat, type FileFormat } from './format.js';
import { isReceipt, receiptFor } from './ownership.js';

/** Where an output's files go. Paths are relative to `folder`. */
export interface FileLayout {
  folder: string;
  format: FileFormat;
  /** Whether each table is a single file. */
  single: boolean;
  /** Whether each table has a sub-folder, with schema.sql beside those. */
  isFolder?: boolean;
  files(plan: Plan): string[];
  /** What the names of a table's files start with. */
  stem(table: string): string;
  /** Whether this entry of the folder has a name that belongs to the table's files, from this run or an earlier one. */
  occupies(entry: string, table: string): boolean;
}

/** `path` is the output or the prefix, on disk or inside its bucket. */
export async function layoutFor(
  options: SinkOptions,
  path: string,
  isFolder: boolean,
  tableCount: number,
): Promise<FileLayout> {
  const single = options.outputPrefix === undefined && !isFolder;
  if (single && tableCount > 1)
    throw new InputError(
      `${options.output} is one file, and there are ${tableCount} tables. Give a folder, as in -o twin/.`,
    );
  if (single && (options.shards ?? 1) > 1)
    throw new InputError(`${options.output} is one file. For --shards, give a folder or --output-prefix.`);
  if (single)
    refuseOptions(options, ['shard'], `needs a folder or --output-prefix, and ${options.output} is one file`);
  if (!isFolder || options.outputPrefix !== undefined)
    refuseOptions(options, ['dialect'], 'is for the schema.sql of a folder');
  const parts = parseRunPart(options)?.count ?? 1;
  const format = await fileFormat(options, single ? options.output : undefined);

  function shardNames(stem: string, plan: Plan): string[] {
    // Each part gets as many files as the others.
    const each = Math.min(shardCount(plan, ROWS_PER_FILE * parts), Math.floor(MAX_FILES / parts));
    const count = options.shards ?? each * parts;
    const padded = (number: number): string => String(number).padStart(5, '0');
    return Array.from(
      { length: count },
      (_, index) => `${stem}-${padded(index)}-of-${padded(count)}.${format.extension}`,
    );
  }

  if (options.outputPrefix !== undefined) {
    // The added letter keeps a prefix that ends in a slash from being read as the folder's name.
    const given = basename(`${path}x`).slice(0, -1);
    const stem = (table: string): string =>
      tableCount === 1 && given ? given : [given, fileNameOf(table)].filter(Boolean).join('-');
    return {
      folder: dirname(`${path}x`),
      format,
      single,
      stem,
      files: (plan) => shardNames(stem(fullName(plan)), plan),
      occupies: (entry, table) =>
        entry === receiptFor(stem(table)) ||
        /^(.*)-\d{5}-of-\d{5}\./s.exec(isReceipt(entry) ? entry.slice(1) : entry)?.[1] === stem(table),
    };
  }
  if (isFolder) {
    return {
      folder: path,
      isFolder,
      format,
      single,
      stem: fileNameOf,
      files: (plan) => shardNames('part', plan).map((name) => join(fileNameOf(fullName(plan)), name)),
      occupies: (entry, table) => entry === fileNameOf(table),
    };
  }
  const name = basename(path);
  return {
    folder: dirname(path),
    format,
    single,
    stem: () => name,
    files: () => [name],
    occupies: (entry) => entry === name || entry === receiptFor(name),
  };
}
