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
  spell,
} from '../../src/workload/positions.js';
import { folded } from '../../src/workload/text-rule.js';
import { conditionsOf, holds, literalIn, WILD, type Condition } from '../classes/cells.js';
import {
  confinesOf,
  EVERYWHERE,
  overlap,
  stretchesIn,
  YEAR_2000,
  type Confines,
  type Stretch,
} from '../classes/stretches.js';
import {
  capacityOf,
  cellsOf,
  DIGITS,
  templatesFor,
  textAtIndex,
  textIn,
  type Template,
} from '../classes/templates.js';
import { within } from './confine.js';
import { INTEGERS, label, lookalikes, span, type Span } from './pools.js';
import { namedValues, type Slot } from './room.js';

/** A class that some keys have in one of their columns. */
export interface Membership {
  column: KeyColumn & { classes: Classes };
  place: number;
}

/** Up to so many names are listed, which lets them be as short as the source's. */
const [FEW, MOST_LISTED] = [500, 50_000];
/** So many texts of a template may be refused, and so many templates give none. */
const PATIENCE = 100;
/** In no other pool's names. */
const MARKER = '_';
const BLIND = { ignoresCase: true, ignoresAccents: true, ignoresPadding: true };
const isInteger = (text: string): boolean => label(text).pool === INTEGERS;

function memoized<T>(make: (column: Membership['column']) => T): (column: Membership['column']) => T {
  const made = new Map<KeyColumn, T>();
  return (column) => made.get(column) ?? (made.set(column, make(column)).get(column) as T);
}

/** Gives keys that queries test the names that lie in all their classes. */
export class ClassedNames {
  /** Names of the ordinary pools that must not be given out. */
  readonly reserved: Span[] = [];
  /** Every literal and listed name, as any collation sees it. */
  private readonly taken = new Set<string>();
  private readonly templates: string[][] = [];
  private readonly conditions = memoized(({ classes }) => conditionsOf(classes));
  private readonly confines = memoized(({ type, classes }) => confinesOf(type, classes));

  constructor(columns: KeyColumn[]) {
    for (const { type, classes } of columns) {
      const literals = classes?.tests.flatMap((test) =>
        test.kind === 'literals' && test.steps.length === 0 ? test.literals : [],
      );
      for (const text of [...namedValues(type), ...(literals ?? [])]) this.take(text);
    }
  }

  private take(text: string): void {
    if (this.taken.size < this.taken.add(folded(text, BLIND)).size) this.reserved.push(...lookalikes(text));
  }

  private static meet(a: string[], b: string[]): boolean {
    return (
      a.length === b.length &&
      a.every((cell, i) => cell === b[i] || ([cell, b[i]].includes(WILD) && ![cell, b[i]].includes(MARKER)))
    );
  }

  private isFree(cells: string[]): boolean {
    return !this.templates.some((other) => ClassedNames.meet(cells, other));
  }

  private fromTemplate(
    conditions: Condition[],
    count: number,
    width: number,
    longest: number,
  ): Span | undefined {
    const free = 1 + Math.ceil(Math.log(count) / Math.log(10));
    for (const template of templatesFor(conditions, { width, longest, free, marker: MARKER })) {
      const cells = cellsOf(template).map((cell) => folded(cell, BLIND, true));
      if (capacityOf(template) < count || !this.isFree(cells)) continue;
      if (
        [...this.taken].some(
          (text) => text.length === cells.length && ClassedNames.meet(cells, Array.from(text)),
        )
      )
        continue;
      const at = (index: Expr): Expr => textAtIndex([{ template, count }], constant(0), index, 0x5bd1e995);
      return span({ id: `template ${this.templates.push(cells)}`, width: cells.length, at }, 0, count - 1);
    }
    return undefined;
  }

  private listed(templates: Iterable<Template>, count: number, accepts: (text: string) => boolean): string[] {
    const names = new Map<string, string>();
    let fruitless = 0;
    for (const template of templates) {
      const [before, capacity] = [names.size, capacityOf(template)];
      for (
        let index = 0, refused = 0;
        index < capacity && names.size < count && refused < PATIENCE;
        index++
      ) {
        const text = textIn(template, index);
        const plain = folded(text, BLIND);
        if (this.taken.has(plain) || names.has(plain)) continue;
        if (accepts(text) && this.isFree(Array.from(plain))) names.set(plain, text);
        else refused++;
      }
      if (names.size === count || (names.size === before && ++fruitless === PATIENCE)) break;
    }
    return [...names.values()];
  }

  /** Names for text that patterns, functions or order test. */
  private texts(conditions: Condition[], count: number, slots: Slot[], room: Span[]): Span[] {
    const width = Math.min(...slots.map((slot) => slot.width ?? 8));
    const longest = Math.min(
      ...slots.map(({ type }) => (type.kind === 'text' ? type.length : undefined) ?? Infinity),
    );
    const search = { width, longest, free: Math.ceil(Math.log(count + 1) / Math.log(10)) };
    // What another column holds as a number, or a query may cast to one, is named by digits.
    const isNumber = slots.some(({ type }) => type.kind !== 'text');
    if (isNumber || slots.some(({ digits }) => digits)) {
      const fits = (text: string): boolean =>
        isInteger(text) &&
        room.some(
          ({ pool, least, most }) => pool === INTEGERS && least <= BigInt(text) && BigInt(text) <= most,
        );
      const digits =
        count > MOST_LISTED
          ? []
          : this.listed(templatesFor(conditions, { ...search, alphabet: DIGITS }), 3 * count + 20, fits);
      if (isNumber) return joined([...new Set([...digits.map(BigInt), ...nearZero(room, conditions)])]);
      if (digits.length >= 3 * count) return joined(digits.map(BigInt));
    }
    const template = count > FEW ? this.fromTemplate(conditions, count, width, longest) : undefined;
    if (template || count > MOST_LISTED) return template ? [template] : [];
    const names = this.listed(templatesFor(conditions, search), count, (text) => !isInteger(text));
    for (const name of names) this.take(name);
    const pool = { id: `listed ${names[0]}`, width: longest, at: (index: Expr) => pick(names, index) };
    return names.length === 0 ? [] : [span(pool, 0, names.length - 1)];
  }

  /** The part of the room that lies in the classes, or other names that do. */
  room(memberships: Membership[], count: number, slots: Slot[], given: Span[]): Span[] {
    const classOf = ({ column, place }: Membership): Classes['list'][number] =>
      column.classes.list[place] ?? { outcomes: [], distinct: 0 };
    const ordered = memberships.filter(({ column }) => hasPositions(column.type));
    const conditions = memberships.flatMap((one) =>
      ordered.includes(one) ? [] : this.conditions(one.column)(classOf(one)),
    );
    const literal = conditions.map(literalIn).find((text) => text !== undefined);
    if (literal !== undefined) return [label(literal)];

    let room = given;
    const type = ordered[0]?.column.type;
    if (type) {
      const all = ordered.map((one) => this.confines(one.column)(classOf(one)));
      const confines: Confines = {
        ...all.reduce<Stretch>(overlap, EVERYWHERE),
        parts: all.flatMap(({ parts }) => parts),
        timeZone: all.find(({ parts }) => parts.length > 0)?.timeZone,
      };
      room = inStretches(room, type, stretchesIn(confines, type, 2 * count + 50));
      if (room.length === 0 && confines.from === confines.to) return [label(spell(type, confines.from))];
    }
    if (conditions.length === 0) return room;
    const labels = slots.map(({ type: own }) => labelsOf(own)).find(Boolean);
    if (labels) {
      const fitting = labels.filter((text) => holds(text, conditions)).map(label);
      return fitting.filter((one) =>
        room.some(
          ({ pool, least, most }) => pool.id === one.pool.id && least <= one.least && one.least <= most,
        ),
      );
    }
    if (conditions.some(({ test }) => test.kind === 'like' || test.isOrdered || test.steps.length > 0))
      return this.texts(conditions, count, slots, room);
    // Any name but a literal will do, and only those that spell a number are not reserved.
    const numbers = conditions
      .flatMap(({ test }) => (test.kind === 'literals' ? test.literals : []))
      .filter(isInteger);
    const others = room.filter(
      ({ pool }) => !pool.id.startsWith('label ') || holds(pool.id.slice('label '.length), conditions),
    );
    return numbers.map(BigInt).reduce(without, others);
  }
}

/** Of the integers nearest to zero in a room, those whose digits meet the conditions. */
function nearZero(room: Span[], conditions: Condition[]): bigint[] {
  return room
    .filter(({ pool }) => pool === INTEGERS)
    .flatMap(({ least, most }) =>
      Array.from({ length: Math.min(FEW, Number(most - least) + 1) }, (_, i) =>
        most < 1n ? most - BigInt(i) : least + BigInt(i),
      ),
    )
    .filter((number) => holds(String(number), conditions));
}

/** Integers as the fewest spans. */
function joined(numbers: bigint[]): Span[] {
  const spans: Span[] = [];
  for (const number of numbers.toSorted((a, b) => Number(a - b))) {
    const last = spans.at(-1);
    if (last?.most === number - 1n) last.most = number;
    else spans.push(span(INTEGERS, number, number));
  }
  return spans;
}

function without(room: Span[], number: bigint): Span[] {
  return room
    .flatMap((one) =>
      one.pool === INTEGERS && one.least <= number && number <= one.most
        ? [span(INTEGERS, one.least, number - 1n), span(INTEGERS, number + 1n, one.most)]
        : one,
    )
    .filter(({ least, most }) => least <= most);
}

/** Pools count in millionths, and their moments from 2000. */
function inStretches(room: Span[], type: ColumnType, stretches: Stretch[]): Span[] {
  const origin = familyOf(type) === 'moment' ? YEAR_2000 : 0n;
  return within(
    room,
    stretches.map(({ from, to }) => [
      ceilDivide(from - origin, MICROSECOND),
      floorDivide(to - origin, MICROSECOND) + 1n,
    ]),
  );
}
