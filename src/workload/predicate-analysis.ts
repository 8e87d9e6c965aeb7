// Decides what a histogram must record about each column for a predicate or a GROUP BY to give the same counts on
// the twin as on the source. This is predicate pushdown: it recurses through the expression, and rewrites each test
// as a test on a base column, which it records in a WorkloadUsage (column-usage.ts).
//
// For example, `price * 2 > 10 AND lower(city) LIKE 'b%' AND a.id = b.id AND tax * price > 3` records the cut point
// 5 on price, the pattern 'b%' on lower(city), and both id columns as join keys. The last predicate cannot be
// pushed down to a column, so it is listed in `failures`, and the query is reported as not exact.

import { backendNamed } from '../backend/lookup.js';
import type { Syntax } from '../backend/syntax.js';
import type { ValueFunction } from '../histogram/classes.js';
import { isInstant } from '../schema/time-zone.js';
import { isScalar, type System } from '../schema/types.js';
import { branchesOf, CHOICES, leavesOf, offsetOf, typeOf } from './branches.js';
import { inverseOf, wholesAround } from './inverse.js';
import type { WorkloadUsage } from './column-usage.js';
import { fieldOf, patternsOf, searchOf, type Patterns } from './patterns.js';
import {
  familyOf,
  hasPositions,
  numberAt,
  positionOf,
  printPosition,
  typeAfter,
} from '../histogram/positions.js';
import {
  COARSE_PARTS,
  coarseOf,
  differenceOf,
  periodAround,
  stepOf,
  textOf,
  truncationOf,
  UNITS,
} from './functions.js';
import {
  call,
  columnsIn,
  textConstant,
  type Call,
  type ColumnValue,
  type Constant,
  type Value,
} from './values.js';
import { cutPointsInZone, invertInZone, zoneShifts, type Session } from './zone-cut-points.js';

const COMPARISONS = ['=', '<>', 'same', '<', '<=', '>', '>='];
/** Functions that seldom map two different values to one. */
const NEARLY_ONE_TO_ONE = /^(lower|upper|[lu]case|[blr]?trim|initcap|concat(_ws)?|\|\||md5|collate)$/;
/** Functions whose result may differ between the source and the twin even for the same arguments. */
const VOLATILE = /^(rand(om)?|now|uuid|gen_random_uuid|(row_number|ntile|lag|lead|\w+_value) over)$/;

/** Like Array.every, but without short-circuiting, because each call of `test` also records usage. */
const all = <T>(items: T[], test: (item: T) => boolean): boolean => items.map(test).every(Boolean);

/**
 * Each `same…` method records the usage that makes some property of an expression the same on the twin as on the
 * source, and returns whether that is enough.
 */
export class PredicateAnalysis {
  /** The innermost predicates that cannot be reproduced. */
  readonly failures: Value[] = [];
  private readonly session: Syntax & Session;

  constructor(
    private readonly usage: WorkloadUsage,
    system: System,
  ) {
    this.session = { ...backendNamed(system).syntax, timeZone: usage.timeZone };
  }

  private isKept = ({ column }: ColumnValue): boolean => this.usage.roleOf(column) === 'kept';

  /** Whether the expression itself has the source's values, as a kept column or a count has. */
  private sameValue = (value: Value): boolean => {
    if (value.kind === 'constant') return !value.readsClock;
    if (value.kind === 'column') return this.isKept(value);
    if (value.kind === 'unknown') return false;
    if (value.kind === 'either') return value.args.every(this.sameValue);
    if (/^count(_star)?( over)?$/.test(value.name) && value.kind === 'aggregate')
      return all(value.args, value.isDistinct ? this.sameGroups : this.sameNulls);
    if (value.name === 'count_if') return all(value.args, this.sameTruth);
    if (value.name === 'if')
      return value.args.slice(1).every(this.sameValue) && all(value.args.slice(0, 1), this.sameTruth);
    if (this.isCondition(value)) return this.sameTruth(value);
    return this.sameDatePart(value) || (!VOLATILE.test(value.name) && value.args.every(this.sameValue));
  };

  /** For a coarse function of a date, such as its month or day of the week, gives each result a class of its own. */
  private sameDatePart(value: Call): boolean {
    const { of, months, parts = [] } = coarseOf(value) ?? {};
    if (!of) return false;
    return this.withSteps(of, [], ({ column }, steps) => {
      if (steps.length > 0 || (months && familyOf(column.type) !== 'datetime')) return false;
      if (months) this.usage.of(column).add({ kind: 'period', months });
      return all(parts, (fn) => {
        const numbers = Array.from({ length: (COARSE_PARTS[fn] ?? 0) + 1 }, (_, number) => String(number));
        return this.usage.of(column).addCuts([{ fn }], numbers, false);
      });
    });
  }

  private isCondition({ name }: Call): boolean {
    return COMPARISONS.includes(name) || /^(and|or|not|is_(not_)?null|!?~~\*?|\w*like_escape)$/.test(name);
  }

  /** Whether `test` holds for each result of a CASE, COALESCE or the like. Undefined for any other expression. */
  private allResults(value: Value, test: (branch: Value) => boolean): boolean | undefined {
    const branches = branchesOf(value);
    if (branches.length !== 1 || branches[0] !== value) return all(branches, test);
    if (value.kind !== 'call') return undefined;
    const [first, ...rest] = value.args;
    if (first && value.name === 'if') return all([this.sameTruth(first), all(rest, test)], Boolean);
    if (first && value.name === 'nullif') return this.sameTruth(call('=', ...value.args)) && test(first);
    return CHOICES.test(value.name) ? all(value.args, this.sameNulls) && all(value.args, test) : undefined;
  }

  /** Whether the expression is NULL for as many rows. */
  private sameNulls = (value: Value): boolean => {
    if (value.kind === 'column') this.usage.of(value.column).isTested ||= value.column.nullable;
    if (!('args' in value)) return value.kind !== 'unknown';
    return this.allResults(value, this.sameNulls) ?? all(value.args, this.sameNulls);
  };

  /** Peels functions such as lower() off an expression, and calls `record` with the column and those steps. */
  private withSteps(
    value: Value,
    steps: ValueFunction[],
    record: (column: ColumnValue, steps: ValueFunction[]) => boolean,
  ): boolean {
    if (value.kind === 'column') return this.isKept(value) || record(value, steps);
    const { step, of } = (value.kind === 'call' ? stepOf(value) : undefined) ?? {};
    if (step && of) return this.withSteps(of, [step, ...steps], record);
    return this.allResults(value, (branch) => this.withSteps(branch, steps, record)) ?? this.sameValue(value);
  }

  /** Whether as many rows lie below, at and above each literal. If not `isOrdered`, only equality matters. */
  private sameSide(value: Value, literals: Constant[], isOrdered: boolean): boolean {
    const texts = literals.flatMap(({ text }) => text ?? []);
    const chosen = this.allResults(value, (branch) => this.sameSide(branch, literals, isOrdered));
    if (chosen !== undefined) return chosen;
    if ('name' in value && /^(min|max|least|greatest)$/.test(value.name))
      return all(value.args, (arg) => this.sameSide(arg, literals, true));
    const patterns =
      value.kind === 'call' &&
      (searchOf(value, literals) ?? (isOrdered ? undefined : fieldOf(value, literals)));
    if (patterns) return this.sameMatches(patterns);
    const moved = value.kind === 'call' ? this.pushDown(value, literals) : undefined;
    if (moved !== undefined) return moved;
    return this.withSteps(value, [], ({ column }, steps) => {
      const cuts = steps.length > 0 ? texts : cutPointsInZone(this.session, column.type, texts);
      return this.usage.of(column).addCuts(steps, cuts, isOrdered);
    });
  }

  /** For a monotonic function, moves the literals to its operand by the inverse. Undefined for any other function. */
  private pushDown(value: Call, given: Constant[]): boolean | undefined {
    const literals = given.filter(({ text }) => text !== null);
    if (columnsIn(value).every(this.isKept)) return undefined;
    const apart = this.sameDistance(value, literals);
    const inverse = inverseOf(value);
    const type = typeOf(inverse?.of);
    if (apart !== undefined || !inverse || !type || !hasPositions(type)) return apart;
    const cuts = invertInZone(this.session, value, literals, type);
    if (!cuts) return undefined;
    const isSteady = value.args.every((arg) => arg.kind !== 'constant' || !arg.readsClock);
    return this.sameSide(inverse.of, cuts.map(textConstant), true) && isSteady;
  }

  /** For the difference of two columns of one row, records a comparison of the two at each literal's distance. */
  private sameDistance(value: Call, literals: Constant[]): boolean | undefined {
    const difference = differenceOf(value);
    const [a, b] = difference ? [difference.to, difference.from] : value.name === '-' ? value.args : [];
    if (!a || !b || a.kind === 'constant' || b.kind === 'constant') return undefined;
    if (!difference)
      return all(literals, (literal) => this.sameOrder(a, call('+', b, literal), true)) || undefined;
    const { months, span = 0n } = UNITS[difference.unit] ?? {};
    if (months)
      return (
        !difference.isWhole &&
        all([a, b], (side) => this.sameValue(call('date_trunc', textConstant(difference.unit), side)))
      );
    const distances = literals.flatMap(({ text }) => wholesAround(numberAt(text ?? '') ?? 0n));
    // How many midnights lie between two timestamps also depends on their times of day.
    const isDecided =
      difference.isWhole ||
      (difference.unit === 'day' && [a, b].every((side) => typeOf(side)?.kind === 'date'));
    return all(distances, (count) => this.sameOrder(a, b, true, count * span)) && isDecided;
  }

  /**
   * The columns inside functions that are nearly one-to-one. Making them keys gives close, and often exact, counts.
   */
  private nearKeysOf(value: Value): ColumnValue[] {
    return branchesOf(value).flatMap((branch) => {
      if (branch.kind === 'column') return isScalar(branch.column.type) && !this.isKept(branch) ? branch : [];
      const isNear =
        branch.kind === 'call' && (NEARLY_ONE_TO_ONE.test(branch.name) || CHOICES.test(branch.name));
      return isNear ? branch.args.flatMap((arg) => this.nearKeysOf(arg)) : [];
    });
  }

  /**
   * Whether grouping by the expression gives the same groups: equal values stay equal, and different ones
   * different.
   */
  sameGroups = (value: Value): boolean => {
    if (value.kind === 'column') {
      if (!this.isKept(value)) this.usage.of(value.column).isGrouped = isScalar(value.column.type);
      return isScalar(value.column.type);
    }
    const branches = leavesOf(value);
    // In `coalesce(a, 0)`, the NULLs form one group with the rows that hold 0, so 0 needs a class.
    if (branches.length > 1 || branches[0] !== value) {
      const literals = branches
        .filter((branch) => branch.kind === 'constant')
        .filter(({ text }) => text !== null);
      if (literals.length > 0) this.sameSide(value, literals, false);
      const columns = branches.filter((branch) => branch.kind === 'column');
      if (columns.length > 1)
        for (const { column } of columns) this.usage.of(column).isJoined = isScalar(column.type);
      return this.allResults(value, this.sameGroups) ?? false;
    }
    if (value.kind !== 'call') return this.sameValue(value);
    if (value.name === 'row') return all(value.args, this.sameGroups);
    const { unit, of } = truncationOf(value) ?? {};
    if (unit === 'day' && of?.kind === 'column' && of.column.type.kind === 'date') return this.sameGroups(of);
    for (const { column } of this.nearKeysOf(value)) this.usage.of(column).isGrouped = true;
    return this.sameValue(value);
  };

  /** Whether an equality between columns matches as many rows, which it does once both sides are join keys. */
  private sameJoin(a: Value, b: Value): boolean {
    // A key under min() or max() still joins, but the twin's least key may have another frequency, so this is not
    // exact.
    const [left, right] = [a, b].map((side) =>
      side.kind === 'aggregate' && /^(min|max)$/.test(side.name) ? side.args[0] : side,
    );
    const uncast = (side?: Value): Value | undefined =>
      side?.kind === 'call' && side.name === 'cast' && !truncationOf(side) ? side.args[0] : side;
    const sides = [left, right].flatMap((side) => branchesOf(uncast(side) ?? a));
    const columns = sides
      .filter((side) => side.kind === 'column')
      .filter(({ column }) => isScalar(column.type));
    if (columns.length < sides.length) {
      const near = [a, b].map((side) => this.nearKeysOf(side));
      if (near.every((some) => some.length === 1))
        for (const { column } of near.flat()) this.usage.of(column).isJoined = true;
      return false;
    }
    if (columns.some(this.isKept)) return columns.every(this.isKept);
    for (const { column } of columns) this.usage.of(column).isJoined = true;
    return left === a && right === b;
  }

  /** Whether a comparison of two columns of one row, such as `shipped > ordered + 3`, holds for as many rows. */
  private sameOrder(a: Value, b: Value, isOrdered: boolean, distance = 0n): boolean {
    const [left, right] = [offsetOf(a), offsetOf(b)];
    if (!left || !right || left.of.row !== right.of.row) return false;
    const columns = [left.of.column, right.of.column];
    if (columns[0] === columns[1]) return this.sameNulls(left.of);
    const [first, second] = columns.map(({ type }) => familyOf(type));
    const roles = columns.map((column) => this.usage.roleOf(column));
    const isPlainEquality = !isOrdered && left.by === right.by;
    const canOrder = columns.every(
      ({ type }) => hasPositions(type) || (type.kind === 'text' && !isPlainEquality),
    );
    if (first !== second || !canOrder || roles.includes('kept') || !roles.includes('filler')) return false;
    if (first === 'text' || (isPlainEquality && roles.includes('key'))) return false;
    const apart = right.by - left.by + distance;
    const shifts = zoneShifts(this.session, left.of.column.type, right.of.column.type, apart);
    for (const shift of shifts) this.usage.compare(left.of, right.of, apart + shift);
    // A date's instant depends on the season, which the difference of the two columns does not tell.
    const isSeasonal = shifts.length > 1 && !columns.every(({ type }) => isInstant(type));
    // The matcher draws the two values from one contiguous range each. A class that tests the month or quarter
    // becomes one range once the calendar month is recorded too. Finer date parts cannot be combined with a
    // comparison.
    return (
      all(columns, (column) => {
        const parts = this.usage.of(column).cyclicParts();
        const isMonthly = parts.every((part) => part === 'month' || part === 'quarter');
        if (parts.length > 0 && isMonthly) this.usage.of(column).add({ kind: 'period', months: 1 });
        return isMonthly;
      }) && !isSeasonal
    );
  }

  private sameComparison(operator: string, a: Value, b: Value): boolean {
    const isOrdered = !['=', '<>', 'same'].includes(operator);
    if (a.kind === 'constant' && b.kind !== 'constant') return this.sameComparison(operator, b, a);
    if (b.kind === 'constant')
      return (b.text === null ? this.sameNulls(a) : this.sameSide(a, [b], isOrdered)) && !b.readsClock;
    return (
      this.allResults(a, (branch) => this.sameComparison(operator, branch, b)) ??
      this.allResults(b, (branch) => this.sameComparison(operator, a, branch)) ??
      (this.sameOrder(a, b, isOrdered) ||
        (!isOrdered && this.sameJoin(a, b)) ||
        (this.sameValue(a) && this.sameValue(b)))
    );
  }

  /** Whether as many rows match each LIKE pattern. */
  private sameMatches({ of: subject, patterns, ignoresCase }: Patterns): boolean {
    return this.withSteps(subject, ignoresCase ? [{ fn: 'lower' }] : [], ({ column }, given) => {
      const { type } = column;
      const usage = this.usage.of(column);
      if (type.kind === 'enum') return usage.addCuts([], [], true);
      // A pattern on a date's text, such as '2024-03%', is a range of one year, month or day.
      if (familyOf(type) === 'datetime' && given.every(({ fn }) => fn === 'lower'))
        return all(patterns, (pattern) => {
          const [, year, month, day] = /^(\d{4})(?:-(\d\d)(?:-(\d\d))?)?-?%$/.exec(pattern) ?? [];
          const at = positionOf(type, `${year}-${month ?? 1}-${day ?? 1}`);
          const ends = at === undefined ? [] : periodAround(at, day ? 'day' : month ? 'month' : 'year');
          const texts = ends.map((end) => printPosition(type, end));
          return ends.length > 0 && usage.addCuts([], cutPointsInZone(this.session, type, texts), true);
        });
      if (type.kind !== 'text' || typeAfter(type, given)?.kind !== 'text') return false;
      for (const pattern of patterns) {
        const isPadded =
          this.session.likeSeesPadding && type.fixed && subject.kind === 'column' && !pattern.endsWith('%');
        const steps: ValueFunction[] = isPadded ? [{ fn: 'pad', length: type.length ?? 1 }, ...given] : given;
        usage.add({ kind: 'like', steps, pattern: ignoresCase ? pattern.toLowerCase() : pattern });
      }
      return true;
    });
  }

  /** Handles a predicate that is not an AND, OR or NOT. Any other expression is true where it is not 0. */
  private sameAtom(value: Value): boolean {
    const [a, b] = value.kind === 'call' ? value.args : [];
    if (value.kind === 'call' && a) {
      const patterns = patternsOf(value);
      const [printed = a] =
        a.kind === 'call' && a.name === 'cast' && /CHAR|TEXT/.test(textOf(a.args[1]) ?? '') ? a.args : [];
      const isPrintedDate = printed.kind === 'column' && familyOf(printed.column.type) === 'datetime';
      if (patterns) return this.sameMatches({ ...patterns, of: isPrintedDate ? printed : a });
      if (/^is_(not_)?null$/.test(value.name)) return this.sameNulls(a);
      if (b && COMPARISONS.includes(value.name)) {
        const isFlag =
          a.kind === 'call' && a.name === 'cast' && textOf(a.args[1]) === 'BOOLEAN' && b.kind === 'constant';
        return isFlag ? all(a.args.slice(0, 1), this.sameTruth) : this.sameComparison(value.name, a, b);
      }
      if (this.isCondition(value)) return value.args.every(this.sameValue);
    }
    return this.sameSide(value, [textConstant('0')], false);
  }

  /** Whether a predicate is true, false and NULL for as many rows. */
  sameTruth = (value: Value): boolean => {
    if (value.kind === 'call' && /^(and|or|not)$/.test(value.name)) return all(value.args, this.sameTruth);
    const known = this.failures.length;
    const isKept = this.sameAtom(value);
    if (isKept) this.failures.length = known;
    else if (this.failures.length === known) this.failures.push(value);
    return isKept;
  };
}
