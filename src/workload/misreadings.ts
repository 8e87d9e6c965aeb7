// Finds the predicates of a workload query that a server evaluates differently from keytwin, such as a
// comparison of text with a number. A twin cannot keep their counts, so they are reported with the reason.

import type { Syntax } from '../backend/syntax.js';
import { stepOf } from './functions.js';
import { typeAfter } from '../histogram/positions.js';
import { columnsIn, type ColumnValue, type Value } from './values.js';
import type { ColumnType } from '../schema/types.js';

export interface Misreading {
  value: Value;
  of: ColumnValue;
  reason: string;
}

function steppedType(value: Value): ColumnType | undefined {
  if (value.kind === 'column') return value.column.type;
  const { step, of } = (value.kind === 'call' ? stepOf(value) : undefined) ?? {};
  const inner = of && steppedType(of);
  return step && inner && typeAfter(inner, [step]);
}

const isNumber = (value: Value): boolean =>
  value.kind === 'constant' && /INT(EGER)?$|DECIMAL|DOUBLE|BOOLEAN/.test(value.type);

function reasonAgainst(value: Value, syntax: Syntax): string | undefined {
  if (value.kind !== 'call') return undefined;
  if (syntax.weekSetting && stepOf(value)?.step.fn === 'week' && value.name !== 'weekofyear')
    return `the server numbers weeks by its ${syntax.weekSetting}, and only the ISO weeks of weekofyear() are kept`;
  const isComparison = /^([<>=]+|same)$/.test(value.name);
  if (
    syntax.comparesTextAsNumber &&
    isComparison &&
    value.args.some(isNumber) &&
    value.args.some((arg) => steppedType(arg)?.kind === 'text')
  )
    return "the server reads the text as a number, so that '05' and '5x' equal 5";
  return undefined;
}

export function misreadingsIn(value: Value, syntax: Syntax): Misreading[] {
  const reason = reasonAgainst(value, syntax);
  if (reason !== undefined) return columnsIn(value).map((of) => ({ value, of, reason }));
  return 'args' in value ? value.args.flatMap((arg) => misreadingsIn(arg, syntax)) : [];
}
