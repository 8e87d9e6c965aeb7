// Defines what a table declares besides its columns: indexes, foreign keys, checks and partitions. A catalog reader
// fills these in, a manifest stores them, and a database sink recreates them on the twin.
import type { TableName } from './types.js';

/** What a table declares besides its columns. Any SQL in it is in the dialect of its source. */
export interface Structure {
  indexes: Index[];
  foreignKeys: ForeignKey[];
  /** The columns from which a scale must propose no reference, since `profile` doubted one or the user rejected it. */
  unreferencing?: string[];
  checks: NamedCheck[];
  partitioning?: Partitioning;
  /** The column in whose order the rows lie on disk. */
  sortedBy?: string;
  leftOut: LeftOut[];
}

export type Deferral = 'immediate' | 'deferred';

export interface Index {
  name: string;
  kind: 'primary' | 'unique' | 'plain';
  /** Set for a unique index that was declared as a constraint. */
  isConstraint?: boolean;
  deferrable?: Deferral;
  nullsNotDistinct?: boolean;
  parts: IndexPart[];
  /** The index method, such as `gin`. It is absent for a B-tree. */
  method?: string;
  include?: string[];
  where?: string;
}

/** A column or an expression. */
export interface IndexPart {
  column?: string;
  expression?: string;
  descending?: boolean;
  /** Set where NULLS FIRST or NULLS LAST is the opposite of the direction's default. */
  nullsSwapped?: boolean;
  prefix?: number;
  operatorClass?: string;
}

export const ACTIONS = ['RESTRICT', 'CASCADE', 'SET NULL', 'SET DEFAULT'] as const;

export interface ForeignKey {
  name: string;
  columns: string[];
  parent: TableName;
  references: string[];
  onDelete?: (typeof ACTIONS)[number];
  onUpdate?: (typeof ACTIONS)[number];
  deferrable?: Deferral;
  matchFull?: boolean;
  /** Set where the source has not validated its existing rows against it, as with NOT VALID. */
  isUnchecked?: boolean;
  /** NOT ENFORCED: new rows are not checked either. */
  isUnenforced?: boolean;
  /** Set where no constraint declares it. It guides scaling, and never becomes a constraint of the twin. */
  isProposed?: boolean;
  /** Set together with `isProposed` where the user declared it with `--references`, so it is not a guess. */
  isConfirmed?: boolean;
}

export interface NamedCheck {
  name: string;
  sql: string;
  /** NOT VALID: the rows that the source already had may break it. */
  isUnchecked?: boolean;
  isUnenforced?: boolean;
  /** For a NOT NULL constraint that is NOT VALID, this is its column, which counts as nullable. */
  notNull?: string;
}

export interface Partitioning {
  /** `key` is MySQL's second kind of hash partitioning. Only `hash` and `key` take more than one column. */
  method: 'range' | 'list' | 'hash' | 'key';
  columns: string[];
  partitions: Partition[];
}

export interface Partition {
  name: string;
  /** A range runs from `from` up to, but not including, `to`. An absent end is open. */
  from?: string;
  to?: string;
  values?: (string | null)[];
  isDefault?: boolean;
  modulus?: number;
  remainder?: number;
  inner?: Partitioning;
}

/** An object of the source, such as a trigger, that a twin does not get. */
export interface LeftOut {
  /** The kind of object, in the singular, as in `trigger`. */
  kind: string;
  name: string;
}

export const NO_STRUCTURE: Structure = { indexes: [], foreignKeys: [], checks: [], leftOut: [] };

export function columnsOf({ parts }: Index): string[] {
  return parts.flatMap(({ column }) => column ?? []);
}

/**
 * Whether the index is unique on plain columns, with no expression or WHERE, so that it stays unique when surrogate
 * values replace the real ones.
 */
export function isPlainlyUnique(index: Index): boolean {
  return (
    index.kind !== 'plain' &&
    index.where === undefined &&
    index.parts.every(({ column }) => column !== undefined)
  );
}

/** Returns one notice for each kind of object, which lists every name. */
export function leftOutNotices(leftOut: LeftOut[]): string[] {
  const byKind = new Map<string, Set<string>>();
  for (const { kind, name } of leftOut) byKind.set(kind, (byKind.get(kind) ?? new Set<string>()).add(name));
  return [...byKind].map(([kind, names]) => `Not carried over (${kind}): ${[...names].join(', ')}.`);
}
