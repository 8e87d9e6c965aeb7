// Interleaves the rows of all tables of a stream into one sequence, parents before children. A row's position in that
// sequence is its slot. The sequence runs in rounds, each with every table's own row count, so the first round equals
// a batch run. Slots and row numbers convert to each other by arithmetic alone, so a stream can resume at any slot.
import { counted, listed } from '../src/errors/wording.js';
import { loadOrder } from '../src/sinks/schema/existing.js';

export interface ScheduledTable {
  name: string;
  /** Its rows in each round. */
  rows: number;
  /** The most rows that it can have in all rounds together, which may be Infinity. */
  maxRows: number;
  /** The tables that it references. */
  parents: string[];
}

interface TableRowCount {
  name: string;
  rows: number;
}

/** A part of a round in which the rows of some tables are interleaved evenly. */
interface Phase {
  offset: number;
  tables: TableRowCount[];
}

/**
 * A run of rounds that are all alike. A new era begins after the first round, and whenever a table runs out of rows.
 */
interface Era {
  firstRound: number;
  firstSlot: number;
  rounds: number;
  size: number;
  phases: Phase[];
}

const LONG_WAIT = 1000;

const sum = (tables: TableRowCount[]): number => tables.reduce((all, { rows }) => all + rows, 0);

/**
 * Tables are interleaved as in Bresenham's line algorithm, applied recursively to the two halves of the list.
 * Splitting in two keeps the counts exact and invertible. With 2 rows of A and 4 of B, the first n slots hold ceil(n
 * * 2 / 6) rows of A, which gives A B B A B B.
 */
function halfWith(tables: TableRowCount[], name: string): { own: TableRowCount[]; isFirst: boolean } {
  const first = tables.slice(0, Math.ceil(tables.length / 2));
  const isFirst = first.some((table) => table.name === name);
  return { own: isFirst ? first : tables.slice(first.length), isFirst };
}

/** How many of the first `slots` slots of a phase belong to the table. */
function countIn(tables: TableRowCount[], name: string, slots: bigint): bigint {
  if (tables.length === 1) return slots;
  const { own, isFirst } = halfWith(tables, name);
  const [part, whole] = [BigInt(sum(own)), BigInt(sum(tables))];
  return countIn(own, name, (slots * part + (isFirst ? whole - 1n : 0n)) / whole);
}

/** The inverse of `countIn`, as SQL: the slot, within a phase, of the table's row with this number. */
function slotIn(tables: TableRowCount[], name: string, row: string): string {
  if (tables.length === 1) return row;
  const { own, isFirst } = halfWith(tables, name);
  const [inner, part, whole] = [slotIn(own, name, row), sum(own), sum(tables)];
  const wide = whole < 2 ** 31 ? inner : `CAST(${inner} AS HUGEINT)`;
  return `CAST(${isFirst ? `${wide} * ${whole}` : `((${wide} + 1) * ${whole} - 1)`} // ${part} AS BIGINT)`;
}

/** For each table, the length of the longest chain of children below it. The tables of a cycle count as one. */
function heightsOf(members: ScheduledTable[]): { heights: Map<string, number>; cycles: string[][] } {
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
  /** Groups of tables that reference each other, or themselves. Within a group, a child may precede its parent. */
  readonly cycles: string[][];
  private readonly eras: Era[] = [];

  /**
   * A child may reference any row of its parent's first round, so in that round all parents come first. With
   * `hasKeysPerRound`, each round has its own keys, so parents come first in every round.
   */
  constructor(given: ScheduledTable[], hasKeysPerRound: boolean) {
    const { heights, cycles } = heightsOf(given);
    const height = ({ name }: TableRowCount): number => heights.get(name) ?? 0;
    this.cycles = cycles;
    this.order = given.toSorted((a, b) => height(b) - height(a)).map(({ name }) => name);
    const members = given
      .filter(({ rows }) => rows > 0)
      .map((one, _, all) => (all.length === 1 ? { ...one, rows: 1 } : one))
      .map((one) => ({ ...one, rounds: Math.max(1, Math.floor(one.maxRows / one.rows)) }));

    let [firstRound, firstSlot] = [0, 0];
    for (const end of [...new Set([1, ...members.map(({ rounds }) => rounds)])].sort((a, b) => a - b)) {
      const active = members.filter(({ rounds }) => rounds >= end);
      const level = hasKeysPerRound || firstRound === 0 ? height : (): number => 0;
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

  private phasesOf(name: string): { era: Era; phase: Phase; rows: number }[] {
    return this.eras.flatMap((era) =>
      era.phases.flatMap((phase) =>
        phase.tables.filter((table) => table.name === name).map(({ rows }) => ({ era, phase, rows })),
      ),
    );
  }

  /** How many of the table's rows lie before a slot. */
  rowsBefore(name: string, slot: number): number {
    const found = this.phasesOf(name).findLast(({ era }) => era.firstSlot < slot);
    if (!found) return 0;
    const { era, phase, rows } = found;
    const passed = Math.min(slot - era.firstSlot, era.rounds * era.size);
    const rest = passed % era.size;
    const slots = Math.min(Math.max(rest - phase.offset, 0), sum(phase.tables));
    return (
      (era.firstRound + (passed - rest) / era.size) * rows +
      Number(countIn(phase.tables, name, BigInt(slots)))
    );
  }

  /** Warns if many parent rows come before the first child row. */
  get notices(): string[] {
    const { offset = 0, tables = [] } = this.eras[0]?.phases.at(-1) ?? {};
    if (offset < LONG_WAIT) return [];
    const names = listed(tables.map(({ name }) => name));
    return [`Parents come first, so ${counted(offset, 'row')} come before the first of ${names}.`];
  }

  /** SQL for a row's slot, and for the last slot before its children may come, which is null if there is none. */
  slotsOf(name: string, row: string): { slot: string; latest: string } {
    const cases = this.phasesOf(name).map(({ era, phase, rows }) => {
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
