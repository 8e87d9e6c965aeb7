// Works out how many distinct values a column's rule is guaranteed to give. Unique keys, groups and map keys
// use this capacity to decide whether they can be satisfied.

import { firstOption, FORMAT_OPTIONS, SEED_OPTIONS, VALUE_OPTIONS, CORRELATIONS } from '../spec/conflicts.js';
import type { Rule } from '../spec/rule.js';
import { isInjective } from '../values/format.js';
import type { Frame } from './frame.js';
import { valuesOf } from './value-sets.js';
import { parentOf } from './parents.js';

/**
 * Whether a rule's value is computed from its parts, its row or other columns, and not selected by a seed.
 */
export function isComputed(rule: Rule): boolean {
  const { options } = rule;
  const hasOwnValues = firstOption(options, ...VALUE_OPTIONS, ...SEED_OPTIONS, ...CORRELATIONS, 'length');
  const isShown = options.from !== undefined && !hasOwnValues;
  return (
    Boolean(rule.nesting ?? rule.isRowId ?? options.expr ?? options.keysOf) ||
    (isShown && (options.by === 'value' || firstOption(options, ...FORMAT_OPTIONS) !== undefined))
  );
}

/**
 * Returns how many consecutive seeds are sure to give different values. It is 1 when there is no guarantee.
 */
export async function capacityOf(rule: Rule, frame: Frame): Promise<number> {
  const { options } = rule;
  if (isComputed(rule) || options.plugins?.value) return 1;
  if (!rule.location.at('format').guard(() => isInjective(options.format ?? ''))) return 1;
  if (options.references !== undefined) return parentOf(rule, frame.run).table.rows;
  const values = await valuesOf(rule, frame.run).catch(rule.location.rethrow);
  return values.mayRepeat ? 1 : values.count;
}
