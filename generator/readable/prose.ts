// Builds the SQL for a spec's `text` option: lorem ipsum words, sentences or paragraphs. The first few words are
// picked for each row, and the rest is one substring of a fixed text embedded in the SQL, so long text costs little
// more than short text.

import { InputError } from '../../src/errors/input-error.js';
import { counted } from '../../src/errors/wording.js';
import * as sql from '../../src/plan/expr.js';
import type { Expr } from '../../src/plan/expr.js';
import type { ColumnSpec, Count } from '../spec/types.js';
import type { Choose, TextMaker } from '../values/text-maker.js';
import { cyclicAt, buildList, widthOf } from './dictionary.js';
import type { Library } from './library.js';
import { capitalised } from './words.js';

type Range = readonly [least: number, most: number];
type Random = (count: number) => number;

/** A word, a sentence or a paragraph. */
interface Unit {
  name: string;
  mostWords: number;
  /** Builds an expression that varies by row. `position` distinguishes the units of one text. */
  make(choose: Choose, position: number): Expr;
  /** Writes one unit of the fixed text that is embedded in the SQL. */
  write(random: Random): string;
}

/** The SQL holds one text of the greatest length, and has to fit BigQuery's 1 MB. */
const MOST_WORDS = 10_000;
/** This many words are picked one by one. The rest is one slice, which costs the same at any length. */
const PICKED_WORDS = 3;
/** How far into the written text a slice may start. Engines scan up to there. */
const SPARE_WORDS = 600;

/** The Park-Miller (MINSTD) generator. It is seeded because the embedded text must be the same in every run. */
function randomFrom(seed: number): Random {
  let state = seed;
  return (count) => (state = (state * 48271) % 2147483647) % count;
}

const joined = (parts: Expr[]): Expr => (parts.length === 1 && parts[0] ? parts[0] : sql.concat(...parts));

/** Slices `count` units, each preceded by `gap`, out of the embedded text, from a random start. */
function sliceOf(unit: Unit, gap: string, count: Expr, most: number, choose: Choose): Expr {
  const starts = Math.ceil(SPARE_WORDS / unit.mostWords);
  const random = randomFrom(20_250_101);
  const units = buildList(starts - 1 + most, () => gap + unit.write(random));
  const edges = [0];
  for (const text of units) edges.push((edges.at(-1) ?? 0) + widthOf(text));
  const first = choose(`later ${unit.name}s`, starts);
  const from = sql.shared(sql.integerAt(edges.slice(0, starts), first));
  return sql.slice(units.join(''), from, sql.subtract(sql.integerAt(edges, sql.add(first, count)), from));
}

/**
 * From `least` to `most` units with `gap` between them. The first `perRow` are built per row, and the rest are one
 * slice.
 */
function series(unit: Unit, [least, most]: Range, gap: string, perRow: number, choose: Choose): Expr {
  const leading = Array.from({ length: Math.min(perRow, most) }, (_, position) =>
    unit.make(choose, position),
  );
  const count =
    least === most ? sql.constant(least) : sql.add(choose(`${unit.name}s`, most - least + 1), least);
  const parts = leading.map((part, position) =>
    position < least ? part : sql.when(sql.less(position, count), part, sql.constant('')),
  );
  if (most > perRow)
    parts.push(sliceOf(unit, gap, sql.greatest(sql.subtract(count, perRow), 0), most - perRow, choose));
  return parts.length === 0 ? sql.constant('') : joined(parts);
}

function writeUnits(unit: Unit, [least, most]: Range, gap: string, random: Random): string {
  return buildList(least + random(most - least + 1), () => unit.write(random)).join(gap);
}

function wordOf(words: string[], opening: (word: string) => string): Unit {
  return {
    name: 'word',
    mostWords: 1,
    make: (choose, position) =>
      sql.pick(
        words.map(position === 0 ? opening : (word) => ` ${word}`),
        choose(`word ${position}`, words.length),
      ),
    write: (random) => cyclicAt(words, random(words.length)),
  };
}

function sentenceOf(words: string[], count: Range): Unit {
  const word = wordOf(words, capitalised);
  return {
    name: 'sentence',
    mostWords: count[1],
    make: (choose) => sql.concat(series(word, count, ' ', PICKED_WORDS, choose), '.'),
    write: (random) => `${capitalised(writeUnits(word, count, ' ', random))}.`,
  };
}

function paragraphOf(sentence: Unit, count: Range): Unit {
  return {
    name: 'paragraph',
    mostWords: sentence.mostWords * count[1],
    make: (choose) => series(sentence, count, ' ', 1, choose),
    write: (random) => writeUnits(sentence, count, ' ', random),
  };
}

/** Only the outermost count may be 0: an empty sentence would be a lone full stop. */
function rangeOf(name: string, count: Count, lowest: 0 | 1): Range {
  const [least, most] = typeof count === 'number' ? [count, count] : count;
  if (Number.isInteger(least) && Number.isInteger(most) && lowest <= least && least <= most)
    return [least, most];
  throw new InputError(
    `text has ${JSON.stringify(count)} ${name}. Give a whole number from ${lowest}, or the least and then the most.`,
  );
}

/** Returns the maker of filler text. If `text` gives no count, it makes one sentence. */
export function proseMaker(text: NonNullable<ColumnSpec['text']>, library: Library): TextMaker {
  const sentence = (): Unit => sentenceOf(library.words, rangeOf('words', text.words ?? [4, 12], 1));
  const [unit, count, gap, perRow] =
    text.paragraphs !== undefined
      ? [
          paragraphOf(sentence(), rangeOf('sentences', text.sentences ?? [3, 6], 1)),
          text.paragraphs,
          '\n\n',
          1,
        ]
      : text.sentences !== undefined || text.words === undefined
        ? [sentence(), text.sentences ?? 1, ' ', 1]
        : [wordOf(library.words, (word) => word), text.words, ' ', PICKED_WORDS];
  const range = rangeOf(`${unit.name}s`, count, 0);
  const total = unit.mostWords * range[1];
  if (total > MOST_WORDS)
    throw new InputError(
      `text may have up to ${counted(total, 'word')}, and the limit is ${counted(MOST_WORDS, 'word')}. Ask for fewer.`,
    );
  return {
    make: (choose) => series(unit, range, gap, perRow, choose),
    isOneToOne: unit.name === 'word' && range[0] === range[1] && range[1] <= PICKED_WORDS,
    takesSuffix: true,
  };
}
