// Finds the table and column that a flag names as `table.column`.
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';
import { columnNamed } from '../schema/columns.js';
import type { Structure } from '../schema/structure.js';
import { fullName, type Column, type TableName } from '../schema/types.js';

export interface Described extends TableName {
  columns: Column[];
  structure?: Structure;
  declaredKeys?: string[];
  columnAdvice?: string;
}

/** The table and column that `table.column` names. */
export function resolveColumn<T extends Described>(tables: T[], name: string): { table: T; column: string } {
  const prefixOf = (table: T): string | undefined =>
    [fullName(table), `public.${fullName(table)}`].find((prefix) =>
      name.toLowerCase().startsWith(`${prefix.toLowerCase()}.`),
    );
  // An exact name wins over another case, and `a.b` as a table over `a`.
  const rank = (table: T): number => 2 * fullName(table).length + Number(name.startsWith(fullName(table)));
  const [table] = tables.filter(prefixOf).sort((a, b) => rank(b) - rank(a));
  if (table === undefined) {
    const [stem = ''] = name.split(/\.(?=[^.]*$)/);
    throw new InputError(
      stem === name
        ? `${quoted(name)} does not say which table it is in. Write table.column, or name one table with --table.`
        : `there is no table ${quoted(stem)}. ${suggestion(stem, tables.map(fullName))}`,
    );
  }
  const names = table.columns.map((column) => column.name);
  return {
    table,
    column: columnNamed(
      fullName(table),
      name.slice((prefixOf(table)?.length ?? 0) + 1),
      names,
      table.columnAdvice,
    ),
  };
}
