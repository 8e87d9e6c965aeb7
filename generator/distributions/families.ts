// The parametric distributions that a spec can name: normal, exponential, Zipf, binomial, beta, gamma, Pareto
// and log-normal. Each entry checks its parameters and gives the CDF over a column's offsets.

import { InputError } from '../../src/errors/input-error.js';
import type { Distribution } from '../spec/types.js';
import type { Axis, Curve } from './curve.js';
import { betaCdf, gammaCdf, normalCdf } from './special.js';
import { zipfCurve } from './zipf.js';

export type Family =
  'normal' | 'exponential' | 'zipf' | 'binomial' | 'beta' | 'gamma' | 'pareto' | 'lognormal';
export type ParametersOf = { [Name in Family]: Extract<Distribution, Record<Name, unknown>>[Name] };

/**
 * With less probability than this inside the range, nearly every row would get the minimum or the maximum.
 */
const MIN_INSIDE = 1e-3;

const RULES = {
  finite: { holds: Number.isFinite, wanted: 'a finite number' },
  positive: {
    holds: (value: number) => Number.isFinite(value) && value > 0,
    wanted: 'a finite number above 0',
  },
  share: { holds: (value: number) => value > 0 && value < 1, wanted: 'a number above 0 and below 1' },
};

interface Definition<Parameters> {
  rules: Record<keyof Parameters, keyof typeof RULES>;
  curve: (parameters: Parameters, axis: Axis) => Curve;
}

/**
 * Clamps a distribution to the axis: what falls outside goes to the nearer end. The check of how much falls
 * inside needs `below` to be defined at 0 and `count` too.
 */
function clamped(name: Family, { count, origin, unit }: Axis, below: Curve['below']): Curve {
  if (!(below(count) - below(0) >= MIN_INSIDE)) {
    throw new InputError(
      `the ${name} distribution puts less than ${MIN_INSIDE * 100}% of the rows between ${origin} and ` +
        `${origin + (count - 1) * unit}. Change its parameters, or the range.`,
    );
  }
  return { below, cuts: [1, count - 1] };
}

/** Discretises a continuous distribution of positive values, by rounding each to the nearest offset. */
function rounded(name: Family, axis: Axis, cdf: (value: number) => number): Curve {
  return clamped(name, axis, (offset) => cdf(Math.max(0, axis.origin + (offset - 0.5) * axis.unit)));
}

const spanOf = ({ count, unit }: Axis): number => Math.max(1, count - 1) * unit;
const offsetOf = (value: number, { origin, unit }: Axis): number => (value - origin) / unit;

const FAMILIES: { [Name in Family]: Definition<ParametersOf[Name]> } = {
  normal: {
    rules: { mean: 'finite', sd: 'positive' },
    curve({ mean, sd }, axis) {
      const middle = mean === undefined ? (axis.count - 1) / 2 : offsetOf(mean, axis);
      const spread = (sd ?? spanOf(axis) / 6) / axis.unit;
      return clamped('normal', axis, (offset) => normalCdf((offset - middle - 0.5) / spread));
    },
  },
  exponential: {
    rules: { target: 'finite', sd: 'positive', rate: 'positive' },
    curve({ target, sd, rate }, axis) {
      if (sd !== undefined && rate !== undefined)
        throw new InputError('the exponential distribution has both sd and rate, which is 1/sd. Remove one.');
      const spread = (rate === undefined ? (sd ?? spanOf(axis) / 5) : 1 / rate) / axis.unit;
      if (target === undefined)
        return clamped('exponential', axis, (offset) => -Math.expm1(-offset / spread));
      const top = Math.round(offsetOf(target, axis));
      return clamped('exponential', axis, (offset) => Math.exp(Math.min(0, offset - top - 1) / spread));
    },
  },
  zipf: {
    rules: { exponent: 'positive' },
    curve: ({ exponent = 1.25 }, { count }) => zipfCurve(exponent, count),
  },
  binomial: {
    rules: { p: 'share' },
    curve: ({ p = 0.5 }, { count }) => ({
      below: (offset) => betaCdf(count - offset, offset, 1 - p, p),
      cuts: [],
    }),
  },
  beta: {
    rules: { alpha: 'positive', beta: 'positive' },
    curve: ({ alpha, beta }, { count }) => ({
      below: (offset) => betaCdf(alpha, beta, offset / count, (count - offset) / count),
      cuts: [],
    }),
  },
  gamma: {
    rules: { shape: 'positive', scale: 'positive' },
    curve: ({ shape, scale = 1 }, axis) => rounded('gamma', axis, (value) => gammaCdf(shape, value / scale)),
  },
  pareto: {
    rules: { shape: 'positive', scale: 'positive' },
    curve: ({ shape, scale = 1 }, axis) =>
      rounded('pareto', axis, (value) => (value <= scale ? 0 : 1 - (scale / value) ** shape)),
  },
  lognormal: {
    rules: { mu: 'finite', sigma: 'positive' },
    curve: ({ mu = 0, sigma = 1 }, axis) =>
      rounded('lognormal', axis, (value) => normalCdf((Math.log(value) - mu) / sigma)),
  },
};

export function familyCurve<Name extends Family>(
  name: Name,
  parameters: ParametersOf[Name],
  axis: Axis,
): Curve {
  const { rules, curve } = FAMILIES[name];
  for (const [parameter, rule] of Object.entries<keyof typeof RULES>(rules)) {
    const value = (parameters as Partial<Record<string, number>>)[parameter];
    if (value !== undefined && !RULES[rule].holds(value))
      throw new InputError(
        `the ${name} distribution's ${parameter} is ${value}. Give ${RULES[rule].wanted}.`,
      );
  }
  return curve(parameters, axis);
}
