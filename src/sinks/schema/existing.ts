// Fits a twin to database tables that exist already: it matches the plan's columns with theirs, and orders the loads
// so that foreign keys hold.
import { InputError } from '../../errors/input-error.js';
import { quoted, suggestion } from '../../errors/wording.js';
import type { Plan } from '../../plan/plan.js';
import type { Bounds } from '../../schema/bounds.js';
import { findName } from '../../schema/columns.js';
import { fullName, type Column } from '../../schema/types.js';

/** A table that gets rows and no other change: an empty one that the user made, or one that a stream appends to. */
export interface ExistingTable {
  columns: Column[];
  bounds: Bounds;
  /** Set if keytwin created it, as it has the tables that a stream appends to. */
  isTwin: boolean;
  /** The full names of the tables that it references. */
  parents: string[];
}

/** Returns the plan with the table's names for its columns, and without the columns that the table computes itself. */
export function fitToExisting(plan: Plan, { columns }: ExistingTable): { plan: Plan; notices: string[] } {
  const names = columns.map(({ name }) => name);
  const notices: string[] = [];
  const fitted = plan.columns.flatMap((column) => {
    const name = findName(column.name, names);
    if (name === undefined)
      throw new InputError(
        `the table ${quoted(fullName(plan))} exists, and has no column ${quoted(column.name)}. ${suggestion(column.name, names)}`,
      );
    const { type, declared, generated } = columns[names.indexOf(name)] as Column;
    const isWidened = !plan.isGenerated && column.role === 'key' && column.declared === undefined;
    if (
      isWidened &&
      column.type.kind === 'integer' &&
      type.kind === 'integer' &&
      type.bits < column.type.bits
    ) {
      throw new InputError(
        `${fullName(plan)}.${name} is ${declared}, which these keys outgrow. Widen it, name the table in --fixed, or give --keys dense. With match, you can also lower --scale.`,
      );
    }
    if (generated === undefined) return { ...column, name, generated: undefined };
    if (column.role)
      notices.push(
        `The database computes ${fullName(plan)}.${name}, so its values do not follow the histogram.`,
      );
    return [];
  });
  return { plan: { ...plan, columns: fitted }, notices };
}

/**
 * Sorts tables topologically, parents first, and groups those that reference each other (the strongly connected
 * components). A table reaches more tables than any ancestor outside its cycle does, so sorting by that count is
 * enough.
 * If orders references users, and users and teams reference each other, the result is [users, teams], then [orders].
 */
export function loadOrder(parents: Map<string, string[]>): { tables: string[]; isCycle: boolean }[] {
  const above = new Map(
    [...parents].map(([table, direct]) => {
      const reached = new Set(direct);
      for (const one of reached) for (const next of parents.get(one) ?? []) reached.add(next);
      return [table, reached];
    }),
  );
  const depth = (table: string): number => new Set([table, ...(above.get(table) ?? [])]).size;
  const waiting = new Set([...parents.keys()].sort((a, b) => depth(a) - depth(b)));
  const groups: ReturnType<typeof loadOrder> = [];
  for (const table of waiting) {
    const cycle = [...waiting].filter(
      (other) => above.get(table)?.has(other) && above.get(other)?.has(table),
    );
    for (const other of cycle) waiting.delete(other);
    groups.push(cycle.length > 0 ? { tables: cycle, isCycle: true } : { tables: [table], isCycle: false });
  }
  return groups;
}
