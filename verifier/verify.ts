// The `verify` command, which checks that a twin matches its histograms or its source. It opens both sides, works out
// the twin's scale, takes the same measurements of each, compares them, and can also run a workload's queries and
// write an HTML report.
import type { z } from 'zod';
import { engineChoice, type EngineChoice, type PlannedJob } from '../src/backend/engine-options.js';
import type { Tables } from '../src/backend/verify.js';
import { withDuckDb, type DuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import { histogramOptions, type HistogramOptions } from '../src/options/histogram.js';
import { storedColumns, type Manifest } from '../src/histogram/manifest.js';
import { scaleOptions, type ScaleOptions } from '../src/options/scale.js';
import { openHistograms } from '../src/readers/histograms.js';
import type { Histogram } from '../src/histogram/file.js';
import {
  checkOptions,
  resourceOptions,
  flag,
  names,
  refuseOptions,
  text,
  type ResourceOptions,
} from '../src/options/options.js';
import { defineCanonicalForms } from '../src/duckdb/canonical.js';
import { textOptions, textOptionsIn, type TextOptions } from '../src/options/text.js';
import { needsHashes, scaleHistograms, type Scaling } from '../src/scale/scale.js';
import { checkWorkloadOptions, workloadOptions, type WorkloadOptions } from '../src/options/workload.js';
import { compare, structureCheck, type Check } from './compare.js';
import { plannedJobs } from './engines/dry-run.js';
import { openVerifier, withHashes } from './engines/open.js';
import { isExternal, NEEDS_HASHES } from './engines/external.js';
import { countRows, measure } from './measure.js';
import { openQueries, queriesPass, type QueryCheck } from './queries/verify.js';
import { apparentScale, atScale } from './scale.js';
import { embeddedMeasurer } from './measurer.js';
import { checkProfiled, discoveredTables } from './source.js';
import { embeddedTables } from './tables.js';
import { openTwin } from './twin.js';
import { histogramTuples } from './tuples.js';
import { uncheckedIn, type Unchecked } from './unchecked.js';

/** The options for reading text files apply to the source, or to the twin if there is no source. */
export interface VerifyOptions
  extends HistogramOptions, ScaleOptions, ResourceOptions, EngineChoice, TextOptions, WorkloadOptions {
  /**
   * The output of `match`: a folder, a file, a prefix or a URL. Without it, `source` is compared with the histograms.
   */
  twin?: string;
  /** The real tables, to compare the twin with in place of the histograms. With no histogram, their keys are found as in `profile`. */
  source?: string;
  /** The columns of CSV files that have no header, as `match` got them. */
  csvSchemaOrder?: string[];
  /** A path for the result as one HTML page. It replaces only an earlier report. */
  report?: string;
  /**
   * On BigQuery's engine only: check just the tables' columns, and return the jobs that the other checks would run.
   */
  dryRun?: boolean;
}

export interface VerifyResult {
  /** Whether every check passed. */
  ok: boolean;
  /** The scale that was given, or else the one that the twin's row counts show. */
  scale: number;
  checks: Check[];
  /** What `ok` does not cover. A dry run lacks it. */
  unchecked?: Unchecked;
  /** With `queries`: each of them, with its counts on both sides. */
  queries?: QueryCheck[];
  /** With `queries`: set where the twin's database has another time zone than the source. */
  notices?: string[];
  /** With `dryRun`: each job, and an estimate of the bytes that it scans. */
  jobs?: PlannedJob[];
}

const OPTIONS = {
  ...resourceOptions,
  ...engineChoice,
  ...histogramOptions,
  ...scaleOptions,
  ...textOptions,
  ...workloadOptions,
  twin: text.optional(),
  source: text.optional(),
  csvSchemaOrder: names.optional(),
  report: text.optional(),
  dryRun: flag.optional(),
} satisfies Record<keyof VerifyOptions, z.ZodType>;

/** What a run has open, to close in reverse order. */
type OpenResources = { close(): Promise<void> }[];

/** Checks each table's columns, and returns the tables that have all their keys as `present`. */
async function checkTables(
  twin: Tables,
  manifests: Manifest[],
): Promise<{ checks: Check[]; present: Manifest[] }> {
  const [checks, present]: [Check[], Manifest[]] = [[], []];
  for (const manifest of manifests) {
    const found = (await twin.columnsOf(manifest))?.map(({ name }) => name);
    checks.push(structureCheck(manifest, found));
    if (found && storedColumns(manifest).every(({ name }) => found.includes(name))) present.push(manifest);
  }
  return { checks, present };
}

/** Applies the scale that the options give, or else the one that the twin's row counts suggest. */
async function scalingOf(
  scaled: (options: ScaleOptions) => Promise<Scaling>,
  twin: { present: Manifest[]; rows: bigint[] },
  options: VerifyOptions,
): Promise<Scaling> {
  if ((options.scale ?? options.targetRows ?? options.targetGb) !== undefined) return scaled(options);
  const apparent =
    options.twin === undefined ? undefined : apparentScale(twin.present, twin.rows.map(Number));
  return scaled({ ...apparent, fixed: options.fixed ?? apparent?.fixed }).catch((error: unknown) => {
    // Row counts that no scale could have given are a difference, not the user's mistake.
    if (!(error instanceof InputError) || options.fixed || error.cause === NEEDS_HASHES) throw error;
    return scaled({});
  });
}

async function run(
  duckdb: DuckDb,
  options: VerifyOptions,
  location: string,
  opened: OpenResources,
): Promise<VerifyResult> {
  const writeReport =
    options.report === undefined
      ? undefined
      : await (await import('./report/report.js')).openReport(options.report, duckdb.janitor);
  const verifier = await openVerifier(duckdb, location, options);
  if (verifier) opened.push(verifier);
  await defineCanonicalForms(duckdb);
  const measurer = embeddedMeasurer(duckdb, verifier === undefined);
  async function open(target: string, count: number, csvSchemaOrder?: string[]): Promise<Tables> {
    const reading = target === (options.source ?? location) ? textOptionsIn(options) : {};
    if (verifier?.canRead(target))
      refuseOptions(reading, Object.keys(textOptions), 'is for the embedded engine');
    const twinOptions = {
      ...options,
      twin: target,
      csvSchemaOrder,
      reading,
      isSource: target === options.source,
    };
    const tables = verifier?.canRead(target)
      ? await verifier.open(target, count, csvSchemaOrder)
      : embeddedTables(duckdb, measurer, await openTwin(duckdb, twinOptions, count));
    opened.push(tables);
    return tables;
  }

  const reference = options.twin === undefined ? undefined : options.source;
  const lacksHistograms =
    reference !== undefined && (options.histogram ?? options.histogramTable) === undefined;
  if (lacksHistograms && verifier?.canRead(reference))
    throw new InputError(
      `with --engine ${options.engine}, a source needs its --histogram, which names the keys. Give that too.`,
    );
  const discovered = lacksHistograms
    ? await discoveredTables(duckdb, measurer, reference, options)
    : undefined;
  if (discovered) opened.push(discovered.tables);
  const histograms =
    discovered?.manifests.map((manifest): Histogram => ({ manifest, path: '', fields: [] })) ??
    (await verifier?.histograms()) ??
    (await openHistograms(duckdb, options)).histograms;
  const all = histograms.map(({ manifest }) => manifest);
  const source =
    discovered?.tables ?? (reference === undefined ? undefined : await open(reference, all.length));
  if (source) await checkProfiled(source, all);
  const notices: string[] = [];
  const runQueries = await openQueries(duckdb, all, options, notices);

  const twinTables = await open(location, all.length, options.csvSchemaOrder);
  const twin = await checkTables(twinTables, all);
  const { present: manifests } = twin;
  if (verifier && options.dryRun) {
    const own = histograms.filter(isExternal).filter(({ manifest }) => manifests.includes(manifest));
    const jobs = await plannedJobs(verifier, twinTables, manifests, {
      source: reference !== undefined && verifier.canRead(reference) ? source : undefined,
      histograms: !source && own.length > 0 && !needsHashes(all, options) ? own : undefined,
    });
    return { ok: twin.checks.every(({ ok }) => ok), scale: options.scale ?? 1, checks: twin.checks, jobs };
  }
  duckdb.report({ step: 'reading the twin', rows: 0 });
  const side = await twinTables.sideOf(manifests, location === options.source);
  const rows = await countRows(side);
  // Whether keys may repeat was for `match` to decide.
  const scaled = async (scale: ScaleOptions): Promise<Scaling> =>
    scaleHistograms(duckdb, await withHashes(verifier, histograms, scale), { ...scale, allowRepeats: true });
  const scaling = await scalingOf(scaled, { ...twin, rows }, options);
  if (source && scaling.scale % 1 !== 0)
    throw new InputError(
      'a sample is chosen by hashes, which the source does not have. Verify it against the histograms, with no --source.',
    );
  const tables = scaling.tables.filter(({ manifest }) => manifests.includes(manifest));
  duckdb.report({ step: `measuring the ${source ? 'source' : 'histograms'}`, rows: 0 });
  const expected = await duckdb.withScratchTables(async () => {
    const own = source
      ? await source.sideOf(manifests, true)
      : verifier && tables.every(isExternal)
        ? verifier.sideOf(tables)
        : { measurer, relations: tables.map((table) => histogramTuples(measurer.dialect, table)) };
    return measure(await atScale(own, scaling, tables), manifests);
  });
  duckdb.report({ step: 'measuring the twin', rows: 0 });
  const sides = [expected, await measure(side, manifests, { rows, plan: expected.plan })] as const;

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
    unchecked: uncheckedIn(manifests, expected.plan),
    ...(queries && { queries }),
    ...(notices.length > 0 && { notices }),
  };
}

export async function verify(options: VerifyOptions): Promise<VerifyResult> {
  checkOptions(OPTIONS, options);
  checkWorkloadOptions(options);
  const location = options.twin ?? options.source;
  if (location === undefined)
    throw new InputError('name the twin, as in keytwin verify --histogram hist/ twin/.');
  const opened: OpenResources = [];
  try {
    return await withDuckDb(options, (duckdb) => run(duckdb, options, location, opened));
  } finally {
    for (const one of opened.reverse()) await one.close();
  }
}
