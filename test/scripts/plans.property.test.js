import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packBatches } from '../../scripts/load/batches.ts';
import { planResize } from '../../scripts/resize/plan.ts';

const SETTINGS = { seed: Number(process.env.KEYTWIN_TEST_SEED ?? 1), numRuns: 500 };
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const file = (uri, bytes) => ({ uri, bytes, maxBytes: bytes });

const packing = fc
  .record({
    loadBytes: fc.integer({ min: 1, max: 1000 }),
    loadUris: fc.integer({ min: 1, max: 12 }),
    loadUriBytes: fc.integer({ min: 60, max: 400 }),
  })
  .chain((limits) =>
    fc.tuple(
      fc.constant(limits),
      fc
        .array(fc.tuple(fc.nat(limits.loadBytes), fc.constantFrom('.json', '.json.gz', ' é.json')), {
          maxLength: 80,
          size: 'max',
        })
        .map((sizes) => sizes.map(([bytes, ending], index) => file(`gs://b/${index}${ending}`, bytes))),
    ),
  );

test('no batch passes a limit, and each file is in exactly one, whatever their order', () => {
  fc.assert(
    fc.property(packing, ([limits, files]) => {
      const batches = packBatches(files, limits);
      for (const batch of batches) {
        const uris = batch.map(({ uri }) => uri);
        expect(sum(batch.map(({ bytes }) => bytes))).toBeLessThanOrEqual(limits.loadBytes);
        expect(batch.length).toBeLessThanOrEqual(limits.loadUris);
        expect(Buffer.byteLength(JSON.stringify(uris)) - 1).toBeLessThanOrEqual(limits.loadUriBytes);
        expect(new Set(uris.map((uri) => uri.endsWith('.gz'))).size).toBe(1);
      }
      expect(
        batches
          .flat()
          .map(({ uri }) => uri)
          .sort(),
      ).toEqual(files.map(({ uri }) => uri).sort());
      expect(packBatches(files.toReversed(), limits)).toEqual(batches);
    }),
    SETTINGS,
  );
});

test('files that fit in pairs are paired, although their names are not neighbours', () => {
  const files = [8, 8, 8, 7, 7, 7].map((size, index) => file(`gs://b/${index}.avro`, size));
  expect(packBatches(files, { loadBytes: 15, loadUris: 10, loadUriBytes: 1000 })).toHaveLength(3);
});

/** Carries out a plan on sizes alone. */
function outcome(steps, source, isInPlace, unit) {
  const sizes = { source: source[unit], destination: isInPlace ? source[unit] : 0 };
  for (const step of steps) {
    expect(new Set([...step.from, step.into]).size).toBe(step.from.length + 1);
    if (step.kind === 'query') expect(step[unit]).toBeLessThan(sizes[step.from[0]]);
    sizes[step.into] =
      (sizes[step.into] ?? 0) +
      (step.kind === 'copy' ? sum(step.from.map((name) => sizes[name])) : step[unit]);
  }
  return sizes.destination;
}

test('each resize plan meets its target, with one query at most and one job for each doubling', () => {
  const sizes = fc.record({
    rows: fc.integer({ min: 1, max: 1e9 }),
    bytes: fc.integer({ min: 1, max: 1e12 }),
  });
  const growth = fc.oneof(
    fc.double({ min: 0, max: 12, noNaN: true }),
    fc.nat(120).map((tenths) => tenths / 10),
  );
  fc.assert(
    fc.property(
      sizes,
      growth,
      fc.constantFrom('rows', 'bytes'),
      fc.boolean(),
      (source, doublings, unit, isInPlace) => {
        const amount = Math.ceil(source[unit] * 2 ** doublings);
        const steps = planResize(source, { unit, amount }, isInPlace);
        expect(Math.abs(outcome(steps, source, isInPlace, unit) - amount)).toBeLessThanOrEqual(
          unit === 'rows' ? 0 : amount / 100,
        );
        expect(steps.filter(({ kind }) => kind === 'query').length).toBeLessThanOrEqual(1);
        expect(steps.length).toBeLessThanOrEqual(Math.ceil(doublings) + 4);
      },
    ),
    SETTINGS,
  );
});
