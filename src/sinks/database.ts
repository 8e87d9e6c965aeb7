import { InputError } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import type { Plan, PlannedColumn } from '../plan/plan.js';
import { fullName } from '../schema/types.js';
import { TWIN_MARK, type Written } from '../backend/sink.js';

/** Small enough that making the next shard overlaps loading this one. */
export const ROWS_PER_LOAD = 250_000;

/** Fails unless the table, which exists and has this comment, may be replaced. */
export function checkReplaceable(
  table: string,
  comment: string | null,
  overwrite: boolean | undefined,
): void {
  if (comment !== TWIN_MARK) {
    throw new InputError(
      `the table ${quoted(table)} exists already, is not empty, and is not a twin that keytwin wrote, so even --overwrite leaves it alone. Load into an empty database or empty tables.`,
    );
  }
  if (!overwrite)
    throw new InputError(
      `the table ${quoted(table)} exists already. Choose another database, or replace it with --overwrite.`,
    );
}

/** Tells of the columns whose own type the target lacks. */
export function textNotices(
  plan: Plan,
  isOwnKind: boolean,
  isText: (column: PlannedColumn) => boolean,
): string[] {
  return plan.columns
    .filter((column) => column.type.kind === 'native' && isText(column))
    .map(
      ({ name, declared }) =>
        `${fullName(plan)}.${name} is created as text, since keytwin cannot make values of ${declared} here.` +
        (isOwnKind
          ? ` To keep the type, install it there and give --filler '${fullName(plan)}.${name}=VALUE'.`
          : ''),
    );
}

export function loaded(plans: Plan[]): Written[] {
  return plans.map((plan) => ({ table: fullName(plan), rows: plan.rows, files: [] }));
}
