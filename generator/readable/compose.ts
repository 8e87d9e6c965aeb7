// Turns a layout, which is a sequence of fixed text, dictionaries and digits, into the SQL expression that builds a
// readable value. For example, [first names, ' ', last names] becomes two dictionary lookups and a concatenation. The
// file also defines a `Recipe`: a function that builds one kind of value, such as a city, for a locale and a maximum
// length.

import { concat, constant, pick, type Expr } from '../../src/plan/expr.js';
import type { Choose, TextMaker } from '../values/text-maker.js';
import { narrowToFit, maxWidth } from './fit.js';
import type { Locale } from './locale.js';
import { isOneToOne } from './one-to-one.js';
import { mixedRadixIndex, mapEntries, type TextDictionary, type TextPiece } from './pieces.js';

/** Builds the maker of one kind of value, of at most `longest` characters (Infinity for a column of any width). */
export type Recipe = (locale: Locale, longest: number) => TextMaker;
/** Recipes by the Faker method name that a user asks for. */
export type Recipes = Readonly<Record<string, Recipe>>;

/**
 * The position of a tag, which is a number that makes the values of a unique column differ. No digit may stand next
 * to it, or two tags could give the same text.
 */
interface TagSlot {
  kind: 'tag';
  untagged?: TextPiece;
  before?: string;
  after?: TextPiece;
}

/** One way to write a value. */
export type TextLayout = readonly (TextPiece | TagSlot)[];

const isSlot = (piece: TextPiece | TagSlot): piece is TagSlot =>
  typeof piece !== 'string' && piece.kind === 'tag';
const isEntries = (piece?: TextPiece): piece is TextDictionary =>
  typeof piece === 'object' && piece.kind === 'entries';

function piecesOf(layout: TextLayout, tag?: Expr): TextPiece[] {
  return layout.flatMap((piece): TextPiece[] => {
    if (!isSlot(piece)) return [piece];
    if (tag === undefined) return [piece.untagged ?? ''];
    // The caller leaves room for the tag, whose width only it knows.
    return [piece.before ?? '', { kind: 'digits', width: 0, make: () => tag }, piece.after ?? ''];
  });
}

/** Moves fixed text into the dictionary beside it, where it costs nothing for each row. */
function foldConstants(pieces: readonly TextPiece[]): TextPiece[] {
  const result: TextPiece[] = [];
  for (const piece of pieces.filter((each) => each !== '')) {
    const last = result.at(-1);
    if (typeof piece === 'string' && typeof last === 'string') result[result.length - 1] = last + piece;
    else if (typeof piece === 'string' && isEntries(last))
      result[result.length - 1] = mapEntries(last, (entry) => entry + piece);
    else if (typeof last === 'string' && isEntries(piece))
      result[result.length - 1] = mapEntries(piece, (entry) => last + entry);
    else result.push(piece);
  }
  return result;
}

function toExpression(pieces: readonly TextPiece[], choose: Choose): Expr {
  const chosen = new Map<string, Expr>();
  const chooseOnce: Choose = (name, count) => {
    const index = chosen.get(name) ?? choose(name, count);
    chosen.set(name, index);
    return index;
  };
  const parts = pieces.map((piece) => {
    if (typeof piece === 'string') return constant(piece);
    return piece.kind === 'digits'
      ? piece.make(chooseOnce)
      : pick(piece.entries, mixedRadixIndex(piece.choices, chooseOnce));
  });
  return parts.length === 1 && parts[0] ? parts[0] : concat(...parts);
}

/**
 * Uses the first layout that always fits in `longest` characters, or else the last one with only its shorter entries.
 */
export function compose(longest: number, ...layouts: TextLayout[]): TextMaker {
  const layout = layouts.find((each) => maxWidth(piecesOf(each)) <= longest) ?? layouts.at(-1) ?? [];
  const ready = (tag?: Expr): TextPiece[] => foldConstants(narrowToFit(piecesOf(layout, tag), longest));
  const pieces = ready();
  return {
    make: (choose) => toExpression(pieces, choose),
    isOneToOne: isOneToOne(pieces),
    ...(layout.some(isSlot) && { tagged: (choose: Choose, tag: Expr) => toExpression(ready(tag), choose) }),
  };
}

/** Like `compose`, for a name or a title, which can be made unique by appending a number. */
export function composeName(longest: number, ...layouts: TextLayout[]): TextMaker {
  return { ...compose(longest, ...layouts), takesSuffix: true };
}
