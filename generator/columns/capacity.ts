import { firstOf } from '../spec/conflicts.js';
import type { Rule } from '../spec/rules.js';
import { keepsApart } from '../values/format.js';
import type { Frame } from './frame.js';
import { valuesOf } from './kinds.js';
import { parentOf } from './parents.js';

/** Whether a rule's value is not one that a seed picks: it is made of parts, or of other columns. */
export function isComputed(rule: Rule): boolean {
  const { options } = rule;
  const isShown =
    options.from !== undefined &&
    !firstOf(
      options,
      'range',
      'values',
      'template',
      'text',
      'faker',
      'references',
      'seeds',
      'unique',
      'distribution',
      'length',
      'after',
      'trend',
      'plugins.value',
    );
  return (
    Boolean(rule.nesting ?? rule.isRowId ?? options.expr ?? options.keysOf) ||
    (isShown && (options.by === 'value' || firstOf(options, 'format', 'prefix', 'suffix') !== undefined))
  );
}

/** How many seeds in a row are sure to give different values. */
export async function capacityOf(rule: Rule, frame: Frame): Promise<number> {
  const { options } = rule;
  if (
    isComputed(rule) ||
    options.plugins?.value ||
    !rule.site.at('format').guard(() => keepsApart(options.format ?? ''))
  )
    return 1;
  if (options.references !== undefined) return parentOf(rule, frame.run).table.rows;
  const values = await valuesOf(rule, frame.run).catch(rule.site.rethrow);
  return values.isLoose ? 1 : values.count;
}
