// Runs the SQL that makes a twin on Spark: first the stages (intermediate results, such as the surrogate keys), and
// then the statement that writes each table. The three Spark sinks share it.
import { constants, copyFile, link, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { sparkDialect } from '../sql/dialect.js';
import { isUrl } from '../../../src/backend/url.js';
import type { RowQuery } from '../../../src/dialect/row-queries.js';
import { refuseUnsupported } from '../../../src/engines/obstacles.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { addInlineHistogram, MOST_INLINE } from '../../../src/engines/portable/inline.js';
import { Program } from '../../../src/engines/portable/program.js';
import { Stages } from '../../../src/engines/portable/stages.js';
import type { Spark } from '../client/runner.js';
import { parquetRelation } from '../reader/histograms.js';
import type { Plan } from '../../../src/plan/plan.js';
import { fullName } from '../../../src/schema/types.js';
import { shardCount } from '../../../src/sinks/shards.js';
import type { Sink, SinkOptions } from '../../../src/backend/sink.js';
import { stageStatements, type StageStorage } from './statements.js';

const ROWS_PER_TASK = 2_000_000;

/** Runs the stages of a program on Spark, and the statements that write its tables. */
export class SparkWriter {
  readonly program: Program;
  /**
   * Where stages are stored, which the sink sets. A plain path is on this machine, and the executors must reach it.
   */
  stageStorage: StageStorage = { database: [], run: '' };
  /** For each stage that has been created, the statements that drop it. */
  private readonly drops: string[][] = [];
  private hasBegun = false;

  constructor(
    readonly duckdb: DuckDb,
    /** Starts Spark at its first call. */
    readonly spark: () => Promise<Spark>,
    /** Statements that run before any other. */
    private readonly settings: string[],
  ) {
    this.program = new Program(duckdb, new Stages(sparkDialect), {
      exposeFile: (path, tuples) => this.exposeFile(path, tuples),
      settle: () => this.runPendingStages('ranking keys'),
    });
  }

  private async exposeFile(path: string, tuples: number): Promise<string> {
    const { duckdb, stageStorage: keep, program } = this;
    const reading = (file: string): string => program.stages.addFile(parquetRelation(file), tuples);
    if ('folder' in keep && !isUrl(keep.folder)) {
      const copy = join(keep.folder, `${duckdb.freshName('histogram')}.parquet`);
      await link(await realpath(path), copy).catch(() => copyFile(path, copy, constants.COPYFILE_FICLONE));
      return reading(copy);
    }
    if (tuples > MOST_INLINE) return reading(path);
    return addInlineHistogram(duckdb, program.stages, path, tuples);
  }

  private async runPendingStages(step: string): Promise<void> {
    const spark = await this.spark();
    for (const sql of this.settings.splice(0)) await spark.run(sql);
    for (const stage of this.program.stages.take()) {
      const { create, drop } = stageStatements(stage, this.stageStorage);
      for (const sql of create) await spark.run(sql, { step }, { isSynthetic: true });
      this.drops.push(drop);
    }
  }

  /** Runs the statement that writes the plan's rows, divided among `tasks` Spark tasks. */
  async write(plan: Plan, tasks: number, statement: (rows: RowQuery) => string): Promise<void> {
    if (!this.hasBegun) {
      this.hasBegun = true;
      await this.program.begin();
      await this.runPendingStages('ranking keys');
    }
    const [rows] = await this.program.queries(plan, { tasks });
    await this.runPendingStages(`ordering ${fullName(plan)}`);
    const spark = await this.spark();
    const step = { step: `writing ${fullName(plan)}`, totalRows: plan.rows };
    await spark.run(statement(rows as RowQuery), step, { isSynthetic: true });
  }

  /** Returns the statements that drop the stages, newest first, and forgets them. */
  takeDropStatements(): string[] {
    return this.drops.splice(0).reverse().flat();
  }
}

/** Wraps a sink so that all plans are checked before any is written. */
export function withPlanChecks(sink: Sink, check?: (plan: Plan) => Promise<unknown>): Sink {
  return {
    ...sink,
    async write(plans) {
      refuseUnsupported(plans, sparkDialect);
      for (const plan of plans) await check?.(plan);
      return sink.write(plans);
    },
  };
}

/** Spark gets one task for each file that DuckDB would write. */
export function tasksFor(plan: Plan, { shards }: SinkOptions): number {
  return shardCount(plan, ROWS_PER_TASK, shards);
}
