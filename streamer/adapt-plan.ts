// Adapts a table's plan to streaming. It adds the --id-field and --timestamp-field columns, and drops the constraints
// that late rows, duplicates or a cycle of foreign keys would violate.
import { CLOCK } from '../generator/streaming.js';
import { InputError } from '../src/errors/input-error.js';
import { cast, epochMicros, type Expr } from '../src/plan/expr.js';
import { ROW, type Plan, type PlannedColumn } from '../src/plan/plan.js';
import { findName } from '../src/schema/columns.js';
import { fullName, hasDate, type TableName } from '../src/schema/types.js';
import { leftOutItem } from '../src/sinks/schema/supported-ddl.js';
import type { StreamOptions } from './options.js';

/** The plan with the row number and the clock in the columns that the options name. */
export function withNamedFields(plan: Plan, { idField, timestampField }: StreamOptions): Plan {
  const names = plan.columns.map(({ name }) => name);
  const added = (name: string | undefined, value: Expr): PlannedColumn[] =>
    name === undefined || findName(name, names) !== undefined
      ? []
      : [{ name, type: value.type, nullable: false, value }];
  const timed = timestampField === undefined ? undefined : findName(timestampField, names);
  const columns = plan.columns.map((column) => {
    if (column.name !== timed) return column;
    const { type } = column.value;
    if (column.role === 'key' || !(hasDate(type) || type.kind === 'text'))
      throw new InputError(
        `--timestamp-field: ${fullName(plan)}.${timed} is ${column.role === 'key' ? 'a key' : 'no timestamp'}, and cannot take the clock. Name another column, or a new one.`,
      );
    return { ...column, value: cast(epochMicros(CLOCK, false), type) };
  });
  return {
    ...plan,
    columns: [...added(idField, ROW), ...added(timestampField, epochMicros(CLOCK, true)), ...columns],
  };
}

/** The plan without the constraints that the stream's own order and repeats would break. */
export function withoutViolableKeys(
  plan: Plan,
  cycles: string[][],
  { late, duplicates }: StreamOptions,
): Plan {
  const { indexes, foreignKeys } = plan.structure;
  const leftOut = [...plan.structure.leftOut];
  const keep = (kind: string, name: string, cause: string | false | undefined): boolean => {
    if (cause) leftOut.push(leftOutItem(plan, `${kind} that ${cause} would break`, name));
    return !cause;
  };
  const cycle = cycles.find((tables) => tables.includes(fullName(plan))) ?? [];
  const repeats = duplicates ? 'duplicates' : undefined;
  const breaks = (parent: TableName): string | false =>
    repeats ?? (late ? 'late rows' : cycle.includes(fullName(parent)) && 'a cycle');
  return {
    ...plan,
    structure: {
      ...plan.structure,
      indexes: indexes.filter(({ kind, name }) => keep('unique key', name, kind !== 'plain' && repeats)),
      foreignKeys: foreignKeys.filter(
        ({ name, parent, isProposed }) => isProposed ?? keep('foreign key', name, breaks(parent)),
      ),
      leftOut,
    },
  };
}
