// The steps that take a workload from text to column usage, which `profile` and `verify` both run: parse the
// queries, fold their constants, bind their names to tables, and analyse their predicates. The last step also says,
// for each query, what a twin cannot reproduce and which kept columns would fix that.

import type { Limit } from '../backend/profile.js';
import type { CloudOptions } from '../options/cloud.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { InputError } from '../errors/input-error.js';
import { counted } from '../errors/wording.js';
import { QueryError } from '../backend/table.js';
import { isInstant } from '../schema/time-zone.js';
import type { System } from '../schema/types.js';
import { foldConstants } from './constants.js';
import { PredicateAnalysis } from './predicate-analysis.js';
import { hazardIn } from './side-effects.js';
import { usualOffsets } from './local-time.js';
import type { WorkloadUsage } from './column-usage.js';
import type { WorkloadOptions } from '../options/workload.js';
import { readWorkload, type Query } from './read.js';
import { resolve, type ResolvedQuery } from './resolve.js';
import { Sandbox } from './sandbox.js';
import { parseAll, type QueryNode } from './parse-tree.js';
import { columnsIn, printValue, qualifiedName, type QueryTable, type Value } from './values.js';

/** A query with its syntax tree, or with an error if it has none. */
export type ParsedQuery = Query & { tree?: QueryNode };

/** A query with its names resolved to tables and columns, or with an error if they cannot be. */
export type BoundQuery = Query & { resolved?: ResolvedQuery };

/** Reads and parses a workload. It needs no table yet. */
export async function parseWorkload(
  duckdb: DuckDb,
  location: string,
  system: System,
  options: CloudOptions,
): Promise<{ queries: ParsedQuery[]; notices: string[] }> {
  duckdb.report({ step: 'parsing the queries', rows: 0 });
  const { queries, notices } = await readWorkload(location, system, options);
  const sandbox = await Sandbox.open(duckdb, system);
  try {
    const trees = await parseAll(sandbox, queries);
    const parsed = queries.map((query, index): ParsedQuery => {
      const tree = trees[index];
      const fault = query.fault ?? (tree instanceof QueryError ? tree.message : hazardIn(query.words));
      return fault === undefined ? { ...query, tree: tree as QueryNode } : { ...query, fault };
    });
    return { queries: parsed, notices };
  } finally {
    sandbox.close();
  }
}

/** Computes the queries' constant expressions, as a session in the source's time zone would. */
export async function withConstants(
  duckdb: DuckDb,
  queries: ParsedQuery[],
  system: System,
  timeZone?: string,
): Promise<ParsedQuery[]> {
  const sandbox = await Sandbox.open(duckdb, system, timeZone);
  const trees = queries.flatMap(({ tree }) => tree ?? []);
  await foldConstants(sandbox, trees).finally(() => sandbox.close());
  return queries;
}

/** Resolves each query's names against `tables`. A query that was bound before keeps nothing of that binding. */
export function bind(queries: ParsedQuery[], tables: QueryTable[]): BoundQuery[] {
  return queries.map(({ tree, ...query }) => {
    try {
      return { ...query, resolved: tree && resolve(tree, tables) };
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      return { ...query, resolved: undefined, fault: error.message };
    }
  });
}

export function errorLine({ file, line }: Pick<Query, 'file' | 'line'>, fault: string): string {
  return `${file}, line ${line}: ${fault.replace(/(?<![.?])$/, '.')}`;
}

/** Throws if every query has an error, or under `strict` if any has. */
export function refuseBadQueries(queries: Query[], { strict }: WorkloadOptions): void {
  const faults = queries.flatMap((query) => (query.fault === undefined ? [] : errorLine(query, query.fault)));
  if (faults.length === 0 || (!strict && faults.length < queries.length)) return;
  const more =
    faults.length > 1 ? ` ${counted(faults.length - 1, 'more statement')} cannot be used either.` : '';
  throw new InputError(
    `${faults[0]}${more}${faults.length < queries.length ? ' Fix that, or leave out --strict.' : ''}`,
  );
}

function aggregateIn(value: Value): Value | undefined {
  if (value.kind === 'aggregate' && columnsIn(value).length > 0) return value;
  return 'args' in value ? value.args.map(aggregateIn).find(Boolean) : undefined;
}

function whyNotExact(value: Value, usage: WorkloadUsage): string {
  const columns = columnsIn(value);
  const aggregate = aggregateIn(value);
  if (value.kind === 'unknown') return 'which rows it takes is not kept';
  if (JSON.stringify(value, ['args', 'readsClock']).includes('"readsClock":true'))
    return 'it reads the clock';
  if (JSON.stringify(value, ['args', 'name']).includes(' over"'))
    return 'the order and values in a window are not kept';
  if (aggregate) return `${printValue(aggregate, 1)} is computed from made-up values`;
  if (
    value.kind !== 'call' ||
    !/^[<>=]+$/.test(value.name) ||
    value.args.some(({ kind }) => kind !== 'column')
  )
    return 'it is computed from made-up values';
  const roles = columns.map(({ column }) => usage.roleOf(column));
  if (
    new Set(columns.map(({ column }) => isInstant(column.type))).size > 1 &&
    usualOffsets(usage.timeZone).length > 1
  )
    return `only one side has a time zone, and the offset of ${usage.timeZone} changes`;
  if (roles.includes('kept')) return 'only one side is kept';
  if (columns[0]?.row !== columns[1]?.row) return 'the order of values in different rows is not kept';
  if (!roles.includes('filler')) return 'the order of two keys is not kept';
  return columns.some(({ column }) => usage.of(column).cyclicParts().length > 0)
    ? 'their order is not kept beside a test of the day or hour'
    : 'the order of two such columns is not kept';
}

/** The expressions that a predicate restricts to a list of literals, as `lower(a) IN ('x', 'y')` does `lower(a)`. */
function restrictedToList(value: Value): string[] {
  if (value.kind !== 'call') return [];
  if (value.name === 'and') return value.args.flatMap(restrictedToList);
  const [first, second] = value.args;
  if (value.name === '=') return first && second?.kind === 'constant' ? [printValue(first)] : [];
  const [own = [], ...others] = value.name === 'or' ? value.args.map(restrictedToList) : [];
  return own.filter((term) => others.every((some) => some.includes(term)));
}

/** Records in `usage` how a query uses each column, and returns the parts of it that a twin cannot reproduce. */
export function analyse({ requirements }: ResolvedQuery, usage: WorkloadUsage, system: System): Limit[] {
  const limits = new Map<string, Limit>();
  const listed = requirements.flatMap(({ value, clause }) =>
    clause === 'WHERE' ? restrictedToList(value) : [],
  );
  for (const { of, value, clause } of requirements) {
    // Each group of such an expression is one literal's class, which the predicate already records.
    if (of === 'grouping' && value.kind === 'call' && listed.includes(printValue(value))) continue;
    const analysis = new PredicateAnalysis(usage, system);
    const isExact = of === 'predicate' ? analysis.sameTruth(value) : analysis.sameGroups(value);
    if (isExact || clause === undefined) continue;
    for (const failure of of === 'predicate' ? analysis.failures : [value]) {
      const construct = `${clause} ${printValue(failure)}: ${whyNotExact(failure, usage)}`;
      const keep = columnsIn(failure).filter(({ column }) => usage.roleOf(column) !== 'kept');
      limits.set(construct, {
        construct,
        keep: construct.endsWith('clock') ? [] : [...new Set(keep.map(qualifiedName))],
      });
    }
  }
  return [...limits.values()];
}

/** The names of the columns that any of the queries reads, by table. */
export function usedColumns(queries: BoundQuery[]): Map<QueryTable, Set<string>> {
  const used = new Map<QueryTable, Set<string>>();
  for (const [table, names] of queries.flatMap(({ resolved }) => [...(resolved?.reads ?? [])]))
    used.set(table, new Set([...(used.get(table) ?? []), ...names]));
  return used;
}
