// Makes a table's primary and unique keys unique by construction, with no check of the rows. The row number
// is written in a mixed radix, and each digit selects the value of one key column. For columns with 3 and 4
// values, row 7 has the digits 7 mod 3 = 1 and 7 div 3 = 2, and no other row below 12 has that pair.

import { counted } from '../../src/errors/wording.js';
import { add, divide, modulo, shared, type Expr } from '../../src/plan/expr.js';
import { firstOption } from '../spec/conflicts.js';
import type { Rule } from '../spec/rule.js';
import type { SpecLocation } from '../spec/location.js';
import { spread } from '../values/permutations.js';
import { bigint, MAX_VALUES } from '../values/value-set.js';
import { capacityOf, isComputed } from './capacity.js';
import { resolvePath, unknownColumn, type Frame, type SpecTable } from './frame.js';
import { groupsOf } from './groups.js';
import { valuesOf } from './value-sets.js';
import { seedsIn } from './offsets.js';
import { parentOf } from './parents.js';

interface Digit {
  /** The product of the sizes of the digits before it. */
  radix: number;
  size: number;
  /**
   * Whether the digit is rotated by the digits before it, to spread over all its values. If not, it counts
   * from 0.
   */
  isRotated: boolean;
}

/**
 * Columns that share a digit: one column, or the references that name the same `stream`. `size` is 1 if the
 * member cannot serve as a digit. `isBounded` is set if it should spread over a fixed set of values.
 */
interface Member {
  rules: Rule[];
  size: number;
  isBounded: boolean;
}

export function keysOf(
  table: SpecTable,
): { names: readonly string[]; rules: Rule[]; location: SpecLocation; isPrimary: boolean }[] {
  const { spec, location } = table;
  const keys = [
    ...(spec.primaryKey
      ? [{ names: spec.primaryKey, location: location.at('primaryKey'), isPrimary: true }]
      : []),
    ...(spec.uniqueKeys ?? []).map((names, index) => ({
      names,
      location: location.at('uniqueKeys', index),
      isPrimary: false,
    })),
  ];
  return keys.map((key) => {
    const rules = key.names.map(
      (name) =>
        resolvePath(table.rules, name, () => undefined)?.[0] ?? key.location.fail(unknownColumn(table, name)),
    );
    if (new Set(rules).size < rules.length) key.location.fail('it names a column twice. Name it once.');
    return { ...key, rules };
  });
}

/** Whether these columns together differ in every row, by their own options or as a declared key. */
function areUnique(rules: Rule[], table: SpecTable): boolean {
  return (
    rules.some(isDistinct) || keysOf(table).some((key) => key.rules.every((rule) => rules.includes(rule)))
  );
}

export function isDistinct({ isRowId, repeatsKeys, options, nesting }: Rule): boolean {
  return (
    Boolean(isRowId ?? (options.keysOf && !repeatsKeys)) ||
    (options.distribution === 'distinct' && !nesting && options.references === undefined)
  );
}

const moveTogether = (a: Rule, b: Rule): boolean =>
  a === b ||
  (a.options.stream !== undefined &&
    a.options.stream === b.options.stream &&
    a.options.references !== undefined &&
    b.options.references !== undefined);

export async function memberOf(rule: Rule, key: Rule[], frame: Frame): Promise<Member> {
  const { run, table } = frame;
  const { options } = rule;
  const rules = table.rules.filter((other) => moveTogether(rule, other));
  const isTied =
    firstOption(options, 'from', 'weights', 'after', 'trend', 'orphans', 'plugins.seed') ??
    (await groupsOf(frame)).get(rule);
  const isEven = [undefined, 'flat', 'sequential', 'distinct'].includes(options.distribution as string);
  if (isTied || !isEven || isComputed(rule)) return { rules, size: 1, isBounded: true };
  const seeds = seedsIn(options, rule.location)?.count;
  const capacity = await capacityOf(rule, frame);
  if (options.references !== undefined) {
    const parents = rules.filter((one) => key.includes(one)).map((one) => parentOf(one, run).rule);
    const isApart = areUnique(parents, parentOf(rule, run).table);
    return { rules, size: isApart ? (seeds ?? capacity) : 1, isBounded: true };
  }
  const canNumber =
    seeds === undefined && (await valuesOf(rule, run)).numbered?.(bigint(0), table.rows, frame.context);
  const size = canNumber ? MAX_VALUES : Math.min(seeds ?? capacity, capacity);
  return { rules, size, isBounded: seeds !== undefined || size < table.rows };
}

/**
 * Assigns digits greedily, shortest key first, until the sizes of each key's digits multiply to the row
 * count.
 */
async function assignDigits(frame: Frame): Promise<Map<Rule, Digit>> {
  const { rows } = frame.table;
  const digits = new Map<Rule, Digit>();
  const settled: Rule[][] = [];
  for (const { rules, location, isPrimary, names } of keysOf(frame.table).sort(
    (a, b) => a.rules.length - b.rules.length,
  )) {
    const nullable = isPrimary && rules.find(({ options }) => options.nulls ?? options.plugins?.null);
    if (nullable) nullable.location.fail('it is in the primary key, which allows no null. Leave out nulls.');
    if (rules.some(isDistinct) || settled.some((some) => some.every((rule) => rules.includes(rule))))
      continue;
    const members: Member[] = [];
    for (const rule of rules)
      if (!members.some((member) => member.rules.includes(rule)))
        members.push(await memberOf(rule, rules, frame));
    const digitOf = (member: Member): Digit | undefined => digits.get(member.rules[0] as Rule);
    // The lowest digit of another key can be the lowest of this one too. Bounded members follow, largest
    // first, and then the others.
    const first = members.find((member) => digitOf(member)?.radix === 1);
    const free = members.filter((member) => !digitOf(member) && member.size > 1);
    const rank = (member: Member): number => (member.isBounded ? -member.size : 0);
    let radix = 1;
    const used: Member[] = [];
    for (const member of [...(first ? [first] : []), ...free.sort((a, b) => rank(a) - rank(b))]) {
      if (radix >= rows && used.length > 0) break;
      if (radix >= MAX_VALUES) break;
      for (const rule of member.rules)
        digits.set(rule, { radix, size: member.size, isRotated: member.isBounded });
      used.push(member);
      radix *= member.size;
    }
    if (radix < rows)
      location.fail(
        `the key (${names.join(', ')}) has too few possible values: ${radix.toLocaleString('en-US')}, for ${counted(rows, 'row')}. Ask for fewer rows, or give its columns more values.`,
      );
    settled.push(used.flatMap((member) => member.rules.filter((rule) => rules.includes(rule))));
  }
  return digits;
}

const DIGITS = new WeakMap<SpecTable, Map<Rule, Digit>>();

/** Returns the digit of each column that has one. It throws if a key has too few possible values. */
export async function checkKeys(frame: Frame): Promise<Map<Rule, Digit>> {
  const digits = DIGITS.get(frame.table) ?? (await assignDigits(frame.top));
  DIGITS.set(frame.table, digits);
  return digits;
}

/**
 * Returns a column's digit of the row number, which is below `count`, or undefined if no key needs one from
 * it.
 */
export async function keyOffset(
  rule: Rule,
  frame: Frame,
): Promise<{ offset: Expr; count: number } | undefined> {
  const { table } = frame;
  const digit = (await checkKeys(frame)).get(rule);
  if (digit === undefined) return undefined;
  const { radix, size, isRotated } = digit;
  const { row } = frame.context;
  const high = radix === 1 ? row : divide(row, radix);
  if (isRotated && radix > 1)
    return {
      offset: shared(modulo(add(high, spread(shared(modulo(modulo(row, radix), size)), size)), size)),
      count: size,
    };
  const count = Math.max(1, Math.min(size, Math.ceil(table.rows / radix)));
  return { offset: shared(modulo(high, count)), count };
}
