// The sink of `--engine bigquery`, which makes twins with queries inside BigQuery. It fills scratch tables job by
// job, and then copies them into place. A repeated command resumes from the jobs that had finished.
import { JobError } from '../client/job-errors.js';
import { nameOf } from '../client/names.js';
import { bigQueryDialect } from '../sql/dialect.js';
import type { RunOptions, PlannedJob } from '../../../src/backend/engine-options.js';
import { refuseUnsupported } from '../../../src/engines/obstacles.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { Program } from '../../../src/engines/portable/program.js';
import { Stages } from '../../../src/engines/portable/stages.js';
import { InputError, messageOf } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import type { KeyRanking, Plan, RankGroup } from '../../../src/plan/plan.js';
import { fieldsOf } from '../types.js';
import { fullName } from '../../../src/schema/types.js';
import { shardCount } from '../../../src/sinks/shards.js';
import type { Sink, Written } from '../../../src/backend/sink.js';
import { existsAlready } from '../sink/destination.js';
import { targetFields } from '../sink/encoding.js';
import type { BigQueryHistograms } from './histograms.js';
import { checkFields, MOST_JOBS, ROWS_PER_JOB, splitOf, twinQuery } from './queries.js';
import { ScratchTables, type ScratchFill } from '../sink/scratch.js';
import { RowCountError, writtenTo, type StagedTwin, type TwinTable, type TwinTables } from '../sink/twins.js';
import { uploadOf } from '../sink/upload.js';

const TOO_LARGE = ['billingTierLimitExceeded', 'resourcesExceeded'];

/** All jobs are planned and checked before the first row is made. */
export class BigQueryRun implements Sink {
  readonly notices: string[];
  readonly boundsOf: Sink['boundsOf'];
  private readonly scratch: ScratchTables;
  private readonly program: Program;
  private readonly uploads = new Map<string, () => Promise<void>>();
  private earlierJobs = 0;
  private mayResume = false;

  constructor(
    duckdb: DuckDb,
    private readonly twins: TwinTables,
    private readonly options: RunOptions,
    external: BigQueryHistograms | undefined,
    /** Every planned job is added to this list. */
    private readonly jobs: PlannedJob[],
  ) {
    ({ notices: this.notices, boundsOf: this.boundsOf } = twins);
    this.scratch = new ScratchTables(twins, duckdb.report, external?.states);
    this.program = new Program(duckdb, new Stages(bigQueryDialect, this.scratch.nameStage), {
      exposeFile: async (path, tuples) => {
        const { relation, load } = await uploadOf(duckdb, twins, this.scratch, { path, tuples });
        this.uploads.set(relation, load);
        return relation;
      },
      settle: () => this.fill(this.recordJobs(this.takePendingStages('ranking keys'))),
    });
    if (!external) return;
    this.program.reads({ external: { ...external, runner: options.dryRun ? undefined : external.runner } });
    for (const [index, { relation }] of external.histograms.entries())
      this.scratch.knowSize(relation, external.states[index]?.bytes ?? 0);
  }

  private takePendingStages(step: string): ScratchFill[] {
    return this.program.stages.take().map((stage) => this.scratch.fillingOf(step, stage));
  }

  private recordJobs(fillings: ScratchFill[]): ScratchFill[] {
    this.jobs.push(...fillings.flatMap((filling) => this.scratch.jobsOf(filling)));
    return fillings;
  }

  private async fill(fillings: ScratchFill[]): Promise<void> {
    for (const filling of fillings)
      this.earlierJobs += await this.scratch.fill(filling).catch(this.rethrowWithAdvice);
  }

  /** Says what to do about a job that failed. */
  private readonly rethrowWithAdvice = (error: unknown): never => {
    const reason = error instanceof JobError ? error.reason : '';
    if (error instanceof JobError && error.find(/DML queries are not allowed/))
      throw new InputError(
        "--engine bigquery writes with INSERT, which BigQuery's sandbox does not allow. Leave out --engine, or enable billing for the project.",
      );
    if (reason === 'invalidQuery') throw new InputError(messageOf(error));
    if (TOO_LARGE.includes(reason))
      throw new Error(`${messageOf(error)} Raise --shards, or run in a project with reserved slots.`, {
        cause: error,
      });
    if (error instanceof RowCountError) throw error;
    this.mayResume = this.scratch.isUsed;
    const resume = ' Run the same command within a day to go on from the jobs that are done.';
    if (this.mayResume && error instanceof Error) error.message += resume;
    throw error;
  };

  rankKeys(ranking: KeyRanking): Promise<RankGroup[]> {
    return this.program.rankKeys(ranking);
  }

  /** Plans the scratch tables that one twin needs. The last of them holds its rows. */
  private async plan(twin: TwinTable): Promise<StagedTwin & { fillings: ScratchFill[] }> {
    const { plan, layout, ref } = twin;
    const columns = targetFields(plan, fieldsOf(layout), nameOf(ref));
    if (twin.earlierRun === undefined) checkFields(plan, columns, nameOf(ref));
    const jobs = this.options.shards ?? Math.min(shardCount(plan, ROWS_PER_JOB), MOST_JOBS);
    const queries = await this.program.queries(plan, splitOf(plan, jobs));
    const selects = queries.map((query) => twinQuery(plan, query));
    const scratch = this.scratch.refFor('partial', ref.tableId, selects);
    const step = `writing ${fullName(plan)}`;
    const last = { step, ref: scratch, layout, columns, selects, rows: plan.rows };
    const run = scratch.tableId.slice(-16);
    const fillings = [...this.takePendingStages(`ordering ${fullName(plan)}`), last];
    return { ...twin, scratches: [scratch], run, fillings };
  }

  /** Whether the table holds what this run would make. Fails if it holds another twin. */
  private isDone({ ref, existing, earlierRun, run, plan }: StagedTwin): boolean {
    if (earlierRun === undefined || this.options.dryRun) return false;
    if (earlierRun !== run || Number(existing?.numRows) !== plan.rows) throw existsAlready(ref);
    this.notices.push(
      `${nameOf(ref)} was made by the same queries before, and stays as it is. --overwrite makes it again.`,
    );
    return true;
  }

  async write(plans: Plan[]): Promise<Written[]> {
    refuseUnsupported(plans, bigQueryDialect);
    const twins = this.twins.of(plans);
    await this.program.begin();
    const shared = this.takePendingStages('ranking keys');
    const all: Awaited<ReturnType<typeof this.plan>>[] = [];
    for (const twin of twins) all.push(await this.plan(twin));
    const open = all.filter((twin) => !this.isDone(twin));
    if (open.length === 0) return all.map(writtenTo);

    // Tables with the same stage share it.
    const fillings = new Map(
      [...shared, ...open.flatMap((twin) => twin.fillings)].map((one) => [one.ref.tableId, one]),
    );
    this.jobs.push(...[...this.uploads].map(() => ({ step: 'loading the histogram', bytes: 0 })));
    this.recordJobs([...fillings.values()]);
    this.jobs.push(...open.map(({ plan }) => ({ step: `copying ${fullName(plan)} into place`, bytes: 0 })));
    if (this.options.dryRun) return [];

    for (const load of this.uploads.values()) await load();
    await this.fill([...fillings.values()]);
    await this.twins.publish(open).catch(this.rethrowWithAdvice);
    if (this.earlierJobs > 0)
      this.notices.push(`An earlier run had done ${counted(this.earlierJobs, 'job')} already.`);
    return all.map(writtenTo);
  }

  async close(): Promise<void> {
    if (!this.mayResume) await this.scratch.drop();
  }
}
