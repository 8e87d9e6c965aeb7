// Generates text filler with a given distinct count and mean width. Each text is a slice of made-up prose followed by
// its index in base 36, which makes it unique.

import { add, base36, concat, constant, multiply, pick, repeat, slice, type Expr } from '../src/plan/expr.js';
import { codeAt, codeCount, scatter } from '../src/plan/values.js';
import { PROSE, PROSE_LENGTH, WORD_GRID } from './words.js';

interface TextShape {
  distinct: number;
  meanWidth: number;
  maxWidth: number;
  /** In [1, 2^31 - 1). It makes one column's texts differ from another's. */
  factor: number;
}

/** Up to this many characters in all, a column's texts are listed, which is several times faster than building them. */
const LISTED_CHARACTERS = 8192;
const WIDEST_CODE = 12;

/** Takes `length` characters, at most `longest`, from `start` in `text`, wrapping around at its end. */
export function sliceOfRepeated(text: string, start: Expr, length: Expr | number, longest: number): Expr {
  return slice(repeat(text, 1 + Math.ceil(longest / text.length)), start, length);
}

function digitsFor(count: number, capacity: (width: number) => number): number {
  let width = 1;
  while (capacity(width) < count) width++;
  return width;
}

function listedTexts({ distinct, meanWidth, factor }: TextShape, digits: number): string[] {
  return Array.from({ length: distinct }, (_, index) => {
    const width = Math.round(meanWidth * (index + 1)) - Math.round(meanWidth * index);
    const start = ((factor + index * 37) % (PROSE_LENGTH / WORD_GRID)) * WORD_GRID;
    const tag = (index + 10 * 36 ** (digits - 1)).toString(36);
    return (PROSE.slice(start) + PROSE.repeat(2)).slice(0, Math.max(width - digits, 0)) + tag;
  });
}

/** One text for each index below `distinct`: made-up words, then digits that make it unique. It starts with a letter. */
export function textAt(index: Expr, shape: TextShape): Expr {
  const { distinct, maxWidth, factor } = shape;
  const meanWidth = Math.min(shape.meanWidth, maxWidth);
  if (maxWidth === 0 || (meanWidth < 0.5 && distinct <= 1)) return constant('');

  const codeWidth = digitsFor(distinct, (width) => Number(codeCount(width)));
  if (distinct * Math.max(meanWidth, codeWidth) <= LISTED_CHARACTERS) {
    return pick(listedTexts({ ...shape, meanWidth }, codeWidth), index);
  }
  const digits = digitsFor(distinct, (width) => 36 ** width);
  const words = meanWidth - digits;
  if (words < 1) return codeAt(index, Math.min(codeWidth, WIDEST_CODE));

  // Lengths spread evenly around the mean, in whole steps from `shortest` to `longest`.
  const spread = Math.min(words / 2, words - 1, maxWidth - meanWidth);
  const shortest = Math.max(1, Math.round(words - spread));
  const longest = Math.max(shortest, Math.min(Math.round(2 * words - shortest), maxWidth - digits));
  const length = add(scatter(index, 0x2545f491, longest - shortest + 1), shortest);
  const start = multiply(scatter(index, factor, PROSE_LENGTH / WORD_GRID), WORD_GRID);
  return concat(sliceOfRepeated(PROSE, start, length, longest), base36(index, digits));
}

/** How many different texts fit a width. */
export function textCapacity(maxWidth: number): number {
  return maxWidth === 0 ? 1 : Number(codeCount(Math.min(maxWidth, WIDEST_CODE)));
}
