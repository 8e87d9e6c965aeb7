// Catches errors in the user's own SQL, plug-ins and casts. A trial computes such a value for a few rows
// before anything is written, so that the error names its column. An error on a later row is attributed to
// the same rules.

import { causeOf, isResourceError, type DuckDb } from '../src/duckdb/duckdb.js';
import { columnAlias, openRows } from '../src/duckdb/rows.js';
import { InputError, messageOf } from '../src/errors/input-error.js';
import { listed } from '../src/errors/wording.js';
import { nodesIn } from '../src/plan/expr.js';
import type { Plan } from '../src/plan/plan.js';
import type { Trial } from './columns/frame.js';
import type { SpecLocation } from './spec/location.js';

const TRIED_ROWS = 2048;
const VALUE_ERROR = /^(Conversion|Invalid Input|Out of Range|Binder) Error/;

/** Whether the engine failed on a value, which only the user's own SQL or code can make it do. */
function isValueError(error: unknown): boolean {
  return !(error instanceof InputError) && !isResourceError(error) && VALUE_ERROR.test(messageOf(error));
}

function causeIn(error: unknown): string {
  return causeOf(error).replace(/ when casting from source column \w+/, '');
}

/**
 * Turns an engine's error on a row that no trial reached into an InputError that lists the rules with the
 * user's own SQL or code. Any other error is returned unchanged.
 */
export function attributeError(error: unknown, risks: SpecLocation[]): unknown {
  if (risks.length === 0 || !isValueError(error)) return error;
  const names = risks.map(({ name }) => name);
  return new InputError(
    `${risks.length > 1 ? 'one of ' : ''}${listed(names, 5)}: a value cannot be computed: ${causeIn(error)}. Change the rule, or the type.`,
  );
}

/** Computes each trial's value for the first 2,048 rows and the last row. */
export async function runTrials(duckdb: DuckDb, plan: Plan, trials: Trial[]): Promise<void> {
  for (const { location, value, maxLength } of trials) {
    // SQL that is written only for other engines cannot be tried in DuckDB.
    if (nodesIn([value]).some((expr) => expr.node === 'sql' && !expr.texts.duckdb)) continue;
    const columns = [{ name: '', type: value.type, nullable: true, value }];
    const { query, release } = await openRows(duckdb, { ...plan, columns });
    const ends = [
      { start: 0, end: Math.min(plan.rows, TRIED_ROWS) },
      { start: Math.max(0, plan.rows - 1), end: plan.rows },
    ];
    let text = columnAlias(0);
    for (let { type } = value; maxLength !== undefined && type.kind === 'list'; type = type.element)
      text += '[1]';
    const { most } = await duckdb
      .row<{ most: bigint | null }>(
        `SELECT max(length(CAST(${text} AS VARCHAR))) AS most FROM (${ends.map(query).join(' UNION ALL ')})`,
      )
      .catch((error: unknown) => {
        if (!isValueError(error)) throw error;
        return location.fail(
          `its value cannot be computed: ${causeIn(error)}. Change the rule, or the type.`,
        );
      });
    if (Number(most) > (maxLength ?? Infinity))
      location.fail(
        `it has values of ${most} characters, which overflow its type's ${maxLength}. Shorten them, or widen the type.`,
      );
    await release();
  }
}
