import type { Expr } from '../../src/plan/expr.js';

/**
 * Gives an index below `count`, which is at most 2^31. It is a shared node, so it may be used many times. Makers that
 * get one chooser get the same index for the same name and count, which is how an email comes to fit a name.
 */
export type Choose = (name: string, count: number) => Expr;

/** Text that is put together from independent choices. */
export interface Maker {
  /** It asks for the same choices in the same order each time, those that a reader notices most first. */
  make(choose: Choose): Expr;
  /** Whether different choices always give different texts. */
  isOneToOne: boolean;
  /** The same with `tag`, a number's digits, where it looks natural. Different tags give different texts. */
  tagged?(choose: Choose, tag: Expr): Expr;
  /** Set for names and titles, which stay valid with a number after them, as codes and addresses do not. */
  takesSuffix?: boolean;
}
