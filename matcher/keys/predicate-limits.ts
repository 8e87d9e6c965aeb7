// Tells the key allocator which predicate class each key belongs to, for key columns that a workload's queries filter
// on.
//
// A ranking reports only which groups of columns contain each hash, so the class is encoded as extra groups: one for
// the column, and one for each bit of the class's index. A column with 6 classes adds 1 + 3 groups, and a key of
// class 5 (binary 101) appears in the column's group and in those of bits 0 and 2.

import { keyColumns, type KeyColumn } from '../../src/histogram/manifest.js';
import type { Histogram } from '../../src/histogram/file.js';
import type { KeyRanking, RankGroup } from '../../src/plan/plan.js';
import type { AllocationLimits } from './allocate.js';
import { PredicateValues, type ClassMembership } from './predicate-values.js';
import type { PoolSpan } from './pools.js';
import type { KeyDomain } from './domain.js';

/** Restricts each rank group to the values of its predicate classes, until the allocator drops that restriction. */
export class PredicateLimits implements AllocationLimits {
  /** The extra groups to rank, which follow those of the key domains. */
  readonly groups: KeyRanking['groups'] = [];
  /** The columns in which some keys had to take values outside their predicate class. */
  readonly missed = new Set<KeyColumn>();
  private readonly columns: { column: ClassMembership['column']; group: number; bits: number }[] = [];
  private readonly memberships = new Map<bigint, ClassMembership[]>();
  private readonly cachedValues = new Map<bigint, PoolSpan[]>();
  private readonly values: PredicateValues;

  /** `domainCount` is the number of groups that come before the extra ones in the ranking. */
  constructor(
    histograms: Histogram[],
    private readonly domainCount: number,
  ) {
    const keys = histograms.flatMap(({ path, manifest }) =>
      keyColumns(manifest).map((column) => ({ path, column })),
    );
    for (const { path, column } of keys) {
      const { field, classes } = column;
      if (!classes?.tests.length) continue;
      const bits = (classes.list.length - 1).toString(2).length;
      const group = domainCount + this.groups.length;
      this.columns.push({ column: column as ClassMembership['column'], group, bits });
      const masks = Array.from({ length: bits }, (_, bit) => 2 ** bit);
      this.groups.push(
        [{ path, field }],
        ...masks.map((mask) => [{ path, field, where: { field: classes.field, value: mask, mask } }]),
      );
    }
    this.values = new PredicateValues(this.columns.length > 0 ? keys.map(({ column }) => column) : []);
  }

  get reserved(): PoolSpan[] {
    return this.values.reserved;
  }

  /**
   * Decodes and records each rank group's predicate classes, and returns the rank groups without the extra groups.
   */
  read(ranked: RankGroup[]): RankGroup[] {
    return ranked.map(({ groups, ...rest }) => {
      const own = this.columns
        .filter(({ group }) => groups.includes(group))
        .map(({ column, group, bits }) => ({
          column,
          classIndex: groups.reduce(
            (sum, one) => sum + (one > group && one <= group + bits ? 2 ** (one - group - 1) : 0),
            0,
          ),
        }));
      if (own.length > 0) this.memberships.set(rest.firstRank, own);
      return { ...rest, groups: groups.filter((group) => group < this.domainCount) };
    });
  }

  restrict({ groups, firstRank, count }: RankGroup, available: PoolSpan[], domains: KeyDomain[]): PoolSpan[] {
    const memberships = this.memberships.get(firstRank);
    if (!memberships) return available;
    const own = groups.map((group) => domains[group] as KeyDomain);
    const found =
      this.cachedValues.get(firstRank) ??
      this.values.valuesInClasses(memberships, Number(count), own, available);
    this.cachedValues.set(firstRank, found);
    return found;
  }

  /** Lets a rank group take values outside its predicate classes. Returns false if it had none to drop. */
  dropPredicates({ firstRank }: RankGroup): boolean {
    for (const { column } of this.memberships.get(firstRank) ?? []) this.missed.add(column);
    return this.memberships.delete(firstRank);
  }
}
