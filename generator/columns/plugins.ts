// Wraps the JavaScript functions in a column's `plugins` option as expressions, which DuckDB calls for each
// row. A function's result is checked, passed to the engine as text, and cast to its type there.

import { InputError, messageOf } from '../../src/errors/input-error.js';
import { draw, DRAW_RANGE, within, type DrawContext } from '../../src/plan/draw.js';
import { cast, shared, unhex, type Expr } from '../../src/plan/expr.js';
import { BIGINT, BOOLEAN, isNested, TEXT, type ColumnType } from '../../src/schema/types.js';
import { LIMITS } from '../spec/limits.js';
import type { Rule } from '../spec/rule.js';
import type { PluginContext, Plugins } from '../spec/types.js';
import { bigint } from '../values/value-set.js';
import type { Frame } from './frame.js';

let count = 0;

type Argument = PluginContext & { random: number; seed: bigint };

/**
 * Builds the call of one plug-in. `render` returns the result as text, or undefined if it is not valid, in
 * which case the error says that `wanted` was expected.
 */
function call(
  level: keyof Plugins,
  rule: Rule,
  frame: Frame,
  at: DrawContext,
  seed: Expr,
  wanted: string,
  render: (result: unknown) => string | null | undefined,
): Expr {
  const plugin = rule.options.plugins?.[level] as (context: Argument) => unknown;
  const [table, column] = [frame.table.name, rule.path.filter((name) => !name.startsWith('[')).join('.')];
  const location = rule.location.at('plugins', level);
  const run = ([random, given, row, ...element]: (bigint | null)[]): string | null => {
    const context = {
      table,
      column,
      row: Number(row),
      element: element.map(Number),
      random: Number(random) / DRAW_RANGE,
      seed: given ?? 0n,
    };
    let text: string | null | undefined;
    try {
      text = render(plugin(context));
    } catch (error) {
      throw new InputError(location.describe(`it threw in row ${row}: ${messageOf(error)}`), {
        cause: error,
      });
    }
    return text === undefined
      ? location.fail(`in row ${row} it did not return ${wanted}. Make it do so.`)
      : text;
  };
  const args = [draw(within(at, `${level} plugin`)), seed, frame.context.row, ...frame.context.positions].map(
    (arg) => cast(arg, BIGINT),
  );
  return shared({ node: 'plugin', name: `keytwin_plugin_${++count}`, run, args, type: TEXT });
}

function wholeUpTo(most: number): (result: unknown) => string | undefined {
  return (result) =>
    (typeof result === 'bigint' || Number.isInteger(result)) && Number(result) >= 0 && Number(result) <= most
      ? String(result)
      : undefined;
}

export function nullPlugin(rule: Rule, frame: Frame, at: DrawContext): Expr {
  const render = (result: unknown): string | undefined =>
    typeof result === 'boolean' ? String(result) : undefined;
  return cast(call('null', rule, frame, at, bigint(0), 'true or false', render), BOOLEAN);
}

export function seedPlugin(rule: Rule, frame: Frame, at: DrawContext): Expr {
  const wanted = 'a whole number from 0 to 2^53 - 1';
  return cast(call('seed', rule, frame, at, bigint(0), wanted, wholeUpTo(Number.MAX_SAFE_INTEGER)), BIGINT);
}

export function lengthPlugin(rule: Rule, frame: Frame, at: DrawContext): Expr {
  const wanted = `a whole number from 0 to ${LIMITS.elements}`;
  return shared(cast(call('length', rule, frame, at, bigint(0), wanted, wholeUpTo(LIMITS.elements)), BIGINT));
}

function resultText(result: unknown, type: ColumnType): string | null | undefined {
  if (result === null || result === undefined || result instanceof Promise)
    return result === null ? null : undefined;
  if (type.kind === 'binary')
    return result instanceof Uint8Array ? Buffer.from(result).toString('hex') : undefined;
  if (result instanceof Date) return result.toISOString();
  if (typeof result === 'string') return result;
  if (typeof result === 'number' || typeof result === 'bigint' || typeof result === 'boolean')
    return String(result);
  const plain = (_: string, value: unknown): unknown =>
    typeof value === 'bigint' ? String(value) : value instanceof Map ? Object.fromEntries(value) : value;
  return isNested(type) || type.kind === 'json' ? JSON.stringify(result, plain) : undefined;
}

export function valuePlugin(rule: Rule, frame: Frame, at: DrawContext, seed: Expr, type: ColumnType): Expr {
  const text = call('value', rule, frame, at, seed, "a value of the column's type, or null", (result) =>
    resultText(result, type),
  );
  return type.kind === 'binary'
    ? unhex(text)
    : cast(isNested(type) ? cast(text, { kind: 'json' }) : text, type);
}
