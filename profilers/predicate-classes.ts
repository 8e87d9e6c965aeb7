// Adds a workload's predicate classes to one table's histogram. A predicate class is a set of a column's values that
// none of the workload's predicates tell apart. This file plans which values to read from the source and names the
// new fields, and class-dictionary.ts sorts the values into classes.
import { backendNamed } from '../src/backend/lookup.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import type { Classes, ColumnComparison, PredicateTest, TextRule } from '../src/histogram/classes.js';
import { valueName, type Table, type Tally, type TallyRequest } from '../src/backend/table.js';
import { isInstant } from '../src/schema/time-zone.js';
import { hasCollation, type Column } from '../src/schema/types.js';
import { hasPositions, typeAfter } from '../src/histogram/positions.js';
import { byBytes, foldText, textRuleOf } from '../src/workload/text-rule.js';
import { classDictionary, comparisonSql, type ClassifiedColumn } from './class-dictionary.js';

/** The predicates that a workload has on one table: tests of single columns, and comparisons between two. */
export interface TablePredicates {
  columns: { column: Column; tests: PredicateTest[] }[];
  comparisons: Omit<ColumnComparison, 'field'>[];
}

/** The fields that a workload adds to a histogram. */
export interface ClassFields {
  classes: Map<string, Classes>;
  comparisons: ColumnComparison[];
  /** The exact distinct count of each classified column, which is a by-product of classifying it. */
  distinct: [string, number][];
  fields: { name: string; sql: string }[];
  dictionaries: { table: string; value: string; column: string }[];
}

/** The usual collations sort these texts in another order than their bytes, so they reveal such a collation. */
const PROBES = ['0', 'B', '_', 'a', 'a b', 'aa', 'c'];

/** Sorts the literals, and keeps one of each group that the text rule calls equal. */
function sortedLiterals(literals: string[], rule: TextRule): string[] {
  const byFolded = new Map(literals.toReversed().map((text) => [foldText(text, rule), text]));
  return [...byFolded].sort(([a], [b]) => byBytes(a, b)).map(([, text]) => text);
}

/**
 * Sorts the literals of a column's tests in the column's collation order. Where only the source's server knows that
 * order, `among` has the literals, and the server will also find each row's position among them.
 */
async function inCollationOrder(
  table: Table,
  column: Column,
  given: PredicateTest[],
): Promise<{ tests: PredicateTest[]; rule: TextRule; among?: string[] }> {
  const rule = textRuleOf(column, table.system);
  const tests = given.map((test) =>
    test.kind === 'literals' && !hasPositions(typeAfter(column.type, test.steps) ?? column.type)
      ? { ...test, literals: sortedLiterals(test.literals, rule) }
      : test,
  );
  const own = tests.find((test) => test.kind === 'literals' && test.steps.length === 0);
  if (!table.sorted || column.type.kind !== 'text' || own?.kind !== 'literals') return { tests, rule };
  // Folding case and accents misses some texts that a collation calls equal, such as ß and ss.
  const isCollated = /^utf8mb4_.*_ci$/.test(column.collation ?? '');
  const isLinguistic =
    own.isOrdered && (await table.sorted(column, PROBES)).join() !== sortedLiterals(PROBES, rule).join();
  if (!isLinguistic && (own.isOrdered || !isCollated || own.literals.length === 0)) return { tests, rule };
  const literals = await table.sorted(column, own.literals);
  return {
    tests: [{ ...own, literals }, ...tests.filter((test) => test !== own)],
    rule: { ...rule, ...(isLinguistic && { isLinguistic }) },
    among: literals,
  };
}

/**
 * Appends the workload's columns to `requests`, so that the table is still read only once. It returns the step that
 * classifies them when the tally has been read. `taken` lists the field names that are in use.
 */
export async function planClasses(
  duckdb: DuckDb,
  table: Table,
  predicates: TablePredicates,
  requests: TallyRequest[],
  taken: string[],
): Promise<(tally: Tally) => Promise<ClassFields>> {
  const names = new Set(taken.map((name) => name.toLowerCase()));
  const fieldFor = (stem: string): string => {
    let name = stem;
    while (names.has(name.toLowerCase())) name += '_';
    names.add(name.toLowerCase());
    return name;
  };
  const compared = predicates.comparisons.flatMap(({ left, right }) => [left, right]);
  const planned: (ClassifiedColumn & { name: string; isNullOnly: boolean })[] = [];
  for (const { column, tests: given } of predicates.columns) {
    const { tests, rule, among } = await inCollationOrder(table, column, given);
    const isNullOnly = tests.length === 0 && !compared.includes(column.name);
    // If the column is read as a key already, those values are reused, unless a collation has merged some of them.
    const shared = requests.findIndex(
      (one) =>
        one.column === column && (backendNamed(table.system).isReadByDuckDb || !hasCollation(column.type)),
    );
    const value =
      shared >= 0
        ? shared
        : requests.push({ column, equality: 'binary', ...(isNullOnly && { among: [] }) }) - 1;
    const serverOutcome = among && requests.push({ column, equality: 'binary', among }) - 1;
    planned.push({
      name: column.name,
      type: isNullOnly ? { kind: 'boolean' } : column.type,
      system: table.system,
      timeZone:
        isInstant(column.type) && !isNullOnly && table.timeZone !== 'UTC' ? table.timeZone : undefined,
      tests,
      rule,
      value,
      serverOutcome,
      isNullOnly,
    });
  }

  return async (tally) => {
    const result: ClassFields = {
      classes: new Map(),
      comparisons: [],
      distinct: [],
      fields: [],
      dictionaries: [],
    };
    for (const classified of planned) {
      const { name, tests, rule, value, isNullOnly, timeZone } = classified;
      const found = await table.reading(() => classDictionary(duckdb, tally, classified));
      const field = fieldFor(`${name}_class`);
      result.classes.set(name, { field, tests, list: found.list, ...rule, timeZone });
      result.fields.push({ name: field, sql: `${found.table}.stored` });
      result.dictionaries.push({ table: found.table, value: valueName(value), column: name });
      if (!isNullOnly) result.distinct.push([name, found.distinct]);
    }
    for (const comparison of predicates.comparisons) {
      const sides = [comparison.left, comparison.right].map((name) => {
        const index = planned.findIndex((one) => one.name === name);
        return {
          table: result.dictionaries[index]?.table ?? '',
          type: (planned[index] as ClassifiedColumn).type,
        };
      });
      const field = fieldFor(`${comparison.left}_to_${comparison.right}`);
      result.comparisons.push({ field, ...comparison });
      result.fields.push({ name: field, sql: comparisonSql(comparison, sides) });
    }
    return result;
  };
}
