// The last steps for a column's value before nulls are added: applying `format`, `prefix` and `suffix`,
// casting to the column's type, and enforcing its length. A step that may fail on some rows is registered as
// a trial.

import { bytes, cast, concat, each, slice, toJson, type Expr } from '../../src/plan/expr.js';
import { isNested, isString, TEXT, type ColumnType } from '../../src/schema/types.js';
import { printType } from '../schemas/type-text.js';
import { firstOption, FORMAT_OPTIONS } from '../spec/conflicts.js';
import type { Rule } from '../spec/rule.js';
import { asText, formatted, isInjective } from '../values/format.js';
import { identityOf } from '../values/value-set.js';
import { UNLIMITED, truncate, fits } from '../values/max-length.js';
import type { Frame, ColumnValue } from './frame.js';
import { typeOf } from './value-sets.js';

/** The options with which the user's own text decides how long a value is. */
const USER_TEXT = ['template', 'range', 'values', 'expr', 'references', 'by'] as const;

/** Registers a value to be test-computed before any row is written. In a list, the first element is tried. */
export function addTrial(rule: Rule, { table, context }: Frame, value: Expr, maxLength?: number): void {
  const whole = context.allPositions.reduceRight((item, position) => each(position, 1, item), value);
  const earlier = table.trials.get(rule);
  // A referenced column is rebuilt for each reference to it, but is tried only in its own table.
  if (context.row.node === 'input' && (maxLength !== undefined || !earlier))
    table.trials.set(rule, { location: rule.location, value: whole, maxLength });
}

/** Applies the format, prefix and suffix. `shown` holds the arguments of the format. */
function applyFormat({ options, location }: Rule, value: ColumnValue, shown: Expr[]): ColumnValue {
  const { format, prefix, suffix } = options;
  const text =
    format === undefined ? asText(value.expr) : location.at('format').guard(() => formatted(format, shown));
  const expr =
    (prefix ?? suffix) === undefined ? text : concat(...[prefix, text, suffix].flatMap((part) => part || []));
  return {
    ...value,
    expr,
    ...(isInjective(format ?? '') && shown.length === 1
      ? { identity: identityOf(value) }
      : { identity: undefined, hasOrphanValue: false }),
  };
}

function convertTo(rule: Rule, frame: Frame, value: ColumnValue, type: ColumnType): ColumnValue {
  const from = value.expr.type;
  if (printType(from) === printType(type)) return value;
  if (type.kind === 'binary')
    return {
      ...value,
      expr: cast(from.kind === 'binary' ? value.expr : bytes(asText(value.expr)), type),
      identity: identityOf(value),
    };
  if (type.kind === 'text') {
    const identity = isNested(from) ? undefined : identityOf(value);
    return { ...value, expr: cast(asText(value.expr), type), identity };
  }
  const expr = cast(type.kind === 'json' && isNested(from) ? toJson(value.expr) : value.expr, type);
  if (!rule.nesting) addTrial(rule, frame, expr);
  const isWhole = from.kind === 'text' || from.kind === 'integer';
  return { ...value, expr, ...(!isWhole && { identity: undefined, hasOrphanValue: false }) };
}

/**
 * Formats a value, casts it to its column's type and keeps it within that type's limits. `shown` holds the
 * arguments of the format, which default to the value itself.
 */
export async function finishValue(
  rule: Rule,
  frame: Frame,
  given: ColumnValue,
  shown = [given.expr],
): Promise<ColumnValue> {
  const { options, location } = rule;
  const isFormatted = firstOption(options, ...FORMAT_OPTIONS);
  const own = isFormatted ? applyFormat(rule, given, shown) : given;
  if (options.json) return convertTo(rule, frame, own, rule.type?.kind === 'text' ? TEXT : { kind: 'json' });
  if (rule.nesting) return own;
  const type = rule.type ?? (options.faker === undefined ? own.expr.type : await typeOf(rule, frame.run));
  if (!isString(type) && options.maxBytes !== undefined)
    location.at('maxBytes').fail(`maxBytes is not for ${printType(type)}. Leave it out, or change the type.`);
  if (type.kind !== 'text') return convertTo(rule, frame, own, type);

  const value = convertTo(rule, frame, own, TEXT);
  // Generated text already fits. Only text whose length the user's own options or code decide may overflow.
  const mayOverflow = isFormatted ?? firstOption(options, ...USER_TEXT, 'plugins.value', 'plugins.length');
  if (!mayOverflow) return { ...value, expr: cast(value.expr, type) };
  const text = truncate(value.expr, { ...UNLIMITED, bytes: options.maxBytes ?? Infinity });
  const { length = Infinity } = type;
  const isSure = fits(text, { ...UNLIMITED, characters: length });
  if (!isSure) addTrial(rule, frame, text, length);
  return {
    ...value,
    expr: cast(isSure ? text : slice(text, 0, length), type),
    ...(text !== value.expr && { identity: undefined }),
  };
}
