// Applies a query workload (`profile --queries`) to the tables that are profiled. It makes keys of the columns that
// the queries join or group by, collects each table's predicates, and counts each query's rows on the source.
import type { Limit, ProfiledQuery } from '../src/backend/profile.js';
import type { Choice } from '../src/discovery/keys.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import type { RecordedQuery } from '../src/histogram/classes.js';
import type { Source } from '../src/backend/source.js';
import type { Table } from '../src/backend/table.js';
import { leafPartitionBounds, type ValueBound } from '../src/schema/bounds.js';
import { boundsFrom } from '../src/readers/catalog-sql.js';
import type { Column } from '../src/schema/types.js';
import { countQuery } from '../src/workload/counting.js';
import { WorkloadUsage, type ColumnRole } from '../src/workload/column-usage.js';
import { hasPositions, numberAt, positionOf, printPosition, unitOf } from '../src/histogram/positions.js';
import { sandboxWith } from '../src/workload/sandbox.js';
import type { WorkloadOptions } from '../src/options/workload.js';
import {
  analyse,
  bind,
  errorLine,
  refuseBadQueries,
  usedColumns,
  withConstants,
  type BoundQuery,
  type ParsedQuery,
} from '../src/workload/workload.js';
import type { TablePredicates } from './predicate-classes.js';

/** What a workload adds to one table's histogram. */
export interface TableWorkload extends TablePredicates {
  /** The columns that are keys only because of a GROUP BY or DISTINCT. */
  grouped: string[];
  queries: RecordedQuery[];
}

function constantsIn(bound: ValueBound): string[] {
  if (bound.kind === 'outside') return bound.others.flatMap(constantsIn);
  return (bound.kind === 'in' ? bound.values : [bound.from, bound.to]).filter(
    (text) => typeof text === 'string',
  );
}

/**
 * Splits a filtered column's classes at the bounds of its partitions and checks too, so that no class straddles one.
 */
function cutAtBounds({ table, structure }: Choice<Table>, usage: WorkloadUsage): void {
  const all = [
    ...(structure?.partitioning ? leafPartitionBounds(structure.partitioning) : []),
    boundsFrom(table.system, table.columns, structure?.checks.map(({ sql }) => sql) ?? []),
  ];
  for (const column of table.columns) {
    const own = usage.columns.get(column);
    const bounds = all.flatMap((some) => some.get(column.name) ?? []);
    if (own?.isTested && usage.roleOf(column) === 'filler')
      for (const text of bounds.flatMap(constantsIn)) own.addCuts([], [text], hasPositions(column.type));
  }
}

/**
 * Splits the classes of a key that is compared with another column, around that column's literals. The key gets its
 * surrogate value before the other column is drawn, so its class must leave values that satisfy the comparison.
 */
function cutComparedKeys(table: Table, usage: WorkloadUsage): void {
  for (const { left, right, literals } of usage.comparisons(table)) {
    const columns = [left, right].map(
      (name) => table.columns.find((column) => column.name === name) as Column,
    );
    const [key, other] = columns.toSorted(
      (a, b) => Number(usage.roleOf(b) === 'key') - Number(usage.roleOf(a) === 'key'),
    ) as [Column, Column];
    if (usage.roleOf(key) !== 'key') continue;
    const cuts = usage
      .of(other)
      .tests()
      .flatMap((test) => (test.kind === 'literals' && test.steps.length === 0 ? test.literals : []));
    const unit = unitOf(other.type) ?? 0n;
    for (const cut of cuts)
      for (const distance of literals.map((text) => (numberAt(text) ?? 0n) * (key.name === left ? 1n : -1n)))
        usage.of(key).addCuts(
          [],
          [-unit, 0n, unit].map((step) =>
            printPosition(key.type, (positionOf(other.type, cut) ?? 0n) + distance + step),
          ),
          true,
        );
  }
}

function usageOf(queries: BoundQuery[], choices: Choice<Table>[]): WorkloadUsage {
  const roles = new Map<Column, ColumnRole>();
  for (const { table, keyCols, keepCols } of choices)
    for (const column of table.columns) {
      if (keepCols.includes(column.name)) roles.set(column, 'kept');
      else if (keyCols.includes(column.name)) roles.set(column, 'key');
    }
  const usage = new WorkloadUsage((column) => roles.get(column) ?? 'filler', choices[0]?.table.timeZone);
  limitsOf(queries, usage, choices);
  return usage;
}

function limitsOf(queries: BoundQuery[], usage: WorkloadUsage, [first]: Choice<Table>[]): Limit[][] {
  return queries.map(({ resolved }) =>
    resolved ? analyse(resolved, usage, first?.table.system ?? 'file') : [],
  );
}

/**
 * Makes a key of every column that the queries join or group by. A new key can change what a query needs, so this
 * repeats until it adds nothing.
 */
function withWorkloadKeys(queries: BoundQuery[], choices: Choice<Table>[]): [Choice<Table>[], WorkloadUsage] {
  const usage = usageOf(queries, choices);
  const widened = choices.map((choice) => {
    const added = choice.table.columns.flatMap((column) => {
      const { isJoined, isGrouped } = usage.columns.get(column) ?? {};
      return (isJoined || isGrouped) && usage.roleOf(column) === 'filler' ? column.name : [];
    });
    return added.length === 0 ? choice : { ...choice, keyCols: [...choice.keyCols, ...added] };
  });
  return widened.every((choice) => choices.includes(choice))
    ? [choices, usage]
    : withWorkloadKeys(queries, widened);
}

async function countAll(
  duckdb: DuckDb,
  source: Source,
  tables: Table[],
  queries: BoundQuery[],
  options: WorkloadOptions,
): Promise<Map<BoundQuery, RecordedQuery | string>> {
  const counts = new Map<BoundQuery, RecordedQuery | string>();
  if (options.queryTimeout === 0) return counts;
  const used = usedColumns(queries);
  const copies = tables.flatMap((table) =>
    used.has(table) ? { ...table, from: table, used: used.get(table) ?? new Set<string>() } : [],
  );
  const sandbox = source.runner
    ? undefined
    : await duckdb.withScratchTables(() => sandboxWith(duckdb, tables[0]?.system ?? 'file', copies, queries));
  try {
    for (const [index, query] of queries.entries()) {
      const runner = source.runner ?? sandbox;
      if (!query.resolved || !runner) continue;
      duckdb.report({ step: `counting query ${index + 1} of ${queries.length}`, rows: 0 });
      const counted = await countQuery(runner, query, options.queryTimeout);
      if ('counts' in counted) counts.set(query, { digest: query.digest, ...counted.counts });
      else {
        const fault = counted.isLate ? counted.fault : `the source refuses it: ${counted.fault}`;
        if (!counted.isLate && options.strict) refuseBadQueries([{ ...query, fault }], options);
        counts.set(query, fault);
      }
    }
  } finally {
    sandbox?.close();
  }
  return counts;
}

export interface AppliedWorkload {
  /** The given choices, with the keys that the queries add. */
  choices: Choice<Table>[];
  tables: Map<Table, TableWorkload>;
  queries: ProfiledQuery[];
  notices: string[];
}

/** Finds the keys and the predicates that a workload adds to each table, and counts each query on the source. */
export async function applyWorkload(
  duckdb: DuckDb,
  source: Source,
  chosen: Choice<Table>[],
  parsed: ParsedQuery[],
  options: WorkloadOptions,
): Promise<AppliedWorkload> {
  const tables = chosen.map(({ table }) => table);
  const { system = 'file', timeZone } = tables[0] ?? {};
  const queries = bind(await withConstants(duckdb, parsed, system, timeZone), tables);
  refuseBadQueries(queries, options);
  const [choices, usage] = withWorkloadKeys(queries, chosen);
  // The queries are analysed once more, since what a later query needs can change the limits of an earlier one.
  const limits = limitsOf(queries, usage, choices);
  for (const choice of choices) {
    cutAtBounds(choice, usage);
    cutComparedKeys(choice.table, usage);
  }
  const counts = await countAll(duckdb, source, tables, queries, options);

  function workloadOf({ table, keyCols }: Choice<Table>, index: number): [Table, TableWorkload] {
    const comparisons = usage.comparisons(table);
    const columns = table.columns.flatMap((column) => {
      const [own, role] = [usage.columns.get(column), usage.roleOf(column)];
      const tests = own?.tests() ?? [];
      const isCompared = comparisons.some(({ left, right }) => [left, right].includes(column.name));
      return own?.isTested && role !== 'kept' && (role === 'filler' || tests.length > 0 || isCompared)
        ? { column, tests }
        : [];
    });
    const grouped = table.columns
      .filter(
        (column) =>
          keyCols.includes(column.name) &&
          !chosen[index]?.keyCols.includes(column.name) &&
          !usage.of(column).isJoined,
      )
      .map(({ name }) => name);
    // A query's counts go with the first table that it names.
    const own = queries
      .filter(({ resolved }) => ([...(resolved?.reads.keys() ?? [])][0] ?? tables[0]) === table)
      .map((query) => counts.get(query));
    return [table, { columns, comparisons, grouped, queries: own.filter((one) => typeof one === 'object') }];
  }

  const results = queries.map((query, index): ProfiledQuery => {
    const found = counts.get(query) ?? query.fault;
    const outcome =
      typeof found === 'string' ? { fault: found } : { rows: found?.rows, groups: found?.groups };
    return { file: query.file, line: query.line, ...outcome, limits: limits[index] ?? [] };
  });
  return {
    choices,
    tables: new Map(choices.map(workloadOf)),
    queries: results,
    notices: results.flatMap((query, index) =>
      query.fault === undefined
        ? []
        : `${errorLine(query, query.fault)} ${queries[index]?.resolved ? 'Its counts are not recorded.' : 'It was left out.'}`,
    ),
  };
}
