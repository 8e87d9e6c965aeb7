// Proposes a candidate text for a predicate class, as the "generate" half of the generate-and-test search in
// templates.ts. A sketch is assembled from the literals of the predicates alone, and leaves the other positions free.
// For `LIKE 'AB%'` and `LIKE '%Z'` at width 6, the first sketch is `AB___Z`. It may be wrong, since it is tested
// afterwards.

import { ANY_ONE, lengthsIn, matchesLike, type Condition } from './conditions.js';

/** Returns a pseudo-random integer from 0 up to, but not including, `below`. */
type Random = (below: number) => number;

export function anyOf<T>(items: T[], random: Random): T | undefined {
  return items[random(Math.max(1, items.length))];
}

const PLAIN = Array.from('abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789');
const blanks = (count: number): string[] => Array.from({ length: Math.max(0, count) }, () => ANY_ONE);

/**
 * Returns prefixes of texts that sort between `low` and `high`, grouped by where they first differ from a bound.
 * Between "cat" and "cow", the first group is "cb" to "cn". `isLoose` adds unchecked candidates for narrow gaps.
 */
function startsBetween(
  low: string[] | undefined,
  high: string[] | undefined,
  isLoose: boolean,
): string[][][] {
  const near = (cell = ' ', step: number): string[] => {
    const code = (cell.codePointAt(0) ?? 0) + step;
    return code > 0 && code < 0x110000 && (code < 0xd800 || code > 0xdfff)
      ? [String.fromCodePoint(code)]
      : [];
  };
  const common = low && high ? low.findIndex((cell, i) => cell !== high[i]) : 0;
  const shared = common < 0 ? (low?.length ?? 0) : common;
  const offsets = Array.from(
    { length: Math.max(low?.length ?? 0, high?.length ?? 0) + 1 - shared },
    (_, i) => shared + i,
  );
  return offsets.flatMap((at) =>
    [low, high].flatMap((bound) => {
      if (!bound || at > bound.length || (bound === high && at === bound.length)) return [];
      const [above, below] = [
        at === shared || bound === low ? low?.[at] : undefined,
        at === shared || bound === high ? high?.[at] : undefined,
      ];
      const letters = isLoose ? [...PLAIN, ...near(above, 1), ...near(below, -1), ' ', '!', '~'] : PLAIN;
      const between = letters.filter(
        (letter) =>
          isLoose || ((above === undefined || letter > above) && (below === undefined || letter < below)),
      );
      const starts = [
        ...between.map((letter) => [...bound.slice(0, at), letter]),
        ...(isLoose ? [bound.slice(0, at)] : []),
      ];
      return starts.length > 0 ? [starts] : [];
    }),
  );
}

/**
 * Returns a LIKE pattern, as pieces, that a text should match to meet the condition. Functions such as `substring`
 * are undone from last to first, so that the pattern applies to the stored text.
 */
function patternFor(
  { test, outcome, pieces }: Condition,
  attempt: number,
  random: Random,
): string[][] | undefined {
  let own: string[][] | undefined;
  if (test.steps.at(-1)?.fn === 'length') return undefined;
  if (test.kind === 'like') own = outcome === 1 ? pieces : undefined;
  else if (outcome % 2 === 1) own = [pieces[(outcome - 1) / 2] ?? []];
  else if (test.isOrdered && attempt % 4 !== 0) {
    const starts = startsBetween(pieces[outcome / 2 - 1], pieces[outcome / 2], attempt > 24);
    own = [anyOf((attempt < 4 ? starts[0] : anyOf(starts, random)) ?? [], random) ?? [], []];
  }
  for (const step of test.steps.toReversed()) {
    const [head = [], ...rest] = own ?? [];
    if (!own) break;
    if (step.fn === 'substring') {
      const isCut = head.length === step.length || (rest.length > 0 && step.length !== undefined);
      own = [[...blanks(step.start - 1), ...head], ...rest, ...(isCut ? [[]] : [])];
    } else if (step.fn === 'right')
      own =
        rest.length > 0
          ? [[], [...head, ...blanks(step.length - head.length)]]
          : head.length < step.length
            ? own
            : [[], head];
    else if (step.fn === 'pad')
      own = own.map((piece, i, all) =>
        i === all.length - 1 ? piece.slice(0, piece.findLastIndex((cell) => cell !== ' ') + 1) : piece,
      );
    else if (step.fn === 'trim') own = attempt > 2 && random(2) === 0 ? [[' ', ...head], ...rest] : own;
    else if (attempt > 2)
      own = own.map((piece) =>
        piece.map((cell) => (random(2) === 0 ? cell.toUpperCase() : cell.toLowerCase())),
      );
  }
  return own;
}

/** Lays one run of cells over another. Where both have a letter, the earlier stays. */
function overlay(base: string[], piece: string[], at: number): string[] {
  const start = Math.max(0, at);
  return Array.from({ length: Math.max(base.length, start + piece.length) }, (_, i) =>
    base[i] === undefined || base[i] === ANY_ONE ? (piece[i - start] ?? ANY_ONE) : base[i],
  );
}

/** Appends a piece, overlapping up to `most` cells where they agree: "abc" and "bcd" give "abcd". */
function appendOverlapping(base: string[], piece: string[], most: number): string[] {
  for (let shared = Math.min(most, base.length, piece.length); ; shared--) {
    const at = base.length - shared;
    if (
      piece
        .slice(0, shared)
        .every((cell, i) => cell === base[at + i] || [cell, base[at + i]].includes(ANY_ONE))
    )
      return overlay(base, piece, at);
  }
}

/** The sizes that a text should have. */
export interface Sizes {
  width: number;
  /** The most characters that its type holds. */
  longest: number;
  /** The number of free cells that are needed to have enough distinct values. */
  free: number;
}

/**
 * Returns a sketch as cells, with `ANY_ONE` for the free ones. Early attempts are plain and of the source's width.
 * Later ones vary the order, overlap and length at random.
 */
export function sketch(conditions: Condition[], sizes: Sizes, attempt: number, random: Random): string[] {
  const patterns = conditions
    .map((condition) => ({
      pieces: patternFor(condition, attempt, random),
      order: attempt < 2 ? 0 : random(1000),
      isGap: condition.test.kind === 'literals' && condition.outcome % 2 === 0,
    }))
    .sort(
      (a, b) =>
        Number(a.isGap) - Number(b.isGap) ||
        a.order - b.order ||
        (b.pieces?.flat().length ?? 0) - (a.pieces?.flat().length ?? 0),
    )
    .flatMap(({ pieces }) => (pieces ? [pieces] : []));
  const whole = patterns.find((pieces) => pieces.length === 1)?.[0];
  let front = patterns.reduce((cells, [head = []]) => overlay(cells, head, 0), whole ?? []);
  const tail = patterns
    .reduce<string[]>(
      (cells, pieces) => (pieces.length > 1 ? overlay(cells, pieces.at(-1)?.toReversed() ?? [], 0) : cells),
      [],
    )
    .reverse();
  if (whole) return overlay(front, tail, whole.length - tail.length);

  const isTight = attempt > 8 && random(2) === 0;
  const offsets = [front.length];
  if (attempt > 1 && !isTight && random(2) === 0) front = [...front, ANY_ONE];
  for (const pieces of patterns) {
    const isMet = (some: string[][]): boolean =>
      matchesLike({ cells: [...front, ANY_ONE, ...tail], alphabet: '' }, some, true);
    for (let count = 2; count < pieces.length && !isMet(pieces); count++) {
      if (matchesLike({ cells: front, alphabet: '' }, [...pieces.slice(0, count), []], true)) continue;
      if (attempt > 2 && !isTight && random(2) === 0) front = [...front, ANY_ONE];
      front = appendOverlapping(front, pieces[count - 1] ?? [], isTight ? random(2) * 99 : 0);
      offsets.push(front.length);
    }
  }

  const limits = conditions.filter(({ test }) => test.steps.at(-1)?.fn === 'length').map(lengthsIn);
  const used = front.length + tail.length;
  const usual = Math.max(sizes.width, used + sizes.free);
  const preferred =
    attempt < 12
      ? usual
      : attempt < 20
        ? used + sizes.free + random(3)
        : used + random(usual - used + 4) - random(2) * random(3);
  const length = Math.min(
    sizes.longest,
    ...limits.map(([, most]) => most),
    Math.max(preferred, ...limits.map(([least]) => Math.min(least, 100_000))),
  );
  if (length < used) return appendOverlapping(front, tail, used - length);
  const at = (attempt > 3 ? anyOf(offsets, random) : undefined) ?? front.length;
  return [...front.slice(0, at), ...blanks(length - used), ...front.slice(at), ...tail];
}
