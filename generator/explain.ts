// Builds the report of `generate --explain`: for each column and nested field, its type, the rule that
// generates it, and the reason that this rule was chosen.

import { withoutPasswords } from '../src/backend/url.js';
import type { Plan } from '../src/plan/plan.js';
import { fullName } from '../src/schema/types.js';
import { printType } from './schemas/type-text.js';
import type { ResolvedSpec } from './find-tables.js';
import type { Columns, ColumnSpec } from './spec/types.js';
import { printOptions } from './spec/yaml.js';

export interface ColumnRule {
  table: string;
  /** The column's name. A nested one is written as `order.lines[].price`. */
  column: string;
  type: string;
  /** Its options, in the syntax of a spec. */
  rule: string;
  /** The part of the schema, or the flag, that decided the rule. */
  reason: string;
}

export function explain({ spec, reasons }: ResolvedSpec, plans: Plan[]): ColumnRule[] {
  return plans.flatMap((plan) => {
    const table = fullName(plan);
    const { columns = {}, primaryKey = [], uniqueKeys = [] } = spec.tables[table] ?? {};
    function rulesOf(column: string, given: ColumnSpec | string = {}): ColumnRule[] {
      const options = typeof given === 'string' ? { type: given } : given;
      const { type, fields, items, key, value, ...own } = options;
      const planned = plan.columns.find(({ name }) => name === column)?.type;
      const keyed = primaryKey.includes(column)
        ? ', in the primary key'
        : uniqueKeys.flat().includes(column)
          ? ', in a unique key'
          : '';
      return [
        {
          table,
          column,
          type: type ?? (planned ? printType(planned) : ''),
          rule: withoutPasswords(printOptions(own)) || (fields ? 'its fields' : 'any value'),
          reason: (reasons?.get(options) ?? 'the spec') + keyed,
        },
        ...inside(fields ?? {}, `${column}.`),
        ...Object.entries({ '[]': items, '.key': key, '.value': value }).flatMap(([end, part]) =>
          part === undefined ? [] : rulesOf(column + end, part),
        ),
      ];
    }
    const inside = (some: Columns, prefix: string): ColumnRule[] =>
      Object.entries(some).flatMap(([name, part]) => rulesOf(prefix + name, part));
    const unstated = plan.columns.filter(
      ({ name }) => !Object.keys(columns).some((one) => name === one || name.replace(/_\d+$/, '') === one),
    );
    return [
      ...unstated.flatMap(({ name }) =>
        rulesOf(name, name === spec.tables[table]?.rowId ? { distribution: 'sequential' } : {}),
      ),
      ...inside(columns, ''),
    ];
  });
}
