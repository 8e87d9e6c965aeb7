import type { Bound } from '../../src/schema/bounds.js';
import type { Comparison } from '../../src/schema/expressions.js';
import type { Hinted } from '../hints/hint.js';
import { firstOf, SEEDING } from '../spec/conflicts.js';
import type { ColumnSpec } from '../spec/types.js';
import { momentIn, textOf } from '../values/literals.js';
import type { Controls } from './controls.js';
import type { Inferred } from './scalars.js';

// What one column of a row takes from another: `after`, `trend`, and an age from a date of birth.

/** A column that has a range, and whose values are its table's own. */
export interface Tieable {
  name: string;
  hinted?: Hinted;
  /** The sibling that its name says it is never less than. */
  after?: string;
  inferred: Inferred;
  isUnique: boolean;
  isNullable: boolean;
  /** Its rule again, under one more bound. Absent where the user gave the range. */
  narrow?: (bound: Bound) => void;
}

const WORKING_AGE = 18;

const endOf = ({ inferred }: Tieable, end: 0 | 1): string => textOf(inferred.options.range?.[end] ?? 0);
const isMoment = ({ inferred }: Tieable): boolean => inferred.kind === 'moment';
const mostOf = (column: Tieable): number =>
  Number(isMoment(column) ? momentIn(endOf(column, 1)) : endOf(column, 1));
const isBirth = ({ hinted }: Tieable): boolean =>
  hinted?.hint.kind === 'moment' && hinted.hint.yearsAgo !== undefined;

/** Whether the range of `high` has a value for the last of `low`. A day lasts to its end, unless a check compares them. */
function reaches({ low, high, isStrict, check }: Order): boolean {
  const isByDay = !check && isMoment(high) && !endOf(high, 1).includes(':');
  const last = isByDay ? Number(momentIn(endOf(low, 1).slice(0, 10))) : mostOf(low);
  return isStrict ? last < mostOf(high) : last <= mostOf(high);
}

interface Order {
  low: Tieable;
  high: Tieable;
  isStrict: boolean;
  check?: Comparison;
}

/** At most one for each column, and none in a circle. Checks come before names. */
function ordersOf(columns: Tieable[], comparisons: Comparison[]): Order[] {
  const named = (name: string | undefined): Tieable | undefined => columns.find((one) => one.name === name);
  const orders = new Map<Tieable, Order>();
  const follows = (column: Tieable | undefined, other: Tieable): boolean =>
    column !== undefined && (column === other || follows(orders.get(column)?.low, other));
  const wanted = [
    ...comparisons
      .filter(({ operator }) => operator !== '<>')
      .map((check) => ({ low: named(check.left), high: named(check.right), check })),
    ...columns.map((high) => ({ low: named(high.after), high, check: undefined })),
  ];
  for (const { low, high, check } of wanted) {
    if (!low || !high || high.isUnique || orders.has(high) || follows(low, high)) continue;
    const isAlike = check ? isMoment(low) === isMoment(high) : low.inferred.kind === high.inferred.kind;
    if (isAlike && !firstOf(high.inferred.options, 'after', 'trend', ...SEEDING))
      orders.set(high, { low, high, check, isStrict: check?.operator === '<' });
  }
  return [...orders.values()];
}

/** Gives the comparisons that now hold. */
function putInOrder(columns: Tieable[], comparisons: Comparison[], { minDate }: Controls): Comparison[] {
  const orders = ordersOf(columns, comparisons);
  for (const { low, high } of orders) {
    if (minDate !== undefined || !isBirth(low) || !isMoment(high) || !high.hinted?.words.includes('hire'))
      continue;
    low.narrow?.({ kind: 'range', to: `${Number(endOf(high, 0).slice(0, 4)) - WORKING_AGE}-01-01` });
  }
  // A column that ends earlier for one order may make the one before it do so too.
  for (let rounds = orders.length; rounds > 0 && !orders.every(reaches); rounds--)
    for (const { low, high, isStrict } of orders.filter((order) => !reaches(order)))
      low.narrow?.({ kind: 'range', to: endOf(high, 1), includesTo: !isStrict });
  const held = orders.filter(reaches);
  for (const { low, high, isStrict } of held)
    Object.assign(high.inferred.options, { after: low.name }, isStrict && { strictly: true });
  return held.flatMap(({ check }) => check ?? []);
}

function isTrendable({ range = [0, 0], step = 1 }: ColumnSpec): boolean {
  return range.every((end) => Math.abs(Number(end) / Number(step)) < 2 ** 52);
}

function addTrend(columns: Tieable[], { trendBy }: Controls): void {
  const base = columns.find(
    (one) =>
      one.name.toLowerCase() === (trendBy ?? 'date').toLowerCase() &&
      (trendBy !== undefined || isMoment(one) || one.inferred.isDated),
  );
  if (base === undefined) return;
  for (const { name, inferred, isUnique } of columns) {
    const { options, isMeasure } = inferred;
    const isFree = name !== base.name && name !== base.inferred.options.after && !isUnique;
    if (isFree && isMeasure && !firstOf(options, 'after', 'trend') && isTrendable(options))
      options.trend = base.name;
  }
}

/** An age is counted on the run's last day, in SQL that every engine reads. An `expr` may be null, so it must allow that. */
function addAge(columns: Tieable[], lastDay: string): void {
  const [birth, ...others] = columns.filter(isBirth);
  const age = columns.find(({ name }) => name.toLowerCase() === 'age');
  if (!birth || others.length > 0 || !age?.isNullable || age.isUnique || !age.narrow) return;
  const { type, range = [], nulls, after } = age.inferred.options;
  const isDate =
    /^(date|timestamp)/.test(birth.inferred.options.type ?? '') && /^[a-z]\w+$/i.test(birth.name);
  const isBase = columns.some(({ inferred }) => inferred.options.after === age.name);
  const [year = 0, month = 0, day = 0] = lastDay.split('-').map(Number);
  const isAdult = Number(endOf(birth, 1).slice(0, 4)) <= year - WORKING_AGE;
  if (!isDate || !isAdult || !birth.narrow || isBase || after !== undefined || range.join() !== '18,90')
    return;
  const part = (unit: string): string => `extract(${unit} from ${birth.name})`;
  age.inferred.why = `name: age, and ${birth.name}`;
  age.inferred.options = {
    type,
    expr: `${year} - ${part('year')} - case when ${part('month')} * 100 + ${part('day')} > ${month * 100 + day} then 1 else 0 end`,
    // It is null where the date is.
    ...(nulls !== undefined && !birth.inferred.options.nulls && { nulls }),
  };
}

/** Gives the comparisons that hold. */
export function tie(
  columns: Tieable[],
  comparisons: Comparison[],
  controls: Controls,
  lastDay: string,
): Comparison[] {
  const held = putInOrder(columns, comparisons, controls);
  addTrend(columns, controls);
  if (controls.trendBy?.toLowerCase() !== 'age') addAge(columns, lastDay);
  return held;
}
