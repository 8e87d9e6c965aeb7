import {
  outcomesOf,
  type Classes,
  type Step,
  type Test,
  type TextRule,
  type ValueClass,
} from '../../src/histogram/classes.js';
import { ONE, numberAt } from '../../src/workload/positions.js';
import { byBytes, folded } from '../../src/workload/text-rule.js';
import { stretchAt } from './stretches.js';

// A test is judged on many texts at once: on cells, some of which are wild and may hold any letter of an alphabet.

/** Neither is a character, so neither is ever a literal's. */
export const WILD = '';
export const ANY_ONE = '__';

interface Cells {
  cells: string[];
  alphabet: string;
}

/** The pieces of a pattern between its `%`s. */
function piecesOf(pattern: string): string[][] {
  const pieces: string[][] = [[]];
  for (const [whole, escaped] of pattern.matchAll(/\\(.)|./gsu)) {
    if (whole === '%') pieces.push([]);
    else pieces.at(-1)?.push(escaped ?? (whole === '_' ? ANY_ONE : whole));
  }
  return pieces;
}

/** A test with the outcome that a class has. */
export interface Condition {
  test: Exclude<Test, { kind: 'period' }>;
  outcome: number;
  rule: TextRule;
  /** The pattern's pieces, or the literals, as the rule folds them. */
  pieces: string[][];
}

export function conditionsOf(classes: Classes): (own: ValueClass) => Condition[] {
  const pieces = classes.tests.map((test) => {
    if (test.kind === 'like') return piecesOf(folded(test.pattern, classes, true));
    return test.kind === 'literals' ? test.literals.map((text) => Array.from(folded(text, classes))) : [];
  });
  return (own) =>
    outcomesOf(classes, own).flatMap((outcome, index) => {
      const test = classes.tests[index];
      return !test || test.kind === 'period'
        ? []
        : { test, outcome, rule: classes, pieces: pieces[index] ?? [] };
    });
}

function mapped({ cells, alphabet }: Cells, change: (text: string) => string): Cells {
  return {
    cells: cells.flatMap((cell) => (cell === WILD ? WILD : Array.from(change(cell)))),
    alphabet: change(alphabet),
  };
}

function trimmed(cells: string[], isBoth: boolean): string[] {
  return cells.slice(
    isBoth
      ? Math.max(
          0,
          cells.findIndex((cell) => cell !== ' '),
        )
      : 0,
    cells.findLastIndex((cell) => cell !== ' ') + 1,
  );
}

function after(given: Cells, step: Step): Cells {
  const { cells } = given;
  if (step.fn === 'substring')
    return { ...given, cells: cells.slice(step.start - 1, step.start - 1 + (step.length ?? Infinity)) };
  if (step.fn === 'right') return { ...given, cells: cells.slice(Math.max(0, cells.length - step.length)) };
  if (step.fn === 'pad')
    return { ...given, cells: Array.from({ length: step.length }, (_, i) => cells[i] ?? ' ') };
  if (step.fn === 'trim') return { ...given, cells: trimmed(cells, true) };
  return step.fn === 'length'
    ? given
    : mapped(given, (text) => (step.fn === 'lower' ? text.toLowerCase() : text.toUpperCase()));
}

function fitsAt({ cells, alphabet }: Cells, piece: string[], at: number, isSure: boolean): boolean {
  return (
    at >= 0 &&
    at + piece.length <= cells.length &&
    piece.every(
      (own, i) =>
        own === ANY_ONE ||
        own === cells[at + i] ||
        (!isSure && cells[at + i] === WILD && alphabet.includes(own)),
    )
  );
}

/** Whether every text of the cells matches, if `isSure`, and else whether some may. */
export function matches(text: Cells, pieces: string[][], isSure: boolean): boolean {
  const [head = [], ...rest] = pieces;
  const tail = rest.pop();
  if (!fitsAt(text, head, 0, isSure)) return false;
  if (tail === undefined) return head.length === text.cells.length;
  let at = head.length;
  for (const piece of rest) {
    while (at < text.cells.length && !fitsAt(text, piece, at, isSure)) at++;
    at += piece.length;
  }
  const end = text.cells.length - tail.length;
  return at <= end && fitsAt(text, tail, end, isSure);
}

/** Servers differ on whether punctuation counts, so a text keeps to its gap under both. */
const COLLATORS = [false, true].map(
  (ignorePunctuation) => new Intl.Collator('en', { ignorePunctuation }).compare,
);

function isInGap(
  { cells, alphabet }: Cells,
  { pieces, outcome, rule }: Condition,
  isEager: boolean,
): boolean {
  const [low, high] = [pieces[outcome / 2 - 1]?.join(''), pieces[outcome / 2]?.join('')];
  const orders = rule.isLinguistic ? [...COLLATORS, ...(isEager ? [byBytes] : [])] : [byBytes];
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
  const { from, to } = stretchAt(
    test.kind === 'literals' ? test.literals.map((text) => numberAt(text) ?? 0n) : [],
    outcome,
  );
  return [from < 0n ? 0 : Number((from + ONE - 1n) / ONE), to < 0n ? -1 : Number(to / ONE)];
}

/**
 * True if every text of the cells meets the condition. Else false, or the letters of a text that some of them
 * must not be or hold. `isEager` asks that a server's order and that of bytes agree on it.
 */
export function judge(given: Cells, condition: Condition, isEager = false): boolean | string[] {
  const { test, outcome, rule, pieces } = condition;
  let text = test.steps.reduce(after, given);
  if (test.steps.at(-1)?.fn === 'length') {
    const [least, most] = lengthsIn(condition);
    return text.cells.length >= least && text.cells.length <= most;
  }
  if (rule.ignoresCase) text = mapped(text, (cell) => folded(cell, rule, true));
  if (test.kind === 'like') {
    if (outcome === 1) return matches(text, pieces, true);
    return !matches(text, pieces, false) || (!matches(text, pieces, true) && pieces.flat());
  }
  if (rule.ignoresPadding) text = { ...text, cells: trimmed(text.cells, false) };
  if (outcome % 2 === 1) return matches(text, [pieces[(outcome - 1) / 2] ?? []], true);
  if (test.isOrdered) return isInGap(text, condition, isEager);
  return (
    pieces.find((literal) => literal.length === text.cells.length && fitsAt(text, literal, 0, false)) ?? true
  );
}

export function holds(text: string, conditions: Condition[]): boolean {
  return conditions.every(
    (condition) => judge({ cells: Array.from(text), alphabet: '' }, condition) === true,
  );
}

/** The one text that a condition allows, if it is a literal's own class. */
export function literalIn({ test, outcome }: Condition): string | undefined {
  return test.kind === 'literals' && test.steps.length === 0 && outcome % 2 === 1
    ? test.literals[(outcome - 1) / 2]
    : undefined;
}
