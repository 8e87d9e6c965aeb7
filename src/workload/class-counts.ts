// Predicts how many rows a predicate on one column selects on a twin, by adding up the predicate classes that
// satisfy it. The profiler compares this with the source's own count, to catch a predicate that the server
// evaluates in another way than keytwin does.

import { outcomesOf, type Classes, type PredicateTest } from '../histogram/classes.js';
import type { Column } from '../schema/types.js';
import { patternsOf } from './patterns.js';
import { hasPositions, positionOf, typeAfter } from '../histogram/positions.js';
import { stepOf } from './functions.js';
import { foldText } from './text-rule.js';
import type { Value } from './values.js';

/**
 * With more groups of classes than this, nearly any count is the sum of some of them, and the check proves nothing.
 */
const MOST_GROUPS = 12;

const HOLDS: Record<string, ((side: number) => boolean) | undefined> = {
  '=': (side) => side === 0,
  '<>': (side) => side !== 0,
  '<': (side) => side < 0,
  '<=': (side) => side <= 0,
  '>': (side) => side > 0,
  '>=': (side) => side >= 0,
};

/** Reads one fact from the outcomes of a class. Undefined where the classes do not record that fact. */
type Reader<T> = ((outcomes: number[]) => T) | undefined;

/** Whether a value is a column, with at most such functions around it as a histogram's Step can store. */
function isStepped(value: Value | undefined): boolean {
  return value?.kind === 'column' || (value?.kind === 'call' && isStepped(stepOf(value)?.of));
}

/** A column's classes, with the number of rows in each. */
export interface CountedClasses {
  column: Column;
  classes: Classes;
  rows: number[];
  nulls: number;
}

function indexOfTest({ tests }: Classes, test: PredicateTest): number {
  const key = (one: PredicateTest): string =>
    JSON.stringify([one.kind, 'steps' in one && one.steps, 'pattern' in one && one.pattern]);
  return tests.findIndex((one) => key(one) === key(test));
}

/**
 * Whether a class lies below (-1), at (0) or above (1) a literal. In an unordered test, every other class gives 1.
 */
function sideOf({ column, classes }: CountedClasses, test: PredicateTest, literal: string): Reader<number> {
  const testIndex = indexOfTest(classes, test);
  const recorded = classes.tests[testIndex];
  if (recorded?.kind !== 'literals') return undefined;
  const type = typeAfter(column.type, recorded.steps) ?? column.type;
  const key = (text: string): unknown =>
    hasPositions(type) ? positionOf(type, text) : foldText(text, classes);
  const index = recorded.literals.findIndex((text) => key(text) === key(literal));
  if (index < 0) return undefined;
  return (outcomes) => {
    // The outcome of a class that equals literal i is 2i + 1, and the ranges between the literals have the even
    // numbers.
    const side = Math.sign((outcomes[testIndex] ?? 0) - (2 * index + 1));
    return recorded.isOrdered ? side : Math.abs(side);
  };
}

function matchOf({ classes }: CountedClasses, test: PredicateTest): Reader<number> {
  const testIndex = indexOfTest(classes, test);
  return testIndex < 0 ? undefined : (outcomes) => outcomes[testIndex] ?? 0;
}

function allOf<T>(readers: Reader<T>[]): Reader<T[]> {
  return readers.includes(undefined) ? undefined : (outcomes) => readers.map((read) => read?.(outcomes) as T);
}

/**
 * Whether a class satisfies a comparison with literals or a pattern. `tests` are those that the predicate gave rise
 * to.
 */
function truthOf(value: Value, tests: PredicateTest[], counted: CountedClasses): Reader<boolean> {
  if (value.kind !== 'call') return undefined;
  const [[subject, other], [test]] = [value.args, tests];
  if (value.name === 'and' || value.name === 'or') {
    const read = allOf(value.args.map((arg) => truthOf(arg, tests, counted)));
    return read && ((outcomes) => read(outcomes)[value.name === 'and' ? 'every' : 'some'](Boolean));
  }
  if (!isStepped(subject)) return undefined;
  if (patternsOf(value) && tests.every(({ kind }) => kind === 'like')) {
    const read = allOf(tests.map((one) => matchOf(counted, one)));
    return read && ((outcomes) => read(outcomes).includes(1));
  }
  const holds = HOLDS[value.name];
  if (!holds || other?.kind !== 'constant' || other.text === null) return undefined;
  if (test?.kind !== 'literals' || tests.length > 1) return undefined;
  if (!test.isOrdered && (counted.column.type.kind !== 'text' || !['=', '<>'].includes(value.name)))
    return undefined;
  const read = sideOf(counted, test, other.text);
  return read && ((outcomes) => holds(read(outcomes)));
}

/**
 * The counts that the predicate can have on a twin. There is one if its form shows which classes satisfy it.
 * Otherwise it selects some of the groups of classes that its tests tell apart, so the result is all their subset
 * sums: groups of 3 and 5 rows give 0, 3, 5 and 8. Undefined if nothing can be said.
 */
export function possibleCounts(
  value: Value,
  tests: PredicateTest[],
  counted: CountedClasses,
): number[] | undefined {
  const { classes, rows, nulls } = counted;
  const outcomes = classes.list.map((one) => outcomesOf(classes, one));
  const truth = truthOf(value, tests, counted);
  if (truth) return [outcomes.reduce((sum, own, i) => sum + (truth(own) ? (rows[i] ?? 0) : 0), 0)];

  const read = allOf(
    tests.flatMap((test) =>
      test.kind === 'literals'
        ? test.literals.map((text) => sideOf(counted, test, text))
        : matchOf(counted, test),
    ),
  );
  if (!read) return undefined;
  const groups = new Map([['NULL', nulls]]);
  for (const [i, own] of outcomes.entries()) {
    const group = read(own).join();
    groups.set(group, (groups.get(group) ?? 0) + (rows[i] ?? 0));
  }
  if (groups.size > MOST_GROUPS) return undefined;
  return [...groups.values()].reduce((sums, size) => [...sums, ...sums.map((sum) => sum + size)], [0]);
}
