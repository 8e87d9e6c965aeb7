import type { System } from '../../../src/schema/types.js';
import type { Draft, DraftCheck, DraftIndex, DraftKey } from './draft.js';

interface Naming {
  index(table: string, index: DraftIndex, columns: string[]): string;
  foreignKey(table: string, key: DraftKey, number: number): string;
  check(table: string, columns: string[], number: number): string;
}

const POSTGRES: Naming = {
  index: (table, { kind, isConstraint }, columns) =>
    kind === 'primary' ? `${table}_pkey` : [table, ...columns, isConstraint ? 'key' : 'idx'].join('_'),
  foreignKey: (table, { columns }) => [table, ...columns, 'fkey'].join('_'),
  check: (table, columns) => [table, ...(columns.length === 1 ? columns : []), 'check'].join('_'),
};

const MYSQL: Naming = {
  index: (_, { kind }, [first = 'index']) => (kind === 'primary' ? 'PRIMARY' : first),
  foreignKey: (table, _, number) => `${table}_ibfk_${number}`,
  check: (table, _, number) => `${table}_chk_${number}`,
};

/** The name of each index, foreign key and check: its own, or the one that its server would give it. */
export function constraintNames(draft: Draft, system: System): Map<object, string> {
  const { table } = draft;
  const naming = system === 'mysql' ? MYSQL : POSTGRES;
  const names = new Map<object, string>();
  function give<T extends { name?: string }>(items: T[], make: (item: T, number: number) => string): void {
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
  give(draft.indexes, (index) =>
    naming.index(
      table,
      index,
      index.parts.map(({ column }) => column ?? 'expr'),
    ),
  );
  give(draft.foreignKeys, (key, number) => naming.foreignKey(table, key, number));
  give(draft.checks, (check, number) => naming.check(table, mentioned(check), number));
  return names;
}
