import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '../../index.ts';

/** Runs a property so many times, or more with KEYTWIN_TEST_RUNS as a factor. */
export const fuzz = (runs, arbitrary, check) =>
  fc.assert(fc.asyncProperty(arbitrary, check), {
    seed: Number(process.env.KEYTWIN_TEST_SEED ?? 1),
    numRuns: runs * Number(process.env.KEYTWIN_TEST_RUNS ?? 1),
    endOnFailure: true,
  });

/** One of the texts, with a few of its pieces cut out, and pieces of the texts or the `extra` ones put in. */
export function mangled(texts, extra) {
  const pieces = texts.map((text) => text.split(/\b|(?=[^\w])/u));
  const piece = fc.oneof(fc.constantFrom(...new Set(pieces.flat())), fc.constantFrom(...extra));
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.array(piece, { maxLength: 3 }));
  return fc
    .tuple(fc.constantFrom(...pieces), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([start, edits]) =>
      edits
        .reduce((all, [at, cut, added]) => all.toSpliced(at % (all.length + 1), cut, ...added), start)
        .join(''),
    );
}

/** The result, or undefined after an InputError. Any other error fails the test. */
export async function unlessRefused(attempt) {
  try {
    return await attempt();
  } catch (error) {
    expect(error instanceof InputError, error.stack).toBe(true);
    // A server's complaint about syntax would mean that text got out of its quotes.
    expect(error.message).not.toMatch(/syntax error|SQL syntax|Parser Error/);
    return undefined;
  }
}
