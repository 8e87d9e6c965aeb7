import { connectMysql, identifier, mysqlFault, type MysqlSession } from '../../clients/mysql.js';
import type { Engine } from '../../engines/duckdb/engine.js';
import { InputError, messageOf } from '../../errors/input-error.js';
import type { Plan } from '../../plan/plan.js';
import { leftOutNotices } from '../../schema/structure.js';
import { fullName, type TableName } from '../../schema/types.js';
import { loaded, ROWS_PER_LOAD, textNotices } from '../database.js';
import type { Purpose } from '../feeds/database.js';
import { loadable, plainer, takeSteps } from '../schema/carried.js';
import { fitTo } from '../schema/existing.js';
import { shardCount, streamShards } from '../shards.js';
import { TWIN_MARK, type Sink, type SinkOptions } from '../sink.js';
import { columnType } from './columns.js';
import { createTable, finishingClauses, foreignKeySteps, mysqlPlans } from './ddl.js';
import { openJournal, settleJournal } from './journal.js';
import { loaderFor } from './load.js';
import {
  dropPartials,
  featuresOf,
  foreignKeyNames,
  hasOrphans,
  PARTIAL,
  survey,
  type Survey,
} from './target.js';

/** One run's work on a database. */
class Load {
  readonly notices: string[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly session: MysqlSession,
    private readonly found: Survey,
    private readonly shards: number | undefined,
  ) {}

  /** The reason, if the server refuses the statement. Anything else that fails ends the run. */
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
    await streamShards(this.engine, plan, loader.encoding, count, (path, rows) =>
      loader.load(plan, name, path, rows),
    );
  }

  /** Gives the plan as it was made. */
  private async stage(plan: Plan, name: string): Promise<Plan> {
    const { session } = this;
    const features = await featuresOf(session);
    try {
      await session.run(createTable(plan, name, features, TWIN_MARK));
      await this.fill(loadable(plan), name);
    } catch (error) {
      const fallback = isRefusal(error) ? plainer(plan) : undefined;
      if (fallback === undefined) throw mysqlFault(error, `load ${fullName(plan)}`);
      await session.run(`DROP TABLE IF EXISTS ${identifier(name)}`);
      return this.stage(fallback, name);
    }
    // All at once rebuilds the table once. One by one finds which the rows do not allow.
    const alter = (sql: string): Promise<string | undefined> =>
      this.attempt(`ALTER TABLE ${identifier(name)} ${sql}`);
    const clauses = finishingClauses(plan, features);
    if (clauses.length > 0 && (await alter(clauses.map(({ sql }) => sql).join(', '))))
      this.notices.push(...(await takeSteps(clauses, alter)));
    this.notices.push(
      ...textNotices(plan, false, (column) => columnType(plan, column, features) === 'longtext'),
    );
    await session.rows(`ANALYZE TABLE ${identifier(name)}`);
    return plan;
  }

  /** In one transaction, whatever their order. */
  private async fillExisting(plans: Plan[]): Promise<void> {
    const { session } = this;
    const tables = [...this.found.existing].flatMap(([name, table]) => {
      const { plan, notices } = fitTo(plans.find((one) => fullName(one) === name) as Plan, table);
      this.notices.push(...notices);
      return plan.rows > 0 ? { ...table, name, plan } : [];
    });
    const journal = await openJournal(
      session,
      tables.map(({ name }) => name),
    );
    await session.run('START TRANSACTION');
    for (const { name, plan } of tables) {
      await this.fill(plan, name).catch((error: unknown) => {
        throw mysqlFault(error, `load ${name}`);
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
    await journal.keepRows();
    await session.run('COMMIT');
    for (const { name } of tables) await session.rows(`ANALYZE TABLE ${identifier(name)}`);
  }

  private async link(plans: Plan[], nameOf: (table: string) => string): Promise<void> {
    this.notices.push(
      ...(await takeSteps(foreignKeySteps(plans, nameOf, await foreignKeyNames(this.session)), this.attempt)),
    );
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
    await dropPartials(session);
    const names = new Map<string, string>();
    const plans: Plan[] = [];
    for (const plan of mysqlPlans(given, true).filter((one) => !existing.has(fullName(one)))) {
      const name = `${PARTIAL}${names.size}`;
      names.set(fullName(plan), name);
      plans.push(await this.stage(plan, name));
    }
    this.notices.unshift(...leftOutNotices(plans.flatMap(({ structure }) => structure.leftOut)));
    // Foreign keys go in before the tables appear, unless an earlier twin still has their names.
    if (replaced.length === 0) await this.link(plans, (table) => names.get(table) ?? table);
    await this.fillExisting(given);

    const renames = [
      ...replaced.map((name, index) => [name, `${PARTIAL}old_${index}`]),
      ...[...names].map((pair) => pair.toReversed()),
    ];
    if (renames.length > 0)
      await session.run(
        `RENAME TABLE ${renames.map((pair) => pair.map(identifier).join(' TO ')).join(', ')}`,
      );
    await dropPartials(session);
    if (replaced.length > 0) await this.link(plans, (table) => table);
    await this.noteOrphans(plans);
  }
}

/** Whether the server answered, and not that it is out of room or memory. */
function isRefusal(error: unknown): boolean {
  if (error instanceof InputError) return true;
  return (
    error instanceof Error &&
    'sqlState' in error &&
    !/full|space|memory|killed|shutdown/i.test(error.message.replace(/fulltext/gi, ''))
  );
}

export async function openMysqlSink(
  engine: Engine,
  url: string,
  options: SinkOptions,
  tables: TableName[],
  purpose?: Purpose,
): Promise<Sink> {
  const session = await connectMysql(url);
  const found = await survey(session, tables, options.overwrite, purpose).catch(async (error: unknown) => {
    await session.close();
    throw mysqlFault(error, 'write to the database');
  });
  const load = new Load(engine, session, found, options.shards);
  return {
    notices: load.notices,
    boundsOf: (table) => found.existing.get(fullName(table))?.bounds,
    async write(plans) {
      try {
        await load.run(plans);
      } catch (error) {
        // If the connection is gone, the next run does this.
        await session
          .run('ROLLBACK')
          .then(() => settleJournal(session))
          .then(() => dropPartials(session))
          .catch(() => undefined);
        throw mysqlFault(error, 'write to the database');
      }
      await settleJournal(session);
      return loaded(plans);
    },
    close: () => session.close(),
  };
}
