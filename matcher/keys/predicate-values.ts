// Finds surrogate values for key columns that a workload's queries filter on. Each key must get a value in the same
// predicate class as its source value, so that the filters select the same rows. With `WHERE id < 100`, the keys that
// passed get values below 100; with `WHERE sku LIKE 'AB%'`, they get generated texts that start with AB.

import type { Classes } from '../../src/histogram/classes.js';
import type { KeyColumn } from '../../src/histogram/manifest.js';
import { constant, pick, type Expr } from '../../src/plan/expr.js';
import { labelsOf, type ColumnType } from '../../src/schema/types.js';
import {
  ceilDivide,
  familyOf,
  floorDivide,
  hasPositions,
  MICROSECOND,
  printPosition,
} from '../../src/histogram/positions.js';
import { foldText } from '../../src/workload/text-rule.js';
import { conditionsOf, satisfiesAll, literalIn, WILD, type Condition } from '../classes/conditions.js';
import {
  classBoundsOf,
  EVERYWHERE,
  intersect,
  rangesIn,
  YEAR_2000,
  type ClassBounds,
  type PositionRange,
} from '../classes/ranges.js';
import {
  capacityOf,
  cellsOf,
  DIGITS,
  templatesFor,
  textAtIndex,
  textIn,
  type Template,
} from '../classes/templates.js';
import { within } from './bounds.js';
import { INTEGERS, label, lookalikes, span, type PoolSpan } from './pools.js';
import { namedValues, type KeyDomain } from './domain.js';

/** The predicate class that a rank group's keys have in one column, as an index into `column.classes.list`. */
export interface ClassMembership {
  column: KeyColumn & { classes: Classes };
  classIndex: number;
}

/**
 * Up to `FEW` values are listed in the plan, which lets them be as short as the source's. More come from a template,
 * or, if no template fits, from a list of up to `MOST_LISTED`.
 */
const [FEW, MOST_LISTED] = [500, 50_000];
/** The search leaves a template after this many refused texts, and ends after this many templates that gave none. */
const MOST_FAILURES = 100;
/** Generated codes never contain this character, so a template that has it cannot collide with them. */
const MARKER = '_';
const LOOSEST_COLLATION = { ignoresCase: true, ignoresAccents: true, ignoresPadding: true };
const isInteger = (text: string): boolean => label(text).pool === INTEGERS;

function memoized<T>(
  make: (column: ClassMembership['column']) => T,
): (column: ClassMembership['column']) => T {
  const cache = new Map<KeyColumn, T>();
  return (column) => cache.get(column) ?? (cache.set(column, make(column)).get(column) as T);
}

/** Finds values that lie in given predicate classes, and remembers them so that no value is generated twice. */
export class PredicateValues {
  /**
   * Values of the ordinary pools that could be mistaken for a literal or a listed value, and must not be allocated.
   */
  readonly reserved: PoolSpan[] = [];
  /** Every literal and listed value, folded so that texts that any collation calls equal are equal. */
  private readonly taken = new Set<string>();
  private readonly templates: string[][] = [];
  private readonly conditions = memoized(({ classes }) => conditionsOf(classes));
  private readonly classBounds = memoized(({ type, classes }) => classBoundsOf(type, classes));

  constructor(columns: KeyColumn[]) {
    for (const { type, classes } of columns) {
      const literals = classes?.tests.flatMap((test) =>
        test.kind === 'literals' && test.steps.length === 0 ? test.literals : [],
      );
      for (const text of [...namedValues(type), ...(literals ?? [])]) this.reserve(text);
    }
  }

  private reserve(text: string): void {
    if (this.taken.size < this.taken.add(foldText(text, LOOSEST_COLLATION)).size)
      this.reserved.push(...lookalikes(text));
  }

  /** Whether two templates, given as cells, could produce the same text. */
  private static mayCollide(a: string[], b: string[]): boolean {
    return (
      a.length === b.length &&
      a.every((cell, i) => cell === b[i] || ([cell, b[i]].includes(WILD) && ![cell, b[i]].includes(MARKER)))
    );
  }

  private isFree(cells: string[]): boolean {
    return !this.templates.some((other) => PredicateValues.mayCollide(cells, other));
  }

  /** Makes a new pool of `count` texts from the first template that is large enough and collides with nothing. */
  private fromTemplate(
    conditions: Condition[],
    count: number,
    width: number,
    longest: number,
  ): PoolSpan | undefined {
    const free = 1 + Math.ceil(Math.log(count) / Math.log(10));
    for (const template of templatesFor(conditions, { width, longest, free, marker: MARKER })) {
      const cells = cellsOf(template).map((cell) => foldText(cell, LOOSEST_COLLATION, true));
      if (capacityOf(template) < count || !this.isFree(cells)) continue;
      const collides = (text: string): boolean =>
        text.length === cells.length && PredicateValues.mayCollide(cells, Array.from(text));
      if ([...this.taken].some(collides)) continue;
      const at = (index: Expr): Expr => textAtIndex([{ template, count }], constant(0), index, 0x5bd1e995);
      return span({ id: `template ${this.templates.push(cells)}`, width: cells.length, at }, 0, count - 1);
    }
    return undefined;
  }

  private listTexts(
    templates: Iterable<Template>,
    count: number,
    accepts: (text: string) => boolean,
  ): string[] {
    const values = new Map<string, string>();
    let fruitless = 0;
    for (const template of templates) {
      const [before, capacity] = [values.size, capacityOf(template)];
      for (
        let index = 0, refused = 0;
        index < capacity && values.size < count && refused < MOST_FAILURES;
        index++
      ) {
        const text = textIn(template, index);
        const plain = foldText(text, LOOSEST_COLLATION);
        if (this.taken.has(plain) || values.has(plain)) continue;
        if (accepts(text) && this.isFree(Array.from(plain))) values.set(plain, text);
        else refused++;
      }
      if (values.size === count || (values.size === before && ++fruitless === MOST_FAILURES)) break;
    }
    return [...values.values()];
  }

  /** Generates values for a text column that is tested by LIKE, through a function, or by a range. */
  private texts(
    conditions: Condition[],
    count: number,
    domains: KeyDomain[],
    available: PoolSpan[],
  ): PoolSpan[] {
    const width = Math.min(...domains.map((domain) => domain.width ?? 8));
    const longest = Math.min(
      ...domains.map(({ type }) => (type.kind === 'text' ? type.length : undefined) ?? Infinity),
    );
    const search = { width, longest, free: Math.ceil(Math.log(count + 1) / Math.log(10)) };
    // A key that another column stores as a number, or that a query may cast to one, needs a value of digits.
    const isNumber = domains.some(({ type }) => type.kind !== 'text');
    if (isNumber || domains.some(({ digits }) => digits)) {
      const fits = (text: string): boolean =>
        isInteger(text) &&
        available.some(
          ({ pool, least, most }) => pool === INTEGERS && least <= BigInt(text) && BigInt(text) <= most,
        );
      const digits =
        count > MOST_LISTED
          ? []
          : this.listTexts(templatesFor(conditions, { ...search, alphabet: DIGITS }), 3 * count + 20, fits);
      if (isNumber) return toSpans([...new Set([...digits.map(BigInt), ...nearZero(available, conditions)])]);
      if (digits.length >= 3 * count) return toSpans(digits.map(BigInt));
    }
    const template = count > FEW ? this.fromTemplate(conditions, count, width, longest) : undefined;
    if (template || count > MOST_LISTED) return template ? [template] : [];
    const values = this.listTexts(templatesFor(conditions, search), count, (text) => !isInteger(text));
    for (const value of values) this.reserve(value);
    const pool = { id: `listed ${values[0]}`, width: longest, at: (index: Expr) => pick(values, index) };
    return values.length === 0 ? [] : [span(pool, 0, values.length - 1)];
  }

  /** Returns those of the `given` values that lie in all the classes, or newly generated values that do. */
  valuesInClasses(
    memberships: ClassMembership[],
    count: number,
    domains: KeyDomain[],
    given: PoolSpan[],
  ): PoolSpan[] {
    const classOf = ({ column, classIndex }: ClassMembership): Classes['list'][number] =>
      column.classes.list[classIndex] ?? { outcomes: [], distinct: 0 };
    const ordered = memberships.filter(({ column }) => hasPositions(column.type));
    const conditions = memberships.flatMap((one) =>
      ordered.includes(one) ? [] : this.conditions(one.column)(classOf(one)),
    );
    const literal = conditions.map(literalIn).find((text) => text !== undefined);
    if (literal !== undefined) return [label(literal)];

    let available = given;
    const type = ordered[0]?.column.type;
    if (type) {
      const all = ordered.map((one) => this.classBounds(one.column)(classOf(one)));
      const classBounds: ClassBounds = {
        ...all.reduce<PositionRange>(intersect, EVERYWHERE),
        parts: all.flatMap(({ parts }) => parts),
        timeZone: all.find(({ parts }) => parts.length > 0)?.timeZone,
      };
      available = withinRanges(available, type, rangesIn(classBounds, type, 2 * count + 50));
      if (available.length === 0 && classBounds.from === classBounds.to)
        return [label(printPosition(type, classBounds.from))];
    }
    if (conditions.length === 0) return available;
    const labels = domains.map(({ type: own }) => labelsOf(own)).find(Boolean);
    if (labels) {
      const fitting = labels.filter((text) => satisfiesAll(text, conditions)).map(label);
      return fitting.filter((one) =>
        available.some(
          ({ pool, least, most }) => pool.id === one.pool.id && least <= one.least && one.least <= most,
        ),
      );
    }
    if (conditions.some(({ test }) => test.kind === 'like' || test.isOrdered || test.steps.length > 0))
      return this.texts(conditions, count, domains, available);
    // Only equality is tested, so any value but a literal will do. Text literals are reserved already; integers are
    // removed here.
    const numbers = conditions
      .flatMap(({ test }) => (test.kind === 'literals' ? test.literals : []))
      .filter(isInteger);
    const others = available.filter(
      ({ pool }) => !pool.id.startsWith('label ') || satisfiesAll(pool.id.slice('label '.length), conditions),
    );
    return numbers.map(BigInt).reduce(withoutInteger, others);
  }
}

/** Of the available integers nearest to zero, returns those whose digits meet the conditions. */
function nearZero(available: PoolSpan[], conditions: Condition[]): bigint[] {
  return available
    .filter(({ pool }) => pool === INTEGERS)
    .flatMap(({ least, most }) =>
      Array.from({ length: Math.min(FEW, Number(most - least) + 1) }, (_, i) =>
        most < 1n ? most - BigInt(i) : least + BigInt(i),
      ),
    )
    .filter((number) => satisfiesAll(String(number), conditions));
}

/** Merges integers into the fewest spans: 1, 2, 3, 7 become 1..3 and 7..7. */
function toSpans(numbers: bigint[]): PoolSpan[] {
  const spans: PoolSpan[] = [];
  for (const number of numbers.toSorted((a, b) => Number(a - b))) {
    const last = spans.at(-1);
    if (last?.most === number - 1n) last.most = number;
    else spans.push(span(INTEGERS, number, number));
  }
  return spans;
}

function withoutInteger(available: PoolSpan[], number: bigint): PoolSpan[] {
  return available
    .flatMap((one) =>
      one.pool === INTEGERS && one.least <= number && number <= one.most
        ? [span(INTEGERS, one.least, number - 1n), span(INTEGERS, number + 1n, one.most)]
        : one,
    )
    .filter(({ least, most }) => least <= most);
}

/**
 * Keeps the values within the ranges, after converting those to the pools' unit: millionths, with moments from 2000.
 */
function withinRanges(available: PoolSpan[], type: ColumnType, ranges: PositionRange[]): PoolSpan[] {
  const origin = familyOf(type) === 'datetime' ? YEAR_2000 : 0n;
  return within(
    available,
    ranges.map(({ from, to }) => [
      ceilDivide(from - origin, MICROSECOND),
      floorDivide(to - origin, MICROSECOND) + 1n,
    ]),
  );
}
