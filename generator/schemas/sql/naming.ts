// Names the indexes, foreign keys and checks that a DDL script leaves unnamed, as its server would. A later statement
// of the script may drop a constraint by that name.
import type { ConstraintNaming, DdlDialect } from '../../../src/backend/ddl-dialect.js';
import type { Draft, DraftCheck, DraftIndex } from './draft.js';

/** PostgreSQL's convention, which also serves the dialects that have none. */
const DEFAULT_NAMING: ConstraintNaming = {
  index: (table, columns, { kind, isConstraint }) =>
    kind === 'primary' ? `${table}_pkey` : [table, ...columns, isConstraint ? 'key' : 'idx'].join('_'),
  foreignKey: (table, columns) => [table, ...columns, 'fkey'].join('_'),
  check: (table, columns) => [table, ...(columns.length === 1 ? columns : []), 'check'].join('_'),
};

/** Maps each index, foreign key and check to its declared or generated name. A number makes a repeated name unique. */
export function constraintNames(draft: Draft, dialect: DdlDialect): Map<object, string> {
  const { table } = draft;
  const naming = dialect.constraintNaming ?? DEFAULT_NAMING;
  const names = new Map<object, string>();
  function assignNames<T extends { name?: string }>(
    items: T[],
    make: (item: T, number: number) => string,
  ): void {
    const taken = new Set(items.map(({ name }) => name));
    let number = 0;
    for (const item of items) {
      const stem = item.name ?? make(item, ++number);
      let name = stem;
      for (let again = 1; item.name === undefined && taken.has(name); again++) name = `${stem}${again}`;
      taken.add(name);
      names.set(item, name);
    }
  }
  const columns = new Map(draft.columns.map(({ name }) => [name.toLowerCase(), name]));
  const mentioned = ({ formula }: DraftCheck): string[] => [
    ...new Set(
      formula.flatMap(({ kind, value }) => (kind === 'text' ? [] : (columns.get(value.toLowerCase()) ?? []))),
    ),
  ];
  const columnsOf = ({ parts }: DraftIndex): string[] => parts.map(({ column }) => column ?? 'expr');
  assignNames(draft.indexes, (index) => naming.index(table, columnsOf(index), index));
  assignNames(draft.foreignKeys, (key, number) => naming.foreignKey(table, key.columns, number));
  assignNames(draft.checks, (check, number) => naming.check(table, mentioned(check), number));
  return names;
}
