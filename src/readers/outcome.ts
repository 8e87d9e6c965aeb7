import type { TallyValue } from '../backend/table.js';

export const OUTCOME: TallyValue = {
  rule: 'binary',
  oneToOne: true,
  canonical: (value) => `CAST(${value} AS VARCHAR)`,
};

/** SQL, in any dialect, for a value's outcome among sorted literals: 2i + 1 at the i-th, and 2i before it. */
export function outcomeSql(value: string, literals: string[]): string {
  function between(from: number, to: number): string {
    if (from === to) return String(2 * from);
    const middle = Math.floor((from + to) / 2);
    return `CASE WHEN ${value} < ${literals[middle]} THEN ${between(from, middle)}
      WHEN ${value} = ${literals[middle]} THEN ${2 * middle + 1} ELSE ${between(middle + 1, to)} END`;
  }
  return `CASE WHEN ${value} IS NOT NULL THEN ${between(0, literals.length)} END`;
}
