// Collects the stages of a run, which are the intermediate relations that later queries read. The engine
// decides whether each becomes a view, a table or a common table expression.

import type { StageColumn, Stage, NamedStage } from '../../dialect/row-queries.js';
import type { Expr } from '../../plan/expr.js';
import { BIGINT } from '../../schema/types.js';
import { compile, asBigint, quotient, type Dialect } from '../../dialect/dialect.js';

export function integers(...names: string[]): StageColumn[] {
  return names.map((name) => ({ name, type: BIGINT }));
}

export class Stages {
  private waiting: NamedStage[] = [];
  private count = 0;

  constructor(
    readonly dialect: Dialect,
    private readonly nameOf = ({ stem }: Stage, number: number): string => `keytwin_${number}_${stem}`,
  ) {}

  /** Gives the SQL that reads the stage. */
  add(stage: Stage): string {
    const relation = this.nameOf(stage, ++this.count);
    this.waiting.push({ ...stage, relation });
    return relation;
  }

  /** Adds a stage that reads a histogram file of so many rows, through the relation `from`. */
  addFile(from: string, rows: number): string {
    return this.add({
      stem: 'histogram',
      columns: [],
      selects: [`SELECT * FROM ${from}`],
      rows,
      isCheap: true,
    });
  }

  /** The stages that were added since the last call. */
  take(): NamedStage[] {
    return this.waiting.splice(0);
  }

  /** Prints an expression that has no shared part. */
  print(expr: Expr): string {
    return compile(this.dialect, [expr], '').values.join();
  }

  bigint(sql: string | number): string {
    return asBigint(this.dialect, sql);
  }

  divide(a: string, b: string | number): string {
    return quotient(this.dialect, a, b);
  }

  modulo(a: string, b: string | number): string {
    return this.dialect.functions.modulo([a, String(b)], BIGINT);
  }
}

export function unionOf(selects: string[]): string {
  return selects.join('\nUNION ALL\n');
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, Math.ceil(value)));
}

/** The query with those of the stages that it needs before it, as common table expressions. */
export function withStages(stages: NamedStage[], query: string): string {
  const needed: string[] = [];
  for (const { relation, selects } of stages.toReversed())
    if ([query, ...needed].some((sql) => sql.includes(relation)))
      needed.unshift(`${relation} AS (\n${unionOf(selects)}\n)`);
  return needed.length === 0 ? query : `WITH ${needed.join(', ')}\n${query}`;
}
