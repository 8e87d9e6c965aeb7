import { counted, listed } from '../src/errors/wording.js';
import { loadOrder } from '../src/sinks/schema/existing.js';

// The rows of all tables form one sequence, and a row's place in it is its slot. The sequence runs in rounds, each
// with every table's own number of rows, so the first round is the batch run.

export interface Member {
  name: string;
  /** In each round. */
  rows: number;
  /** How many rows it has in all, which may be Infinity. */
  room: number;
  /** The tables that it references. */
  parents: string[];
}

interface Share {
  name: string;
  rows: number;
}

/** Tables whose rows are mixed evenly, over a part of a round. */
interface Phase {
  offset: number;
  tables: Share[];
}

/** Rounds that are all alike. */
interface Era {
  firstRound: number;
  firstSlot: number;
  rounds: number;
  size: number;
  phases: Phase[];
}

const LONG_WAIT = 1000;

const sum = (tables: Share[]): number => tables.reduce((all, { rows }) => all + rows, 0);

/** Mixing halves, and not single tables, keeps the count exact and gives it an inverse. */
function halves(tables: Share[], name: string): { own: Share[]; isFirst: boolean } {
  const first = tables.slice(0, Math.ceil(tables.length / 2));
  const isFirst = first.some((table) => table.name === name);
  return { own: isFirst ? first : tables.slice(first.length), isFirst };
}

/** How many of a phase's first slots are the table's. */
function countIn(tables: Share[], name: string, slots: bigint): bigint {
  if (tables.length === 1) return slots;
  const { own, isFirst } = halves(tables, name);
  const [part, whole] = [BigInt(sum(own)), BigInt(sum(tables))];
  return countIn(own, name, (slots * part + (isFirst ? whole - 1n : 0n)) / whole);
}

/** SQL for the slot within a phase of the table's row there. */
function slotIn(tables: Share[], name: string, row: string): string {
  if (tables.length === 1) return row;
  const { own, isFirst } = halves(tables, name);
  const [inner, part, whole] = [slotIn(own, name, row), sum(own), sum(tables)];
  const wide = whole < 2 ** 31 ? inner : `CAST(${inner} AS HUGEINT)`;
  return `CAST(${isFirst ? `${wide} * ${whole}` : `((${wide} + 1) * ${whole} - 1)`} // ${part} AS BIGINT)`;
}

/** For each table, the length of the longest chain of children below it. Those of a cycle count as one table. */
function heightsOf(members: Member[]): { heights: Map<string, number>; cycles: string[][] } {
  const names = new Set(members.map(({ name }) => name));
  const parents = new Map(members.map((one) => [one.name, one.parents.filter((name) => names.has(name))]));
  const heights = new Map<string, number>();
  const groups = loadOrder(parents);
  for (const { tables } of groups.toReversed()) {
    const height = Math.max(...tables.map((name) => heights.get(name) ?? 0));
    for (const parent of tables.flatMap((name) => parents.get(name) ?? []))
      heights.set(parent, Math.max(heights.get(parent) ?? 0, height + 1));
    for (const name of tables) heights.set(name, height);
  }
  return { heights, cycles: groups.filter(({ isCycle }) => isCycle).map(({ tables }) => tables) };
}

export class Schedule {
  /** The number of slots, which may be Infinity. */
  readonly length: number;
  /** The tables' names, parents first. */
  readonly order: string[];
  /** Tables that reference each other, or themselves. Their rows come in no order among them. */
  readonly cycles: string[][];
  private readonly eras: Era[] = [];

  /**
   * A child may reference any row of its parent's first round, so there the parents come first. With `isRenewed`,
   * each round has keys of its own, and so they do in all.
   */
  constructor(given: Member[], isRenewed: boolean) {
    const { heights, cycles } = heightsOf(given);
    const height = ({ name }: Share): number => heights.get(name) ?? 0;
    this.cycles = cycles;
    this.order = given.toSorted((a, b) => height(b) - height(a)).map(({ name }) => name);
    const members = given
      .filter(({ rows }) => rows > 0)
      .map((one, _, all) => (all.length === 1 ? { ...one, rows: 1 } : one))
      .map((one) => ({ ...one, rounds: Math.max(1, Math.floor(one.room / one.rows)) }));

    let [firstRound, firstSlot] = [0, 0];
    for (const end of [...new Set([1, ...members.map(({ rounds }) => rounds)])].sort((a, b) => a - b)) {
      const active = members.filter(({ rounds }) => rounds >= end);
      const level = isRenewed || firstRound === 0 ? height : (): number => 0;
      const phases = [...new Set(active.map(level))]
        .sort((a, b) => b - a)
        .map((own) => ({
          offset: sum(active.filter((one) => level(one) > own)),
          tables: active.filter((one) => level(one) === own),
        }));
      if (active.length > 0)
        this.eras.push({ firstRound, firstSlot, rounds: end - firstRound, size: sum(active), phases });
      [firstRound, firstSlot] = [end, firstSlot + (end - firstRound) * sum(active)];
      if (firstSlot > Number.MAX_SAFE_INTEGER) break;
    }
    this.length = firstSlot > Number.MAX_SAFE_INTEGER ? Infinity : firstSlot;
  }

  private placesOf(name: string): { era: Era; phase: Phase; rows: number }[] {
    return this.eras.flatMap((era) =>
      era.phases.flatMap((phase) =>
        phase.tables.filter((table) => table.name === name).map(({ rows }) => ({ era, phase, rows })),
      ),
    );
  }

  /** How many of the table's rows lie before a slot. */
  rowsBefore(name: string, slot: number): number {
    const place = this.placesOf(name).findLast(({ era }) => era.firstSlot < slot);
    if (!place) return 0;
    const { era, phase, rows } = place;
    const passed = Math.min(slot - era.firstSlot, era.rounds * era.size);
    const rest = passed % era.size;
    const slots = Math.min(Math.max(rest - phase.offset, 0), sum(phase.tables));
    return (
      (era.firstRound + (passed - rest) / era.size) * rows +
      Number(countIn(phase.tables, name, BigInt(slots)))
    );
  }

  /** Tells of tables that are long in coming. */
  get notices(): string[] {
    const { offset = 0, tables = [] } = this.eras[0]?.phases.at(-1) ?? {};
    if (offset < LONG_WAIT) return [];
    const names = listed(tables.map(({ name }) => name));
    return [`Parents come first, so ${counted(offset, 'row')} come before the first of ${names}.`];
  }

  /** SQL for a row's slot, and for the last slot before its children may come, which is null if there is none. */
  slotsOf(name: string, row: string): { slot: string; latest: string } {
    const cases = this.placesOf(name).map(({ era, phase, rows }) => {
      const start = `${era.firstSlot + phase.offset} + (${row} // ${rows} - ${era.firstRound}) * ${era.size}`;
      return {
        from: era.firstRound * rows,
        slot:
          era.size === 1
            ? `${era.firstSlot - era.firstRound} + ${row}`
            : `${start} + ${slotIn(phase.tables, name, `(${row} % ${rows})`)}`,
        latest: phase === era.phases.at(-1) ? 'NULL' : `${start} + ${sum(phase.tables) - 1}`,
      };
    });
    const pick = (what: 'slot' | 'latest'): string =>
      `CASE ${cases
        .toReversed()
        .map((one) => `WHEN ${row} >= ${one.from} THEN ${one[what]}`)
        .join(' ')} END`;
    return { slot: pick('slot'), latest: pick('latest') };
  }
}
