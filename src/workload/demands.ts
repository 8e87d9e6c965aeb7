import type { Step } from '../histogram/classes.js';
import { isScalar, type ColumnType, type System } from '../schema/types.js';
import type { Needs } from './needs.js';
import {
  familyOf,
  hasPositions,
  numberAt,
  ONE,
  positionOf,
  spell,
  spellNumber,
  typeAfter,
} from './positions.js';
import { distanceOf, keepsValue, patternOf, periodAround, stepOf, textOf, truncationOf } from './terms.js';
import { call, columnsIn, type Call, type ColumnValue, type Constant, type Value } from './values.js';

const COMPARISONS = ['=', '<>', 'same', '<', '<=', '>', '>='];
const CHOICES = /^(coalesce|ifnull|nvl)$/;
/** Parts with so few values that each can have a class. A finer one would give the moment away. */
const COARSE_PARTS: Record<string, number | undefined> = {
  quarter: 4,
  month: 12,
  dow: 7,
  isodow: 7,
  hour: 24,
};
const UNSTEADY = /^(rand(om)?|now|uuid|gen_random_uuid|(row_number|ntile|lag|lead|\w+_value) over)$/;

/** Calls `test` for every item, since each records what it needs. */
const all = <T>(items: T[], test: (item: T) => boolean): boolean => items.map(test).every(Boolean);

const constant = (text: string): Constant => ({ kind: 'constant', text, type: 'VARCHAR' });

/** The type of the one column behind a value, where no function has changed it. */
function typeOf(value: Value | undefined): ColumnType | undefined {
  if (value?.kind === 'column') return value.column.type;
  if (!value || !('args' in value)) return undefined;
  if (
    value.kind === 'either' ||
    /^(min|max|cast|[-+*]|abs|date(_trunc)?|coalesce|ifnull)$/.test(value.name)
  ) {
    const types = value.args.flatMap((arg) => typeOf(arg) ?? []);
    const isDifference = value.kind === 'call' && value.name === '-' && types.length === 2;
    return isDifference && !types.every((type) => familyOf(type) === 'number') ? undefined : types[0];
  }
  const { step, of } = stepOf(value) ?? {};
  const type = typeOf(of);
  return step && type && typeAfter(type, [step]);
}

/** The values that a value is always one of, without casts that change nothing. */
function branchesOf(value: Value): Value[] {
  if (value.kind === 'either') return value.args.flatMap(branchesOf);
  const [inner, target] = value.kind === 'call' && value.name === 'cast' ? value.args : [];
  const type = typeOf(inner);
  return inner && type && keepsValue(type, textOf(target)) ? branchesOf(inner) : [value];
}

/**
 * Works out what must be recorded for an expression to behave on the twin as on the source. Each method
 * records that in `needs`, and says whether it is enough.
 */
export class Analysis {
  /** The innermost conditions that cannot be kept. */
  readonly failures: Value[] = [];

  constructor(
    private readonly needs: Needs,
    private readonly system: System,
  ) {}

  private isKept = ({ column }: ColumnValue): boolean => this.needs.roleOf(column) === 'kept';

  /** The twin has this very value. */
  private same = (value: Value): boolean => {
    if (value.kind === 'constant') return !value.readsClock;
    if (value.kind === 'column') return this.isKept(value);
    if (value.kind === 'unknown') return false;
    if (value.kind === 'either') return value.args.every(this.same);
    if (/^count(_star)?( over)?$/.test(value.name) && value.kind === 'aggregate')
      return all(value.args, value.isDistinct ? this.identity : this.nullness);
    if (value.name === 'count_if') return all(value.args, this.truth);
    if (value.name === 'if')
      return value.args.slice(1).every(this.same) && all(value.args.slice(0, 1), this.truth);
    return this.isCondition(value)
      ? this.truth(value)
      : !UNSTEADY.test(value.name) && value.args.every(this.same);
  };

  private isCondition({ name }: Call): boolean {
    return COMPARISONS.includes(name) || /^(and|or|not|is_(not_)?null|!?~~\*?|\w*like_escape)$/.test(name);
  }

  /** `test` holds for each value that a CASE, COALESCE or the like may give. Undefined for any other value. */
  private choice(value: Value, test: (branch: Value) => boolean): boolean | undefined {
    const branches = branchesOf(value);
    if (branches.length !== 1 || branches[0] !== value) return all(branches, test);
    if (value.kind !== 'call') return undefined;
    const [first, ...rest] = value.args;
    if (first && value.name === 'if') return all([this.truth(first), all(rest, test)], Boolean);
    if (first && value.name === 'nullif') return this.truth(call('=', ...value.args)) && test(first);
    return CHOICES.test(value.name) ? all(value.args, this.nullness) && all(value.args, test) : undefined;
  }

  private nullness = (value: Value): boolean => {
    if (value.kind === 'column') this.needs.of(value.column).isTested ||= value.column.nullable;
    if (!('args' in value)) return value.kind !== 'unknown';
    return this.choice(value, this.nullness) ?? all(value.args, this.nullness);
  };

  /** Records a test of the column under the steps, which a pattern or a literal's text stands for. */
  private tested(
    value: Value,
    steps: Step[],
    record: (column: ColumnValue, steps: Step[]) => boolean,
  ): boolean {
    if (value.kind === 'column') return this.isKept(value) || record(value, steps);
    const { step, of } = (value.kind === 'call' ? stepOf(value) : undefined) ?? {};
    if (step && of) return this.tested(of, [step, ...steps], record);
    return this.choice(value, (branch) => this.tested(branch, steps, record)) ?? this.same(value);
  }

  /** The value is on the same side of each literal. */
  private cut(value: Value, literals: Constant[], isOrdered: boolean): boolean {
    const texts = literals.flatMap(({ text }) => text ?? []);
    const chosen = this.choice(value, (branch) => this.cut(branch, literals, isOrdered));
    if (chosen !== undefined) return chosen;
    if (value.kind === 'aggregate' && /^(min|max)$/.test(value.name))
      return all(value.args, (arg) => this.cut(arg, literals, true));
    const moved = value.kind === 'call' ? this.moved(value, literals) : undefined;
    return (
      moved ??
      this.tested(value, [], ({ column }, steps) => this.needs.of(column).cut(steps, texts, isOrdered))
    );
  }

  /** For a function that keeps order, cuts its argument where the function passes the literals. */
  private moved(value: Call, literals: Constant[]): boolean | undefined {
    const { name, args } = value;
    const [a, b] = args;
    const truncation = truncationOf(value);
    const [inner, by] = truncation ? [truncation.of] : a?.kind === 'constant' ? [b, a] : [a, b];
    const type = typeOf(inner);
    if (!inner || !type || !hasPositions(type) || columnsIn(value).every(this.isKept)) return undefined;
    if (name === '-' && a && b && a.kind !== 'constant' && b.kind !== 'constant')
      return all(literals, (literal) => this.ordered(a, call('+', b, literal), true));
    const [amount, factor] = by?.kind === 'constant' ? [distanceOf(by, type), numberAt(by.text ?? '')] : [];
    const inverse = (at: bigint): bigint[] | undefined => {
      if (truncation) return familyOf(type) === 'moment' ? periodAround(at, truncation.unit) : undefined;
      if (args.length === 1) return name === 'abs' ? [at, -at] : name === '-' ? [-at] : undefined;
      if (name === '*' && factor) return [((at * ONE) / factor / 10n ** 12n) * 10n ** 12n];
      if (amount === undefined || !/^[+-]$/.test(name)) return undefined;
      return [name === '+' ? at - amount : inner === a ? at + amount : amount - at];
    };
    const cuts = literals
      .flatMap(({ text }) => (text === null ? [] : [positionOf(type, text)]))
      .map((at) => (at === undefined ? at : inverse(at)));
    if (cuts.includes(undefined)) return undefined;
    return this.cut(
      inner,
      cuts.flatMap((some) => some ?? []).map((at) => constant(spell(type, at))),
      true,
    );
  }

  /** Equal values stay equal, and different ones different. */
  identity = (value: Value): boolean => {
    if (value.kind === 'column') {
      if (!this.isKept(value)) this.needs.of(value.column).isGrouped = isScalar(value.column.type);
      return isScalar(value.column.type);
    }
    const branches = this.leavesOf(value);
    // A constant in place of a value is one group with the rows that hold it.
    if (branches.length > 1 || branches[0] !== value) {
      const literals = branches
        .filter((branch) => branch.kind === 'constant')
        .filter(({ text }) => text !== null);
      if (literals.length > 0) this.cut(value, literals, false);
      const columns = branches.filter((branch) => branch.kind === 'column');
      if (columns.length > 1)
        for (const { column } of columns) this.needs.of(column).isJoined = isScalar(column.type);
      return this.choice(value, this.identity) ?? false;
    }
    if (value.kind !== 'call') return this.same(value);
    if (value.name === 'row') return all(value.args, this.identity);
    const [{ step, of } = {}, truncation] = [stepOf(value), truncationOf(value)];
    const months = step?.fn === 'year' ? 12 : truncation?.months;
    const parts = COARSE_PARTS[step?.fn ?? ''];
    if (parts)
      return this.cut(
        value,
        Array.from({ length: parts + 1 }, (_, part) => constant(String(part))),
        false,
      );
    const moment = of ?? truncation?.of;
    if (!moment || !months) return this.same(value);
    return this.tested(moment, [], ({ column }, steps) => {
      const isMoment = steps.length === 0 && familyOf(column.type) === 'moment';
      if (isMoment) this.needs.of(column).add({ kind: 'period', months });
      return isMoment;
    });
  };

  private leavesOf(value: Value): Value[] {
    return branchesOf(value).flatMap((branch) => {
      if (branch.kind !== 'call') return [branch];
      const args = CHOICES.test(branch.name)
        ? branch.args
        : { if: branch.args.slice(1), nullif: branch.args.slice(0, 1) }[branch.name];
      return args?.flatMap((arg) => this.leavesOf(arg)) ?? [branch];
    });
  }

  private joined(a: Value, b: Value): boolean {
    // Whichever row is least, its key meets the same rows. How many those are may differ.
    const [left, right] = [a, b].map((side) =>
      side.kind === 'aggregate' && /^(min|max)$/.test(side.name) ? side.args[0] : side,
    );
    const uncast = (side?: Value): Value | undefined =>
      side?.kind === 'call' && side.name === 'cast' && !truncationOf(side) ? side.args[0] : side;
    const sides = [left, right].flatMap((side) => branchesOf(uncast(side) ?? a));
    const columns = sides
      .filter((side) => side.kind === 'column')
      .filter(({ column }) => isScalar(column.type));
    if (columns.length < sides.length) return false;
    if (columns.some(this.isKept)) return columns.every(this.isKept);
    for (const { column } of columns) this.needs.of(column).isJoined = true;
    return left === a && right === b;
  }

  /** A column plus a constant. */
  private offsetOf(value: Value): { of: ColumnValue; by: bigint } | undefined {
    const [only, ...others] = branchesOf(value);
    if (only?.kind === 'column' && others.length === 0) return { of: only, by: 0n };
    if (only?.kind !== 'call' || others.length > 0 || !/^[+-]$/.test(only.name)) return undefined;
    const [a, b] =
      only.name === '+' && only.args[0]?.kind === 'constant' ? only.args.toReversed() : only.args;
    const inner = a && this.offsetOf(a);
    const by = inner && b?.kind === 'constant' ? distanceOf(b, inner.of.column.type) : undefined;
    return inner && by !== undefined
      ? { of: inner.of, by: inner.by + (only.name === '+' ? by : -by) }
      : undefined;
  }

  /** Two columns of one row are as far apart, as far as the comparison can tell. */
  private ordered(a: Value, b: Value, isOrdered: boolean): boolean {
    const [left, right] = [this.offsetOf(a), this.offsetOf(b)];
    if (!left || !right || left.of.row !== right.of.row) return false;
    const columns = [left.of.column, right.of.column];
    if (columns[0] === columns[1]) return this.nullness(left.of);
    const [first, second] = columns.map(({ type }) => familyOf(type));
    const roles = columns.map((column) => this.needs.roleOf(column));
    const isPlainEquality = !isOrdered && left.by === right.by;
    const canOrder = columns.every(
      ({ type }) => hasPositions(type) || (type.kind === 'text' && !isPlainEquality),
    );
    if (first !== second || !canOrder || roles.includes('kept') || !roles.includes('filler')) return false;
    if (first === 'text' || (isPlainEquality && roles.includes('key'))) return false;
    this.needs.compare(left.of, right.of, right.by - left.by);
    // Two values are drawn together only within one stretch each, which a row's own month is.
    return all(columns, (column) => {
      const parts = this.needs.of(column).cycles();
      const isMonthly = parts.every((part) => part === 'month' || part === 'quarter');
      if (parts.length > 0 && isMonthly) this.needs.of(column).add({ kind: 'period', months: 1 });
      return isMonthly;
    });
  }

  private compared(operator: string, a: Value, b: Value): boolean {
    const isOrdered = !['=', '<>', 'same'].includes(operator);
    if (a.kind === 'constant' && b.kind !== 'constant') return this.compared(operator, b, a);
    if (b.kind === 'constant')
      return (b.text === null ? this.nullness(a) : this.cut(a, [b], isOrdered)) && !b.readsClock;
    return (
      this.choice(a, (branch) => this.compared(operator, branch, b)) ??
      this.choice(b, (branch) => this.compared(operator, a, branch)) ??
      (this.ordered(a, b, isOrdered) || (!isOrdered && this.joined(a, b)) || (this.same(a) && this.same(b)))
    );
  }

  private matched(subject: Value, { pattern, isBlind }: { pattern: string; isBlind: boolean }): boolean {
    return this.tested(subject, isBlind ? [{ fn: 'lower' }] : [], ({ column }, given) => {
      const { type } = column;
      if (type.kind === 'enum') return this.needs.of(column).cut([], [], true);
      if (type.kind !== 'text' || typeAfter(type, given)?.kind !== 'text') return false;
      // PostgreSQL matches a CHAR with its padding.
      const isPadded =
        this.system === 'postgres' && type.fixed && subject.kind === 'column' && !pattern.endsWith('%');
      const steps: Step[] = isPadded ? [{ fn: 'pad', length: type.length ?? 1 }, ...given] : given;
      this.needs.of(column).add({ kind: 'like', steps, pattern: isBlind ? pattern.toLowerCase() : pattern });
      return true;
    });
  }

  private atom(value: Value): boolean {
    const [a, b] = value.kind === 'call' ? value.args : [];
    if (value.kind === 'call' && a) {
      const pattern = patternOf(value);
      if (pattern) return this.matched(a, pattern);
      if (/^is_(not_)?null$/.test(value.name)) return this.nullness(a);
      if (b && COMPARISONS.includes(value.name)) {
        const isFlag =
          a.kind === 'call' && a.name === 'cast' && textOf(a.args[1]) === 'BOOLEAN' && b.kind === 'constant';
        return isFlag ? all(a.args.slice(0, 1), this.truth) : this.compared(value.name, a, b);
      }
      if (this.isCondition(value)) return value.args.every(this.same);
    }
    return this.cut(value, [constant(spellNumber(0n))], false);
  }

  /** It is true, false or NULL for the same rows. */
  truth = (value: Value): boolean => {
    if (value.kind === 'call' && /^(and|or|not)$/.test(value.name)) return all(value.args, this.truth);
    const known = this.failures.length;
    const isKept = this.atom(value);
    if (isKept) this.failures.length = known;
    else if (this.failures.length === known) this.failures.push(value);
    return isKept;
  };
}
