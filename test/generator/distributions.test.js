import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { aliasTable } from '../../generator/distributions/alias.ts';
import { readFrequencies } from '../../generator/distributions/histogram.ts';
import { piecesOf } from '../../generator/distributions/pieces.ts';
import { sample } from '../../generator/distributions/sample.ts';
import { compile } from '../../src/dialect/dialect.ts';
import { duckdbDialect } from '../../src/duckdb/dialect.ts';
import { withDuckDb } from '../../src/duckdb/duckdb.ts';
import { InputError } from '../../src/errors/input-error.ts';
import { lanesOf } from '../../src/plan/draw.ts';
import { input, nodesIn } from '../../src/plan/expr.ts';
import { BIGINT } from '../../src/schema/types.ts';
import { histogramsOf } from '../support/histograms.js';
import { PYTHON } from '../support/tools.js';

const HUGE = 2 ** 53;
const at = { lanes: lanesOf(input('range', BIGINT)), path: [7, 'events', 'skewed'] };
const seeds = (count) => ({ count, origin: 0, unit: 1 });
const mix = (...members) => ({ mix: members.map(([weight, distribution]) => ({ weight, distribution })) });
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** Runs `query` over a table `t` of so many draws, in the column `x`. */
async function overDraws(engine, pieces, rows, query) {
  const { values, from } = compile(duckdbDialect, [sample(pieces, at)], `range(${rows})`);
  const found = await engine.rows(`WITH t AS (SELECT ${values[0]} AS x FROM ${from}) ${query}`);
  return found.map((row) => Object.values(row).map(Number));
}

const drawn = (pieces, rows, query) => withDuckDb({}, (engine) => overDraws(engine, pieces, rows, query));
const BUSIEST = 'SELECT x, count(*) AS n FROM t GROUP BY x ORDER BY n DESC';

/** A count of rare events has a variance of about its mean. `samples` is 2 where both counts are random. */
function expectAbout(count, expected, samples = 1) {
  expect(Math.abs(count - expected)).toBeLessThan(4 * Math.sqrt(samples * expected));
}

const SCIPY = `
import json, sys
import numpy as np
from scipy import special, stats
from scipy.stats import beta, binom, expon, gamma, lognorm, norm, pareto

def judge(n, origin, unit, law, tops, counts, bounds, levels):
    nearest = lambda one: lambda k: one.cdf(origin + (k + 0.5) * unit)
    harmonic = lambda s, k: special.digamma(k + 1) + np.euler_gamma if s == 1 else special.zeta(s) - special.zeta(s, k + 1)
    zipf = lambda s: lambda k: harmonic(s, k + 1) / harmonic(s, n)
    at_most = eval(law, {**globals(), **locals()})
    expected = np.diff([0, *at_most(np.array(tops, float)), 1]) * sum(counts)
    used = expected + counts > 0
    return {
        'p': stats.chisquare(np.array(counts)[used], expected[used]).pvalue,
        'distance': np.abs(at_most(np.array(bounds, float)) - levels).max(),
    }
print(json.dumps([judge(**case) for case in json.load(sys.stdin)]))`;

const PRICES = { count: 10_001, origin: 2.5, unit: 0.01 };

// Each law is Python for the probability of an offset up to k.
// prettier-ignore
const FITS = [
  ['flat', seeds(1e12), 'lambda k: (k + 1) / n'],
  ['normal', seeds(101), 'nearest(norm(50, 100 / 6))'],
  ['normal', seeds(HUGE), 'nearest(norm(n / 2, n / 6))'],
  [{ normal: { mean: 3, sd: 5 } }, seeds(12), 'nearest(norm(3, 5))'],
  [{ normal: { mean: 1e15, sd: 3 } }, seeds(HUGE), 'nearest(norm(1e15, 3))'],
  [{ normal: { mean: 20, sd: 9 } }, PRICES, 'nearest(norm(20, 9))'],
  ['exponential', seeds(101), 'lambda k: expon.cdf(k + 1, scale=20)'],
  [{ exponential: { rate: 1e-9 } }, seeds(HUGE), 'lambda k: expon.cdf(k + 1, scale=1e9)'],
  [{ exponential: { target: 80, sd: 4 } }, PRICES, 'lambda k: expon.sf(7750 - k, scale=400)'],
  ['zipf', seeds(HUGE), 'zipf(1.25)'],
  [{ zipf: { exponent: 1 } }, seeds(HUGE), 'zipf(1)'],
  [{ zipf: { exponent: 3 } }, seeds(50), 'zipf(3)'],
  [{ zipf: { exponent: 0.5 } }, seeds(3000), 'lambda k: stats.zipfian.cdf(k + 1, 0.5, n)'],
  ['binomial', seeds(21), 'binom(20, 0.5).cdf'],
  [{ binomial: { p: 0.2 } }, seeds(10_001), 'binom(10000, 0.2).cdf'],
  [{ binomial: { p: 0.3 } }, seeds(1e10), 'binom(n - 1, 0.3).cdf'],
  [{ binomial: { p: 1e-15 } }, seeds(HUGE), 'stats.poisson(n * 1e-15).cdf'],
  ['binomial', seeds(HUGE), 'nearest(norm(n / 2, n ** 0.5 / 2))'],
  [{ beta: { alpha: 2, beta: 5 } }, seeds(100), 'lambda k: beta.cdf((k + 1) / n, 2, 5)'],
  [{ beta: { alpha: 0.05, beta: 0.05 } }, seeds(HUGE), 'lambda k: beta.cdf((k + 1) / n, 0.05, 0.05)'],
  [{ beta: { alpha: 1e8, beta: 3e8 } }, seeds(1e12), 'lambda k: beta.cdf((k + 1) / n, 1e8, 3e8)'],
  [{ gamma: { shape: 2, scale: 10 } }, PRICES, 'nearest(gamma(2, scale=10))'],
  [{ gamma: { shape: 0.3, scale: 1e12 } }, seeds(HUGE), 'nearest(gamma(0.3, scale=1e12))'],
  [{ gamma: { shape: 5000 } }, seeds(1e6), 'nearest(gamma(5000))'],
  [{ pareto: { shape: 1.16 } }, seeds(100), 'nearest(pareto(1.16))'],
  [{ pareto: { shape: 0.2, scale: 50 } }, seeds(HUGE), 'nearest(pareto(0.2, scale=50))'],
  [{ lognormal: {} }, seeds(30), 'nearest(lognorm(1))'],
  [{ lognormal: { mu: 18, sigma: 8 } }, seeds(HUGE), 'nearest(lognorm(8, scale=np.exp(18)))'],
  [mix([1, 'zipf'], [3, mix([1, 'flat'], [2, { normal: { mean: 7e11, sd: 40 } }])]), seeds(1e12),
    'lambda k: (zipf(1.25)(k) + (k + 1) / n + 2 * nearest(norm(7e11, 40))(k)) / 4'],
];
// prettier-ignore
const MISFITS = [
  [{ normal: { mean: 50, sd: 10.3 } }, seeds(101), 'nearest(norm(50, 10))'],
  [{ zipf: { exponent: 1.26 } }, seeds(HUGE), 'zipf(1.25)'],
  [{ binomial: { p: 0.300_000_2 } }, seeds(1e10), 'binom(n - 1, 0.3).cdf'],
];

const BIN_LEVELS = [0.001, ...Array.from({ length: 39 }, (_, index) => (index + 1) / 40), 0.999];

/** Counts draws in bins of about equal weight, and gives the pieces' own CDF at their middles and ends. */
async function evidenceFor(engine, [distribution, axis, law]) {
  const pieces = piecesOf(distribution, axis);
  const [tops, bounds, levels] = [new Set(), [], []];
  let below = 0;
  for (const { start, count, weight } of pieces) {
    for (const level of BIN_LEVELS.filter((one) => one >= below && one < below + weight))
      tops.add(start + Math.floor(((level - below) / weight) * count));
    for (const length of [Math.ceil(count / 2), count].filter((one) => start + one < axis.count)) {
      bounds.push(start + length - 1);
      levels.push(below + (weight * length) / count);
    }
    below += weight;
  }
  const lasts = [...tops.add(axis.count - 1)];
  const query = `SELECT unnest(map_values(histogram(x, [${lasts}]::BIGINT[]))) FROM t`;
  const counts = (await overDraws(engine, pieces, 200_000, query)).flat();
  const { count: n, origin, unit } = axis;
  return { n, origin, unit, law, tops: lasts.slice(0, -1), counts, bounds, levels };
}

describe.runIf(existsSync(PYTHON) || process.env.KEYTWIN_REQUIRE_SERVICES)('by SciPy', () => {
  const verdicts = new Map();
  const titled = (cases) => cases.map((one) => [JSON.stringify(one[0]), one[1].count, one]);

  beforeAll(async () => {
    const [cases, evidence] = [[...FITS, ...MISFITS], []];
    await withDuckDb({}, async (engine) => {
      for (const one of cases) evidence.push(await evidenceFor(engine, one));
    });
    const output = execFileSync(PYTHON, ['-c', SCIPY], { input: JSON.stringify(evidence) });
    JSON.parse(output).forEach((verdict, index) => verdicts.set(cases[index], verdict));
  });

  test.each(titled(FITS))('%s over %d offsets fits', (_, __, one) => {
    expect(verdicts.get(one).p).toBeGreaterThan(0.001);
    expect(verdicts.get(one).distance).toBeLessThan(one[1].count <= 1024 ? 1e-7 : 4e-6);
  });

  test.each(titled(MISFITS))('%s over %d offsets is told from a law close to it', (_, __, one) => {
    expect(verdicts.get(one).p).toBeLessThan(1e-6);
  });
});

describe("NVIDIA's published counts, of 100,000 rows over the seeds 0 to 100", () => {
  const normal = { normal: { mean: 50, sd: 1 } };
  const busiest = (distribution) => drawn(piecesOf(distribution, seeds(101)), 100_000, BUSIEST);

  test('normal', async () => {
    const rows = await busiest(normal);
    expect(rows[0][0]).toBe(50);
    [38_286, 24_279, 24_122, 6147, 5977].forEach((count, rank) => expectAbout(rows[rank][1], count, 2));
  });

  test('exponential, which falls below its target', async () => {
    const rows = await busiest({ exponential: { target: 50, sd: 1 } });
    expect(rows.slice(0, 4).map(([seed]) => seed)).toEqual([50, 49, 48, 47]);
    expect(rows.filter(([seed]) => seed > 50)).toEqual([]);
    [63_428, 23_026, 8602, 3141].forEach((count, rank) => expectAbout(rows[rank][1], count, 2));
  });

  test('a mix, where the mathematics expects 34,901 on top and a floor of 90', async () => {
    const rows = await busiest(mix([10, normal], [1, 'flat']));
    expect(rows).toHaveLength(101);
    expectAbout(rows[0][1], 34_901);
    expectAbout(sum(rows.filter(([seed]) => seed < 40).map(([, count]) => count)), 40 * 90);
  });
});

describe('pieces', () => {
  test('tile any range, whatever the parameters', () => {
    const positive = fc
      .oneof(fc.integer({ min: -120, max: 170 }), fc.integer({ min: -3000, max: 3000 }))
      .map((power) => 10 ** (power / 10));
    const family = (name, fields) => fc.record({ [name]: fc.record(fields) });
    const one = fc.oneof(
      family('normal', { mean: positive, sd: positive }),
      family('exponential', { target: positive, sd: positive }),
      family('zipf', { exponent: positive }),
      family('binomial', { p: positive.map((odds) => odds / (1 + odds)) }),
      family('beta', { alpha: positive, beta: positive }),
      family('gamma', { shape: positive, scale: positive }),
      family('pareto', { shape: positive, scale: positive }),
      family('lognormal', { mu: positive.map(Math.log), sigma: positive }),
    );
    const distributions = fc.oneof(
      one,
      fc.tuple(one, one).map(([a, b]) => mix([1, a], [2, b])),
    );
    const counts = fc.integer({ min: 0, max: 530 }).map((power) => Math.round(2 ** (power / 10)));
    const property = fc.property(distributions, counts, (distribution, count) => {
      let pieces;
      try {
        pieces = piecesOf(distribution, seeds(count));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        fc.pre(false);
      }
      const ends = pieces.map((piece) => piece.start + piece.count);
      expect([...pieces.map(({ start }) => start), count]).toEqual([0, ...ends]);
      expect(pieces.every((piece) => piece.count >= 1 && piece.weight >= 0)).toBe(true);
      expect(sum(pieces.map(({ weight }) => weight))).toBeCloseTo(1, 6);
      expect(pieces.length).toBeLessThanOrEqual(2048);
      if (count <= 1024) expect(pieces).toHaveLength(count);
    });
    fc.assert(property, { seed: 7, numRuns: 200 });
  });

  test('of a bell in a huge range hold no outlier that could be drawn', () => {
    const pieces = piecesOf({ normal: { mean: 1e15, sd: 1000 } }, seeds(HUGE));
    const far = pieces.filter(({ start, count }) => start < 1e15 - 20_000 || start + count > 1e15 + 20_000);
    expect(sum(far.map(({ weight }) => weight))).toBeLessThan(2 ** -32);
  });

  test.each([
    [{ normal: { sd: 0 } }, "the normal distribution's sd is 0. Give a finite number above 0."],
    [{ normal: { mean: NaN } }, 'mean is NaN. Give a finite number.'],
    [{ zipf: { exponent: -1 } }, 'exponent is -1'],
    [{ binomial: { p: 1 } }, 'p is 1. Give a number above 0 and below 1.'],
    [{ gamma: { shape: Infinity } }, 'shape is Infinity'],
    [{ exponential: { sd: 2, rate: 2 } }, 'both sd and rate'],
    [{ normal: { mean: 500, sd: 1 } }, 'less than 0.1% of the rows between 0 and 100'],
    [{ exponential: { target: -1 } }, 'less than 0.1%'],
    [{ pareto: { shape: 2, scale: 200 } }, 'less than 0.1%'],
    [mix([1, 'flat'], [1, 'distinct']), 'the distinct distribution follows the row number'],
    [mix([-1, 'flat']), 'a weight is -1'],
    [mix([0, 'flat']), 'no weight is above 0'],
  ])('are refused for %j', (distribution, message) => {
    const make = () => piecesOf(distribution, seeds(101));
    expect(make).toThrow(InputError);
    expect(make).toThrow(message);
  });
});

describe('a sample', () => {
  test('gets from the alias table exactly its tickets', () => {
    const property = fc.property(fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), (tickets) => {
      const [buckets, won] = [aliasTable(tickets), tickets.map(() => 0)];
      for (let ticket = 0; ticket < sum(tickets); ticket++) {
        const index = ticket % buckets.length;
        won[Math.floor(ticket / buckets.length) < buckets[index].threshold ? index : buckets[index].alias]++;
      }
      expect(won).toEqual(tickets);
    });
    fc.assert(property, { seed: 7 });
  });

  test.each([
    [9, 1, 0],
    [64, 1, 1],
    [64, 3, 1],
    [64, 1e6, 2],
    [64, 2 ** 47, 3],
  ])('of %i pieces of %d offsets follows their weights, with %i look-ups', async (size, count, lookUps) => {
    const pieces = Array.from({ length: size }, (_, index) => ({
      start: index * count,
      count,
      weight: index % 3,
    }));
    expect(nodesIn([sample(pieces, at)]).filter(({ node }) => node === 'lookUp')).toHaveLength(lookUps);
    const query = `SELECT x // ${count}, count(*), avg(x % ${count} + 0.5) / ${count} FROM t GROUP BY 1 ORDER BY 1`;
    const rows = await drawn(pieces, 200_000, query);
    expect(rows.map(([index]) => pieces[index])).toEqual(pieces.filter(({ weight }) => weight > 0));
    for (const [index, found, middle] of rows) {
      expectAbout(found, (200_000 * pieces[index].weight) / sum(pieces.map(({ weight }) => weight)));
      expect(Math.abs(middle - 0.5)).toBeLessThan(0.025);
    }
  });

  test('is a BIGINT even where it is a small constant', async () => {
    const pieces = [{ start: 2, count: 1, weight: 1e308 }];
    expect(await drawn(pieces, 1, 'SELECT x * 2000000000 FROM t')).toEqual([[4e9]]);
  });
});

describe('a histogram', () => {
  const read = (file, column) => withDuckDb({}, (engine) => readFrequencies(engine, { file, column }));
  const weightsOf = (frequencies, count) =>
    piecesOf({ histogram: 'h.parquet' }, seeds(count), () => frequencies).map(({ weight }) => weight);

  test('gives the frequencies of one key column, without nulls, or says what is wrong', async () => {
    const items = 'SELECT unnest([5, 9, 9, 9, 9, 7, 2, 2, NULL, NULL, NULL]) AS item';
    const { at: path, histogram } = await histogramsOf({
      sales: [
        `SELECT *, row_number() OVER () % 2 AS store, NULL::INT AS promo FROM (${items})`,
        ['item', 'store', 'promo'],
      ],
      items: [items, ['item']],
    });
    const sales = path('hist/sales.parquet');
    const frequencies = await read(sales, 'item');
    expect(frequencies.keys).toBe(4);
    expect(weightsOf(frequencies, 4)).toEqual([4 / 8, 2 / 8, 1 / 8, 1 / 8]);
    expect(weightsOf(frequencies, 2)).toEqual([6 / 8, 2 / 8]);
    expect(weightsOf(frequencies, 8)).toEqual([4, 4, 2, 2, 1, 1, 1, 1].map((rows) => rows / 16));
    expect(await read(path('hist/items.parquet'))).toEqual(frequencies);

    await expect(read(sales)).rejects.toThrow('several key columns: "item", "store", "promo"');
    await expect(read(sales, 'itam')).rejects.toThrow('no key column "itam". Did you mean "item"?');
    await expect(read(sales, 'promo')).rejects.toThrow('empty or all null');
    await expect(read(histogram)).rejects.toThrow('holds several histograms');
    await expect(read(path('none.parquet'))).rejects.toThrow('does not exist');
  });

  test.each([
    [300, 1e-12],
    [20_000, 4e-6],
  ])('with %i different frequencies is followed to within %d', (size, bound) => {
    const runs = Array.from({ length: size }, (_, rank) => ({
      frequency: Math.floor(1e9 / (rank + 1)),
      keys: rank + 1,
    }));
    const [keys, rows] = [sum(runs.map((run) => run.keys)), sum(runs.map((run) => run.keys * run.frequency))];
    const pieces = piecesOf({ histogram: 'h.parquet' }, seeds(keys), () => ({ keys, runs }));
    expect(pieces.length).toBeLessThanOrEqual(Math.min(size, 2048));
    let [rank, level, index, below, worst] = [0, 0, 0, 0, 0];
    for (const run of runs) {
      [rank, level] = [rank + run.keys, level + (run.keys * run.frequency) / rows];
      while (pieces[index].start + pieces[index].count < rank) below += pieces[index++].weight;
      const { start, count, weight } = pieces[index];
      worst = Math.max(worst, Math.abs(below + (weight * (rank - start)) / count - level));
    }
    expect(worst).toBeLessThan(bound);
  });
});
