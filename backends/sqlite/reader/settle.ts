// Gives each column the first type that all its values fit, since SQLite does not enforce declared types.
import { quoted } from '../../../src/errors/wording.js';
import { hasCollation, TEXT, type Column } from '../../../src/schema/types.js';
import { identifier, rowsOf, type Database } from '../client.js';
import { candidatesFor } from '../types.js';

/** SQL for a number whose bit i is set if the value does not fit candidate i. Only candidates from `start` up to `end` are tried. */
function misfits(column: Column, start: number, end: number): string {
  const value = `(${identifier(column.name)} COLLATE BINARY)`;
  const tests = candidatesFor(column.declared ?? '').candidates.slice(start, end);
  return tests
    .map(
      ({ fits }, i) =>
        `coalesce(max(${value} IS NOT NULL AND NOT (${fits(value)})), 0) * ${2 ** (start + i)}`,
    )
    .join(' + ');
}

/** `from` is the table for a FROM clause. One scan tries every first guess, and one more for each column that fails it. */
export function settleTypes(
  database: Database,
  from: string,
  given: Column[],
): { columns: Column[]; notices: string[] } {
  const scan = (selects: string[]): number[] =>
    Object.values(
      rowsOf<Record<string, number>>(
        database,
        `SELECT ${selects.map((sql, i) => `${sql} AS c${i}`).join(', ')} FROM ${from}`,
      )[0] ?? {},
    );
  const firstGuesses = scan(given.map((column) => misfits(column, 0, 1)));
  const notices: string[] = [];
  const columns = given.map((column, index): Column => {
    const { name, declared = '', collation } = column;
    const { candidates, declaredCount } = candidatesFor(declared);
    const [others = 0] = firstGuesses[index] ? scan([misfits(column, 1, candidates.length)]) : [];
    const failed = (firstGuesses[index] ?? 0) + others;
    const chosen = candidates.findIndex((_, i) => !(failed & (2 ** i)));
    const type = candidates[chosen]?.type ?? TEXT;
    const isDeclared = chosen >= 0 && chosen < declaredCount;
    if (chosen < 0)
      notices.push(
        `${quoted(name)} mixes numbers, text or bytes, so it is read as text. The number 1 then equals the text '1'.`,
      );
    else if (!isDeclared && declaredCount > 0)
      notices.push(
        `${quoted(name)} is declared as ${declared}, but not all its values fit that, so it is read as ${type.kind}.`,
      );
    if (collation === 'custom')
      notices.push(
        `${quoted(name)} has a collation that the application defines, so it is compared by its bytes.`,
      );
    return {
      ...column,
      type,
      declared: isDeclared ? declared : undefined,
      collation: hasCollation(type) && collation !== 'custom' ? collation : undefined,
    };
  });
  return { columns, notices };
}
