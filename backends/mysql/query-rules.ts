// Finds the predicates of a workload query that MySQL and MariaDB evaluate differently from keytwin, such as a
// comparison of text with a number. A twin cannot keep their counts, so they are reported with the reason.

import { stepOf } from '../../src/workload/terms.js';
import { typeAfter } from '../../src/workload/positions.js';
import { columnsIn, type ColumnValue, type Value } from '../../src/workload/values.js';
import type { ColumnType } from '../../src/schema/types.js';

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

function reasonAgainst(value: Value): string | undefined {
  if (value.kind !== 'call') return undefined;
  if (stepOf(value)?.step.fn === 'week' && value.name !== 'weekofyear')
    return 'the server numbers weeks by its default_week_format, and only the ISO weeks of weekofyear() are kept';
  const isComparison = /^([<>=]+|same)$/.test(value.name);
  if (
    isComparison &&
    value.args.some(isNumber) &&
    value.args.some((arg) => steppedType(arg)?.kind === 'text')
  )
    return "the server reads the text as a number, so that '05' and '5x' equal 5";
  return undefined;
}

export function misreadingsIn(value: Value): Misreading[] {
  const reason = reasonAgainst(value);
  if (reason !== undefined) return columnsIn(value).map((of) => ({ value, of, reason }));
  return 'args' in value ? value.args.flatMap(misreadingsIn) : [];
}
