// Collects how a workload uses each column: whether it is joined or grouped, and which literals, patterns and other
// columns it is compared with. predicate-analysis.ts fills this in, and the profiler turns it into predicate
// classes.
//
// The literals are cut points that partition a column's values into equivalence classes. With `price < 10` in one
// query and `price = 25` in another, the cut points are 10 and 25, and the classes are: below 10, 10, between the
// two, 25, and above 25. No predicate of the workload can tell two values of one class apart, so a twin with the
// same number of rows in each class gives each predicate the same count.

import type { ColumnComparison, ValueFunction, PredicateTest } from '../histogram/classes.js';
import { labelsOf, type Column, type ColumnType } from '../schema/types.js';
import {
  ascending,
  familyOf,
  hasPositions,
  positionOf,
  printPosition,
  printNumber,
  typeAfter,
} from '../histogram/positions.js';
import type { QueryTable, ColumnValue } from './values.js';

/** How the workload uses one column. */
class ColumnUsage {
  isJoined = false;
  isGrouped = false;
  /** Set once some predicate reads the column, even if only to test it for NULL. */
  isTested = false;
  private readonly cuts = new Map<
    string,
    { steps: ValueFunction[]; literals: Set<string>; isOrdered: boolean }
  >();
  private readonly others = new Map<string, PredicateTest>();

  constructor(private readonly type: ColumnType) {}

  /**
   * Records literals that the column is compared with once the functions in `steps` are applied to it. Returns
   * false if one of them is not a value of the resulting type.
   */
  addCuts(steps: ValueFunction[], texts: string[], isOrdered: boolean): boolean {
    const type = typeAfter(this.type, steps);
    const literals = type && literalsFor(type, texts, isOrdered);
    if (!type || !literals) return false;
    const key = JSON.stringify(steps);
    const cut = this.cuts.get(key) ?? { steps, literals: new Set<string>(), isOrdered: false };
    for (const literal of literals) cut.literals.add(literal);
    cut.isOrdered ||= hasPositions(type) || (isOrdered && type.kind === 'text');
    this.cuts.set(key, cut);
    this.isTested = true;
    return true;
  }

  /** The date parts that are tested, other than the year. They recur, so each splits a class into many ranges. */
  cyclicParts(): string[] {
    const parts = [...this.cuts.values()].flatMap(({ steps }) => steps[0]?.fn ?? []);
    return hasPositions(this.type) ? parts.filter((part) => part !== 'year') : [];
  }

  add(test: PredicateTest): void {
    this.others.set(JSON.stringify(test), test);
    this.isTested = true;
  }

  /** The tests that define the column's classes. Text literals are sorted later, by the column's collation. */
  tests(): PredicateTest[] {
    const cuts = [...this.cuts.values()].map(({ steps, literals, isOrdered }): PredicateTest => {
      const type = typeAfter(this.type, steps) ?? this.type;
      const at = (text: string): bigint => positionOf(type, text) ?? 0n;
      const sorted = hasPositions(type)
        ? [...literals].sort((a, b) => ascending(at(a), at(b))).map((text) => printPosition(type, at(text)))
        : [...literals];
      return { kind: 'literals', steps, literals: sorted, isOrdered };
    });
    return [...cuts, ...this.others.values()];
  }
}

/** The literals as canonical text of this type. Undefined if the type cannot be compared with one of them. */
function literalsFor(type: ColumnType, texts: string[], isOrdered: boolean): string[] | undefined {
  const family = familyOf(type);
  if (family === 'text') return texts;
  if (family === 'uuid') return isOrdered ? undefined : texts.map((text) => text.toLowerCase());
  // Each label gets a class of its own here, since servers order labels in different ways and accept a label's
  // number.
  if (family === 'label')
    return isOrdered || type.kind === 'boolean' || texts.some((text) => /^\d+$/.test(text))
      ? labelsOf(type)
      : texts;
  if (family === undefined) return undefined;
  const literals: string[] = [];
  for (const text of texts) {
    if (/^[+-]?infinity$/i.test(text) && !isOrdered) return undefined;
    const at = positionOf(type, text);
    const literal = at === undefined ? '' : printPosition(type, at);
    if (positionOf(type, literal) === undefined) return undefined;
    // Engines differ on whether text with a time of day is cut to a date.
    literals.push(literal, ...(type.kind === 'date' ? [literal.slice(0, 10)] : []));
  }
  return literals;
}

/** What the twin does with a column: gives it surrogate keys, copies its real values, or generates filler. */
export type ColumnRole = 'key' | 'kept' | 'filler';

/** Two columns of one table, and the distances that `left - right` is compared with. */
type ColumnPair = Record<'left' | 'right', Column> & { at: Set<bigint> };

/** How the workload uses all the columns, and which pairs of columns in one row it compares. */
export class WorkloadUsage {
  readonly columns = new Map<Column, ColumnUsage>();
  private readonly pairs = new Map<QueryTable, Map<string, ColumnPair>>();

  /** `timeZone` is the one in which the source evaluates the queries. */
  constructor(
    readonly roleOf: (column: Column) => ColumnRole,
    readonly timeZone = 'UTC',
  ) {}

  of(column: Column): ColumnUsage {
    const usage = this.columns.get(column) ?? new ColumnUsage(column.type);
    this.columns.set(column, usage);
    return usage;
  }

  /** Records that `a - b` is compared with a distance. */
  compare(a: ColumnValue, b: ColumnValue, distance: bigint): void {
    const { table } = a;
    const isSwapped = table.columns.indexOf(a.column) > table.columns.indexOf(b.column);
    const [left, right] = isSwapped ? [b.column, a.column] : [a.column, b.column];
    const pairs = this.pairs.get(table) ?? new Map<string, ColumnPair>();
    const key = JSON.stringify([left.name, right.name]);
    const pair = pairs.get(key) ?? { left, right, at: new Set() };
    pair.at.add(isSwapped ? -distance : distance);
    this.pairs.set(table, pairs.set(key, pair));
    for (const column of [left, right]) this.of(column).isTested = true;
  }

  comparisons(table: QueryTable): Omit<ColumnComparison, 'field'>[] {
    return [...(this.pairs.get(table)?.values() ?? [])].map(({ left, right, at }) => ({
      left: left.name,
      right: right.name,
      literals: [...at].sort(ascending).map(printNumber),
    }));
  }
}
