// Defines Rule, which says how to generate one column of a spec, or one part of a nested column. rules.ts builds
// the rules, and the code in generator/columns/ turns them into expressions.

import type { ColumnType } from '../../src/schema/types.js';
import type { SpecLocation } from './location.js';
import type { ColumnSpec } from './types.js';

export type Nesting = 'list' | 'map' | 'struct';

/**
 * How to generate a column, or a part of a nested one: its type from the schema and its options from the
 * spec.
 */
export interface Rule {
  name: string;
  /**
   * The names from the top-level column down to this rule. They make its draws independent of other rules'.
   */
  path: string[];
  options: ColumnSpec;
  location: SpecLocation;
  /** Absent when the type is inferred from the options. */
  type?: ColumnType;
  /** Whether the schema allows nulls. It is absent when there is no schema. */
  nullable?: boolean;
  nesting?: Nesting;
  fields?: Rule[];
  /** A list's elements, or a map's values. */
  items?: Rule;
  key?: Rule;
  isRowId?: boolean;
  /** Set where `keysOf` gives some key several rows. */
  repeatsKeys?: boolean;
}
