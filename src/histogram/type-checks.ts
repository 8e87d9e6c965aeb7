// Checks that the predicate tests and comparisons in a manifest suit the types of their columns. For example, a LIKE
// pattern needs text, and the literals of a number must be numbers in ascending order.
import { quoted } from '../errors/wording.js';
import type { Classes, ColumnComparison, PredicateTest } from './classes.js';
import type { Column, ColumnType } from '../schema/types.js';
import { familyOf, hasPositions, numberAt, positionOf, typeAfter } from './positions.js';

function areAscending(positions: (bigint | undefined)[]): boolean {
  return positions.every(
    (at, index) => at !== undefined && (index === 0 || at > (positions[index - 1] ?? at)),
  );
}

function fits(test: PredicateTest, given: ColumnType): boolean {
  if (test.kind === 'period') return familyOf(given) === 'datetime';
  const type = typeAfter(given, test.steps);
  if (type === undefined || familyOf(type) === undefined) return false;
  if (test.kind === 'like') return type.kind === 'text';
  return !hasPositions(type) || areAscending(test.literals.map((text) => positionOf(type, text)));
}

/** What is wrong with a manifest's tests and comparisons, for the types of their columns. */
export function typeMismatchIn(manifest: {
  columns: (Column & { classes?: Classes })[];
  comparisons?: ColumnComparison[];
}): string | undefined {
  const { columns, comparisons = [] } = manifest;
  const column = columns.find(({ type, classes }) => classes?.tests.some((test) => !fits(test, type)));
  if (column) return `a test of ${quoted(column.name)} does not fit its type`;
  const comparison = comparisons.find(({ left, right, literals }) => {
    const [a, b] = [left, right].map((name) => columns.find((one) => one.name === name && one.classes)?.type);
    return (
      !a ||
      !b ||
      left === right ||
      !hasPositions(a) ||
      familyOf(a) !== familyOf(b) ||
      !areAscending(literals.map(numberAt))
    );
  });
  return comparison && `${quoted(comparison.left)} cannot be compared with ${quoted(comparison.right)}`;
}
