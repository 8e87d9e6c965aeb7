// The interface for generators of text that is assembled from independent choices, such as a first name and a
// surname. Templates, prose and Faker methods implement it.

import type { Expr } from '../../src/plan/expr.js';

/**
 * Returns an index below `count`, which is at most 2^31. The result is a shared node, so it may be used many
 * times. Makers that use one chooser get the same index for the same name and count, which is how an email
 * address comes to match a person's name.
 */
export type Choose = (name: string, count: number) => Expr;

export interface TextMaker {
  /**
   * Builds the text. It must ask for the same choices in the same order each time, the most noticeable first.
   */
  make(choose: Choose): Expr;
  /** Whether different choices always give different texts. */
  isOneToOne: boolean;
  /**
   * Builds the text with `tag`, a number's digits, where it looks natural. Different tags give different
   * texts.
   */
  tagged?(choose: Choose, tag: Expr): Expr;
  /**
   * Whether the text stays valid with a number after it. Names and titles do, and codes and addresses do not.
   */
  takesSuffix?: boolean;
}
