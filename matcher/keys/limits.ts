import { keyColumns, type KeyColumn } from '../../src/histogram/manifest.js';
import type { Histogram } from '../../src/histogram/read.js';
import type { KeyRanking, RankClass } from '../../src/plan/plan.js';
import type { Limits } from './allocate.js';
import { ClassedNames, type Membership } from './classed.js';
import type { Span } from './pools.js';
import type { Slot } from './room.js';

/**
 * The classes that hashes have in the key columns that queries test. A ranking tells only which groups hold a
 * hash, so such a column is one more group, and each bit of its class another.
 */
export class ClassLimits implements Limits {
  readonly groups: KeyRanking['groups'] = [];
  /** The columns with keys for which their classes had no name left. */
  readonly missed = new Set<KeyColumn>();
  private readonly columns: { column: Membership['column']; group: number; bits: number }[] = [];
  private readonly memberships = new Map<bigint, Membership[]>();
  private readonly rooms = new Map<bigint, Span[]>();
  private readonly names: ClassedNames;

  /** The ranking has `slots` groups before these. */
  constructor(
    histograms: Histogram[],
    private readonly slots: number,
  ) {
    const keys = histograms.flatMap(({ path, manifest }) =>
      keyColumns(manifest).map((column) => ({ path, column })),
    );
    for (const { path, column } of keys) {
      const { field, classes } = column;
      if (!classes?.tests.length) continue;
      const bits = (classes.list.length - 1).toString(2).length;
      this.columns.push({ column: column as Membership['column'], group: slots + this.groups.length, bits });
      const masks = Array.from({ length: bits }, (_, bit) => 2 ** bit);
      this.groups.push(
        [{ path, field }],
        ...masks.map((mask) => [{ path, field, where: { field: classes.field, value: mask, mask } }]),
      );
    }
    this.names = new ClassedNames(this.columns.length > 0 ? keys.map(({ column }) => column) : []);
  }

  get reserved(): Span[] {
    return this.names.reserved;
  }

  /** Notes the classes of each rank class, and leaves it only its slots. */
  read(ranked: RankClass[]): RankClass[] {
    return ranked.map(({ groups, ...rest }) => {
      const own = this.columns
        .filter(({ group }) => groups.includes(group))
        .map(({ column, group, bits }) => ({
          column,
          place: groups.reduce(
            (sum, one) => sum + (one > group && one <= group + bits ? 2 ** (one - group - 1) : 0),
            0,
          ),
        }));
      if (own.length > 0) this.memberships.set(rest.firstRank, own);
      return { ...rest, groups: groups.filter((group) => group < this.slots) };
    });
  }

  roomFor({ groups, firstRank, count }: RankClass, room: Span[], slots: Slot[]): Span[] {
    const memberships = this.memberships.get(firstRank);
    if (!memberships) return room;
    const own = groups.map((group) => slots[group] as Slot);
    const found = this.rooms.get(firstRank) ?? this.names.room(memberships, Number(count), own, room);
    this.rooms.set(firstRank, found);
    return found;
  }

  /** Lets a rank class take any name. False if it could already. */
  giveUp({ firstRank }: RankClass): boolean {
    for (const { column } of this.memberships.get(firstRank) ?? []) this.missed.add(column);
    return this.memberships.delete(firstRank);
  }
}
