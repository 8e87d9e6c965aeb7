// The entry point from a spec's `distribution` option to something that can be sampled. It builds the
// distribution's CDF, mixtures included, and approximates it by weighted uniform pieces.

import { InputError } from '../../src/errors/input-error.js';
import type { Distribution } from '../spec/types.js';
import type { Axis, Curve, Piece } from './curve.js';
import { familyCurve, type Family, type ParametersOf } from './families.js';
import { frequencyCurve, type Frequencies, type HistogramColumn } from './frequencies.js';
import { sharesOf } from './shares.js';
import { split } from './split.js';

/** The distributions in which each row draws independently. The other two follow the row number. */
type Sampled = Exclude<Distribution, 'sequential' | 'distinct'>;

type FrequenciesOf = (histogram: HistogramColumn) => Frequencies;

function mixed(curves: Curve[], weights: number[]): Curve {
  const shares = sharesOf(weights);
  return {
    below: (offset) =>
      curves.reduce((sum, { below }, index) => sum + (shares[index] ?? 0) * below(offset), 0),
    cuts: curves.flatMap(({ cuts }) => cuts),
  };
}

function curveOf(distribution: Distribution, axis: Axis, frequencies: FrequenciesOf): Curve {
  if (distribution === 'sequential' || distribution === 'distinct') {
    throw new InputError(
      `the ${distribution} distribution follows the row number, so it cannot be part of this mix. ` +
        'Move it to the outermost mix, or use flat.',
    );
  }
  if (distribution === 'flat') return { below: (offset) => offset / axis.count, cuts: [] };
  if (typeof distribution === 'string') return familyCurve(distribution, {}, axis);
  if ('mix' in distribution) {
    return mixed(
      distribution.mix.map((member) => curveOf(member.distribution, axis, frequencies)),
      distribution.mix.map(({ weight }) => weight),
    );
  }
  if ('histogram' in distribution) {
    const { histogram } = distribution;
    const column = typeof histogram === 'string' ? { file: histogram } : histogram;
    return frequencyCurve(frequencies(column), axis.count);
  }
  const [name, parameters] = Object.entries(distribution)[0] as [Family, ParametersOf[Family]];
  return familyCurve(name, parameters, axis);
}

/** Returns pieces that cover the axis in order, with weights that add up to 1. */
export function piecesOf(distribution: Sampled, axis: Axis, frequencies: FrequenciesOf): Piece[] {
  if (distribution === 'flat') return [{ start: 0, count: axis.count, weight: 1 }];
  return split(curveOf(distribution, axis, frequencies), axis.count);
}
