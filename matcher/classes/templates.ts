// Finds text templates for a predicate class, and builds the SQL that generates texts from them. The search is
// generate-and-test: sketch.ts proposes a pattern of fixed and free characters, and conditions.ts checks that every
// text of that pattern satisfies the class, while letters that could break it are removed from the alphabet.
//
// For example, `LIKE 'AB%'` and `NOT LIKE '%x%'` at width 6 give the prefix "AB" and four free letters other than x.

import { add, concat, divide, modulo, multiply, pick, slice, type Expr } from '../../src/plan/expr.js';
import { scatter } from '../../src/plan/values.js';
import { sliceOfRepeated } from '../text.js';
import { PROSE, PROSE_LENGTH, seededRandom, WORD_GRID } from '../words.js';
import { ANY_ONE, satisfiesAll, evaluateCondition, literalIn, WILD, type Condition } from './conditions.js';
import { numberAtIndex } from './ordered.js';
import { anyOf, sketch, type Sizes } from './sketch.js';

/**
 * A set of texts that all meet some conditions: a fixed prefix, any `width` letters of an alphabet, and a fixed
 * suffix.
 */
export interface Template {
  prefix: string;
  width: number;
  suffix: string;
  /** It may include a space, which is used only between words. */
  alphabet: string;
}

export const DIGITS = '0123456789';
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const ALPHABETS = [LETTERS, DIGITS, LETTERS.toUpperCase(), LETTERS + DIGITS, '-.+#*'];
const ATTEMPTS = 400;

export const constantText = (text: string): Template => ({
  prefix: text,
  width: 0,
  suffix: '',
  alphabet: LETTERS,
});
const lettersOf = ({ alphabet }: Pick<Template, 'alphabet'>): string => alphabet.replace(' ', '');

export function capacityOf(template: Template): number {
  return Math.min(2 ** 40, lettersOf(template).length ** template.width);
}

export function cellsOf({ prefix, width, suffix }: Template): string[] {
  return [...Array.from(prefix), ...Array.from({ length: width }, () => WILD), ...Array.from(suffix)];
}

function longestFree(cells: string[]): { start: number; width: number } {
  let best = { start: 0, width: 0 };
  for (let start = 0, end = 0; end <= cells.length; end++) {
    if (cells[end] === ANY_ONE) continue;
    if (end - start > best.width) best = { start, width: end - start };
    start = end + 1;
  }
  return best;
}

/** Removes the letters through which a text could fail a condition. Returns undefined if no letters are left. */
function safeAlphabet(
  cells: string[],
  given: string,
  conditions: Condition[],
  alsoByBytes: boolean,
): string | undefined {
  let alphabet = given;
  for (const condition of conditions) {
    for (let verdict; (verdict = evaluateCondition({ cells, alphabet }, condition, alsoByBytes)) !== true;) {
      const banned = verdict && cells.includes(WILD) ? verdict.map((letter) => letter.toLowerCase()) : [];
      // The space and the vowels are removed first, since each of them rules out the most words.
      const letter = Array.from(` eaiou${alphabet}`).find(
        (own) => alphabet.includes(own) && banned.includes(own.toLowerCase()),
      );
      alphabet = alphabet.replace(letter ?? alphabet, '');
      if (lettersOf({ alphabet }) === '') return undefined;
    }
  }
  return alphabet;
}

interface Search extends Sizes {
  /** The only letters to use. */
  alphabet?: string;
  /** Put before the free cells, where the texts must differ from all plain codes. */
  marker?: string;
}

/** Yields templates whose every text meets the conditions, the plainest first. No source value is used. */
export function* templatesFor(conditions: Condition[], search: Search): Generator<Template> {
  const literal = conditions.map(literalIn).find((text) => text !== undefined);
  if (literal !== undefined && satisfiesAll(literal, conditions)) yield constantText(literal);
  const random = seededRandom(7);
  // Spaces are allowed only if no predicate could trim them, or mistake them for padding.
  const hasWords = conditions.every(
    ({ test }) =>
      test.steps.every(({ fn }) => fn === 'lower' || fn === 'upper') &&
      !(test.kind === 'literals' && test.isOrdered),
  );
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const letters = search.alphabet ?? (attempt < 6 ? LETTERS : (anyOf(ALPHABETS, random) ?? LETTERS));
    const sketched = sketch(conditions, search, attempt, random);
    let { start, width } = longestFree(sketched);
    if (search.marker !== undefined && width > 0) {
      sketched[start++] = search.marker;
      width--;
    }
    // Later attempts fix a few letters at each end, to avoid literals and patterns that would otherwise empty the
    // alphabet.
    const [before = 0, behind = 0] = [0, 1].map(() => (attempt < 3 ? 0 : random(2) * random(4)));
    if (before + behind <= width - (attempt < 100 ? search.free : 0))
      [start, width] = [start + before, width - before - behind];
    const cells = sketched.map((cell, i) =>
      i >= start && i < start + width
        ? WILD
        : cell === ANY_ONE
          ? (anyOf(Array.from(letters), random) ?? '')
          : cell,
    );
    if (cells.length > search.longest) continue;
    const wanted = hasWords && !search.marker && !search.alphabet ? `${letters} ` : letters;
    const alphabet = safeAlphabet(cells, wanted, conditions, attempt < 100);
    if (alphabet !== undefined)
      yield {
        prefix: cells.slice(0, start).join(''),
        width,
        suffix: cells.slice(start + width).join(''),
        alphabet,
      };
  }
}

/** How many of a template's last letters encode the index. The letters before them are made-up words. */
function codeWidth(template: Template, count: number): number {
  let width = 0;
  while (width < template.width && lettersOf(template).length ** width < count) width++;
  return Math.max(width, Math.min(1, template.width));
}

function proseIn(alphabet: string): string {
  const letters = lettersOf({ alphabet });
  return PROSE.replace(/./g, (own) =>
    alphabet.includes(own) ? own : (letters[own.charCodeAt(0) % letters.length] ?? ''),
  );
}

/** The text at an index below the template's capacity. Different indexes give different texts. */
export function textIn(template: Template, index: number): string {
  const letters = lettersOf(template);
  const cells = Array.from(
    { length: template.width },
    (_, i) => letters[(Math.floor(index / letters.length ** i) + i) % letters.length],
  );
  return template.prefix + cells.reverse().join('') + template.suffix;
}

/**
 * Builds the expression for text number `index` of the template at `templateIndex`. The index must be below that
 * template's `count`, and all the templates must have the same alphabet.
 */
export function textAtIndex(
  templates: { template: Template; count: number }[],
  templateIndex: Expr,
  index: Expr,
  factor: number,
): Expr {
  const alphabet = templates[0]?.template.alphabet ?? LETTERS;
  const letters = lettersOf({ alphabet });
  const codes = templates.map(({ template, count }) => codeWidth(template, count));
  const words = templates.map(({ template }, i) => template.width - (codes[i] ?? 0));
  const widest = codes.reduce((a, b) => Math.max(a, b));
  const longest = words.reduce((a, b) => Math.max(a, b));
  const of = (numbers: number[]): Expr => numberAtIndex(numbers.map(BigInt), templateIndex);
  const end = (side: 'prefix' | 'suffix'): Expr[] => {
    const texts = templates.map(({ template }) => template[side]);
    return texts.some((text) => text !== '') ? [pick(texts, templateIndex)] : [];
  };
  const digits = Array.from({ length: widest }, (_, i) =>
    slice(letters, modulo(divide(index, letters.length ** i), letters.length), 1),
  );
  const start = multiply(
    scatter(add(multiply(index, 31), add(templateIndex, 1)), factor, PROSE_LENGTH / WORD_GRID),
    WORD_GRID,
  );
  return concat(
    '',
    ...end('prefix'),
    ...(longest > 0 ? [sliceOfRepeated(proseIn(alphabet), start, of(words), longest)] : []),
    ...(widest > 0 ? [slice(concat('', ...digits), 0, of(codes))] : []),
    ...end('suffix'),
  );
}
