// Gives the statistics that a manifest assumes for a column that was not measured, as with `--keys-only`.
import { hasWidth, type Column } from '../schema/types.js';
import type { Shape } from './manifest.js';

const ASSUMED_WIDTH = 16;

/** The shape of a column that nobody measured: no nulls, and as many different values as its type allows. */
export function assumedShape({ type }: Column, rows: number): Shape {
  const length = 'length' in type ? type.length : undefined;
  return {
    nullShare: 0,
    distinct: rows,
    ...(hasWidth(type) && { meanWidth: Math.min(length ?? Infinity, ASSUMED_WIDTH) }),
  };
}
