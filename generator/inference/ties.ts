// Adds dependencies between the inferred columns of one row: an ordering (`after`) from checks or names, a trend of
// measures over a date, and an age computed from a date of birth.

import type { ValueBound } from '../../src/schema/bounds.js';
import type { Comparison } from '../../src/readers/catalog-sql.js';
import type { ColumnHint } from '../hints/hint.js';
import { firstOption, SEED_OPTIONS } from '../spec/conflicts.js';
import type { ColumnSpec } from '../spec/types.js';
import { momentIn, textOf } from '../values/literals.js';
import type { Controls } from './controls.js';
import type { InferredRule } from './scalars.js';

/** A column that has a range of its own, and does not take its values from another table. */
export interface RangedColumn {
  name: string;
  hinted?: ColumnHint;
  /** The sibling that its name says it is never less than. */
  after?: string;
  inferred: InferredRule;
  isUnique: boolean;
  isNullable: boolean;
  /** Infers the column's rule again under one more bound. It is absent where the user gave the range. */
  narrow?: (bound: ValueBound) => void;
}

const WORKING_AGE = 18;

const endOf = ({ inferred }: RangedColumn, end: 0 | 1): string => textOf(inferred.options.range?.[end] ?? 0);
const isMoment = ({ inferred }: RangedColumn): boolean => inferred.kind === 'moment';
const mostOf = (column: RangedColumn): number =>
  Number(isMoment(column) ? momentIn(endOf(column, 1)) : endOf(column, 1));
const isBirth = ({ hinted }: RangedColumn): boolean =>
  hinted?.hint.kind === 'moment' && hinted.hint.yearsAgo !== undefined;

/**
 * Whether the range of `high` has a value at or after the maximum of `low`. A date counts as lasting to the end of
 * its day, unless a check compares the two.
 */
function isSatisfiable({ low, high, isStrict, check }: Order): boolean {
  const isByDay = !check && isMoment(high) && !endOf(high, 1).includes(':');
  const last = isByDay ? Number(momentIn(endOf(low, 1).slice(0, 10))) : mostOf(low);
  return isStrict ? last < mostOf(high) : last <= mostOf(high);
}

interface Order {
  low: RangedColumn;
  high: RangedColumn;
  isStrict: boolean;
  check?: Comparison;
}

/** Chooses at most one predecessor for each column, with no cycles. Checks take precedence over names. */
function ordersOf(columns: RangedColumn[], comparisons: Comparison[]): Order[] {
  const named = (name: string | undefined): RangedColumn | undefined =>
    columns.find((one) => one.name === name);
  const orders = new Map<RangedColumn, Order>();
  const follows = (column: RangedColumn | undefined, other: RangedColumn): boolean =>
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
    if (isAlike && !firstOption(high.inferred.options, 'after', 'trend', ...SEED_OPTIONS))
      orders.set(high, { low, high, check, isStrict: check?.operator === '<' });
  }
  return [...orders.values()];
}

/** Sets `after` on the ordered columns, narrowing ranges where needed. Returns the comparisons that now hold. */
function putInOrder(columns: RangedColumn[], comparisons: Comparison[], { minDate }: Controls): Comparison[] {
  const orders = ordersOf(columns, comparisons);
  for (const { low, high } of orders) {
    if (minDate !== undefined || !isBirth(low) || !isMoment(high) || !high.hinted?.words.includes('hire'))
      continue;
    low.narrow?.({ kind: 'range', to: `${Number(endOf(high, 0).slice(0, 4)) - WORKING_AGE}-01-01` });
  }
  // Lowering one column's maximum may require lowering its predecessor's, so repeat until nothing changes.
  for (let rounds = orders.length; rounds > 0 && !orders.every(isSatisfiable); rounds--)
    for (const { low, high, isStrict } of orders.filter((order) => !isSatisfiable(order)))
      low.narrow?.({ kind: 'range', to: endOf(high, 1), includesTo: !isStrict });
  const satisfied = orders.filter(isSatisfiable);
  for (const { low, high, isStrict } of satisfied)
    Object.assign(high.inferred.options, { after: low.name }, isStrict && { strictly: true });
  return satisfied.flatMap(({ check }) => check ?? []);
}

function isTrendable({ range = [0, 0], step = 1 }: ColumnSpec): boolean {
  return range.every((end) => Math.abs(Number(end) / Number(step)) < 2 ** 52);
}

function addTrend(columns: RangedColumn[], { trendBy }: Controls): void {
  const base = columns.find(
    (one) =>
      one.name.toLowerCase() === (trendBy ?? 'date').toLowerCase() &&
      (trendBy !== undefined || isMoment(one) || one.inferred.isDated),
  );
  if (base === undefined) return;
  for (const { name, inferred, isUnique } of columns) {
    const { options, isMeasure } = inferred;
    const isFree = name !== base.name && name !== base.inferred.options.after && !isUnique;
    if (isFree && isMeasure && !firstOption(options, 'after', 'trend') && isTrendable(options))
      options.trend = base.name;
  }
}

/**
 * Computes `age` from the date of birth as of the run's last day, in SQL that every engine reads. An `expr` may be
 * null, so the age column must be nullable.
 */
function addAge(columns: RangedColumn[], lastDay: string): void {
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

/** Adds the dependencies to the columns' options in place, and returns the comparisons that now hold. */
export function addDependencies(
  columns: RangedColumn[],
  comparisons: Comparison[],
  controls: Controls,
  lastDay: string,
): Comparison[] {
  const satisfied = putInOrder(columns, comparisons, controls);
  addTrend(columns, controls);
  if (controls.trendBy?.toLowerCase() !== 'age') addAge(columns, lastDay);
  return satisfied;
}
