import { MOST_FIELDS, MOST_ROWS } from '../../src/schema/limits.js';

/** Each is well above real use. Past one, a spec is refused before any work. */
export const LIMITS = {
  bytes: 2_000_000,
  aliases: 10_000,
  /** Mappings, lists and scalars, with every alias written out. */
  nodes: 500_000,
  /** Of the document. A struct in a struct takes two. */
  levels: 100,
  tables: 2000,
  /** Of one table, nested and repeated ones included. */
  columns: MOST_FIELDS,
  rows: MOST_ROWS,
  /** Of a text or a binary value. */
  length: 1_000_000,
  /** The mean in one value, at all its levels together. */
  elements: 10_000,
  values: 100_000,
  /** Of a template, a format or an `expr`. */
  text: 10_000,
  /** Columns that each need the next. */
  chain: 100,
} as const;
