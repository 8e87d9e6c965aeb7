import type { Plan, PlannedColumn } from '../plan/plan.js';
import { fullName } from '../schema/types.js';
import type { Written } from '../backend/sink.js';

/**
 * Why a sink looks at the tables of a database. `load` is for `match` and `generate`. `stream` creates a stream's
 * tables, and may replace an empty twin, which a stream leaves if it dies before its first commit. `append` finds the
 * tables that a stream adds rows to, whatever they hold.
 */
export type SurveyPurpose = 'load' | 'stream' | 'append';

/** Small enough that making the next shard overlaps loading this one. */
export const ROWS_PER_LOAD = 250_000;

/** Tells of the columns whose own type the target lacks. */
export function textNotices(
  plan: Plan,
  isOwnKind: boolean,
  isText: (column: PlannedColumn) => boolean,
): string[] {
  const advice = (name: string): string =>
    plan.isGenerated
      ? ` To keep the type, create the table there first, and give --hint '${name}={ values: [VALUE] }'.`
      : ` To keep the type, install it there and give --filler '${fullName(plan)}.${name}=VALUE'.`;
  return plan.columns
    .filter((column) => column.type.kind === 'native' && isText(column))
    .map(
      ({ name, declared }) =>
        `${fullName(plan)}.${name} is created as text, since keytwin cannot make values of ${declared} here.${isOwnKind ? advice(name) : ''}`,
    );
}

export function writtenWithoutFiles(plans: Plan[]): Written[] {
  return plans.map((plan) => ({ table: fullName(plan), rows: plan.rows, files: [] }));
}
