import type { z } from 'zod';
import { withEngine, type Engine } from '../src/engines/duckdb/engine.js';
import { InputError } from '../src/errors/input-error.js';
import { histogramOptions, type HistogramOptions } from '../src/histogram/locate.js';
import { storedColumns, type Manifest } from '../src/histogram/manifest.js';
import { openHistograms, type Histogram } from '../src/histogram/read.js';
import { checkOptions, engineOptions, names, text, type EngineOptions } from '../src/options/options.js';
import type { Tallied } from '../src/readers/table.js';
import { scaleOptions, type ScaleOptions } from '../src/scale/options.js';
import { scaleHistograms, type Scaling } from '../src/scale/scale.js';
import { checkWorkloadOptions, workloadOptions, type WorkloadOptions } from '../src/workload/options.js';
import { compare, structureCheck, type Check } from './compare.js';
import { countRows, measure } from './measure.js';
import { openQueries, queriesPass, type QueryCheck } from './queries/verify.js';
import { apparentScale, atScale } from './scale.js';
import { embeddedSite, type Site } from './site.js';
import { discoveredTables, profiledTables, type OpenSource } from './source.js';
import { histogramTuples, tableTuples } from './tuples.js';
import { openTwin } from './twin.js';

export interface VerifyOptions extends HistogramOptions, ScaleOptions, EngineOptions, WorkloadOptions {
  /** What `match` got as its output: a folder, a file, a prefix or a URL. With none, `source` stands in for it. */
  twin?: string;
  /** The real tables, to compare the twin with in place of the histograms. With no histogram, their keys are found as in `profile`. */
  source?: string;
  /** The columns of CSV files that have no header, as `match` got them. */
  csvSchemaOrder?: string[];
  /** A path for the result as one HTML page. It replaces only an earlier report. */
  report?: string;
}

export interface VerifyResult {
  /** Whether every check passed. */
  ok: boolean;
  /** As given, or else as the twin's row counts show it. */
  scale: number;
  checks: Check[];
  /** With `queries`: each of them, with its counts on both sides. */
  queries?: QueryCheck[];
}

const OPTIONS = {
  ...engineOptions,
  ...histogramOptions,
  ...scaleOptions,
  ...workloadOptions,
  twin: text.optional(),
  source: text.optional(),
  csvSchemaOrder: names.optional(),
  report: text.optional(),
} satisfies Record<keyof VerifyOptions, z.ZodType>;

/** The twin's tables that have all their keys, and a check of each table's columns. */
async function readTwin(
  engine: Engine,
  site: Site,
  manifests: Manifest[],
  twin: string,
  options: VerifyOptions,
): Promise<{ checks: Check[]; present: Manifest[]; relations: string[] }> {
  const place = await openTwin(engine, { ...options, twin }, manifests.length);
  try {
    const checks: Check[] = [];
    const tables: { manifest: Manifest; table: Tallied }[] = [];
    for (const manifest of manifests) {
      const table = await place.tableFor(manifest);
      const found = table?.columns.map(({ name }) => name);
      checks.push(structureCheck(manifest, found));
      if (table && storedColumns(manifest).every(({ name }) => found?.includes(name)))
        tables.push({ manifest, table });
    }
    return {
      checks,
      present: tables.map(({ manifest }) => manifest),
      relations: await tableTuples(engine, site, tables, twin === options.source),
    };
  } finally {
    await place.close();
  }
}

async function scalingOf(
  engine: Engine,
  histograms: Histogram[],
  twin: { present: Manifest[]; rows: bigint[] },
  options: VerifyOptions,
): Promise<Scaling> {
  if ((options.scale ?? options.targetRows ?? options.targetGb) !== undefined)
    return scaleHistograms(engine, histograms, options);
  const apparent =
    options.twin === undefined ? undefined : apparentScale(twin.present, twin.rows.map(Number));
  return scaleHistograms(engine, histograms, { ...apparent, fixed: options.fixed ?? apparent?.fixed }).catch(
    (error: unknown) => {
      // Row counts that no scale could have given are a difference, not the user's mistake.
      if (!(error instanceof InputError) || options.fixed) throw error;
      return scaleHistograms(engine, histograms, {});
    },
  );
}

async function run(
  engine: Engine,
  options: VerifyOptions,
  location: string,
  opened: { source?: OpenSource },
): Promise<VerifyResult> {
  const writeReport =
    options.report === undefined
      ? undefined
      : await (await import('./report/report.js')).openReport(options.report, engine.janitor);
  const reference = options.twin === undefined ? undefined : options.source;
  const isBare = reference !== undefined && (options.histogram ?? options.histogramTable) === undefined;
  if (isBare) opened.source = await discoveredTables(engine, reference, options);
  const histograms =
    opened.source?.tables.map(({ manifest }): Histogram => ({ manifest, path: '', fields: [] })) ??
    (await openHistograms(engine, options)).histograms;
  const all = histograms.map(({ manifest }) => manifest);
  if (reference !== undefined) opened.source ??= await profiledTables(engine, reference, all, options);
  const { source } = opened;
  const runQueries = await openQueries(engine, all, options);

  const site = embeddedSite(engine, true);
  const twin = await readTwin(engine, site, all, location, options);
  const { present: manifests } = twin;
  const side = { site, relations: twin.relations };
  const rows = await countRows(side);
  const scaling = await scalingOf(engine, histograms, { ...twin, rows }, options);
  if (source && scaling.scale % 1 !== 0)
    throw new InputError(
      'a sample is chosen by hashes, which the source does not have. Verify it against the histograms, with no --source.',
    );
  const tables = scaling.tables.filter(({ manifest }) => manifests.includes(manifest));
  const own = source
    ? await tableTuples(
        engine,
        site,
        source.tables.filter(({ manifest }) => manifests.includes(manifest)),
        true,
      )
    : tables.map((table) => histogramTuples(site, table));
  engine.report({ step: `measuring the ${source ? 'source' : 'histograms'}`, rows: 0 });
  const expected = await measure(await atScale({ site, relations: own }, scaling, tables), manifests);
  engine.report({ step: 'measuring the twin', rows: 0 });
  const sides = [expected, await measure(side, manifests, rows)] as const;

  const checks = [...twin.checks, ...compare(manifests, sides)];
  const { scale } = scaling;
  const queries = await runQueries?.(location, scale);
  await writeReport?.({
    queries,
    manifests,
    unmeasured: all.filter((one) => !manifests.includes(one)),
    checks,
    sides: [...sides],
    reference: source ? 'source' : 'histogram',
    scale,
  });
  return {
    ok: checks.every(({ ok }) => ok) && queriesPass(queries, options),
    scale,
    checks,
    ...(queries && { queries }),
  };
}

export async function verify(options: VerifyOptions): Promise<VerifyResult> {
  checkOptions(OPTIONS, options);
  checkWorkloadOptions(options);
  const location = options.twin ?? options.source;
  if (location === undefined)
    throw new InputError('name the twin, as in keytwin verify --histogram hist/ twin/.');
  const opened: { source?: OpenSource } = {};
  try {
    return await withEngine(options, (engine) => run(engine, options, location, opened));
  } finally {
    await opened.source?.close();
  }
}
