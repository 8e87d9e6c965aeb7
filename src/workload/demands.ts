import { backendNamed } from '../backend/lookup.js';
import type { Syntax } from '../backend/syntax.js';
import type { Step } from '../histogram/classes.js';
import { isInstant } from '../schema/time-zone.js';
import { isScalar, type ColumnType, type System } from '../schema/types.js';
import { branchesOf, CHOICES, leavesOf, offsetOf, typeOf } from './branches.js';
import { inverseOf, isEpoch, wholesAround } from './inverse.js';
import { asInstants, asReading, readingAt, spellInstant, usualOffsets } from './local-time.js';
import type { Needs } from './needs.js';
import { fieldOf, patternsOf, searchOf, type Patterns } from './patterns.js';
import {
  DAY,
  familyOf,
  hasPositions,
  numberAt,
  ONE,
  positionOf,
  spell,
  spellNumber,
  typeAfter,
} from './positions.js';
import {
  COARSE_PARTS,
  coarseOf,
  differenceOf,
  periodAround,
  stepOf,
  textOf,
  truncationOf,
  UNITS,
} from './terms.js';
import { call, columnsIn, type Call, type ColumnValue, type Constant, type Value } from './values.js';

const COMPARISONS = ['=', '<>', 'same', '<', '<=', '>', '>='];
/** They seldom make two different values equal. */
const NEARLY_ONE_TO_ONE = /^(lower|upper|[lu]case|[blr]?trim|initcap|concat(_ws)?|\|\||md5|collate)$/;
/** The years that every engine prints alike. */
const isPrintable = (at: bigint): boolean => at > -62_135_596_800n * ONE && at < 253_402_300_800n * ONE;
const UNSTEADY = /^(rand(om)?|now|uuid|gen_random_uuid|(row_number|ntile|lag|lead|\w+_value) over)$/;

/** Calls `test` for every item, since each records what it needs. */
const all = <T>(items: T[], test: (item: T) => boolean): boolean => items.map(test).every(Boolean);

const constant = (text: string): Constant => ({ kind: 'constant', text, type: 'VARCHAR' });

/**
 * Works out what must be recorded for an expression to behave on the twin as on the source. Each method
 * records that in `needs`, and says whether it is enough.
 */
export class Analysis {
  /** The innermost conditions that cannot be kept. */
  readonly failures: Value[] = [];
  private readonly syntax: Syntax;

  constructor(
    private readonly needs: Needs,
    system: System,
  ) {
    this.syntax = backendNamed(system).syntax;
  }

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
    if (this.isCondition(value)) return this.truth(value);
    return this.coarse(value) || (!UNSTEADY.test(value.name) && value.args.every(this.same));
  };

  /** Records the month, the day of the week or the like that a call gives of a moment. */
  private coarse(value: Call): boolean {
    const { of, months, parts = [] } = coarseOf(value) ?? {};
    if (!of) return false;
    return this.tested(of, [], ({ column }, steps) => {
      if (steps.length > 0 || (months && familyOf(column.type) !== 'moment')) return false;
      if (months) this.needs.of(column).add({ kind: 'period', months });
      return all(parts, (fn) => {
        const numbers = Array.from({ length: (COARSE_PARTS[fn] ?? 0) + 1 }, (_, number) => String(number));
        return this.needs.of(column).cut([{ fn }], numbers, false);
      });
    });
  }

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
    if ('name' in value && /^(min|max|least|greatest)$/.test(value.name))
      return all(value.args, (arg) => this.cut(arg, literals, true));
    const patterns =
      value.kind === 'call' &&
      (searchOf(value, literals) ?? (isOrdered ? undefined : fieldOf(value, literals)));
    if (patterns) return this.matched(patterns);
    const moved = value.kind === 'call' ? this.moved(value, literals) : undefined;
    return (
      moved ??
      this.tested(value, [], ({ column }, steps) =>
        this.needs
          .of(column)
          .cut(steps, steps.length > 0 ? texts : this.inZone(column.type, texts), isOrdered),
      )
    );
  }

  /** The values of a column that literals stand for in the source's time zone. */
  private inZone(type: ColumnType, texts: string[]): string[] {
    const { timeZone } = this.needs;
    if (familyOf(type) !== 'moment') return texts;
    // MySQL converts a literal with an offset to the session's zone, and MariaDB drops the offset.
    if (!isInstant(type))
      return this.syntax.assumesSessionZone
        ? [...texts, ...texts.map((text) => asReading(timeZone, text))]
        : texts;
    return timeZone === 'UTC' ? texts : texts.flatMap((text) => asInstants(timeZone, text));
  }

  /**
   * The literals of a call's argument at which the call passes these. A day is cut, and added, on the zone's clocks,
   * while hours are added to the instant. Across a change of offset those differ, so arithmetic is inverted both ways.
   */
  private inverted(value: Call, literals: Constant[], type: ColumnType): string[] | undefined {
    const { timeZone } = this.needs;
    const invert = (
      convert: (text: string) => string,
      print: (at: bigint) => string,
    ): string[] | undefined => {
      const converted = (one: Constant): Constant => ({ ...one, text: one.text && convert(one.text) });
      const args = value.args.map((arg) => (arg.kind === 'constant' ? converted(arg) : arg));
      const found = literals.map((literal) => inverseOf({ ...value, args })?.at(converted(literal), type));
      const cuts = found.flatMap((some) => some ?? []);
      const isKnown = !found.includes(undefined) && (familyOf(type) === 'number' || cuts.every(isPrintable));
      return isKnown ? cuts.map(print) : undefined;
    };
    const plainly = (at: bigint): string => spell(type, at);
    if (timeZone !== 'UTC' && isEpoch(value) && (isInstant(type) || this.syntax.assumesSessionZone))
      return invert(String, (at) => (isInstant(type) ? spellInstant(at) : plainly(readingAt(timeZone, at))));
    if (timeZone === 'UTC' || !isInstant(type)) return invert(String, plainly);
    const readings = invert((text) => asReading(timeZone, text), plainly);
    const instants = truncationOf(value)
      ? []
      : invert((text) => asInstants(timeZone, text).at(-1) ?? text, spellInstant);
    return readings && instants && [...readings, ...instants];
  }

  /** For a function that keeps order, cuts its argument where the function passes the literals. */
  private moved(value: Call, given: Constant[]): boolean | undefined {
    const literals = given.filter(({ text }) => text !== null);
    if (columnsIn(value).every(this.isKept)) return undefined;
    const apart = this.apart(value, literals);
    const inverse = inverseOf(value);
    const type = typeOf(inverse?.of);
    if (apart !== undefined || !inverse || !type || !hasPositions(type)) return apart;
    const cuts = this.inverted(value, literals, type);
    if (!cuts) return undefined;
    const isSteady = value.args.every((arg) => arg.kind !== 'constant' || !arg.readsClock);
    return this.cut(inverse.of, cuts.map(constant), true) && isSteady;
  }

  /** For the difference of two columns of a row, compares them at each distance. */
  private apart(value: Call, literals: Constant[]): boolean | undefined {
    const difference = differenceOf(value);
    const [a, b] = difference ? [difference.to, difference.from] : value.name === '-' ? value.args : [];
    if (!a || !b || a.kind === 'constant' || b.kind === 'constant') return undefined;
    if (!difference)
      return all(literals, (literal) => this.ordered(a, call('+', b, literal), true)) || undefined;
    const { months, span = 0n } = UNITS[difference.unit] ?? {};
    if (months)
      return (
        !difference.isWhole &&
        all([a, b], (side) => this.same(call('date_trunc', constant(difference.unit), side)))
      );
    const distances = literals.flatMap(({ text }) => wholesAround(numberAt(text ?? '') ?? 0n));
    // How many midnights lie between two moments also depends on their times of day.
    const isDecided =
      difference.isWhole ||
      (difference.unit === 'day' && [a, b].every((side) => typeOf(side)?.kind === 'date'));
    return all(distances, (count) => this.ordered(a, b, true, count * span)) && isDecided;
  }

  /** The columns under functions that seldom make two values equal. Keys of them come close, and often exactly. */
  private nearKeysOf(value: Value): ColumnValue[] {
    return branchesOf(value).flatMap((branch) => {
      if (branch.kind === 'column') return isScalar(branch.column.type) && !this.isKept(branch) ? branch : [];
      const isNear =
        branch.kind === 'call' && (NEARLY_ONE_TO_ONE.test(branch.name) || CHOICES.test(branch.name));
      return isNear ? branch.args.flatMap((arg) => this.nearKeysOf(arg)) : [];
    });
  }

  /** Equal values stay equal, and different ones different. */
  identity = (value: Value): boolean => {
    if (value.kind === 'column') {
      if (!this.isKept(value)) this.needs.of(value.column).isGrouped = isScalar(value.column.type);
      return isScalar(value.column.type);
    }
    const branches = leavesOf(value);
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
    const [dated] = truncationOf(value)?.unit === 'day' ? [truncationOf(value)?.of] : [];
    if (dated?.kind === 'column' && dated.column.type.kind === 'date') return this.identity(dated);
    for (const { column } of this.nearKeysOf(value)) this.needs.of(column).isGrouped = true;
    return this.same(value);
  };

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
    if (columns.length < sides.length) {
      const near = [a, b].map((side) => this.nearKeysOf(side));
      if (near.every((some) => some.length === 1))
        for (const { column } of near.flat()) this.needs.of(column).isJoined = true;
      return false;
    }
    if (columns.some(this.isKept)) return columns.every(this.isKept);
    for (const { column } of columns) this.needs.of(column).isJoined = true;
    return left === a && right === b;
  }

  /** Two columns of one row are as far apart, as far as the comparison can tell. */
  private ordered(a: Value, b: Value, isOrdered: boolean, distance = 0n): boolean {
    const [left, right] = [offsetOf(a), offsetOf(b)];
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
    const apart = right.by - left.by + distance;
    const shifts = this.shifts(left.of.column.type, right.of.column.type, apart);
    for (const shift of shifts) this.needs.compare(left.of, right.of, apart + shift);
    // A date's instant depends on the season, which the difference of the two columns does not tell.
    const isSeasonal = shifts.length > 1 && !columns.every(({ type }) => isInstant(type));
    // Two values are drawn together only within one stretch each, which a row's own month is.
    return (
      all(columns, (column) => {
        const parts = this.needs.of(column).cycles();
        const isMonthly = parts.every((part) => part === 'month' || part === 'quarter');
        if (parts.length > 0 && isMonthly) this.needs.of(column).add({ kind: 'period', months: 1 });
        return isMonthly;
      }) && !isSeasonal
    );
  }

  /** What the zone's offsets may add to the distance at which `left - right` passes a comparison. */
  private shifts(left: ColumnType, right: ColumnType, distance: bigint): bigint[] {
    const [isLeft, isRight] = [isInstant(left), isInstant(right)];
    const addsDays = isLeft && distance !== 0n && distance % DAY === 0n;
    if (isLeft === isRight && !addsDays) return [0n];
    const offsets = usualOffsets(this.needs.timeZone);
    return (isLeft ? offsets : [0n]).flatMap((own) => (isRight ? offsets : [0n]).map((other) => other - own));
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

  private matched({ of: subject, patterns, isBlind }: Patterns): boolean {
    return this.tested(subject, isBlind ? [{ fn: 'lower' }] : [], ({ column }, given) => {
      const { type } = column;
      const needs = this.needs.of(column);
      if (type.kind === 'enum') return needs.cut([], [], true);
      // A moment's text is matched by its year, month or day.
      if (familyOf(type) === 'moment' && given.every(({ fn }) => fn === 'lower'))
        return all(patterns, (pattern) => {
          const [, year, month, day] = /^(\d{4})(?:-(\d\d)(?:-(\d\d))?)?-?%$/.exec(pattern) ?? [];
          const at = positionOf(type, `${year}-${month ?? 1}-${day ?? 1}`);
          const ends = at === undefined ? [] : periodAround(at, day ? 'day' : month ? 'month' : 'year');
          return (
            ends.length > 0 &&
            needs.cut(
              [],
              this.inZone(
                type,
                ends.map((end) => spell(type, end)),
              ),
              true,
            )
          );
        });
      if (type.kind !== 'text' || typeAfter(type, given)?.kind !== 'text') return false;
      for (const pattern of patterns) {
        const isPadded =
          this.syntax.likeSeesPadding && type.fixed && subject.kind === 'column' && !pattern.endsWith('%');
        const steps: Step[] = isPadded ? [{ fn: 'pad', length: type.length ?? 1 }, ...given] : given;
        needs.add({ kind: 'like', steps, pattern: isBlind ? pattern.toLowerCase() : pattern });
      }
      return true;
    });
  }

  private atom(value: Value): boolean {
    const [a, b] = value.kind === 'call' ? value.args : [];
    if (value.kind === 'call' && a) {
      const patterns = patternsOf(value);
      const [printed = a] =
        a.kind === 'call' && a.name === 'cast' && /CHAR|TEXT/.test(textOf(a.args[1]) ?? '') ? a.args : [];
      if (patterns)
        return this.matched({
          ...patterns,
          of: printed.kind === 'column' && familyOf(printed.column.type) === 'moment' ? printed : a,
        });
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
