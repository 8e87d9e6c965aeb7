// Resolves a column's `references: table.column` option to the parent table and the parent column's rule.

import { quoted, suggestion } from '../../src/errors/wording.js';
import type { Rule } from '../spec/rule.js';
import { resolvePath, type PlanningRun, type SpecTable } from './frame.js';

export interface Parent {
  table: SpecTable;
  column: string;
  rule: Rule;
}

/**
 * Finds the referenced column. Every table is tried as a prefix, since a table's name may itself hold a dot.
 */
export function parentOf({ options: { references = '' }, location }: Rule, { tables }: PlanningRun): Parent {
  for (const table of tables) {
    const column = references.slice(table.name.length + 1);
    const rule =
      references.startsWith(`${table.name}.`) &&
      resolvePath(table.rules, column, ({ fields }) => fields)?.at(-1);
    if (rule) return { table, column, rule };
  }
  const all = tables.flatMap(({ name, rules }) => rules.map((rule) => `${name}.${rule.name}`));
  return location
    .at('references')
    .fail(`there is no column ${quoted(references)}. ${suggestion(references, all)}`);
}
