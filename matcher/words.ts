// The fixed, made-up prose and letters from which text filler and long text keys are sliced. They are generated from
// constant seeds, so changing anything here changes the rows of every twin.

const CONSONANTS = 'bcdfghklmnprstvz';
const VOWELS = 'aeiou';
const VOCABULARY = 200;

/** A slice of the prose that starts at a multiple of this starts with a letter. */
export const WORD_GRID = 8;
/** The prose repeats after this many characters. */
export const PROSE_LENGTH = 4096;

/** The Park-Miller (MINSTD) generator. The function that it returns gives the next integer below `below`. */
export function seededRandom(seed: number): (below: number) => number {
  let state = seed;
  return (below) => (state = (state * 48_271) % (2 ** 31 - 1)) % below;
}

function nonsense(next: (below: number) => number, length: number): string {
  return Array.from({ length }, (_, i) =>
    i % 2 === 0 ? CONSONANTS[next(CONSONANTS.length)] : VOWELS[next(VOWELS.length)],
  ).join('');
}

function makeProse(): string {
  const next = seededRandom(1);
  const words = Array.from({ length: VOCABULARY }, () => nonsense(next, 3 + next(6)));
  let prose = '';
  while (prose.length < PROSE_LENGTH) {
    prose += words[next(VOCABULARY)] ?? '';
    if (prose.length % WORD_GRID !== 0) prose += ' ';
  }
  return prose.slice(0, PROSE_LENGTH);
}

/** Made-up words from a small vocabulary, which compress about as real text does. */
export const PROSE = makeProse();

/** Letters with no spaces, to pad keys with. */
export const LETTERS = nonsense(seededRandom(2), PROSE_LENGTH / 4);
