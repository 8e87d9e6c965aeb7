// What the sinks of all databases share: the size of one load, the reasons to survey a database's tables, and the
// notice about a column whose type the database lacks.
import type { Plan, PlannedColumn } from '../plan/plan.js';
import { fullName } from '../schema/types.js';
import type { Written } from '../backend/sink.js';

/**
 * Why a sink looks at the tables of a database. `load` is for `match` and `generate`. `stream` creates a stream's
 * tables, and may replace an empty twin, which a stream leaves if it dies before its first commit. `append` finds the
 * tables that a stream adds rows to, whatever they hold.
 */
export type SurveyPurpose = 'load' | 'stream' | 'append';

/** The rows of one shard. It is small, so that DuckDB makes the next shard while the database loads this one. */
export const ROWS_PER_LOAD = 250_000;

/**
 * Returns a notice for each column that is created as text, because the database lacks its type. `isOwnKind` is set
 * if the source is the same kind of database, so that the type could be installed.
 */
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
