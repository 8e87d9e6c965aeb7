/** Offset k stands for the value `origin + k * unit`. */
export interface Axis {
  /** From 1 to 2^53. */
  count: number;
  origin: number;
  /** Above zero. */
  unit: number;
}

/** The offsets in [start, start + count), which share the weight equally. */
export interface Piece {
  start: number;
  count: number;
  weight: number;
}

/** A distribution over an axis's offsets. */
export interface Curve {
  /** The probability of an offset less than this one. It is asked only between 1 and `count - 1`. */
  below: (offset: number) => number;
  /** The offsets at which the probability is known to jump. */
  cuts: number[];
}
