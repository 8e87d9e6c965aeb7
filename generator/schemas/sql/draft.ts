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

// A table while statements still change it. Names are as written, and are resolved when the script has ended.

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
  /** Their names lack the table's. */
  leftOut: LeftOut[];
  /** What became of columns, by their old names in lower case: a new name, or null for a dropped one. */
  former: Map<string, string | null>;
  /** `method` is absent where keytwin cannot keep to it. */
  partitionBy?: Partial<Partitioning>;
  /** The tables that are its partitions. */
  children: Draft[];
  /** Set for a partition. */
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

/** The column that has or had this name: null if it was dropped. */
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

/** Records a column's new name, or with null that it is gone. */
export function replaceName({ former }: Draft, old: string, name: string | null): void {
  for (const [earlier, now] of former) if (now === old) former.set(earlier, name);
  former.set(old.toLowerCase(), name);
}
