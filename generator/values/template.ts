// Implements a column's `template` option, such as `AA-dddddd`. It parses the template into alternatives made
// of segments, builds the expression for the text, and works out whether different choices always give
// different texts.

import { InputError } from '../../src/errors/input-error.js';
import { drawBelow, within } from '../../src/plan/draw.js';
import {
  add,
  base36,
  cast,
  concat,
  constant,
  divide,
  equal,
  hex,
  less,
  modulo,
  padStart,
  pick,
  shared,
  slice,
  subtract,
  upper,
  when,
  type Expr,
} from '../../src/plan/expr.js';
import { TEXT } from '../../src/schema/types.js';
import { makerValues } from './choices.js';
import type { Maker } from './maker.js';
import { capped, type Value, type Values } from './values.js';
import type { Room } from './widths.js';

const DIGITS = '0123456789';
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const MOST_CHOICES = 500;

/**
 * A character class, such as `d` for a digit. Up to `run` consecutive characters are rendered from one
 * choice.
 */
interface Letter {
  alphabet: string;
  run: number;
  spell: (index: Expr, length: number) => Expr;
}

const oneOf = (alphabet: string): Letter => ({
  alphabet,
  run: 1,
  spell: (index) => slice(alphabet, index, 1),
});
const inUpperCase = ({ alphabet, run, spell }: Letter): Letter => ({
  alphabet: alphabet.toUpperCase(),
  run,
  spell: (index, length) => upper(spell(index, length)),
});
const HEX: Letter = { alphabet: `${DIGITS}abcdef`, run: 7, spell: hex };
const ANY: Letter = { alphabet: DIGITS + LETTERS, run: 5, spell: base36 };
const CLASSES = new Map<string, Letter>([
  ['a', oneOf(LETTERS)],
  ['A', oneOf(LETTERS.toUpperCase())],
  ['d', { alphabet: DIGITS, run: 9, spell: (index, length) => padStart(cast(index, TEXT), length, '0') }],
  ['D', oneOf(DIGITS.slice(1))],
  ['x', HEX],
  ['X', inUpperCase(HEX)],
  ['k', ANY],
  ['K', inUpperCase(ANY)],
]);

type Slot =
  | { kind: 'text'; text: string }
  | { kind: 'letters'; letter: Letter; length: number }
  | { kind: 'number'; count: number }
  | { kind: 'word'; isUpper: boolean }
  | { kind: 'base'; element?: number };

type Template = Slot[][];

/** Parses a template into its alternatives, which `|` separates. */
export function parseTemplate(template: string): Template {
  const alternatives: Template = [[]];
  for (const [token] of template.matchAll(/\\v\d?|\\?[^]/gu)) {
    const slots = alternatives.at(-1) as Slot[];
    const [last, letter, text] = [slots.at(-1), CLASSES.get(token), token.replace(/^\\/, '')];
    if (token === '\\') throw new InputError('it ends in a backslash. Write two for a backslash itself.');
    if (token === '|') alternatives.push([]);
    else if (letter && last?.kind === 'letters' && last.letter === letter && last.length < letter.run)
      last.length++;
    else if (letter) slots.push({ kind: 'letters', letter, length: 1 });
    else if (/^\\n$/i.test(token)) slots.push({ kind: 'number', count: token === '\\n' ? 256 : 65_536 });
    else if (/^\\w$/i.test(token)) slots.push({ kind: 'word', isUpper: token === '\\W' });
    else if (token.startsWith('\\v'))
      slots.push({ kind: 'base', ...(token[2] && { element: Number(token[2]) }) });
    else if (last?.kind === 'text') last.text += text;
    else slots.push({ kind: 'text', text });
  }
  if (alternatives.flat().length + alternatives.length > MOST_CHOICES)
    throw new InputError(`it has more than ${MOST_CHOICES} parts. Shorten it, or use length or text.`);
  return alternatives;
}

/** Returns the characters that are possible at each position, or undefined for a segment of varying width. */
function placesOf(slot: Slot): string[] | undefined {
  if (slot.kind === 'text') return Array.from(slot.text);
  return slot.kind === 'letters' ? Array<string>(slot.length).fill(slot.letter.alphabet) : undefined;
}

/**
 * Whether a text can be split back into its segments in only one way. That holds when every segment of
 * varying width, except the last, is followed by a separator that it cannot contain.
 */
function isPlain(slots: Slot[]): boolean {
  const isClosed = (next: Slot | undefined): boolean =>
    next?.kind === 'text' && /^[^\p{L}\p{M}\d]/u.test(next.text);
  const open = slots.filter((slot) => !placesOf(slot));
  return open.every(
    (slot) => slot.kind !== 'base' && (slot === open.at(-1) || isClosed(slots[slots.indexOf(slot) + 1])),
  );
}

/**
 * Whether two alternatives can never give the same text, judging by their lengths and fixed-width prefixes.
 */
function areApart(one: Slot[], other: Slot[]): boolean {
  const [a, b] = [one, other].map((slots) => {
    const end = slots.findIndex((slot) => !placesOf(slot));
    return {
      isWhole: end < 0,
      places: (end < 0 ? slots : slots.slice(0, end)).flatMap((slot) => placesOf(slot) ?? []),
    };
  }) as [{ isWhole: boolean; places: string[] }, { isWhole: boolean; places: string[] }];
  const differs = (signs: string, index: number): boolean =>
    !Array.from(b.places[index] ?? signs).some((sign) => signs.includes(sign));
  return (a.isWhole && b.isWhole && a.places.length !== b.places.length) || a.places.some(differs);
}

interface TemplateInputs {
  words: string[];
  /** The text of `\v`, or of `\v0` and onward. */
  base(element: number | undefined): Expr;
}

function makerOf(slots: Slot[], inputs: TemplateInputs): Maker {
  const { words } = inputs;
  const capitals = words.map((word) => word.toUpperCase());
  return {
    isOneToOne: isPlain(slots),
    make: (choose) =>
      concat(
        ...(slots.length > 0 ? slots : [{ kind: 'text', text: '' } as const]).map((slot, place) => {
          const name = `slot ${place}`;
          if (slot.kind === 'text') return constant(slot.text);
          if (slot.kind === 'base') return inputs.base(slot.element);
          if (slot.kind === 'number') return cast(choose(name, slot.count), TEXT);
          if (slot.kind === 'word') return pick(slot.isUpper ? capitals : words, choose(name, words.length));
          return slot.letter.spell(choose(name, slot.letter.alphabet.length ** slot.length), slot.length);
        }),
      ),
  };
}

export function templateValues(template: Template, inputs: TemplateInputs, room: Room): Values {
  const all = template.map((slots) => makerValues(makerOf(slots, inputs), 'the template', room));
  if (all.length === 1) return all[0] as Values;
  const among = (which: Expr, values: Value[]): Value => ({
    expr: values
      .map(({ expr }) => expr)
      .reduceRight((rest, expr, index) => when(equal(which, index), expr, rest)),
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
    limit: 'the template',
    isLoose:
      all.some(({ isLoose }) => isLoose) ||
      template.some((one, i) => template.slice(0, i).some((other) => !areApart(one, other))),
    drawn: (at) =>
      among(
        shared(drawBelow(all.length, within(at, 'alternative'))),
        all.map((values) => values.drawn?.(at) as Value),
      ),
    at(index) {
      const pickBy = (early: Expr, late: (place: number) => Expr): Expr => {
        const rest = all.reduceRight(
          (next, _, place) => when(less(index, starts[place + 1] ?? 0n), late(place), next),
          late(0),
        );
        return shared(when(less(index, starts[0] ?? 0n), early, rest));
      };
      const which = pickBy(modulo(index, all.length), (place) => constant(place));
      const inner = pickBy(divide(index, all.length), (place) =>
        add(subtract(index, starts[place] ?? 0n), turns),
      );
      return among(
        which,
        all.map((values) => values.at(shared(modulo(inner, values.count)))),
      );
    },
  };
}
