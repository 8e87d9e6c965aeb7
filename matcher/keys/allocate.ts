import type { RankClass } from '../../src/plan/plan.js';
import { ascending } from '../../src/workload/positions.js';
import { listedIn } from './confine.js';
import { lookalikes, span, type Pool, type Span } from './pools.js';
import { alsoIn, namedValues, roomOf, type Slot } from './room.js';
import { share } from './share.js';

/** Consecutive ranks that take consecutive names of one pool. */
export interface Run {
  /** The slots whose columns hold these ranks. */
  groups: number[];
  firstRank: bigint;
  pool: Pool;
  firstIndex: bigint;
  lastIndex: bigint;
}

/** Either a name for every rank, or the slots that share too many keys for their types. */
type Allocation = { runs: Run[] } | { crowded: RankClass };

export function sizeOf(spans: Span[]): bigint {
  return spans.reduce((sum, { least, most }) => sum + most - least + 1n, 0n);
}

/** The names that are given away. */
class Ledger {
  private readonly taken = new Map<string, Span[]>();

  add(given: Span): void {
    const spans = this.taken.get(given.pool.id) ?? [];
    spans.splice(spans.findLastIndex(({ least }) => least <= given.least) + 1, 0, given);
    this.taken.set(given.pool.id, spans);
  }

  /** Takes up to `count` free names of a span: the lowest, or of negative ones those nearest to zero. */
  take({ pool, least, most }: Span, count: bigint, upward: boolean): Span[] {
    const gaps: Span[] = [];
    let from = least;
    for (const used of [...(this.taken.get(pool.id) ?? []), span(pool, most + 1n, most + 1n)]) {
      if (used.most < from) continue;
      const to = used.least <= most ? used.least - 1n : most;
      if (from <= to) gaps.push(span(pool, from, to));
      from = used.most + 1n;
      if (from > most) break;
    }
    const got: Span[] = [];
    let rest = count;
    for (const gap of upward ? gaps : gaps.reverse()) {
      if (rest === 0n) break;
      if (sizeOf([gap]) <= rest) got.push(gap);
      else
        got.push(
          upward ? span(pool, gap.least, gap.least + rest - 1n) : span(pool, gap.most - rest + 1n, gap.most),
        );
      rest -= sizeOf(got.slice(-1));
    }
    got.forEach((given) => this.add(given));
    return got;
  }
}

/** The names that all of a class's slots hold, in the order that the most particular slot prefers. */
function sharedRoom(groups: number[], slots: Slot[], rooms: Span[][]): Span[] {
  const members = groups.map((group) => ({ slot: slots[group] as Slot, room: rooms[group] as Span[] }));
  const freedom = ({ type, width = 0, digits, bounds }: Slot): number =>
    bounds?.some(({ kind }) => kind === 'in' || type.kind !== 'text')
      ? -1
      : type.kind !== 'text'
        ? 0
        : digits
          ? 1
          : 2 + width;
  const [first, ...others] = members.sort(
    (a, b) =>
      freedom(a.slot) - freedom(b.slot) || Number(b.slot.isClassed ?? 0) - Number(a.slot.isClassed ?? 0),
  );
  return others.reduce(
    (spans, { slot, room }) => spans.flatMap((s) => alsoIn(s, slot, room)),
    first?.room ?? [],
  );
}

interface Claim extends RankClass {
  room: Span[];
}

function serve(claims: Claim[], reserved: Span[]): Allocation {
  const ledger = new Ledger();
  reserved.forEach((name) => ledger.add(name));
  const runs: Run[] = [];
  for (const { groups, firstRank, count, room } of claims) {
    let served = 0n;
    for (const candidate of room) {
      if (served === count) break;
      for (const given of ledger.take(candidate, count - served, candidate.least >= 0n)) {
        const { pool, least: firstIndex, most: lastIndex } = given;
        runs.push({ groups, firstRank: firstRank + served, pool, firstIndex, lastIndex });
        served += sizeOf([given]);
      }
    }
    if (served < count) return { crowded: { groups, firstRank, count } };
  }
  return { runs: runs.sort((a, b) => ascending(a.firstRank, b.firstRank)) };
}

/** Names that few other classes could use come first, so that a choice here starves nobody. */
function leastWantedFirst(claims: Claim[]): Claim[] {
  const keyOf = ({ pool, least, most }: Span): string => (least === most ? `${pool.id} ${least}` : '');
  const demand = new Map<string, number>();
  for (const key of claims.flatMap(({ room }) => room.map(keyOf)))
    demand.set(key, (demand.get(key) ?? 0) + 1);
  const wanted = (name: Span): number => demand.get(keyOf(name)) ?? 0;
  return claims.map((claim) =>
    claim.room.every(keyOf)
      ? { ...claim, room: claim.room.toSorted((a, b) => wanted(a) - wanted(b)) }
      : claim,
  );
}

/** Where rooms are nearly full. A class with room for all the keys can wait, and keeps its own choice. */
function serveTight(claims: Claim[], reserved: Span[]): Allocation {
  const total = claims.reduce((sum, { count }) => sum + count, sizeOf(reserved));
  const tight = claims.filter(({ room }) => sizeOf(room) < total);
  const shares = share(tight, reserved);
  if (typeof shares === 'number') return { crowded: tight[shares] as Claim };
  const others = claims.filter(({ room }) => sizeOf(room) >= total);
  return serve(
    [...tight.map((claim, index) => ({ ...claim, room: shares[index] ?? [] })), ...others],
    reserved,
  );
}

/** The names that queries leave each class, and those that no class may have. */
export interface Limits {
  roomFor(rankClass: RankClass, room: Span[], slots: Slot[]): Span[];
  reserved: Span[];
}

/** Gives each rank a name that every column which holds it can store. The tightest classes choose first. */
export function allocate(
  classes: RankClass[],
  slots: Slot[],
  taken: Span[] = [],
  limits?: Limits,
): Allocation {
  const rooms = slots.map(roomOf);
  const claims = leastWantedFirst(
    classes
      .map((rankClass) => {
        const room = sharedRoom(rankClass.groups, slots, rooms);
        return { ...rankClass, room: limits?.roomFor(rankClass, room, slots) ?? room };
      })
      .sort((a, b) => ascending(sizeOf(a.room), sizeOf(b.room))),
  );
  const reserved = [
    ...new Set(slots.flatMap(({ type, bounds = [] }) => [...namedValues(type), ...listedIn(bounds)])),
  ]
    .flatMap(lookalikes)
    .concat(taken, limits?.reserved ?? []);
  const usual = serve(claims, reserved);
  return 'runs' in usual ? usual : serveTight(claims, reserved);
}
