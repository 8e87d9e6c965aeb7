// The entry point for turning one column's rule into an expression. It dispatches on the kind of rule (row
// id, fact key, nested, SQL, reference or scalar), and then adds the nulls.

import { add, cast, shared, slice, unhex, when } from '../../src/plan/expr.js';
import { field } from '../../src/plan/plan.js';
import { TEXT } from '../../src/schema/types.js';
import type { Rule } from '../spec/rule.js';
import { isComputed } from './capacity.js';
import { sqlOf } from './expression.js';
import { finishValue } from './finish.js';
import type { Frame, ColumnValue } from './frame.js';
import { nestedOf } from './nested.js';
import { basesOf, nullTestOf, nullWhere } from './draw-context.js';
import { referenceOf } from './references.js';
import { scalarOf } from './scalar.js';

function rowIdOf({ context: { row, isOrphan }, table }: Frame): ColumnValue {
  return isOrphan ? { expr: when(isOrphan, add(row, table.rows), row), hasOrphanValue: true } : { expr: row };
}

/** Reads a `keysOf` column from the table's row source, which holds each key as canonical text. */
function factKeyOf(rule: Rule, frame: Frame): ColumnValue {
  if (frame.outer || frame.context.row.node !== 'input')
    rule.location
      .at('keysOf')
      .fail('a key from a source must be a column of its own, which no other table references.');
  const [text, type = TEXT] = [field(0, TEXT), rule.type];
  return { expr: type.kind === 'binary' ? unhex(slice(text, 2, 2 ** 31)) : cast(text, type) };
}

async function valueOf(rule: Rule, frame: Frame): Promise<ColumnValue> {
  const { options } = rule;
  if (rule.isRowId) return rowIdOf(frame);
  if (options.keysOf) return factKeyOf(rule, frame);
  if (rule.nesting) return finishValue(rule, frame, await nestedOf(rule, frame));
  if (options.expr !== undefined) return finishValue(rule, frame, await sqlOf(rule, frame));
  if (options.references !== undefined) return finishValue(rule, frame, await referenceOf(rule, frame));
  if (!isComputed(rule)) return finishValue(rule, frame, await scalarOf(rule, frame));

  const bases = await basesOf(rule, frame);
  if (bases.length > 1 && options.format === undefined)
    rule.location.at('from').fail('it names several columns. Give a format with one conversion for each.');
  const shown = { ...(bases[0] as ColumnValue), mayBeNull: bases.some(({ mayBeNull }) => mayBeNull) };
  const formatArguments = bases.map(({ expr }) => expr);
  return finishValue(rule, frame, shown, formatArguments);
}

/** Builds a rule's value in a frame, nulls included. */
export async function make(rule: Rule, frame: Frame): Promise<ColumnValue> {
  const value = nullWhere(await valueOf(rule, frame), await nullTestOf(rule, frame));
  // The value is shared because other columns may use it any number of times.
  return { ...value, expr: rule.nesting && frame.outer ? value.expr : shared(value.expr) };
}
