// A draft is a table that the statements of a DDL script may still change. It holds names as they were written, and
// tracks renamed and dropped columns. finish.ts resolves those names once the script has ended.
import { quoted, suggestion } from '../../../src/errors/wording.js';
import { findName } from '../../../src/schema/columns.js';
import type {
  ForeignKey,
  Index,
  IndexPart,
  LeftOut,
  Partition,
  Partitioning,
} from '../../../src/schema/structure.js';
import type { TableName } from '../../../src/schema/types.js';
import type { Cursor } from '../cursor.js';
import type { SchemaColumn } from '../../../src/schema/table-schema.js';
import type { Token } from '../../../src/sql/lexer.js';

export type DraftColumn = SchemaColumn & { formula?: Token[]; hasDefault?: boolean };

interface Written {
  name?: string;
  offset: number;
}

export type DraftPart = IndexPart & { formula?: Token[] };
export type DraftIndex = Written &
  Omit<Index, 'name' | 'parts'> & { parts: DraftPart[]; condition?: Token[] };
export type DraftKey = Written & Omit<ForeignKey, 'name'> & { target?: Draft };
export type DraftCheck = Written & { formula: Token[] };

export interface Draft extends TableName {
  offset: number;
  columns: DraftColumn[];
  indexes: DraftIndex[];
  foreignKeys: DraftKey[];
  checks: DraftCheck[];
  /** What cannot be carried over. The table's name is added to these names later, since it may still change. */
  leftOut: LeftOut[];
  /** Maps the former name of a column, in lower case, to its current name, or to null if the column was dropped. */
  former: Map<string, string | null>;
  /** `method` is absent if keytwin cannot generate rows for this kind of partitioning. */
  partitionBy?: Partial<Partitioning>;
  /** The tables that are its partitions. */
  children: Draft[];
  /** This is set if the table is itself a partition. */
  bound?: Omit<Partition, 'name'>;
}

export function newDraft(name: TableName, offset: number): Draft {
  return {
    ...name,
    offset,
    columns: [],
    indexes: [],
    foreignKeys: [],
    checks: [],
    leftOut: [],
    former: new Map(),
    children: [],
  };
}

/** Finds the column that has or once had this name. Returns null if it was dropped. */
export function findColumn({ columns, former }: Draft, written: string): DraftColumn | null | undefined {
  const names = columns.map(({ name }) => name);
  const now = findName(written, names) ?? former.get(written.toLowerCase());
  return now === null ? null : columns.find(({ name }) => name === now);
}

export function noSuchColumn({ table, columns }: Draft, written: string): string {
  const names = columns.map(({ name }) => name);
  return `${table} has no column ${quoted(written)}. ${suggestion(written, names)}`;
}

export function requireColumn(at: Cursor, draft: Draft, written: string): DraftColumn {
  return findColumn(draft, written) ?? at.fail(noSuchColumn(draft, written));
}

/** Records a column's new name, or that it was dropped if `name` is null. */
export function replaceName({ former }: Draft, old: string, name: string | null): void {
  for (const [earlier, now] of former) if (now === old) former.set(earlier, name);
  former.set(old.toLowerCase(), name);
}
