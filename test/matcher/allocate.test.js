import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitSurrogates } from '../../matcher/keys/dense.ts';

const integer = (bits, signed) => ({ kind: 'integer', bits, signed });

/** Types with the integers that they hold. */
const RANGES = [
  [integer(3, true), -4, 3],
  [integer(3, false), 0, 7],
  [integer(5, true), -16, 15],
  [integer(5, false), 0, 31],
  [{ kind: 'decimal', precision: 1, scale: 0 }, -9, 9],
  [integer(64, true), -40, 40],
];

test('integer keys that fitted their types in the source fit them in the twin, one value each', () => {
  const column = ([, least, most]) =>
    fc.uniqueArray(fc.integer({ min: least, max: most }), { maxLength: most - least + 1, size: 'max' });
  fc.assert(
    fc.property(fc.tuple(...RANGES.map(column)), (columns) => {
      const counts = new Map();
      for (const value of new Set(columns.flat())) {
        const groups = JSON.stringify([...columns.keys()].filter((i) => columns[i].includes(value)));
        counts.set(groups, (counts.get(groups) ?? 0n) + 1n);
      }
      let total = 0n;
      const rankGroups = [...counts].map(([groups, count]) => ({
        groups: JSON.parse(groups),
        count,
        firstRank: (total += count) - count,
      }));

      const given = RANGES.map(([type]) => ({ type }));
      const { domains, runs } = fitSurrogates(rankGroups, given);
      expect(domains).toEqual(given);
      const values = new Set();
      for (let rank = 0n; rank < total; rank++) {
        const { groups, firstRank, firstIndex } = runs.findLast((run) => run.firstRank <= rank);
        const surrogate = Number(firstIndex + rank - firstRank);
        values.add(surrogate);
        for (const [, least, most] of groups.filter((group) => group < 5).map((group) => RANGES[group])) {
          expect(surrogate >= least && surrogate <= most).toBe(true);
        }
      }
      expect(values.size).toBe(Number(total));
    }),
    { seed: 1, numRuns: 500 },
  );
});
