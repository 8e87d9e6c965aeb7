// The part of a manifest that a workload adds: the tests that its predicates make of each column, the predicate
// classes that those tests divide the values into, and each query's counts. It holds no SQL, only a closed list of
// functions and literals as text, so that a histogram from a stranger cannot run anything.
import { z } from 'zod';
import { isTimeZone } from '../schema/time-zone.js';
import { name } from './structure-schema.js';

export const TEXT_STEPS = ['lower', 'upper', 'trim', 'length'] as const;
// prettier-ignore
export const DATE_PARTS = ['year', 'quarter', 'month', 'week', 'day', 'doy', 'dow', 'isodow', 'hour', 'minute'] as const;
export type DatePart = (typeof DATE_PARTS)[number];

/** A function that is applied to a value before it is tested, as `lower` is in `lower(name) = 'x'`. `start` counts from 1. */
export type ValueFunction =
  | { fn: (typeof TEXT_STEPS)[number] | DatePart }
  | { fn: 'substring'; start: number; length?: number }
  | { fn: 'right' | 'pad'; length: number };

/**
 * A question about a value, whose answer is a small number: the outcome.
 * - `literals`: 2i + 1 for the i-th literal, and 2i for the gap before it. With no order, every gap is 0.
 * - `like`: 1 for a match. A backslash escapes the next character.
 * - `period`: the number of the year, quarter or month, counted from the year 0.
 */
export type PredicateTest =
  | { kind: 'literals'; steps: ValueFunction[]; literals: string[]; isOrdered: boolean }
  | { kind: 'like'; steps: ValueFunction[]; pattern: string }
  | { kind: 'period'; months: number };

/**
 * A predicate class: the values of a column that no test tells apart. With the one test `price < 10`, the classes are
 * the prices below 10, the price 10, and the prices above it, whose outcomes are 0, 1 and 2.
 */
export interface ValueClass {
  /** The index of each test whose outcome is not 0, with that outcome. */
  outcomes: [test: number, outcome: number][];
  /** The number of different values in the class, to two significant digits. */
  distinct: number;
}

/** How text compares, where that is not by its bytes. */
export interface TextRule {
  ignoresCase?: boolean;
  ignoresAccents?: boolean;
  ignoresPadding?: boolean;
  /** Set where the literals are in a server's order, which is not that of their bytes. */
  isLinguistic?: boolean;
}

/** The tests of one column, and the classes that occur in it. */
export interface Classes extends TextRule {
  /** The histogram's column that holds each row's index in `list`, or NULL for NULL. */
  field: string;
  tests: PredicateTest[];
  list: ValueClass[];
  /** The digests of the queries with a filter on this column that the source's server evaluates otherwise than these tests. */
  unkept?: string[];
  /** For instants: the zone of their years, months, days and hours. Default: UTC. Literals are always in UTC. */
  timeZone?: string;
}

/**
 * A predicate that compares two columns of one row. Its field in the histogram holds the outcome of `left - right` among
 * the literals. For dates and timestamps, that difference is in seconds.
 */
export interface ColumnComparison {
  field: string;
  left: string;
  right: string;
  literals: string[];
}

/** What a query gave on the source. */
export interface QueryCounts {
  rows: number;
  groups?: number;
  /** The rows of each derived table and CTE. Null for one that cannot run alone. */
  inner?: (number | null)[];
}

export interface RecordedQuery extends QueryCounts {
  /** A digest of the query's text. The manifest does not hold the text itself. */
  digest: string;
}

const count = z.int().min(0);
const size = count.max(2 ** 20);
const steps = z.array(
  z.union([
    z.object({ fn: z.enum([...TEXT_STEPS, ...DATE_PARTS]) }),
    z.object({ fn: z.literal('substring'), start: size.min(1), length: size.optional() }),
    z.object({ fn: z.enum(['right', 'pad']), length: size }),
  ]),
);
const digest = z.string().regex(/^[0-9a-f]{16}$/);
const flag = z.boolean().optional();

export const timeZone = z
  .string()
  .refine(isTimeZone, 'is no time zone that this version of Node knows')
  .optional();

export const classes: z.ZodType<Classes> = z
  .object({
    field: name,
    tests: z.array(
      z.discriminatedUnion('kind', [
        z.object({
          kind: z.literal('literals'),
          steps,
          literals: z.array(z.string()),
          isOrdered: z.boolean(),
        }),
        z.object({ kind: z.literal('like'), steps, pattern: z.string() }),
        z.object({ kind: z.literal('period'), months: z.literal([1, 3, 12]) }),
      ]),
    ),
    list: z.array(z.object({ outcomes: z.array(z.tuple([count, count.max(2 ** 31)])), distinct: count })),
    timeZone,
    ignoresCase: flag,
    ignoresAccents: flag,
    ignoresPadding: flag,
    isLinguistic: flag,
    unkept: z.array(digest).optional(),
  })
  .refine(
    ({ tests, list }) =>
      list.every(({ outcomes }) =>
        outcomes.every(([place, outcome]) => {
          const test = tests[place];
          const most =
            test?.kind === 'literals' ? 2 * test.literals.length : test?.kind === 'like' ? 1 : 120_000;
          return test !== undefined && outcome <= most;
        }),
      ),
    'a class has an outcome that no test gives',
  );

export const comparisons: z.ZodType<ColumnComparison[]> = z.array(
  z.object({ field: name, left: name, right: name, literals: z.array(z.string()) }),
);

export const recordedQueries: z.ZodType<RecordedQuery[]> = z.array(
  z.object({
    digest,
    rows: count,
    groups: count.optional(),
    inner: z.array(count.nullable()).optional(),
  }),
);

/** The outcome of each test, in order. */
export function outcomesOf({ tests }: Classes, { outcomes }: ValueClass): number[] {
  const all = tests.map(() => 0);
  for (const [test, outcome] of outcomes) all[test] = outcome;
  return all;
}
