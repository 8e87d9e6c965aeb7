// Builds the expression that samples an offset from weighted uniform pieces. One draw (the "ticket") selects
// a piece, by a CASE when there are few and by the alias method otherwise. A second draw selects an offset
// inside it.

import { draw, DRAW_RANGE, wideDraw, within, type DrawContext } from '../../src/plan/draw.js';
import {
  add,
  cast,
  constant,
  divide,
  integerAt,
  less,
  modulo,
  shared,
  when,
  type Expr,
} from '../../src/plan/expr.js';
import { BIGINT } from '../../src/schema/types.js';
import { aliasTable } from './alias.js';
import type { Piece } from './curve.js';
import { sharesOf } from './shares.js';

/** Up to this many pieces, the branches of a CASE cost less than one look-up. */
const MAX_BRANCHES = 16;
/** Wider pieces need a wide draw. At this width, the modulo bias of a single draw is 0.003%. */
const WIDEST_FOR_ONE_DRAW = 2 ** 16;
const INTEGER_LIMIT = 2n ** 63n;

const maximum = (numbers: number[]): number => numbers.reduce((a, b) => Math.max(a, b));

/** Rescales the weights to integers that add up to DRAW_RANGE, and drops the pieces that get none. */
function withTickets(pieces: Piece[]): Piece[] {
  // Negligible shares become 0 first, or rounding the running sum could give a ticket to the far end of a
  // tail.
  const kept = sharesOf(pieces.map(({ weight }) => weight)).map((share) =>
    share * DRAW_RANGE < 0.5 ? 0 : share,
  );
  const total = kept.reduce((a, b) => a + b);
  let [sum, given] = [0, 0];
  return pieces.flatMap((piece, index) => {
    sum += kept[index] ?? 0;
    const weight = Math.round((sum / total) * DRAW_RANGE) - given;
    given += weight;
    return weight > 0 ? [{ ...piece, weight }] : [];
  });
}

/**
 * Samples by inverse CDF in a CASE. The heaviest piece is tested first, so that most rows take few branches.
 */
function byBranches(pieces: Piece[], ticket: Expr, inner: Expr): Expr {
  const offsetIn = ({ start, count }: Piece): Expr =>
    count === 1 ? constant(start) : add(start, modulo(inner, count));
  const [lightest, ...others] = pieces.toSorted((a, b) => a.weight - b.weight) as [Piece, ...Piece[]];
  let [offset, bound] = [offsetIn(lightest), DRAW_RANGE - lightest.weight];
  for (const piece of others) {
    offset = when(less(ticket, bound), offsetIn(piece), offset);
    bound -= piece.weight;
  }
  // An engine would take small constants for 32-bit integers.
  return cast(offset, BIGINT);
}

/**
 * Selects one of the payloads by the alias method. When they fit 63 bits, a bucket's two payloads and its
 * threshold are packed into one integer in a mixed radix, so that one look-up is enough. Otherwise the first
 * look-up gives an index, and a second gives the payload.
 */
function choose(payloads: bigint[], tickets: number[], ticket: Expr): Expr {
  const buckets = aliasTable(tickets);
  const levels = BigInt(Math.ceil(DRAW_RANGE / buckets.length) + 1);
  const radix = payloads.reduce((a, b) => (a > b ? a : b)) + 1n;
  if (levels * radix * radix >= INTEGER_LIMIT) return integerAt(payloads, chooseIndex(tickets, ticket));
  const entries = buckets.map(
    ({ threshold, alias }, index) =>
      ((payloads[alias] ?? 0n) * radix + (payloads[index] ?? 0n)) * levels + BigInt(threshold),
  );
  const entry = shared(integerAt(entries, modulo(ticket, buckets.length)));
  const isOwn = less(divide(ticket, buckets.length), modulo(entry, levels));
  return when(isOwn, modulo(divide(entry, levels), radix), divide(entry, levels * radix));
}

/**
 * Selects an index. Indexes always fit the packed form, since thresholds shrink as the buckets grow in
 * number.
 */
function chooseIndex(tickets: number[], ticket: Expr): Expr {
  const indexes = tickets.map((_, index) => BigInt(index));
  return shared(choose(indexes, tickets, ticket));
}

function byAlias(pieces: Piece[], ticket: Expr, inner: Expr): Expr {
  const tickets = pieces.map(({ weight }) => weight);
  const [starts, counts] = [pieces.map(({ start }) => start), pieces.map(({ count }) => count)];
  if (maximum(counts) === 1) return choose(starts.map(BigInt), tickets, ticket);
  const radix = BigInt(maximum(counts)) + 1n;
  const packed = pieces.map(({ start, count }) => BigInt(start) * radix + BigInt(count));
  if (packed.every((payload) => payload < INTEGER_LIMIT)) {
    const piece = shared(choose(packed, tickets, ticket));
    return add(divide(piece, radix), modulo(inner, modulo(piece, radix)));
  }
  const index = chooseIndex(tickets, ticket);
  return add(integerAt(starts, index), modulo(inner, integerAt(counts, index)));
}

/** Draws a piece by its weight, and then an offset in it. The weights may add up to anything above 0. */
export function sample(pieces: Piece[], at: DrawContext): Expr {
  const drawn = withTickets(pieces);
  const isWide = drawn.some(({ count }) => count > WIDEST_FOR_ONE_DRAW);
  const ticket = shared(draw(within(at, 'piece')));
  const inner = shared((isWide ? wideDraw : draw)(within(at, 'offset')));
  return (drawn.length <= MAX_BRANCHES ? byBranches : byAlias)(drawn, ticket, inner);
}

/** Draws an index into `weights`, with a probability in proportion to its weight. */
export function weightedIndex(weights: readonly number[], at: DrawContext): Expr {
  const pieces = weights.map((weight, start) => ({ start, count: 1, weight }));
  return shared(sample(pieces, at));
}
