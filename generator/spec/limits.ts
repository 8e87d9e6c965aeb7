// The size limits of a spec. Each is well above real use, and a spec that passes one is refused before any
// work starts.

import { MOST_FIELDS, MOST_ROWS } from '../../src/schema/limits.js';

export const LIMITS = {
  bytes: 2_000_000,
  aliases: 10_000,
  /** The number of mappings, lists and scalars, with every YAML alias expanded. */
  nodes: 500_000,
  /** The nesting depth of the document. Each nested struct takes two levels. */
  levels: 100,
  tables: 2000,
  /** The columns of one table, nested and repeated ones included. */
  columns: MOST_FIELDS,
  rows: MOST_ROWS,
  /** The length of a text or binary value. */
  length: 1_000_000,
  /** The mean number of elements in one array or map value, over all its levels. */
  elements: 10_000,
  /** The entries of a `values` list. */
  values: 100_000,
  /** The characters in a template, a format or an `expr`. */
  text: 10_000,
  /** The length of a chain of columns in which each depends on the next. */
  chain: 100,
} as const;
