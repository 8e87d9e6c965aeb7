// Finds the table and column that a flag such as `--key-cols` or `--fixed` names as `table.column`, and suggests a
// name if there is none.
import { InputError } from '../errors/input-error.js';
import { quoted, suggestion } from '../errors/wording.js';
import { columnNamed } from '../schema/columns.js';
import type { Structure } from '../schema/structure.js';
import { fullName, type Column, type TableName } from '../schema/types.js';

export interface DescribedTable extends TableName {
  columns: Column[];
  structure?: Structure;
  declaredKeys?: string[];
  columnAdvice?: string;
}

export function resolveColumn<T extends DescribedTable>(
  tables: T[],
  name: string,
): { table: T; column: string } {
  const prefixOf = (table: T): string | undefined =>
    [fullName(table), `public.${fullName(table)}`].find((prefix) =>
      name.toLowerCase().startsWith(`${prefix.toLowerCase()}.`),
    );
  // A name in the exact case wins over one in another case, and a table called `a.b` wins over a table called `a`.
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
  const wanted = name.slice((prefixOf(table)?.length ?? 0) + 1);
  return { table, column: columnNamed(fullName(table), wanted, names, table.columnAdvice) };
}
