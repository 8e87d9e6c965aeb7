// Decides which of a source's indexes, constraints, generated columns and partitions a twin can have in a given
// database, and runs the statements that add them. Whatever is dropped, beforehand or because the server refuses it,
// is named in a notice.
import { InputError } from '../../errors/input-error.js';
import type { Plan, PlannedColumn } from '../../plan/plan.js';
import { isHarmless } from '../../readers/catalog-sql.js';
import {
  columnsOf,
  isPlainlyUnique,
  type ForeignKey,
  type Index,
  type LeftOut,
  type Partitioning,
} from '../../schema/structure.js';
import { fullName, type System } from '../../schema/types.js';

/** A statement that the twin's rows may violate. If it fails, and so does any `fallback`, the twin lacks `item`. */
export interface DdlStep {
  sql: string;
  item: LeftOut;
  fallback?: string;
}

export interface DdlTarget {
  system: System;
  /**
   * Whether a statement may be tried, and given up if the rows violate it. A script cannot do that, so it gets
   * nothing that depends on filler.
   */
  canTry: boolean;
  /** `isLinked` is set if the table is at either end of a foreign key. */
  canPartition(partitioning: Partitioning, plan: Plan, isLinked: boolean): boolean;
}

/** A name that the database cannot hold. It stops a load, but a folder of files only goes without its schema.sql. */
export class LongNameError extends InputError {
  constructor(readonly reason: string) {
    super(`${reason}. Write files, or have the owner shorten it.`);
  }
}

export function leftOutItem(plan: Plan, kind: string, name: string): LeftOut {
  return { kind, name: `${fullName(plan)}.${name}` };
}

export function indexNoun({ kind }: Index): string {
  return kind === 'plain' ? 'index' : 'unique key';
}

/** Whether these columns are all keys or kept columns, whose values follow the source's exactly. */
function areExact({ columns }: Plan, names: string[]): boolean {
  return names.every((name) =>
    columns.some((column) => column.name === name && (column.role === 'key' || column.role === 'kept')),
  );
}

/** Returns the plans with only the structure that the target can have. The rest is added to their `leftOut`. */
export function dropUnsupportedDdl(plans: Plan[], target: DdlTarget): Plan[] {
  const holds = (plan: Plan, { parent, columns, references, isProposed }: ForeignKey): boolean =>
    !isProposed &&
    areExact(plan, columns) &&
    plans.some((other) => fullName(other) === fullName(parent) && areExact(other, references));
  const linked = plans.flatMap((plan) =>
    plan.structure.foreignKeys
      .filter((key) => holds(plan, key))
      .flatMap(({ parent }) => [plan, parent].map(fullName)),
  );

  return plans.map((plan) => {
    const { structure } = plan;
    const names = plan.columns.map(({ name }) => name);
    const leftOut = [...structure.leftOut];
    const keep = (kind: string, name: string, isKept: boolean): boolean => {
      if (!isKept) leftOut.push(leftOutItem(plan, kind, name));
      return isKept;
    };
    const isOwn = plan.system === target.system;
    const isSupportedSql = (sql: string | undefined): boolean =>
      sql === undefined || (isOwn && isHarmless(sql, plan.system, names));
    const checks = <T extends { name: string; sql: string }>(all: T[]): T[] =>
      all.filter(({ name, sql }) => keep('check', name, target.canTry && isSupportedSql(sql)));
    const fits = (index: Index): boolean =>
      [index.where, ...index.parts.map(({ expression }) => expression)].every(isSupportedSql) &&
      (isOwn || index.method === undefined || index.method === 'hash') &&
      (index.kind === 'plain' || (isPlainlyUnique(index) ? areExact(plan, columnsOf(index)) : target.canTry));
    // A key that the database computed from filler would not have the source's frequencies.
    const column = (one: PlannedColumn): PlannedColumn => ({
      ...one,
      generated:
        one.generated &&
        keep('generation of a column', one.name, target.canTry && !one.role && isSupportedSql(one.generated))
          ? one.generated
          : undefined,
      domain: one.domain && { ...one.domain, checks: checks(one.domain.checks) },
    });

    const { partitioning } = structure;
    const isPartitioned =
      partitioning && target.canPartition(partitioning, plan, linked.includes(fullName(plan)));
    if (partitioning && !isPartitioned) leftOut.push({ kind: 'partitioning', name: fullName(plan) });
    return {
      ...plan,
      columns: plan.columns.map(column),
      structure: {
        indexes: structure.indexes.filter((index) => keep(indexNoun(index), index.name, fits(index))),
        foreignKeys: structure.foreignKeys.filter(
          (key) => !key.isProposed && keep('foreign key', key.name, holds(plan, key)),
        ),
        checks: checks(structure.checks),
        partitioning: isPartitioned ? partitioning : undefined,
        leftOut,
      },
    };
  });
}

/** Returns the plan to try after a load has failed: first without generated columns, and then without partitions. */
export function fallbackPlan(plan: Plan): Plan | undefined {
  const { structure } = plan;
  const generated = plan.columns
    .filter((column) => column.generated)
    .map(({ name }) => leftOutItem(plan, 'generation of a column', name));
  if (generated.length > 0) {
    const columns = plan.columns.map((column) => ({ ...column, generated: undefined }));
    return { ...plan, columns, structure: { ...structure, leftOut: [...structure.leftOut, ...generated] } };
  }
  const leftOut = [...structure.leftOut, { kind: 'partitioning', name: fullName(plan) }];
  return structure.partitioning && { ...plan, structure: { ...structure, partitioning: undefined, leftOut } };
}

/** A load gives no values for the columns that the database computes. */
export function withoutGeneratedColumns(plan: Plan): Plan {
  return { ...plan, columns: plan.columns.filter(({ generated }) => generated === undefined) };
}

/**
 * Returns a name of at most `longest` bytes that is not in `taken`, and adds it there. It tries `idx`, then
 * `orders_idx`, then `orders_idx_2`, and so on.
 */
export function freeName(taken: Set<string>, wanted: string, table: string, longest: number): string {
  for (let number = 0; ; number++) {
    const suffix = number < 2 ? '' : `_${number}`;
    let stem = number === 0 ? wanted : `${table}_${wanted}`;
    while (Buffer.byteLength(stem + suffix) > longest) stem = stem.replace(/.$/su, '');
    if (taken.size < taken.add((stem + suffix).toLowerCase()).size) return stem + suffix;
  }
}

/**
 * Runs each step with `attempt`, which returns the reason if the server refuses it. Returns a notice for each
 * refusal.
 */
export async function runDdlSteps(
  steps: DdlStep[],
  attempt: (sql: string) => Promise<string | undefined>,
): Promise<string[]> {
  const notices: string[] = [];
  for (const { sql, item, fallback } of steps) {
    const reason = (await attempt(sql))?.replace(/\.$/, '');
    if (reason === undefined) continue;
    const isUnchecked = fallback !== undefined && (await attempt(fallback)) === undefined;
    notices.push(
      isUnchecked
        ? `The ${item.kind} ${item.name} is not validated, since rows of the source break it.`
        : `Not carried over (${item.kind}): ${item.name}, since ${reason}.`,
    );
  }
  return notices;
}
