// Decides where each table's histogram is written, in a local folder or a bucket, and publishes the finished drafts
// there. It refuses to replace a file that is not a histogram, or to mix histograms of different secrets in a folder.
import { basename, dirname, extname, join, posix } from 'node:path';
import type { CloudOptions } from '../src/options/cloud.js';
import { fileNameOf, namesFolder, statIfAny } from '../src/disk/paths.js';
import { Staging } from '../src/disk/staging.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import { parquetFilesIn, readManifest } from '../src/histogram/file.js';
import { bucketAt, namesFiles } from '../src/backend/lookup.js';
import type { ObjectLocation } from '../src/backend/object-store.js';

export interface HistogramPaths {
  path: string;
  /** The local file to write first. */
  draft: string;
}

interface Output {
  destinations: HistogramPaths[];
  publish(): Promise<void>;
}

/** A file at or beside a destination. Only a histogram has a fingerprint. */
interface ExistingFile {
  path: string;
  fingerprint?: string;
  isEmpty?: boolean;
}

interface OutputPlan {
  paths: string[];
  existing: ExistingFile[];
  open(): Promise<Output>;
}

/** The object metadata that holds the fingerprint of a histogram in a bucket, so that it need not be downloaded. */
const FINGERPRINT_KEY = 'keytwin-secret-fingerprint';

export function checkFile(output: string, count: number): void {
  if (extname(output).toLowerCase() !== '.parquet')
    throw new InputError('a histogram is a Parquet file. Give -o NAME.parquet, or a folder as -o NAME/.');
  if (count > 1)
    throw new InputError(
      `each of the ${count} tables has a histogram of its own. Give a folder, as in -o hist/.`,
    );
}

async function planLocal(duckdb: DuckDb, output: string, fileNames: string[]): Promise<OutputPlan> {
  const isFolder = await namesFolder(output);
  if (!isFolder) checkFile(output, fileNames.length);
  const paths = isFolder ? fileNames.map((name) => join(output, name)) : [output];
  const existing: ExistingFile[] = [];
  for (const path of new Set([
    ...paths,
    ...(isFolder && (await statIfAny(output)) ? await parquetFilesIn(output) : []),
  ])) {
    const stats = await statIfAny(path);
    const manifest = stats?.isFile() ? await readManifest(duckdb, path) : undefined;
    if (stats)
      existing.push({
        path,
        fingerprint: manifest?.secretFingerprint,
        isEmpty: stats.isFile() && stats.size === 0,
      });
  }
  return {
    paths,
    existing,
    async open() {
      const staging = await Staging.open(isFolder ? output : dirname(output), duckdb.janitor);
      const namesOf = (some: string[]): string[] => some.map((path) => basename(path));
      const replaced = paths.filter((path) => existing.some((file) => file.path === path));
      return {
        destinations: paths.map((path) => ({ path, draft: staging.path(basename(path)) })),
        publish: () => staging.publish(namesOf(paths), namesOf(replaced)),
      };
    },
  };
}

async function planBucket(
  duckdb: DuckDb,
  { bucket, name: given }: ObjectLocation,
  fileNames: string[],
  fingerprint: string,
): Promise<OutputPlan> {
  const isFolder = given.endsWith('/') || extname(given) === '';
  if (!isFolder) checkFile(given, fileNames.length);
  const prefix = isFolder ? given.replace(/(?<=[^/])$/, '/') : given;
  const objects = (isFolder ? fileNames.map((name) => prefix + name) : [given]).map((name) => ({
    name,
    path: bucket.url(name),
    draft: duckdb.freshPath('parquet'),
  }));
  const existing = (await bucket.list(prefix))
    .filter(({ name }) => (isFolder ? posix.dirname(name) === posix.dirname(`${prefix}x`) : name === given))
    .map(({ name, metadata }) => ({
      path: bucket.url(name),
      fingerprint: metadata[FINGERPRINT_KEY] as string | undefined,
    }));
  async function publish(): Promise<void> {
    for (const { draft, name } of objects)
      await bucket.upload(draft, name, { [FINGERPRINT_KEY]: fingerprint });
  }
  return {
    paths: objects.map(({ path }) => path),
    existing,
    open: () => Promise.resolve({ destinations: objects, publish }),
  };
}

/** Returns where each table's histogram goes, after checking that nothing there forbids it. */
export async function destinationsFor(
  duckdb: DuckDb,
  options: CloudOptions & { output?: string; overwrite?: boolean },
  tables: string[],
  fingerprint: string,
): Promise<Output> {
  const { output = '-' } = options;
  if (output === '-' || !namesFiles(output)) checkFile('', 0);
  const fileNames = tables.map((table) => `${fileNameOf(table)}.parquet`);
  const bucket = await bucketAt(output, options);
  const plan = await (bucket
    ? planBucket(duckdb, bucket, fileNames, fingerprint)
    : planLocal(duckdb, output, fileNames));

  for (const { path, fingerprint: theirs, isEmpty } of plan.existing) {
    if (!plan.paths.includes(path)) {
      if ((theirs ?? fingerprint) === fingerprint) continue;
      throw new InputError(
        `${path} was made with a different secret, so its keys would not join these. Use that secret, or another folder.`,
      );
    }
    if (!options.overwrite)
      throw new InputError(`${path} exists already. Choose another output, or replace it with --overwrite.`);
    if (!isEmpty && theirs === undefined)
      throw new InputError(
        `${path} is not a histogram, and --overwrite replaces only what keytwin wrote. Choose another output.`,
      );
  }
  return plan.open();
}
