// Places a value among the sorted literals of a workload's predicates, in SQL that any server can run. A server does
// this itself when only it knows the column's collation.
import type { TallyValue } from '../backend/table.js';

/** How an outcome is tallied: it is an integer, and so its own canonical text. */
export const OUTCOME: TallyValue = {
  rule: 'binary',
  oneToOne: true,
  canonical: (value) => `CAST(${value} AS VARCHAR)`,
};

/**
 * SQL for a value's outcome, as a binary search of nested CASE expressions. The outcome is 2i + 1 if the value equals
 * literal i, and 2i if it lies in the gap before it. Among 'b' and 'd', the values 'a' to 'e' have the outcomes 0 to 4.
 */
export function outcomeSql(value: string, literals: string[]): string {
  function between(from: number, to: number): string {
    if (from === to) return String(2 * from);
    const middle = Math.floor((from + to) / 2);
    return `CASE WHEN ${value} < ${literals[middle]} THEN ${between(from, middle)}
      WHEN ${value} = ${literals[middle]} THEN ${2 * middle + 1} ELSE ${between(middle + 1, to)} END`;
  }
  return `CASE WHEN ${value} IS NOT NULL THEN ${between(0, literals.length)} END`;
}
