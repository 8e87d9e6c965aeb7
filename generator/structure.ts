// Derives the primary key, unique constraints and foreign keys that a database sink creates for a table of a
// spec.

import { NO_STRUCTURE, type ForeignKey, type Index, type Structure } from '../src/schema/structure.js';
import type { PlanningRun, SpecTable } from './columns/frame.js';
import { parentOf } from './columns/parents.js';
import { keysOf } from './columns/unique-keys.js';
import type { Rule } from './spec/rule.js';

const namesOf = (rules: Rule[]): string[] => rules.map(({ name }) => name);
const areWritten = (rules: Rule[]): boolean => rules.every(({ options }) => !options.omit);

/**
 * Returns a table's constraints. References become a foreign key only if they have no orphans and cover a
 * whole primary or unique key of the parent.
 */
export function structureOf(table: SpecTable, run: PlanningRun): Structure {
  const indexes = keysOf(table)
    .filter(({ rules }) => areWritten(rules))
    .map(({ rules, isPrimary }): Index => ({
      name: isPrimary ? `${table.name}_pkey` : `${[table.name, ...namesOf(rules)].join('_')}_key`,
      kind: isPrimary ? 'primary' : 'unique',
      isConstraint: true,
      parts: rules.map(({ name }) => ({ column: name })),
    }));
  const groups = new Map<string, Rule[]>();
  for (const rule of table.rules.filter(
    ({ options }) => options.references !== undefined && !options.orphans && !options.omit,
  )) {
    const id = JSON.stringify([parentOf(rule, run).table.name, rule.options.stream ?? [rule.name]]);
    groups.set(id, [...(groups.get(id) ?? []), rule]);
  }
  const foreignKeys = [...groups.values()].flatMap((rules): ForeignKey[] => {
    const parent = parentOf(rules[0] as Rule, run).table;
    const childOf = (target: Rule): Rule[] =>
      rules.filter((rule) => parentOf(rule, run).rule === target).slice(0, 1);
    const key = keysOf(parent).find(
      ({ rules: targets }) => areWritten(targets) && targets.every((target) => childOf(target).length > 0),
    );
    if (key === undefined) return [];
    const columns = namesOf(key.rules.flatMap(childOf));
    const name = `${[table.name, ...columns].join('_')}_fkey`;
    return [{ name, columns, parent: { table: parent.name }, references: namesOf(key.rules) }];
  });
  return { ...NO_STRUCTURE, indexes, foreignKeys };
}
