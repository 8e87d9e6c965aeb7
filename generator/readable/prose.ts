import { InputError } from '../../src/errors/input-error.js';
import { counted } from '../../src/errors/wording.js';
import {
  add,
  concat,
  constant,
  greatest,
  integerAt,
  less,
  pick,
  shared,
  slice,
  subtract,
  when,
  type Expr,
} from '../../src/plan/expr.js';
import type { ColumnSpec, Count } from '../spec/types.js';
import type { Choose, Maker } from '../values/maker.js';
import { cycled, numbered, widthOf } from './dictionary.js';
import type { Library } from './library.js';
import { capitalised } from './words.js';

type Range = readonly [least: number, most: number];
type Random = (count: number) => number;

/** A word, a sentence or a paragraph. */
interface Unit {
  name: string;
  mostWords: number;
  /** One that is put together for each row. `place` tells apart those of one text. */
  make(choose: Choose, place: number): Expr;
  /** One that is written into the SQL. */
  write(random: Random): string;
}

/** The SQL holds one text of the greatest length, and has to fit BigQuery's 1 MB. */
const MOST_WORDS = 10_000;
/** So many words are picked one by one. The rest is one slice, which costs the same at any length. */
const PICKED_WORDS = 3;
/** How far into the written text a slice may start. Engines scan up to there. */
const SPARE_WORDS = 600;

/** Park and Miller's generator: the written text must be the same in every run. */
function randomFrom(seed: number): Random {
  let state = seed;
  return (count) => (state = (state * 48271) % 2147483647) % count;
}

const joined = (parts: Expr[]): Expr => (parts.length === 1 && parts[0] ? parts[0] : concat(...parts));

/** `count` written units from a chosen start, each after `gap`. */
function sliceOf(unit: Unit, gap: string, count: Expr, most: number, choose: Choose): Expr {
  const starts = Math.ceil(SPARE_WORDS / unit.mostWords);
  const random = randomFrom(20_250_101);
  const units = numbered(starts - 1 + most, () => gap + unit.write(random));
  const edges = [0];
  for (const text of units) edges.push((edges.at(-1) ?? 0) + widthOf(text));
  const first = choose(`later ${unit.name}s`, starts);
  const from = shared(integerAt(edges.slice(0, starts), first));
  return slice(units.join(''), from, subtract(integerAt(edges, add(first, count)), from));
}

/** So many units with `gap` between them. The first `made` of them are put together for each row, and the rest are one slice. */
function series(unit: Unit, [least, most]: Range, gap: string, made: number, choose: Choose): Expr {
  const leading = Array.from({ length: Math.min(made, most) }, (_, place) => unit.make(choose, place));
  const count = least === most ? constant(least) : add(choose(`${unit.name}s`, most - least + 1), least);
  const parts = leading.map((part, place) =>
    place < least ? part : when(less(place, count), part, constant('')),
  );
  if (most > made) parts.push(sliceOf(unit, gap, greatest(subtract(count, made), 0), most - made, choose));
  return parts.length === 0 ? constant('') : joined(parts);
}

function written(unit: Unit, [least, most]: Range, gap: string, random: Random): string {
  return numbered(least + random(most - least + 1), () => unit.write(random)).join(gap);
}

function wordOf(words: string[], opening: (word: string) => string): Unit {
  return {
    name: 'word',
    mostWords: 1,
    make: (choose, place) =>
      pick(words.map(place === 0 ? opening : (word) => ` ${word}`), choose(`word ${place}`, words.length)),
    write: (random) => cycled(words, random(words.length)),
  };
}

function sentenceOf(words: string[], count: Range): Unit {
  const word = wordOf(words, capitalised);
  return {
    name: 'sentence',
    mostWords: count[1],
    make: (choose) => concat(series(word, count, ' ', PICKED_WORDS, choose), '.'),
    write: (random) => `${capitalised(written(word, count, ' ', random))}.`,
  };
}

function paragraphOf(sentence: Unit, count: Range): Unit {
  return {
    name: 'paragraph',
    mostWords: sentence.mostWords * count[1],
    make: (choose) => series(sentence, count, ' ', 1, choose),
    write: (random) => written(sentence, count, ' ', random),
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

/** Filler text. With no count at all, one sentence. */
export function proseMaker(text: NonNullable<ColumnSpec['text']>, library: Library): Maker {
  const sentence = (): Unit => sentenceOf(library.words, rangeOf('words', text.words ?? [4, 12], 1));
  const [unit, count, gap, made] =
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
    make: (choose) => series(unit, range, gap, made, choose),
    isOneToOne: unit.name === 'word' && range[0] === range[1] && range[1] <= PICKED_WORDS,
    takesSuffix: true,
  };
}
