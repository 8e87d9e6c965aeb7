// Checks a histogram's predicate classes against the source's server. The classes are computed in DuckDB, and a
// server may evaluate a filter differently, under its own collation, regular expressions, casts or calendar. So the
// server counts the rows of each filter, and a query is reported if the classes give another count.
import { backendNamed } from '../src/backend/lookup.js';
import type { ProfiledQuery } from '../src/backend/profile.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { counted } from '../src/errors/wording.js';
import type { PredicateTest } from '../src/histogram/classes.js';
import { QueryError, type WorkloadRunner, type Table, type Tally } from '../src/backend/table.js';
import { isInstant } from '../src/schema/time-zone.js';
import { isExactNumeric, type Column } from '../src/schema/types.js';
import { PredicateAnalysis } from '../src/workload/predicate-analysis.js';
import { misreadingsIn } from '../src/workload/misreadings.js';
import { WorkloadUsage } from '../src/workload/column-usage.js';
import { DEFAULT_TIMEOUT } from '../src/options/workload.js';
import { patternsOf } from '../src/workload/patterns.js';
import { familyOf } from '../src/histogram/positions.js';
import { predicatesIn } from '../src/workload/predicates.js';
import { Sandbox } from '../src/workload/sandbox.js';
import { possibleCounts, type CountedClasses } from '../src/workload/class-counts.js';
import { printQuery } from '../src/workload/print-query.js';
import { keyword, sql, type Word } from '../src/workload/statements.js';
import { parseAll } from '../src/workload/parse-tree.js';
import {
  columnsIn,
  printValue,
  qualifiedName,
  type ColumnValue,
  type Value,
} from '../src/workload/values.js';
import { bind, withConstants, type BoundQuery, type ParsedQuery } from '../src/workload/workload.js';
import type { ClassFields } from './predicate-classes.js';

/** One predicate on one column, and the positions in the workload of the queries that have it. */
interface Filter {
  words: Word[];
  value: Value;
  of: ColumnValue;
  queries: Set<number>;
}

interface Job {
  runner: WorkloadRunner;
  tables: Table[];
  parsed: ParsedQuery[];
  /** There is one result for each parsed query. A filter that the classes do not reproduce is added to its limits. */
  results: ProfiledQuery[];
  queryTimeout: number | undefined;
}

/**
 * Checks the filters of one table against its classes, and records in the classes which queries they do not
 * reproduce.
 */
export type FilterCheck = (
  table: Table,
  tally: Tally,
  classFields: ClassFields,
  rows: number,
) => Promise<void>;

function countOf({ schema, table }: Table, predicate?: Word[]): Word[] {
  const named = (value: string): Word => ({ kind: 'name', value });
  const name = [...(schema === undefined ? [] : [named(schema), ...sql('.')]), named(table)];
  return [...sql('SELECT count(*) FROM'), ...name, ...(predicate ? [...sql('WHERE'), ...predicate] : [])];
}

/**
 * Whether every engine evaluates the filter alike. It compares an exact number with plain numbers, or a date with
 * plain text.
 */
function isPlain({ words, of: { column } }: Filter): boolean {
  const isExact = isExactNumeric(column.type);
  const literal = isExact ? 'number' : familyOf(column.type) === 'datetime' && 'text';
  const plain = /^([<>=!(),]|in|between|and|date|timestamp)$/;
  return (
    literal !== false && words.slice(1).every((word) => word.kind === literal || plain.test(keyword(word)))
  );
}

/** A regular expression is recorded as a match of the whole text and of any part. SIMILAR TO asks only for the first. */
function decidingTests(tests: PredicateTest[], value: Value, words: Word[]): PredicateTest[] {
  if (value.kind !== 'call' || !words.some((word) => keyword(word) === 'similar')) return tests;
  const whole = patternsOf(value)?.patterns.filter((_, index) => index % 2 === 0) ?? [];
  return tests.filter((test) => test.kind !== 'like' || whole.includes(test.pattern));
}

async function filtersOf(
  duckdb: DuckDb,
  { runner, tables, results }: Job,
  queries: BoundQuery[],
): Promise<Filter[]> {
  const found = new Map<string, { query: ParsedQuery; table: Table; words: Word[]; queries: Set<number> }>();
  for (const [index, query] of queries.entries()) {
    // Only a query that the server has run is known to be safe to run.
    if (results[index]?.rows === undefined) continue;
    for (const words of predicatesIn(query.words))
      for (const table of tables) {
        const read = [...(query.resolved?.reads.get(table) ?? [])].map((name) => name.toLowerCase());
        if (!words.some(({ kind, value }) => kind !== 'text' && read.includes(value.toLowerCase()))) continue;
        const own = { ...query, words: countOf(table, words) };
        const key = printQuery(own.words, query.system, 'file');
        const known = found.get(key) ?? { query: own, table, words, queries: new Set<number>() };
        found.set(key, known);
        known.queries.add(index);
      }
  }
  const all = [...found.values()];
  const sandbox = await Sandbox.open(duckdb, runner.system);
  const trees = await parseAll(
    sandbox,
    all.map(({ query }) => query),
  ).finally(() => sandbox.close());
  const parsed = all.map(({ query }, index): ParsedQuery => {
    const tree = trees[index];
    return { ...query, tree: tree instanceof QueryError ? undefined : tree };
  });
  await withConstants(duckdb, parsed, runner.system, tables[0]?.timeZone);
  return all.flatMap(({ table, words, queries: having }, index) => {
    const [bound] = bind(parsed.slice(index, index + 1), [table]);
    const value = bound?.resolved?.requirements.find(({ clause }) => clause === 'WHERE')?.value;
    const [of, ...others] = value ? columnsIn(value) : [];
    return value && of && others.every(({ column }) => column === of.column)
      ? { words, value, of, queries: having }
      : [];
  });
}

async function countClasses(
  duckdb: DuckDb,
  tally: Tally,
  classFields: ClassFields,
  column: Column,
): Promise<CountedClasses | undefined> {
  const classes = classFields.classes.get(column.name);
  const dictionary = classFields.dictionaries.find((one) => one.column === column.name);
  if (!classes || !dictionary) return undefined;
  const found = await duckdb.rows<{ stored: bigint | null; total: bigint }>(
    `SELECT stored, ${tally.frequency} AS total FROM ${tally.from}
     LEFT JOIN ${dictionary.table} ON raw = ${dictionary.value} GROUP BY stored`,
  );
  const totals = new Map(found.map(({ stored, total }) => [stored, Number(total)]));
  const rows = classes.list.map((_, index) => totals.get(BigInt(index)) ?? 0);
  return { column, classes, rows, nulls: totals.get(null) ?? 0 };
}

export async function openFilterCheck(duckdb: DuckDb, job: Job): Promise<FilterCheck> {
  const { runner, tables, parsed, results, queryTimeout = DEFAULT_TIMEOUT } = job;
  const { system } = runner;
  const queries = bind(parsed, tables);
  const filters = (await filtersOf(duckdb, job, queries)).filter((filter) => !isPlain(filter));
  const misreadings = queries.flatMap(({ resolved }, index) =>
    (resolved?.requirements ?? [])
      .flatMap(({ value }) => misreadingsIn(value, backendNamed(system).syntax))
      .map((misreading) => ({ ...misreading, index })),
  );

  /**
   * Returns undefined where the filter cannot run apart from its query, as when another condition guards a division.
   */
  const serverCount = (words: Word[]): Promise<number | undefined> =>
    runner
      .count(
        printQuery(words, system, system),
        Math.ceil(1000 * queryTimeout),
        job.queryTimeout !== undefined,
      )
      .catch((error: unknown) => {
        if (!(error instanceof QueryError)) throw error;
        return undefined;
      });

  return async (table, tally, classFields, rows) => {
    const report = (index: number, of: ColumnValue, construct: string): void => {
      const [classes, query] = [classFields.classes.get(of.column.name), queries[index]];
      if (!classes || !query || classes.unkept?.includes(query.digest)) return;
      classes.unkept = [...(classes.unkept ?? []), query.digest];
      results[index]?.limits.push({ construct, keep: [qualifiedName(of)] });
    };
    for (const { index, of, value, reason } of misreadings)
      if (of.table === table) report(index, of, `${printValue(value)}: ${reason}`);

    const byColumn = new Map<Column, CountedClasses | undefined>();
    let isWhole: boolean | undefined;
    for (const { words, value, of, queries: having } of filters.filter((one) => one.of.table === table)) {
      const { column } = of;
      const usage = new WorkloadUsage(() => 'filler', table.timeZone);
      // The literals of an instant's tests have been moved to UTC, and no longer are those of the query.
      if (isInstant(column.type) && usage.timeZone !== 'UTC') continue;
      // A filter that fails here is among its query's limits already.
      if (!new PredicateAnalysis(usage, system).sameTruth(value)) continue;
      if (!byColumn.has(column)) byColumn.set(column, await countClasses(duckdb, tally, classFields, column));
      const classes = byColumn.get(column);
      const possible =
        classes && possibleCounts(value, decidingTests(usage.of(column).tests(), value, words), classes);
      const found = possible && (await serverCount(countOf(table, words)));
      if (possible === undefined || found === undefined || possible.includes(found)) continue;
      // With --where, or with tables that inherit from it, the server counts other rows than the histogram has.
      if (!(isWhole ??= (await serverCount(countOf(table))) === rows)) return;
      const ours = possible.length === 1 ? `gives ${possible.join()}` : 'gives another number';
      const construct = `${printQuery(words, system, system)}: the server selects ${counted(found, 'row')}, and keytwin's way of evaluating it ${ours}`;
      for (const index of having) report(index, of, construct);
    }
  };
}
