import type { ColumnType } from '../../../src/schema/types.js';

/** A column as the standard spellings type it, with one of its values. */
export interface Sampled {
  name: string;
  type: ColumnType;
  example?: string;
  quoted?: boolean;
}

/** What a column's values allow. */
export interface Evidence<Way> {
  /** The ways under which every value is valid. */
  ways: Way[];
  /** Whether those ways give different values. */
  matters: boolean;
  /** Whether the values may be something else too, so that only the user can tell. */
  isDoubtful: boolean;
  /** Whether they are more likely something else. */
  isRuledOut: boolean;
}

/** A kind of value that is spelled in different ways from place to place. */
export interface Convention<Way extends string> {
  ways: readonly Way[];
  /** The user's, which settles what the values leave open. */
  stated: Way | undefined;
  /** The way of a column that the standard spellings give a type. */
  standard?: Way;
  /** Whether that stands unless the user or another column speaks against it. */
  trustsStandard?: boolean;
  /** Whether a column's type depends on the way. */
  changesType: boolean;
  /** From one value, so that the columns of a clean file are not read again. */
  mayApply(column: Sampled): boolean;
  /** The way that a column shows with no more reading. */
  shownBy?(column: Sampled): Way | undefined;
  /** SQL for a value in the standard spelling. */
  respell(value: string, way: Way): string;
  isValid(respelled: string): string;
  /** An aggregate over a column's `value`s, as is `isRuledOut`. */
  isDoubtful: string;
  isRuledOut: string;
  describe(way: Way, evidence: Evidence<Way>): string;
  /** The two meanings, and the flag that chooses. */
  ambiguity(evidence: Evidence<Way>): string;
}
