// Implements `verify --queries`. It runs each query of a workload on the twin, compares its row and group counts with
// the source's, and explains any difference by the constructs that a twin cannot preserve.
import type { Limit } from '../../src/backend/profile.js';
import type { CloudOptions } from '../../src/options/cloud.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { InputError } from '../../src/errors/input-error.js';
import type { QueryCounts } from '../../src/histogram/classes.js';
import {
  classesOf,
  QUERIES_VERSION,
  type Manifest,
  type ManifestColumn,
} from '../../src/histogram/manifest.js';
import { fullName } from '../../src/schema/types.js';
import { countQuery, type CountResult } from '../../src/workload/counting.js';
import { WorkloadUsage } from '../../src/workload/column-usage.js';
import type { WorkloadOptions } from '../../src/options/workload.js';
import type { ResolvedQuery } from '../../src/workload/resolve.js';
import {
  analyse,
  bind,
  parseWorkload,
  refuseBadQueries,
  withConstants,
  type BoundQuery,
} from '../../src/workload/workload.js';
import { timeZoneOf, withRunner } from './runner.js';

/** The result of checking one query. */
export interface QueryCheck {
  file: string;
  line: number;
  /** `exact` only where the query ran on the twin, and every count equals the source's. */
  status: 'exact' | 'differs' | 'unchecked';
  source?: QueryCounts;
  twin?: QueryCounts;
  /** Why it differs or was not checked. */
  reason?: string;
  /** The constructs that keytwin cannot keep. A query with one is exact only by the luck of its data. */
  limits: Limit[];
}

interface QueryOptions extends WorkloadOptions, CloudOptions {
  source?: string;
  twin?: string;
  csvSchemaOrder?: string[];
}

const UNRECORDED =
  'the histograms have no counts for it: profile did not get this text, or could not count it';

function areEqual(source: QueryCounts, twin: QueryCounts): boolean {
  const inner = source.inner ?? [];
  return (
    source.rows === twin.rows &&
    source.groups === twin.groups &&
    inner.every((rows, i) => rows === null || rows === twin.inner?.[i])
  );
}

/** Reports the columns that a query reads and whose order depends on the source's collation. */
function collationLimits({ reads }: ResolvedQuery): Limit[] {
  return [...reads].flatMap(([table, names]) =>
    table.columns
      .filter((column) => names.has(column.name) && classesOf(column as ManifestColumn)?.isLinguistic)
      .map(({ name }) => ({
        construct: `the order of ${name}: it holds only in the source's collation`,
        keep: [],
      })),
  );
}

/**
 * Reports the query's filters that, as `profile` found, the source's server evaluates differently from the predicate
 * classes.
 */
function unkeptLimits({ reads }: ResolvedQuery, digest: string): Limit[] {
  return [...reads.keys()].flatMap((table) =>
    table.columns
      .filter((column) => classesOf(column as ManifestColumn)?.unkept?.includes(digest))
      .map(({ name }) => ({
        construct: `a filter on ${name}: the source's server evaluates it in a way that the twin does not keep`,
        keep: [`${fullName(table)}.${name}`],
      })),
  );
}

function reasonFor(limits: Limit[]): string {
  if (limits.length === 0)
    return 'nothing in the query accounts for that. Check that the twin is whole, has dense keys, and that match gave no notice';
  const keep = [...new Set(limits.flatMap((limit) => limit.keep))];
  const advice = limits.every((limit) => limit.keep.length > 0)
    ? `. To make it exact, profile with --keep-cols ${keep.join()}`
    : '';
  return limits.map(({ construct }) => construct).join('; ') + advice;
}

function compareCounts(
  expected: CountResult | undefined,
  found: CountResult | undefined,
  limits: Limit[],
  scale: number,
): Omit<QueryCheck, 'file' | 'line' | 'limits'> {
  if (!expected || 'fault' in expected)
    return { status: 'unchecked', reason: expected ? `on the source, ${expected.fault}` : UNRECORDED };
  const { counts: source } = expected;
  if (!found) return { status: 'unchecked', source, reason: '--query-timeout is 0' };
  if ('fault' in found)
    return {
      status: found.isLate ? 'unchecked' : 'differs',
      source,
      reason: found.isLate ? found.fault : `it fails on the twin: ${found.fault}`,
    };
  const sides = { source, twin: found.counts };
  if (scale !== 1) return { status: 'unchecked', ...sides, reason: 'its counts hold at a scale of 1 only' };
  return areEqual(source, found.counts)
    ? { status: 'exact', ...sides }
    : { status: 'differs', ...sides, reason: reasonFor(limits) };
}

/**
 * Parses the workload, so that its errors come before any other work. Returns the function that runs it on the twin,
 * which adds to `notices`.
 */
export async function openQueries(
  duckdb: DuckDb,
  manifests: Manifest[],
  options: QueryOptions,
  notices: string[],
): Promise<((location: string, scale: number) => Promise<QueryCheck[]>) | undefined> {
  if (options.queries === undefined) return undefined;
  const reference = options.twin === undefined ? undefined : options.source;
  if (reference === undefined && !manifests.some(({ version }) => version === QUERIES_VERSION))
    throw new InputError(
      'these histograms have no counts of queries. Profile with --queries, or give --source to count them there.',
    );
  const system = manifests[0]?.system ?? 'file';
  const timeZone = timeZoneOf(manifests);
  const parsed = await parseWorkload(duckdb, options.queries, system, options);
  const queries = bind(await withConstants(duckdb, parsed.queries, system, timeZone), manifests);
  refuseBadQueries(queries, options);
  const usage = new WorkloadUsage((column) => (column as ManifestColumn).role, timeZone);
  // A first pass collects the column usage of all queries, since that of a later query can limit an earlier one.
  for (const { resolved } of queries) if (resolved) analyse(resolved, usage, system);
  const recorded = new Map(
    manifests.flatMap(({ queries: own = [] }) => own).map(({ digest, ...counts }) => [digest, { counts }]),
  );

  async function countOn(
    location: string,
    some: BoundQuery[],
    csvSchemaOrder?: string[],
  ): Promise<Map<BoundQuery, CountResult>> {
    const counts = new Map<BoundQuery, CountResult>();
    if (options.queryTimeout === 0 || some.length === 0) return counts;
    const runnerNotices = await withRunner(
      duckdb,
      manifests,
      some,
      { ...options, twin: location, csvSchemaOrder },
      async (runner) => {
        for (const [index, query] of some.entries()) {
          duckdb.report({ step: `running query ${index + 1} of ${some.length}`, rows: 0 });
          counts.set(query, await countQuery(runner, query, options.queryTimeout));
        }
      },
    );
    if (location !== reference) notices.push(...runnerNotices);
    return counts;
  }

  return async (location, scale) => {
    const usable = queries.filter(({ resolved }) => resolved);
    const live = reference === undefined ? undefined : await countOn(reference, usable);
    const expectedOf = (query: BoundQuery): CountResult | undefined =>
      live ? live.get(query) : recorded.get(query.digest);
    const found = await countOn(
      location,
      usable.filter((query) => 'counts' in (expectedOf(query) ?? {})),
      options.csvSchemaOrder,
    );
    return queries.map((query): QueryCheck => {
      const { file, line, resolved, fault } = query;
      if (!resolved) return { file, line, status: 'unchecked', reason: fault, limits: [] };
      const unkept = unkeptLimits(resolved, query.digest);
      const limits = [...analyse(resolved, usage, system), ...unkept, ...collationLimits(resolved)];
      const verdict = compareCounts(expectedOf(query), found.get(query), limits, scale);
      // With such a filter, equal counts may be chance, or come from an engine that evaluates the filter differently.
      if (verdict.status === 'exact' && unkept.length > 0) {
        verdict.status = 'unchecked';
        verdict.reason = `its counts are equal, but it has ${reasonFor(unkept)}`;
      }
      return { file, line, ...verdict, limits };
    });
  };
}

/** Whether no query differs. With `strict`, each must also have been checked. */
export function queriesPass(checks: QueryCheck[] | undefined, { strict }: WorkloadOptions): boolean {
  return checks?.every(({ status }) => status === 'exact' || (status === 'unchecked' && !strict)) ?? true;
}
