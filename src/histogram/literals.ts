// Lists the literals and patterns that a workload put into a manifest, column by column, so that the data's owner can
// review them before sharing it.
import type { ValueFunction, PredicateTest } from './classes.js';
import { classesOf, type Manifest } from './manifest.js';

/** What a histogram holds of the queries' tests on one column, or on two that they compare. */
export interface Tested {
  /** The column, a function of it, or a difference of two. */
  term: string;
  column: string;
  kind: 'literals' | 'patterns' | 'period' | 'nulls' | 'difference';
  values: string[];
}

const PERIODS: Record<number, string | undefined> = { 1: 'month', 3: 'quarter', 12: 'year' };

function termAfter(term: string, step: ValueFunction): string {
  const args = [term, 'start' in step ? step.start : undefined, 'length' in step ? step.length : undefined];
  return step.fn === 'pad' ? term : `${step.fn}(${args.filter((arg) => arg !== undefined).join(', ')})`;
}

function testedBy(column: string, test: PredicateTest): Tested {
  if (test.kind === 'period')
    return { term: column, column, kind: 'period', values: [PERIODS[test.months] ?? ''] };
  const term = test.steps.reduce(termAfter, column);
  return test.kind === 'like'
    ? { term, column, kind: 'patterns', values: [test.pattern] }
    : { term, column, kind: 'literals', values: test.literals };
}

/** Every literal and pattern in a manifest. */
export function testedIn({ columns, comparisons = [] }: Manifest): Tested[] {
  const all = new Map<string, Tested>();
  for (const column of columns) {
    const { name } = column;
    const tests = classesOf(column)?.tests;
    const isCompared = comparisons.some(({ left, right }) => [left, right].includes(name));
    const own =
      tests?.length === 0 && !isCompared
        ? [{ term: name, column: name, kind: 'nulls' as const, values: [] }]
        : tests?.map((test) => testedBy(name, test));
    for (const one of own ?? []) {
      const key = JSON.stringify([one.term, one.kind]);
      all.set(key, { ...one, values: [...(all.get(key)?.values ?? []), ...one.values] });
    }
  }
  return [
    ...all.values(),
    ...comparisons.map(({ left, right, literals }): Tested => ({
      term: `${left} - ${right}`,
      column: left,
      kind: 'difference',
      values: literals,
    })),
  ];
}
