// Runs the measurements of `verify --engine spark`. It finds each twin table among files or in the catalog, and runs
// the verifier's queries on Spark.
import { posix } from 'node:path';
import { sparkDialect } from '../sql/dialect.js';
import { isUrl } from '../../../src/backend/url.js';
import type { Measurer, Verifier, VerifierOptions } from '../../../src/backend/verify.js';
import { fileNameOf } from '../../../src/disk/paths.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { catalogParts, escapeGlob } from '../client/locations.js';
import { lazySpark } from '../client/runner.js';
import { InputError, messageOf } from '../../../src/errors/input-error.js';
import { histogramLocation, namesTable } from '../../../src/options/histogram.js';
import type { Manifest } from '../../../src/histogram/manifest.js';
import { openHistograms } from '../../../src/readers/histograms.js';
import { openAllExternal } from '../../../src/readers/external-histograms.js';
import { catalogName, findSparkHistograms, sparkQueryRunner } from '../reader/histograms.js';
import { canonicalFromText } from '../reader/canonical.js';
import { joinPath, type FileLister, type SparkFiles } from '../reader/listing.js';
import { SparkReader } from '../reader/reader.js';
import { parseCatalogLocation, isSparkLocation } from '../reader/source.js';
import type { SparkTable } from '../reader/views.js';
import { findName } from '../../../src/schema/columns.js';
import { fullName, TEXT } from '../../../src/schema/types.js';
import { tableIdFor } from '../../../src/sinks/table-names.js';
import { asIntegers } from '../../../verifier/measurer.js';
import { isSpelledKey, SHARD_SUFFIX } from '../../files/reader/twin.js';
import { histogramSide, NEEDS_HASHES, externalTables, unions } from '../../../verifier/engines/external.js';

type Finder = (manifest: Manifest) => Promise<SparkTable | undefined>;

/** Finds a table's files in any layout that `match` writes, or as `<table>.<ext>` in a folder. */
async function filesFinder(
  lister: FileLister,
  twin: string,
  tableCount: number,
): Promise<(table: string) => Promise<SparkFiles | undefined>> {
  const entries = await lister.entries(twin);
  const [folder, stem] = [twin.replace(/[^/]*$/, '') || '.', escapeGlob(posix.basename(twin))];
  const shards = (table: string, suffix: string): Promise<SparkFiles | undefined> =>
    lister.matching(table, stem + suffix + SHARD_SUFFIX, folder);
  if (tableCount > 1 && entries === null)
    throw new InputError(
      `${twin} is one table, and there are ${tableCount} histograms. Name the twin's folder, or one histogram.`,
    );
  if (tableCount > 1 && entries === undefined && !(await shards('', '-*')))
    throw new InputError(`${twin} does not exist. Check the path.`);

  return async (table) => {
    const name = fileNameOf(table);
    const isOnly = tableCount === 1;
    if (entries === null) return lister.at(table, twin);
    if (entries === undefined)
      return (
        (isOnly ? await shards(table, '') : undefined) ??
        (await shards(table, `-${escapeGlob(name)}`)) ??
        (isOnly ? lister.one(twin) : undefined)
      );
    const own = entries.find(
      (one) => (one.isFolder && one.name === name) || one.name.replace(/\.[a-z]+(\.gz)?$/, '') === name,
    );
    if (own) return lister.at(table, joinPath(twin, own.name));
    const isTable =
      isOnly && entries.some((one) => (one.isFolder ? one.name.includes('=') : !/^[._]/.test(one.name)));
    return (
      (await lister.matching(table, escapeGlob(name) + SHARD_SUFFIX, twin)) ??
      (isTable ? lister.at(table, twin) : undefined)
    );
  };
}

async function fileFinder(
  reader: SparkReader,
  twin: string,
  tableCount: number,
  order?: string[],
): Promise<Finder> {
  const find = await filesFinder(reader.lister, twin, tableCount);
  return async (manifest) => {
    const files = await find(fullName(manifest));
    if (files === undefined) return undefined;
    const names = manifest.columns.map(({ name }) => name);
    const table = await reader.fileTable(files, {
      types: new Map(
        manifest.columns.map((column) => [column.name, isSpelledKey(column) ? column.type : TEXT]),
      ),
      columns: order?.map((name) => findName(name, names) ?? name),
    });
    // The user chose this column order, so it is not reported as a difference.
    if (order) table.columns.sort((a, b) => names.indexOf(a.name) - names.indexOf(b.name));
    return table;
  };
}

async function catalogFinder(
  reader: SparkReader,
  twin: string,
  tableCount: number,
): Promise<Finder | undefined> {
  const named = parseCatalogLocation(twin);
  if (named === undefined) return undefined;
  const { database, table } = named;
  if (table !== undefined && tableCount > 1)
    throw new InputError(
      `${twin} is one table, and there are ${tableCount} histograms. Name the database, as catalog://db.`,
    );
  if (database.length > 0) await (await reader.spark()).run(`DESCRIBE NAMESPACE ${catalogName(database)}`);
  return (manifest) =>
    reader.catalogTable([...database, table ?? tableIdFor(fullName(manifest))]).catch((error: unknown) => {
      if (table !== undefined || !messageOf(error).includes('TABLE_OR_VIEW_NOT_FOUND')) throw error;
      return undefined;
    });
}

/** Intermediate results stay on the executors until the application ends. */
export function sparkVerifier(duckdb: DuckDb, twin: string, options: VerifierOptions): Verifier {
  if (!isSparkLocation(twin))
    throw new InputError('--engine spark verifies files and catalog tables. Verify this twin without it.');
  const { histogram = '', source = '' } = options;
  const usesCatalog = namesTable(options) || [twin, histogram, source].some(catalogParts);
  const session = lazySpark({ ...options, usesCatalog });
  const reader = new SparkReader(session.spark);

  const measurer: Measurer = {
    dialect: sparkDialect,
    hasTextIds: true,
    async store(_, selects) {
      const spark = await reader.spark();
      const parts: string[] = [];
      for (const select of unions(selects)) {
        const name = duckdb.freshName('keytwin_measured');
        await spark.persistAsView(name, select);
        parts.push(`SELECT * FROM ${name}`);
      }
      return `(${parts.join(' UNION ALL ')})`;
    },
    async rows(names, selects) {
      const rows: object[][] = [];
      for (const select of unions(selects)) rows.push(await (await reader.spark()).rows<object>(select));
      return rows.flat().map((row) => asIntegers(names, Object.values(row)));
    },
  };

  return {
    canRead: isSparkLocation,
    async open(location, tableCount, order) {
      const find =
        (await catalogFinder(reader, location, tableCount)) ??
        (await fileFinder(reader, location, tableCount, order));
      return externalTables(measurer, {
        async tableFor(manifest) {
          const table = await find(manifest);
          return table && { ...table, respell: canonicalFromText };
        },
        close: () => Promise.resolve(),
      });
    },
    async histograms() {
      const location = histogramLocation(options);
      if (!isSparkLocation(location) || !(isUrl(location) || namesTable(options)))
        return (await openHistograms(duckdb, options)).histograms;
      const spark = await reader.spark();
      return (
        await openAllExternal(sparkQueryRunner(spark), await findSparkHistograms(spark, options), options)
      ).histograms;
    },
    sideOf: (histograms) => histogramSide(measurer, histograms),
    download() {
      throw new InputError(
        `this scale is worked out from the hashes, on this machine. Copy ${histogramLocation(options)} here, and give that path.`,
        { cause: NEEDS_HASHES },
      );
    },
    close: session.close,
  };
}
