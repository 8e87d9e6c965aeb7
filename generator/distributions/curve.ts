// The types that the distribution code shares. A column's possible values are numbered by offsets from 0 (an
// Axis). A distribution is a cumulative distribution function (CDF) over those offsets (a Curve), which is
// approximated by uniform Pieces for sampling.

/** Offset k stands for the value `origin + k * unit`. */
export interface Axis {
  /** The number of offsets, from 1 to 2^53. */
  count: number;
  origin: number;
  /** The distance between neighbouring values. It is above zero. */
  unit: number;
}

/** The offsets in [start, start + count), which share the weight equally. */
export interface Piece {
  start: number;
  count: number;
  weight: number;
}

/** A distribution over an axis's offsets, given by its CDF. */
export interface Curve {
  /** The probability of an offset less than this one. It is called only for 1 to `count - 1`. */
  below: (offset: number) => number;
  /** The offsets at which the probability is known to jump. */
  cuts: number[];
}
