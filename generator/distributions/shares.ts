// Validates a list of weights and normalises them to probabilities.

import { InputError } from '../../src/errors/input-error.js';

/** Scales the weights to add up to 1. */
export function sharesOf(weights: readonly number[]): number[] {
  const wrong = weights.find((weight) => !Number.isFinite(weight) || weight < 0);
  if (wrong !== undefined) throw new InputError(`a weight is ${wrong}. Give a finite number, 0 or more.`);
  const most = weights.reduce((a, b) => Math.max(a, b), 0);
  if (most === 0) throw new InputError('no weight is above 0, so nothing can be drawn. Give one that is.');
  // Dividing first keeps the sum finite.
  const total = weights.reduce((sum, weight) => sum + weight / most, 0);
  return weights.map((weight) => weight / most / total);
}
