// The `inspect` command. It reads histograms, without the secret, and returns what they disclose (kept values, labels
// and every stored string) and how skewed each key is.
import type { z } from 'zod';
import { withDuckDb, type DuckDb } from '../src/duckdb/duckdb.js';
import { identifier } from '../src/duckdb/quote.js';
import { asText } from '../src/duckdb/text.js';
import { readMetadata, rowsOf, type Histogram } from '../src/histogram/file.js';
import { testedIn, type Tested } from '../src/histogram/literals.js';
import { histogramOptions, type HistogramOptions } from '../src/options/histogram.js';
import {
  FREQUENCY,
  MANIFEST_KEY,
  storedColumns,
  type KeptColumn,
  type KeyColumn,
} from '../src/histogram/manifest.js';
import { openHistograms } from '../src/readers/histograms.js';
import { stringsIn, type HeldStrings } from '../src/histogram/strings.js';
import { checkOptions, resourceOptions, type ResourceOptions } from '../src/options/options.js';
import { fullName, TEXT, type ColumnType } from '../src/schema/types.js';
import { innerTypes } from '../src/schema/limits.js';
import { disclosedBy, type Disclosed } from './disclosed.js';
import { distinctIn, frequencyAt, levelsOf, rowsOfTop } from './ranks.js';

export interface InspectOptions extends HistogramOptions, ResourceOptions {}

/** How unevenly a key's rows are spread over its values. Shares are of the rows whose key is not null. */
interface KeySkew {
  column: string;
  distinct: number;
  nulls: number;
  /** The rows of the busiest key. */
  busiest: number;
  busiestShare: number;
  /** The share of the busiest 1% of keys, rounded up to a whole key. */
  topPercentShare: number;
  /** Rows per key from the busiest to the rarest, at ranks evenly spaced on a log scale. */
  curve: number[];
}

interface KeptValues {
  column: string;
  distinct: number;
  /** How many values occur in only one row, and so identify that row's keys. */
  singletons: number;
  /** The commonest values. */
  examples: string[];
  /** Every value, the commonest first. */
  values: string[];
}

interface InspectedTable {
  table: string;
  rows: number;
  keys: KeySkew[];
  kept: KeptValues[];
  labels: { column: string; labels: string[] }[];
  /** Every string in the manifest, such as the names of columns and of nested fields. */
  strings: HeldStrings[];
  /** For a histogram that was made with queries: the literals that it holds. */
  literals?: Tested[];
}

export interface InspectResult {
  reveals: Disclosed[];
  tables: InspectedTable[];
  notices: string[];
}

const OPTIONS = { ...resourceOptions, ...histogramOptions } satisfies Record<keyof InspectOptions, z.ZodType>;
const CURVE_POINTS = 12;
const EXAMPLES = 3;

function countsOf(histogram: Histogram, field: string): string {
  return `(SELECT value, CAST(sum(n) AS BIGINT) AS n
    FROM (SELECT ${identifier(field)} AS value, ${FREQUENCY} AS n FROM ${rowsOf(histogram)})
    WHERE value IS NOT NULL GROUP BY value)`;
}

async function keySkew(duckdb: DuckDb, histogram: Histogram, { name, field }: KeyColumn): Promise<KeySkew> {
  const spectrum = await duckdb.rows<{ n: bigint; keys: bigint }>(
    `SELECT n, count(*) AS keys FROM ${countsOf(histogram, field)} GROUP BY n`,
  );
  const levels = levelsOf(new Map(spectrum.map(({ n, keys }) => [n, keys])));
  const distinct = distinctIn(levels);
  const rows = rowsOfTop(levels, distinct);
  const shareOfTop = (keys: number): number => (rows === 0 ? 0 : rowsOfTop(levels, keys) / rows);
  return {
    column: name,
    distinct,
    nulls: histogram.manifest.rows - rows,
    busiest: frequencyAt(levels, 1),
    busiestShare: shareOfTop(1),
    topPercentShare: shareOfTop(Math.ceil(distinct / 100)),
    curve: Array.from({ length: distinct === 0 ? 0 : CURVE_POINTS }, (_, step) =>
      frequencyAt(levels, Math.round(distinct ** (step / (CURVE_POINTS - 1)))),
    ),
  };
}

async function keptValues(duckdb: DuckDb, histogram: Histogram, column: KeptColumn): Promise<KeptValues> {
  const text = asText(column.type.kind === 'float' && !column.verbatim ? column.type : TEXT, 'value');
  const found = await duckdb.row<{ singletons: bigint; values: string[] | null }>(`
    SELECT count(*) FILTER (n = 1) AS singletons, list(${text} ORDER BY n DESC, value) AS "values"
    FROM ${countsOf(histogram, column.field)}`);
  const values = found.values ?? [];
  return {
    column: column.name,
    distinct: values.length,
    singletons: Number(found.singletons),
    examples: values.slice(0, EXAMPLES),
    values,
  };
}

function labelsIn(type: ColumnType): string[] {
  return 'labels' in type ? type.labels : innerTypes(type).flatMap(labelsIn);
}

/** Returns the manifest as it is stored, including any field that this version of keytwin does not know. */
async function storedManifest(duckdb: DuckDb, { path, manifest }: Histogram): Promise<unknown> {
  const json = await readMetadata(duckdb, path, MANIFEST_KEY);
  return json === undefined ? manifest : JSON.parse(json);
}

async function inspectTable(duckdb: DuckDb, histogram: Histogram): Promise<InspectedTable> {
  const { manifest } = histogram;
  const table = fullName(manifest);
  duckdb.report({ step: `inspecting ${table}`, rows: 0 });
  const [keys, kept]: [KeySkew[], KeptValues[]] = [[], []];
  for (const column of storedColumns(manifest)) {
    if (column.role === 'key') keys.push(await keySkew(duckdb, histogram, column));
    else kept.push(await keptValues(duckdb, histogram, column));
  }
  const labels = manifest.columns
    .map(({ name, type }) => ({ column: name, labels: labelsIn(type) }))
    .filter((column) => column.labels.length > 0);
  return {
    table,
    rows: manifest.rows,
    keys,
    kept,
    labels,
    strings: stringsIn(await storedManifest(duckdb, histogram)),
    ...(manifest.queries && { literals: testedIn(manifest) }),
  };
}

export async function inspect(options: InspectOptions): Promise<InspectResult> {
  checkOptions(OPTIONS, options);
  return withDuckDb(options, async (duckdb) => {
    const { histograms, notices } = await openHistograms(duckdb, options);
    const tables: InspectedTable[] = [];
    for (const histogram of histograms) tables.push(await inspectTable(duckdb, histogram));
    return { reveals: disclosedBy(histograms.map(({ manifest }) => manifest)), tables, notices };
  });
}
