// The interface for a kind of value whose format differs between countries: dates (day or month first) and numbers
// (decimal point or comma). local-dates.ts and local-numbers.ts implement it, and text-types.ts uses it to choose each
// column's format.

import type { ColumnType } from '../../../src/schema/types.js';

/** A column with the type that the standard formats give it, and one of its values. */
export interface SampledColumn {
  name: string;
  type: ColumnType;
  example?: string;
  quoted?: boolean;
}

/** What a column's values say about its format. */
export interface FormatEvidence<Format> {
  /** The formats under which every value is valid. */
  formats: Format[];
  /** Whether those formats give different values. */
  formatsDiffer: boolean;
  /** Whether the values may be something else too, so that only the user can tell. */
  isDoubtful: boolean;
  /** Whether they are more likely something else. */
  isRuledOut: boolean;
}

export interface Convention<Format extends string> {
  formats: readonly Format[];
  /** The format that the user gave, which decides where the values allow several. */
  stated: Format | undefined;
  /** The format of a column that already has a type without any conversion. */
  standard?: Format;
  /** Whether `standard` is assumed unless the user or another column points to another format. */
  trustsStandard?: boolean;
  /** Whether a column's type depends on the format. */
  changesType: boolean;
  /** Whether the column may be in a local format. It judges by one value, so that a clean file is not read again. */
  mayApply(column: SampledColumn): boolean;
  /** The format that the column's example value proves, if any. */
  provenBy?(column: SampledColumn): Format | undefined;
  /** SQL that converts a value from this format to the standard one. */
  toStandard(value: string, format: Format): string;
  isValid(converted: string): string;
  /** This and `isRuledOut` are SQL aggregates over a column's `value`s, for the Evidence fields of the same names. */
  isDoubtful: string;
  isRuledOut: string;
  describe(format: Format, evidence: FormatEvidence<Format>): string;
  /** Text that gives the two meanings, and the flag that chooses between them. */
  ambiguity(evidence: FormatEvidence<Format>): string;
}
