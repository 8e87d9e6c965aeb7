// The last steps for a column's value before nulls are added: applying `format`, `prefix` and `suffix`,
// casting to the column's type, and enforcing its length. A step that may fail on some rows is registered as
// a trial.

import { bytes, cast, concat, each, slice, toJson, type Expr } from '../../src/plan/expr.js';
import { isNested, TEXT, type ColumnType } from '../../src/schema/types.js';
import { printType } from '../schemas/type-text.js';
import { firstOf, PRESENTING } from '../spec/conflicts.js';
import type { Rule } from '../spec/rules.js';
import { asText, formatted, keepsApart } from '../values/format.js';
import { identityOf } from '../values/values.js';
import { ANY_ROOM, cut, fits } from '../values/widths.js';
import type { Frame, Made } from './frame.js';
import { typeOf } from './kinds.js';

/** The options with which the user's own text decides how long a value is. */
const USER_TEXT = ['template', 'range', 'values', 'expr', 'references', 'by'] as const;

/** Registers a value to be test-computed before any row is written. In a list, the first element is tried. */
export function toTry(rule: Rule, { table, spot }: Frame, value: Expr, longest?: number): void {
  const whole = spot.allPositions.reduceRight((item, position) => each(position, 1, item), value);
  const earlier = table.trials.get(rule);
  // A referenced column is rebuilt for each reference to it, but is tried only in its own table.
  if (spot.row.node === 'input' && (longest !== undefined || !earlier))
    table.trials.set(rule, { site: rule.site, value: whole, longest });
}

/** Applies the format, prefix and suffix. `shown` holds the arguments of the format. */
function presented({ options, site }: Rule, made: Made, shown: Expr[]): Made {
  const { format, prefix, suffix } = options;
  const text =
    format === undefined ? asText(made.expr) : site.at('format').guard(() => formatted(format, shown));
  const expr =
    (prefix ?? suffix) === undefined ? text : concat(...[prefix, text, suffix].flatMap((part) => part || []));
  return {
    ...made,
    expr,
    ...(keepsApart(format ?? '') && shown.length === 1
      ? { identity: identityOf(made) }
      : { identity: undefined, isFresh: false }),
  };
}

function converted(rule: Rule, frame: Frame, made: Made, type: ColumnType): Made {
  const from = made.expr.type;
  if (printType(from) === printType(type)) return made;
  if (type.kind === 'binary')
    return {
      ...made,
      expr: cast(from.kind === 'binary' ? made.expr : bytes(asText(made.expr)), type),
      identity: identityOf(made),
    };
  const expr = cast(
    type.kind === 'text'
      ? asText(made.expr)
      : type.kind === 'json' && isNested(from)
        ? toJson(made.expr)
        : made.expr,
    type,
  );
  if (type.kind === 'text') return { ...made, expr, identity: isNested(from) ? undefined : identityOf(made) };
  if (!rule.nesting) toTry(rule, frame, expr);
  const isWhole = from.kind === 'text' || from.kind === 'integer';
  return { ...made, expr, ...(!isWhole && { identity: undefined, isFresh: false }) };
}

/**
 * Formats a value, casts it to its column's type and keeps it within that type's limits. `shown` holds the
 * arguments of the format, which default to the value itself.
 */
export async function finished(rule: Rule, frame: Frame, given: Made, shown = [given.expr]): Promise<Made> {
  const { options, site } = rule;
  const isPresented = firstOf(options, ...PRESENTING);
  const own = isPresented ? presented(rule, given, shown) : given;
  if (options.json) return converted(rule, frame, own, rule.type?.kind === 'text' ? TEXT : { kind: 'json' });
  if (rule.nesting) return own;
  const type = rule.type ?? (options.faker === undefined ? own.expr.type : await typeOf(rule, frame.run));
  if (type.kind !== 'text' && type.kind !== 'binary' && options.maxBytes !== undefined)
    site.at('maxBytes').fail(`maxBytes is not for ${printType(type)}. Leave it out, or change the type.`);
  if (type.kind !== 'text') return converted(rule, frame, own, type);

  const made = converted(rule, frame, own, TEXT);
  // Generated text already fits. Only text whose length the user's own options or code decide may overflow.
  const mayOverflow = isPresented ?? firstOf(options, ...USER_TEXT, 'plugins.value', 'plugins.length');
  if (!mayOverflow) return { ...made, expr: cast(made.expr, type) };
  const text = cut(made.expr, { ...ANY_ROOM, bytes: options.maxBytes ?? Infinity });
  const { length = Infinity } = type;
  const isSure = fits(text, { ...ANY_ROOM, characters: length });
  if (!isSure) toTry(rule, frame, text, length);
  return {
    ...made,
    expr: cast(isSure ? text : slice(text, 0, length), type),
    ...(text !== made.expr && { identity: undefined }),
  };
}
