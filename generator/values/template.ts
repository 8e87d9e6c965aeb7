// Implements a column's `template` option, such as `AA-dddddd`. It parses the template into alternatives made
// of segments, builds the expression for the text, and works out whether different choices always give
// different texts.

import { InputError } from '../../src/errors/input-error.js';
import { drawBelow, within } from '../../src/plan/draw.js';
import * as sql from '../../src/plan/expr.js';
import type { Expr } from '../../src/plan/expr.js';
import { TEXT } from '../../src/schema/types.js';
import { makerValues } from './choices.js';
import type { TextMaker } from './text-maker.js';
import { capped, type Value, type ValueSet } from './value-set.js';
import type { MaxLength } from './max-length.js';

const DIGITS = '0123456789';
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const MAX_CHOICES = 500;

/**
 * A character class, such as `d` for a digit. Up to `run` consecutive characters are rendered from one
 * choice.
 */
interface CharacterClass {
  alphabet: string;
  run: number;
  render: (index: Expr, length: number) => Expr;
}

const oneOf = (alphabet: string): CharacterClass => ({
  alphabet,
  run: 1,
  render: (index) => sql.slice(alphabet, index, 1),
});
const inUpperCase = ({ alphabet, run, render }: CharacterClass): CharacterClass => ({
  alphabet: alphabet.toUpperCase(),
  run,
  render: (index, length) => sql.upper(render(index, length)),
});
const HEX: CharacterClass = { alphabet: `${DIGITS}abcdef`, run: 7, render: sql.hex };
const ANY: CharacterClass = { alphabet: DIGITS + LETTERS, run: 5, render: sql.base36 };
const CLASSES = new Map<string, CharacterClass>([
  ['a', oneOf(LETTERS)],
  ['A', oneOf(LETTERS.toUpperCase())],
  [
    'd',
    { alphabet: DIGITS, run: 9, render: (index, length) => sql.padStart(sql.cast(index, TEXT), length, '0') },
  ],
  ['D', oneOf(DIGITS.slice(1))],
  ['x', HEX],
  ['X', inUpperCase(HEX)],
  ['k', ANY],
  ['K', inUpperCase(ANY)],
]);

type Segment =
  | { kind: 'text'; text: string }
  | { kind: 'letters'; letter: CharacterClass; length: number }
  | { kind: 'number'; count: number }
  | { kind: 'word'; isUpper: boolean }
  | { kind: 'base'; element?: number };

type Template = Segment[][];

/** Parses a template into its alternatives, which `|` separates. */
export function parseTemplate(template: string): Template {
  const alternatives: Template = [[]];
  for (const [token] of template.matchAll(/\\v\d?|\\?[^]/gu)) {
    const segments = alternatives.at(-1) as Segment[];
    const [last, letter, text] = [segments.at(-1), CLASSES.get(token), token.replace(/^\\/, '')];
    if (token === '\\') throw new InputError('it ends in a backslash. Write two for a backslash itself.');
    if (token === '|') alternatives.push([]);
    else if (letter && last?.kind === 'letters' && last.letter === letter && last.length < letter.run)
      last.length++;
    else if (letter) segments.push({ kind: 'letters', letter, length: 1 });
    else if (/^\\n$/i.test(token)) segments.push({ kind: 'number', count: token === '\\n' ? 256 : 65_536 });
    else if (/^\\w$/i.test(token)) segments.push({ kind: 'word', isUpper: token === '\\W' });
    else if (token.startsWith('\\v'))
      segments.push({ kind: 'base', ...(token[2] && { element: Number(token[2]) }) });
    else if (last?.kind === 'text') last.text += text;
    else segments.push({ kind: 'text', text });
  }
  if (alternatives.flat().length + alternatives.length > MAX_CHOICES)
    throw new InputError(`it has more than ${MAX_CHOICES} parts. Shorten it, or use length or text.`);
  return alternatives;
}

/** Returns the characters that are possible at each position, or undefined for a segment of varying width. */
function charactersOf(segment: Segment): string[] | undefined {
  if (segment.kind === 'text') return Array.from(segment.text);
  return segment.kind === 'letters' ? Array<string>(segment.length).fill(segment.letter.alphabet) : undefined;
}

/**
 * Whether a text can be split back into its segments in only one way. That holds when every segment of
 * varying width, except the last, is followed by a separator that it cannot contain.
 */
function isUnambiguous(segments: Segment[]): boolean {
  const isClosed = (next: Segment | undefined): boolean =>
    next?.kind === 'text' && /^[^\p{L}\p{M}\d]/u.test(next.text);
  const open = segments.filter((segment) => !charactersOf(segment));
  return open.every(
    (segment) =>
      segment.kind !== 'base' &&
      (segment === open.at(-1) || isClosed(segments[segments.indexOf(segment) + 1])),
  );
}

/**
 * Whether two alternatives can never give the same text, judging by their lengths and fixed-width prefixes.
 */
function areDisjoint(one: Segment[], other: Segment[]): boolean {
  const [a, b] = [one, other].map((segments) => {
    const end = segments.findIndex((segment) => !charactersOf(segment));
    return {
      isWhole: end < 0,
      positions: (end < 0 ? segments : segments.slice(0, end)).flatMap(
        (segment) => charactersOf(segment) ?? [],
      ),
    };
  }) as [{ isWhole: boolean; positions: string[] }, { isWhole: boolean; positions: string[] }];
  const differs = (signs: string, index: number): boolean =>
    !Array.from(b.positions[index] ?? signs).some((sign) => signs.includes(sign));
  return (a.isWhole && b.isWhole && a.positions.length !== b.positions.length) || a.positions.some(differs);
}

interface TemplateInputs {
  words: string[];
  /** The text of `\v`, or of `\v0` and onward. */
  base(element: number | undefined): Expr;
}

function makerOf(segments: Segment[], inputs: TemplateInputs): TextMaker {
  const { words } = inputs;
  const capitals = words.map((word) => word.toUpperCase());
  return {
    isOneToOne: isUnambiguous(segments),
    make: (choose) =>
      sql.concat(
        ...(segments.length > 0 ? segments : [{ kind: 'text', text: '' } as const]).map(
          (segment, position) => {
            const name = `slot ${position}`;
            if (segment.kind === 'text') return sql.constant(segment.text);
            if (segment.kind === 'base') return inputs.base(segment.element);
            if (segment.kind === 'number') return sql.cast(choose(name, segment.count), TEXT);
            if (segment.kind === 'word')
              return sql.pick(segment.isUpper ? capitals : words, choose(name, words.length));
            return segment.letter.render(
              choose(name, segment.letter.alphabet.length ** segment.length),
              segment.length,
            );
          },
        ),
      ),
  };
}

export function templateValues(template: Template, inputs: TemplateInputs, maxLength: MaxLength): ValueSet {
  const all = template.map((segments) => makerValues(makerOf(segments, inputs), 'the template', maxLength));
  if (all.length === 1) return all[0] as ValueSet;
  const among = (which: Expr, values: Value[]): Value => ({
    expr: values
      .map(({ expr }) => expr)
      .reduceRight((rest, expr, index) => sql.when(sql.equal(which, index), expr, rest)),
  });
  // Indexes go round-robin over the alternatives until the smallest runs out. Then come the remaining values
  // of the first, of the second, and so on. With 2 values in A and 4 in B, the order is A0 B0 A1 B1 B2 B3.
  const turns = Math.min(...all.map(({ count }) => count), Math.floor(2 ** 53 / all.length));
  const starts = all.reduce(
    (sums, { count }) => [...sums, (sums.at(-1) ?? 0n) + BigInt(count - turns)],
    [BigInt(turns * all.length)],
  );
  return {
    count: capped(starts.at(-1) ?? 0n),
    limitedBy: 'the template',
    mayRepeat:
      all.some(({ mayRepeat }) => mayRepeat) ||
      template.some((one, i) => template.slice(0, i).some((other) => !areDisjoint(one, other))),
    drawn: (at) =>
      among(
        sql.shared(drawBelow(all.length, within(at, 'alternative'))),
        all.map((values) => values.drawn?.(at) as Value),
      ),
    at(index) {
      const pickBy = (early: Expr, late: (position: number) => Expr): Expr => {
        const rest = all.reduceRight(
          (next, _, position) => sql.when(sql.less(index, starts[position + 1] ?? 0n), late(position), next),
          late(0),
        );
        return sql.shared(sql.when(sql.less(index, starts[0] ?? 0n), early, rest));
      };
      const which = pickBy(sql.modulo(index, all.length), (position) => sql.constant(position));
      const inner = pickBy(sql.divide(index, all.length), (position) =>
        sql.add(sql.subtract(index, starts[position] ?? 0n), turns),
      );
      return among(
        which,
        all.map((values) => values.at(sql.shared(sql.modulo(inner, values.count)))),
      );
    },
  };
}
