import { draw, DRAW_RANGE, wideDraw, within, type Location } from '../../src/plan/draw.js';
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

/** Up to here, the branches of a CASE cost less than one look-up. */
const MOST_BRANCHES = 16;
/** One draw's remainder favours the low offsets of a piece this wide by 0.003%. */
const WIDEST_FOR_ONE_DRAW = 2 ** 16;
const INTEGER_LIMIT = 2n ** 63n;

const mostOf = (numbers: number[]): number => numbers.reduce((a, b) => Math.max(a, b));

/** The pieces that can be drawn, with whole weights that add up to DRAW_RANGE. */
function ticketed(pieces: Piece[]): Piece[] {
  // Otherwise the rounding of the running sum could give a ticket to the far end of a tail.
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

/** The heaviest piece is tested first, so that most rows take few branches. */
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

/** One of the payloads, by its tickets. It takes one look-up if two payloads fit beside a threshold, or else two. */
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

/** Indexes always fit: the number of levels falls as the number of buckets rises. */
function chooseIndex(tickets: number[], ticket: Expr): Expr {
  return shared(
    choose(
      tickets.map((_, index) => BigInt(index)),
      tickets,
      ticket,
    ),
  );
}

function byAlias(pieces: Piece[], ticket: Expr, inner: Expr): Expr {
  const tickets = pieces.map(({ weight }) => weight);
  const [starts, counts] = [pieces.map(({ start }) => start), pieces.map(({ count }) => count)];
  if (mostOf(counts) === 1) return choose(starts.map(BigInt), tickets, ticket);
  const radix = BigInt(mostOf(counts)) + 1n;
  const packed = pieces.map(({ start, count }) => BigInt(start) * radix + BigInt(count));
  if (packed.every((payload) => payload < INTEGER_LIMIT)) {
    const piece = shared(choose(packed, tickets, ticket));
    return add(divide(piece, radix), modulo(inner, modulo(piece, radix)));
  }
  const index = chooseIndex(tickets, ticket);
  return add(integerAt(starts, index), modulo(inner, integerAt(counts, index)));
}

/** An offset, from a piece that is drawn by its weight. The weights may add up to anything above 0. */
export function sample(pieces: Piece[], at: Location): Expr {
  const drawn = ticketed(pieces);
  const isWide = drawn.some(({ count }) => count > WIDEST_FOR_ONE_DRAW);
  const ticket = shared(draw(within(at, 'piece')));
  const inner = shared((isWide ? wideDraw : draw)(within(at, 'offset')));
  return (drawn.length <= MOST_BRANCHES ? byBranches : byAlias)(drawn, ticket, inner);
}
