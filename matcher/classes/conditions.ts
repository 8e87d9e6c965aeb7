// Evaluates a workload's text predicates (LIKE, equality, ranges, length) on a whole set of texts at once, by
// abstract interpretation. The set is a list of cells, each a fixed character or a wildcard for any letter of an
// alphabet.
//
// For example, take the cells A, B, wildcard with the alphabet "xyz". Every such text satisfies `LIKE 'AB%'`. Only
// some satisfy `NOT LIKE '%z'`, so the evaluation returns "z" as a letter to remove from the alphabet.

import {
  outcomesOf,
  type Classes,
  type ValueFunction,
  type PredicateTest,
  type TextRule,
  type ValueClass,
} from '../../src/histogram/classes.js';
import { ONE, numberAt } from '../../src/histogram/positions.js';
import { byBytes, foldText } from '../../src/workload/text-rule.js';
import { rangeOfOutcome } from './ranges.js';

/** A cell that may hold any letter of the alphabet. It is not one character long, so no literal can contain it. */
export const WILD = '';
/** LIKE's `_` in a pattern, and a position that is still free in a sketch. No literal can contain it either. */
export const ANY_ONE = '__';

interface Cells {
  cells: string[];
  alphabet: string;
}

/** Splits a LIKE pattern at each `%`: `ab%c` gives [a, b] and [c]. */
function piecesOf(pattern: string): string[][] {
  const pieces: string[][] = [[]];
  for (const [whole, escaped] of pattern.matchAll(/\\(.)|./gsu)) {
    if (whole === '%') pieces.push([]);
    else pieces.at(-1)?.push(escaped ?? (whole === '_' ? ANY_ONE : whole));
  }
  return pieces;
}

/** A predicate together with the outcome that one predicate class has for it. `Test` defines the outcomes. */
export interface Condition {
  test: Exclude<PredicateTest, { kind: 'period' }>;
  outcome: number;
  rule: TextRule;
  /** The pattern's pieces, or the literals, as characters that are folded by the column's collation. */
  pieces: string[][];
}

/** Returns a function that lists the conditions which the values of one predicate class must meet. */
export function conditionsOf(classes: Classes): (own: ValueClass) => Condition[] {
  const pieces = classes.tests.map((test) => {
    if (test.kind === 'like') return piecesOf(foldText(test.pattern, classes, true));
    return test.kind === 'literals' ? test.literals.map((text) => Array.from(foldText(text, classes))) : [];
  });
  return (own) =>
    outcomesOf(classes, own).flatMap((outcome, index) => {
      const test = classes.tests[index];
      return !test || test.kind === 'period'
        ? []
        : { test, outcome, rule: classes, pieces: pieces[index] ?? [] };
    });
}

function mapCells({ cells, alphabet }: Cells, change: (text: string) => string): Cells {
  return {
    cells: cells.flatMap((cell) => (cell === WILD ? WILD : Array.from(change(cell)))),
    alphabet: change(alphabet),
  };
}

function trimCells(cells: string[], isBoth: boolean): string[] {
  const first = isBoth ? cells.findIndex((cell) => cell !== ' ') : 0;
  return cells.slice(Math.max(0, first), cells.findLastIndex((cell) => cell !== ' ') + 1);
}

function applyStep(given: Cells, step: ValueFunction): Cells {
  const { cells } = given;
  if (step.fn === 'substring')
    return { ...given, cells: cells.slice(step.start - 1, step.start - 1 + (step.length ?? Infinity)) };
  if (step.fn === 'right') return { ...given, cells: cells.slice(Math.max(0, cells.length - step.length)) };
  if (step.fn === 'pad')
    return { ...given, cells: Array.from({ length: step.length }, (_, i) => cells[i] ?? ' ') };
  if (step.fn === 'trim') return { ...given, cells: trimCells(cells, true) };
  return step.fn === 'length'
    ? given
    : mapCells(given, (text) => (step.fn === 'lower' ? text.toLowerCase() : text.toUpperCase()));
}

function fitsAt({ cells, alphabet }: Cells, piece: string[], at: number, mustAllMatch: boolean): boolean {
  return (
    at >= 0 &&
    at + piece.length <= cells.length &&
    piece.every(
      (own, i) =>
        own === ANY_ONE ||
        own === cells[at + i] ||
        (!mustAllMatch && cells[at + i] === WILD && alphabet.includes(own)),
    )
  );
}

/** Matches a LIKE pattern. With `mustAllMatch` it says whether every text matches, and otherwise whether some may. */
export function matchesLike(text: Cells, pieces: string[][], mustAllMatch: boolean): boolean {
  const [head = [], ...rest] = pieces;
  const tail = rest.pop();
  if (!fitsAt(text, head, 0, mustAllMatch)) return false;
  if (tail === undefined) return head.length === text.cells.length;
  let at = head.length;
  for (const piece of rest) {
    while (at < text.cells.length && !fitsAt(text, piece, at, mustAllMatch)) at++;
    at += piece.length;
  }
  const end = text.cells.length - tail.length;
  return at <= end && fitsAt(text, tail, end, mustAllMatch);
}

/** Servers differ on whether punctuation counts in sorting, so a text must lie in its gap under both rules. */
const COLLATORS = [false, true].map(
  (ignorePunctuation) => new Intl.Collator('en', { ignorePunctuation }).compare,
);

/**
 * Whether the least and the greatest text of the cells both sort between the two literals around the outcome's gap.
 */
function isInGap(
  { cells, alphabet }: Cells,
  { pieces, outcome, rule }: Condition,
  alsoByBytes: boolean,
): boolean {
  const [low, high] = [pieces[outcome / 2 - 1]?.join(''), pieces[outcome / 2]?.join('')];
  const orders = rule.isLinguistic ? [...COLLATORS, ...(alsoByBytes ? [byBytes] : [])] : [byBytes];
  const agreeing = orders.filter(
    (compare) => low === undefined || high === undefined || compare(low, high) < 0,
  );
  return (
    agreeing.length > 0 &&
    agreeing.every((compare) => {
      const letters = Array.from(alphabet).sort(compare);
      const [least = '', most = ''] = [letters[0], letters.at(-1)].map((letter) =>
        cells.map((cell) => (cell === WILD ? letter : cell)).join(''),
      );
      return (
        (low === undefined || compare(low, least) < 0) && (high === undefined || compare(most, high) < 0)
      );
    })
  );
}

/** The lengths that a condition on the length allows. */
export function lengthsIn({ test, outcome }: Condition): [least: number, most: number] {
  const { from, to } = rangeOfOutcome(
    test.kind === 'literals' ? test.literals.map((text) => numberAt(text) ?? 0n) : [],
    outcome,
  );
  return [from < 0n ? 0 : Number((from + ONE - 1n) / ONE), to < 0n ? -1 : Number(to / ONE)];
}

/**
 * Returns true if every text of the cells meets the condition. Otherwise it returns false, or the characters of a
 * pattern or literal that some of the texts wrongly match; removing one of those from the alphabet may be enough.
 * `alsoByBytes` requires a range to hold in byte order as well as in the server's collation.
 */
export function evaluateCondition(
  given: Cells,
  condition: Condition,
  alsoByBytes = false,
): boolean | string[] {
  const { test, outcome, rule, pieces } = condition;
  let text = test.steps.reduce(applyStep, given);
  if (test.steps.at(-1)?.fn === 'length') {
    const [least, most] = lengthsIn(condition);
    return text.cells.length >= least && text.cells.length <= most;
  }
  if (rule.ignoresCase) text = mapCells(text, (cell) => foldText(cell, rule, true));
  if (test.kind === 'like') {
    if (outcome === 1) return matchesLike(text, pieces, true);
    return !matchesLike(text, pieces, false) || (!matchesLike(text, pieces, true) && pieces.flat());
  }
  if (rule.ignoresPadding) text = { ...text, cells: trimCells(text.cells, false) };
  if (outcome % 2 === 1) return matchesLike(text, [pieces[(outcome - 1) / 2] ?? []], true);
  if (test.isOrdered) return isInGap(text, condition, alsoByBytes);
  return (
    pieces.find((literal) => literal.length === text.cells.length && fitsAt(text, literal, 0, false)) ?? true
  );
}

export function satisfiesAll(text: string, conditions: Condition[]): boolean {
  return conditions.every(
    (condition) => evaluateCondition({ cells: Array.from(text), alphabet: '' }, condition) === true,
  );
}

/** Returns the only text that a condition allows, if it requires equality with a literal. */
export function literalIn({ test, outcome }: Condition): string | undefined {
  return test.kind === 'literals' && test.steps.length === 0 && outcome % 2 === 1
    ? test.literals[(outcome - 1) / 2]
    : undefined;
}
