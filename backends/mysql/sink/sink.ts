// The sink that loads a twin into MySQL or MariaDB. These cannot roll back DDL, so new tables are loaded under
// temporary names and renamed together at the end. Empty tables that the user made are filled in one transaction.
import { connectMysql, identifier, literal, type MysqlSession } from '../client.js';
import { mysqlError } from '../errors.js';
import { undoOnSignal } from '../../../src/disk/interrupts.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError, messageOf } from '../../../src/errors/input-error.js';
import type { Plan } from '../../../src/plan/plan.js';
import { timeZoneNotices } from '../reader/time-zone.js';
import { leftOutNotices } from '../../../src/schema/structure.js';
import { fullName } from '../../../src/schema/types.js';
import {
  writtenWithoutFiles,
  ROWS_PER_LOAD,
  textNotices,
  type SurveyPurpose,
} from '../../../src/sinks/database.js';
import {
  withoutGeneratedColumns,
  fallbackPlan,
  runDdlSteps,
  type DdlStep,
} from '../../../src/sinks/schema/supported-ddl.js';
import { fitToExisting } from '../../../src/sinks/schema/existing.js';
import { markOf } from '../../../src/sinks/schema/mark.js';
import { shardCount, streamShards } from '../../../src/sinks/shards.js';
import type { Sink, SinkRequest } from '../../../src/backend/sink.js';
import { columnType } from './columns.js';
import { checkClauses, createTable, finishingClauses, foreignKeySteps, mysqlPlans } from './ddl.js';
import { insertTriggers, openJournal, undoJournal, RESTORE_ADVICE } from './journal.js';
import { loaderFor } from './load.js';
import { surrogateKeyNotices } from './primary-key.js';
import { recover } from './recovery.js';
import {
  checkNames,
  contentsOf,
  dropPartials,
  featuresOf,
  foreignKeyNames,
  hasOrphans,
  PARTIAL,
  survey,
  type MysqlSurvey,
} from './survey.js';

/** One load into a database. */
class Load {
  readonly notices: string[] = [];
  /** Set once the rows begin to appear. From then on, finishing is the only way to leave the output whole. */
  isPublishing = false;

  constructor(
    private readonly duckdb: DuckDb,
    private readonly session: MysqlSession,
    private readonly found: MysqlSurvey,
    private readonly shards: number | undefined,
    private readonly purpose: SurveyPurpose,
  ) {}

  /** Runs a statement, and returns the reason if the server refuses it. Any other failure ends the run. */
  private readonly attempt = (sql: string): Promise<string | undefined> =>
    this.session.run(sql).then(
      () => undefined,
      (error: unknown) => {
        if (!isRefusal(error)) throw error;
        return messageOf(error).replace(new RegExp(`${PARTIAL}\\d+`, 'g'), 'the table');
      },
    );

  private async fill(plan: Plan, name: string): Promise<void> {
    const loader = await loaderFor(this.session);
    const count = shardCount(plan, ROWS_PER_LOAD, this.shards);
    await streamShards(this.duckdb, plan, loader.encoding, count, (path, rows) =>
      loader.load(plan, name, path, rows),
    );
  }

  /**
   * Tries all clauses in one ALTER TABLE, which rebuilds the table once. If that fails, tries each to find those that
   * the rows violate.
   */
  private async alter(name: string, clauses: DdlStep[]): Promise<void> {
    const alter = (sql: string): Promise<string | undefined> =>
      this.attempt(`ALTER TABLE ${identifier(name)} ${sql}`);
    if (clauses.length > 0 && (await alter(clauses.map(({ sql }) => sql).join(', '))))
      this.notices.push(...(await runDdlSteps(clauses, alter)));
  }

  /** Creates and loads a table under a temporary name. Returns the plan that worked, which may be a fallback. */
  private async stage(plan: Plan, name: string): Promise<Plan> {
    const { session } = this;
    const features = await featuresOf(session);
    const identity = [...this.found.identity, fullName(plan)];
    try {
      await session.run(createTable(plan, name, features, markOf(identity)));
      await this.fill(withoutGeneratedColumns(plan), name);
    } catch (error) {
      const fallback = isRefusal(error) ? fallbackPlan(plan) : undefined;
      if (fallback === undefined) throw mysqlError(error, `load ${fullName(plan)}`);
      await session.run(`DROP TABLE IF EXISTS ${identifier(name)}`);
      return this.stage(fallback, name);
    }
    await this.alter(name, finishingClauses(plan, features));
    if (this.purpose === 'load') {
      const mark = markOf(identity, await contentsOf(session, name));
      await session.run(`ALTER TABLE ${identifier(name)} COMMENT ${literal(mark)}`);
    }
    this.notices.push(
      ...surrogateKeyNotices(plan, features.keySetting),
      ...textNotices(plan, false, (column) => columnType(plan, column, features) === 'longtext'),
    );
    await session.rows(`ANALYZE TABLE ${identifier(name)}`);
    return plan;
  }

  /** Fills the user's tables in one transaction. Their order is free, since foreign keys are checked afterwards. */
  private async fillExisting(plans: Plan[]): Promise<void> {
    const { session } = this;
    const tables = [...this.found.existing].flatMap(([name, table]) => {
      const { plan, notices } = fitToExisting(plans.find((one) => fullName(one) === name) as Plan, table);
      this.notices.push(...notices);
      return plan.rows > 0 ? { ...table, name, plan } : [];
    });
    if (this.purpose === 'stream') {
      for (const [name] of await insertTriggers(session, [...this.found.existing.keys()]))
        this.notices.push(`The trigger ${name} stays on during a stream, so it may change the rows.`);
    }
    const names = tables.map(({ name }) => name);
    const journal = await openJournal(session, names);
    await session.run('START TRANSACTION');
    for (const { name, plan } of tables) {
      await this.fill(plan, name).catch((error: unknown) => {
        throw mysqlError(error, `load ${name}`);
      });
    }
    for (const { name, foreignKeys } of tables) {
      for (const key of foreignKeys) {
        const parent = [key.parent.schema ?? [], key.parent.table].flat().map(identifier).join('.');
        if (await hasOrphans(session, name, parent, key))
          throw new InputError(
            `the rows of ${name} would break its foreign key ${key.name}. Match both its tables in one run, profiled with those columns as keys.`,
          );
      }
    }
    this.isPublishing = true;
    await journal.keepRows();
    await session.run('COMMIT');
    await undoJournal(session);
    for (const { name } of tables) await session.rows(`ANALYZE TABLE ${identifier(name)}`);
  }

  /** Adds checks and foreign keys, whose names must be free in the whole database. */
  private async constrain(plans: Plan[], nameOf: (table: string) => string): Promise<void> {
    const taken = await checkNames(this.session);
    for (const plan of plans) await this.alter(nameOf(fullName(plan)), checkClauses(plan, taken));
    const steps = foreignKeySteps(plans, nameOf, await foreignKeyNames(this.session));
    this.notices.push(...(await runDdlSteps(steps, this.attempt)));
  }

  private async noteOrphans(plans: Plan[]): Promise<void> {
    for (const plan of plans) {
      for (const key of plan.structure.foreignKeys) {
        if (await hasOrphans(this.session, fullName(plan), identifier(fullName(key.parent)), key))
          this.notices.push(
            `The foreign key ${fullName(plan)}.${key.name} is not validated, since rows of the source break it.`,
          );
      }
    }
  }

  async run(given: Plan[]): Promise<void> {
    const { session } = this;
    const { replaced, existing } = this.found;
    const wanted = given.find(({ timeZone }) => timeZone)?.timeZone;
    if (wanted !== undefined) this.notices.push(...(await timeZoneNotices(session, wanted)));
    await dropPartials(session);
    const names = new Map<string, string>();
    const plans: Plan[] = [];
    for (const plan of mysqlPlans(given, true).filter((one) => !existing.has(fullName(one)))) {
      const name = `${PARTIAL}${names.size}`;
      names.set(fullName(plan), name);
      plans.push(await this.stage(plan, name));
    }
    const leftOut = plans.flatMap(({ structure }) => structure.leftOut);
    this.notices.unshift(...this.found.notices, ...leftOutNotices(leftOut));
    // Constraints go in before the tables appear, unless an earlier twin still has their names.
    if (replaced.length === 0) await this.constrain(plans, (table) => names.get(table) ?? table);
    await this.fillExisting(given);

    const renames = [
      ...replaced.map((name, index) => [name, `${PARTIAL}old_${index}`]),
      ...[...names].map((pair) => pair.toReversed()),
    ];
    const clauses = renames.map((pair) => pair.map(identifier).join(' TO '));
    if (clauses.length > 0) await session.run(`RENAME TABLE ${clauses.join(', ')}`);
    await dropPartials(session);
    if (replaced.length > 0) await this.constrain(plans, (table) => table);
    await this.noteOrphans(plans);
  }
}

/** Whether the server refused the statement for what it asks, and not for lack of disk or memory, or a shutdown. */
function isRefusal(error: unknown): boolean {
  if (error instanceof InputError) return true;
  if (!(error instanceof Error && 'sqlState' in error)) return false;
  return !/full|space|memory|killed|shutdown|interrupted/i.test(error.message.replace(/fulltext/gi, ''));
}

export async function openMysqlSink(
  { duckdb, location: url, options, tables }: SinkRequest,
  purpose: SurveyPurpose = 'load',
): Promise<Sink> {
  const session = await connectMysql(url);
  const found = await survey(session, tables, options.overwrite, purpose).catch(async (error: unknown) => {
    await session.close();
    throw mysqlError(error, 'write to the database');
  });
  const load = new Load(duckdb, session, found, options.shards, purpose);
  return {
    notices: load.notices,
    boundsOf: (table) => found.existing.get(fullName(table))?.bounds,
    async write(plans) {
      // One recovery serves both a signal and the failure that it causes.
      let recovery: Promise<void> | undefined;
      const recoverOnce = (): Promise<void> => (recovery ??= recover(url, session));
      const running = load.run(plans);
      const release = undoOnSignal({
        doing: 'leaving the database whole, with its triggers',
        ifSkipped: RESTORE_ADVICE,
        run: () =>
          recovery ?? (load.isPublishing ? running.catch(recoverOnce) : session.kill().then(recoverOnce)),
      });
      try {
        await running;
      } catch (error) {
        const fault = mysqlError(error, 'write to the database');
        await recoverOnce().catch((failure: unknown) => {
          const message = `${messageOf(fault).replace(/\.?$/, '.')} Then ${messageOf(failure)}`;
          throw new Error(message, { cause: error });
        });
        throw fault;
      } finally {
        release();
      }
      return writtenWithoutFiles(plans);
    },
    close: () => session.close(),
  };
}
