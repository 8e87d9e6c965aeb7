// Finds the histograms that are stored as tables in Spark's catalog or as Parquet at a URL, and lets shared code
// query them through Spark without downloading them.
import { sparkDialect as dialect } from '../sql/dialect.js';
import { catalogParts, globEscapedUrl } from '../client/locations.js';
import type { Spark } from '../client/runner.js';
import { InputError } from '../../../src/errors/input-error.js';
import type { QueryRunner } from '../../../src/histogram/external.js';
import { FREQUENCY, MANIFEST_COLUMN } from '../../../src/histogram/manifest.js';
import type { HistogramOptions } from '../../../src/options/histogram.js';
import type { HistogramTable } from '../../../src/readers/external-histograms.js';
import { nameParts } from '../../../src/sinks/table-names.js';

export function sparkQueryRunner(spark: Spark): QueryRunner {
  return {
    dialect,
    async rows(sql, step) {
      const rows = await spark.rows<Record<string, string | number | bigint | null>>(sql, { step });
      return rows.map((row) => Object.values(row).map((cell) => (cell === null ? null : String(cell))));
    },
  };
}

export function parquetRelation(path: string): string {
  return `parquet.${dialect.identifier(globEscapedUrl(path))}`;
}

export function catalogName(parts: string[]): string {
  return parts.map((part) => dialect.identifier(part)).join('.');
}

async function candidateTables(
  spark: Spark,
  { histogram = '', histogramTable }: HistogramOptions,
): Promise<{ candidates: Omit<HistogramTable, 'fields'>[]; isFolder: boolean }> {
  const parts = histogramTable === undefined ? catalogParts(histogram) : nameParts(histogramTable);
  const inCatalog = (all: string[]): Omit<HistogramTable, 'fields'> => ({
    name: all.join('.'),
    relation: catalogName(all),
  });
  if (parts && (histogramTable !== undefined || parts.length !== 1))
    return { candidates: [inCatalog(parts)], isFolder: false };
  if (parts) {
    const tables = await spark.rows<{ tableName: string; isTemporary: boolean }>(
      `SHOW TABLES IN ${catalogName(parts)}`,
    );
    const names = tables.filter(({ isTemporary }) => !isTemporary).map(({ tableName }) => tableName);
    return { candidates: names.sort().map((name) => inCatalog([...parts, name])), isFolder: true };
  }
  const entries = await spark.entries(histogram);
  if (entries === undefined)
    throw new InputError(`the histogram ${histogram} does not exist. Check the path.`);
  const isFolder = !/\.parquet\/*$/i.test(histogram);
  const names = entries.map(({ name }) => name).filter((name) => /^[^._].*\.parquet$/is.test(name));
  const paths = isFolder
    ? names.sort().map((name) => `${histogram.replace(/\/+$/, '')}/${name}`)
    : [histogram];
  return { candidates: paths.map((name) => ({ name, relation: parquetRelation(name) })), isFolder };
}

/** Finds the histograms that the options name, in the catalog or at a URL that Spark can read. */
export async function findSparkHistograms(
  spark: Spark,
  options: HistogramOptions,
): Promise<{ tables: HistogramTable[]; isFolder: boolean }> {
  const { candidates, isFolder } = await candidateTables(spark, options);
  const tables: HistogramTable[] = [];
  for (const candidate of candidates) {
    const fields = (await spark.describe(`SELECT * FROM ${candidate.relation}`)).map(({ name }) => name);
    if (fields.includes(MANIFEST_COLUMN) && fields.includes(FREQUENCY)) tables.push({ ...candidate, fields });
    // A database may hold other tables too.
    else if (!isFolder || candidate.relation.startsWith('parquet.'))
      throw new InputError(
        `${candidate.name} is not a histogram that profile --engine spark wrote. Spark cannot read the manifest of a histogram file, so give that as a path on this machine.`,
      );
  }
  return { tables, isFolder };
}
