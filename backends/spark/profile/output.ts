// Writes the histograms of `profile --engine spark` to local files, to a URL or to Spark's catalog. Each is written
// under a temporary name, and all are published together.
import { rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { ProfileOptions } from '../../../src/backend/profile.js';
import { isUrl } from '../../../src/backend/url.js';
import { fileNameOf, statIfAny } from '../../../src/disk/paths.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { fileList } from '../../../src/duckdb/quote.js';
import type { Spark } from '../client/runner.js';
import { InputError, messageOf } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import { parquetFilesIn } from '../../../src/histogram/file.js';
import { MANIFEST_COLUMN } from '../../../src/histogram/manifest.js';
import { openExternal } from '../../../src/readers/external-histograms.js';
import { catalogName, parquetRelation, sparkQueryRunner } from '../reader/histograms.js';
import { fromTableForm } from '../../../src/histogram/table-form.js';
import { joinPath } from '../reader/listing.js';
import { parseCatalogLocation, isSparkLocation } from '../reader/source.js';
import { moveAll } from '../sink/moves.js';
import { intoFolder, partialName } from '../sink/statements.js';
import { checkFile, destinationsFor, type HistogramPaths } from '../../../profilers/destination.js';
import type { ProfiledTable } from '../../../profilers/result.js';
import { nameParts } from '../../../src/sinks/table-names.js';

type OutputOptions = Pick<ProfileOptions, 'output' | 'outputTable' | 'overwrite'>;

/** Where the histograms of a run go. None appears until all are published. */
interface SparkOutput {
  write(index: number, query: string): Promise<ProfiledTable>;
  publish(): Promise<void>;
  close(): Promise<void>;
}

/** The parts of each histogram's name, if they go to the catalog. */
export function catalogOutputs(
  { output = '', outputTable }: OutputOptions,
  tables: string[],
): string[][] | undefined {
  const named = parseCatalogLocation(output);
  const one =
    outputTable === undefined ? named?.table && [...named.database, named.table] : nameParts(outputTable);
  if (one && tables.length > 1)
    throw new InputError('each table has a histogram of its own. Give -o a folder, or catalog://db.');
  const names = one ? [one] : named && tables.map((table) => [...named.database, table]);
  const bad = names?.map((name) => name.at(-1) ?? '').find((name) => !/^\w+$/.test(name));
  if (bad !== undefined)
    throw new InputError(`Spark's catalog cannot name a table ${quoted(bad)}. Name it with --output-table.`);
  return names;
}

/** The path of each histogram. Whether `output` is a file or a folder is judged by its name alone. */
export function outputPaths(output: string, tables: string[]): string[] {
  if (output === '-' || !isSparkLocation(output)) checkFile('', 0);
  if (!/[^/]\/[^/]*[^/.]\.\w+$|^[^/]*[^/.]\.\w+$/.test(output))
    return tables.map((table) => joinPath(output, `${fileNameOf(table)}.parquet`));
  checkFile(output, tables.length);
  return [output];
}

const intoParquet = (folder: string, query: string): string => intoFolder(folder, 'USING parquet', query);

/**
 * Writes ordinary histogram files. The executors write the rows beside each file, and DuckDB then sorts them into it.
 */
async function localOutput(
  duckdb: DuckDb,
  spark: () => Promise<Spark>,
  options: OutputOptions,
  tables: string[],
  fingerprint: string,
): Promise<SparkOutput> {
  const files = await destinationsFor(duckdb, options, tables, fingerprint);
  return {
    async write(index, query) {
      const { path, draft } = files.destinations[index] as HistogramPaths;
      const folder = `${draft}.parts`;
      // Tasks may write on for a moment after Ctrl-C, when keytwin has removed this already.
      await (await spark()).removeAtEnd(dirname(dirname(draft)));
      await (await spark()).run(intoParquet(folder, query), { step: `counting ${tables[index]}` });
      const parts = (await statIfAny(folder)) ? await parquetFilesIn(folder) : [];
      const unshared = new Error(
        `Spark's executors did not write all of ${path} to this machine, or the source changed meanwhile. Mount its folder on each of them, or write to a URL that they share.`,
      );
      if (parts.length === 0) throw unshared;
      const relation = `read_parquet(${fileList(parts)}, hive_partitioning = false)`;
      const made = await fromTableForm(duckdb, relation, { name: path, path: draft }).catch(
        (error: unknown) => {
          throw error instanceof InputError && /manifest row|add up/.test(error.message) ? unshared : error;
        },
      );
      await rm(folder, { recursive: true });
      return { ...made, path };
    },
    publish: () => files.publish(),
    close: () => Promise.resolve(),
  };
}

/** The operations that differ between histograms at a URL and histograms in the catalog. */
interface HistogramStorage {
  /** Each histogram's name for Spark, and as the user knows it. */
  targets: [name: string, shown: string][];
  temporary(): string;
  relation(name: string): string;
  create(name: string, query: string): string;
  move(from: string, to: string): Promise<void>;
  drop(name: string): Promise<void>;
}

async function sparkSideOutput(
  spark: Spark,
  storage: HistogramStorage,
  overwrite: boolean | undefined,
): Promise<SparkOutput> {
  const fieldsOf = async (name: string): Promise<string[]> =>
    (await spark.describe(`SELECT * FROM ${storage.relation(name)}`)).map((field) => field.name);
  async function taken(): Promise<string[]> {
    const found: string[] = [];
    for (const [name, shown] of storage.targets) {
      const fields = await fieldsOf(name).catch((error: unknown): string[] | undefined => {
        if (/(TABLE_OR_VIEW|PATH)_NOT_FOUND/.test(messageOf(error))) return undefined;
        if (/PARQUET|INFER_SCHEMA|FILE_FOOTER/i.test(messageOf(error))) return [];
        throw error;
      });
      if (fields === undefined) continue;
      if (!fields.includes(MANIFEST_COLUMN))
        throw new InputError(
          `${shown} exists, and is not a histogram that Spark wrote. Choose another output.`,
        );
      if (!overwrite)
        throw new InputError(
          `${shown} exists already. Choose another output, or replace it with --overwrite.`,
        );
      found.push(name);
    }
    return found;
  }
  await taken();
  const added = storage.targets.map(([name]) => [storage.temporary(), name] as const);
  let spare = added.map(([draft]) => draft);
  return {
    async write(index, query) {
      const [draft = '', path = ''] = [spare[index], storage.targets[index]?.[1]];
      await spark.run(storage.create(draft, query), { step: `writing ${path}` });
      const table = { name: path, relation: storage.relation(draft), fields: await fieldsOf(draft) };
      const { manifest, tuples } = await openExternal(sparkQueryRunner(spark), table);
      return { manifest, tuples, path };
    },
    async publish() {
      const replaced = (await taken()).map((name) => [name, storage.temporary()] as const);
      await moveAll([...replaced, ...added], (from, to) => storage.move(from, to));
      spare = replaced.map(([, old]) => old);
    },
    async close() {
      // Errors are ignored: Spark may have exited, and the reason for that is the error to report.
      for (const name of spare) await storage.drop(name).catch(() => undefined);
    },
  };
}

async function catalogStorage(spark: Spark, names: string[][]): Promise<HistogramStorage> {
  const database = names[0]?.slice(0, -1) ?? [];
  if (database.length > 0) await spark.run(`DESCRIBE NAMESPACE ${catalogName(database)}`);
  return {
    targets: names.map((name) => [catalogName(name), `catalog://${name.join('/')}`]),
    temporary: () => catalogName([...database, partialName()]),
    relation: (name) => name,
    create: (name, query) => `CREATE TABLE ${name} USING parquet AS\n${query}`,
    move: (from, to) => spark.run(`ALTER TABLE ${from} RENAME TO ${to}`),
    drop: (name) => spark.run(`DROP TABLE IF EXISTS ${name}`),
  };
}

async function urlStorage(spark: Spark, paths: string[]): Promise<HistogramStorage> {
  const staging = (paths[0] ?? '').replace(/[^/]*$/, `.${partialName()}`);
  await spark.removeAtEnd(staging);
  return {
    targets: paths.map((path) => [path, path]),
    temporary: () => joinPath(staging, partialName()),
    relation: parquetRelation,
    create: intoParquet,
    move: (from, to) => spark.move(from, to),
    drop: (path) => spark.remove(path),
  };
}

export async function openSparkOutput(
  duckdb: DuckDb,
  spark: () => Promise<Spark>,
  options: OutputOptions,
  tables: string[],
  fingerprint: string,
): Promise<SparkOutput> {
  const { output = '', overwrite } = options;
  const names = catalogOutputs(options, tables);
  if (!names && !isUrl(output)) return localOutput(duckdb, spark, options, tables, fingerprint);
  const paths = names ? [] : outputPaths(output, tables);
  const session = await spark();
  const store = await (names ? catalogStorage(session, names) : urlStorage(session, paths));
  return sparkSideOutput(session, store, overwrite);
}
