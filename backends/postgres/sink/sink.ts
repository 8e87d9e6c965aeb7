// The sink that loads a twin into PostgreSQL. It fills the empty tables that the user made, creates the others, and
// adds their indexes and constraints after the rows. All of it is one transaction, so a run that fails or is killed
// leaves the database as it was.
import { connectPostgres, literal } from '../client.js';
import { postgresWriteError } from '../errors.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { readTimeZone, timeZoneNotices } from '../reader/time-zone.js';
import { leftOutNotices } from '../../../src/schema/structure.js';
import { fullName } from '../../../src/schema/types.js';
import { writtenWithoutFiles, textNotices, type SurveyPurpose } from '../../../src/sinks/database.js';
import {
  dropUnsupportedDdl,
  withoutGeneratedColumns,
  fallbackPlan,
  runDdlSteps,
} from '../../../src/sinks/schema/supported-ddl.js';
import { markOf } from '../../../src/sinks/schema/mark.js';
import type { Sink, SinkRequest } from '../../../src/backend/sink.js';
import { PostgresDdl, POSTGRES, tableName } from './ddl.js';
import { advanceSequences, loadExisting } from './existing.js';
import { PostgresLoader } from './loader.js';
import { contentsOf, identityOf } from './mark.js';
import { before18 } from './before-18.js';
import { readTargetCatalog, survey } from './survey.js';

/** Creates and loads new tables, and then adds their indexes and constraints. Returns notices. */
async function loadNew(loader: PostgresLoader, wanted: Plan[], schema: string): Promise<string[]> {
  const usesCitext = wanted.some(
    ({ system, columns }) => system === 'postgres' && columns.some(({ declared }) => declared === 'citext'),
  );
  if (usesCitext) await loader.attempt('CREATE EXTENSION IF NOT EXISTS citext');
  const known = await readTargetCatalog(loader.client, schema);
  const plans = known.isBefore18 ? wanted.map(before18) : wanted;
  const definitions = new PostgresDdl(known, plans);
  for (const sql of definitions.preparations()) {
    // IF NOT EXISTS needs the right to create a schema even where it exists.
    await (sql.startsWith('CREATE SCHEMA') ? loader.attempt(sql) : loader.run([sql]));
  }
  const notices: string[] = [];
  /** The server builds one table's indexes while DuckDB sorts the next table's rows. */
  let indexing: Promise<unknown> = Promise.resolve();

  async function load(plan: Plan): Promise<Plan> {
    const name = definitions.nameOf(plan);
    const ready = async (): Promise<void> => {
      await indexing;
      await loader.run(definitions.create(plan));
    };
    // FREEZE spares the first query on the twin from rewriting every page.
    const copy = (): Promise<void> =>
      loader.copy(withoutGeneratedColumns(plan), name, { freeze: !plan.structure.partitioning, ready });
    const fallback = fallbackPlan(plan);
    if (fallback === undefined) return copy().then(() => plan);
    await indexing;
    return (await loader.inSavepoint(copy)) === undefined ? plan : load(fallback);
  }

  const made: Plan[] = [];
  for (const given of plans) {
    const plan = await load(given).catch((error: unknown) => {
      throw postgresWriteError(error, `load ${fullName(given)}`);
    });
    made.push(plan);
    const isText = (column: PlannedColumn): boolean => definitions.typeOf(plan, column) === 'text';
    notices.push(...textNotices(plan, plan.system === 'postgres', isText));
    indexing = runDdlSteps(definitions.indexAndCheckSteps(plan), loader.attempt).then((refused) =>
      notices.push(...refused),
    );
    indexing.catch(() => undefined);
  }
  await indexing;
  // A foreign key is checked by a join, which needs statistics.
  await loader.run(made.map((plan) => `ANALYZE ${definitions.nameOf(plan)}`));
  const refused = await runDdlSteps(definitions.crossTableSteps(), loader.attempt);
  return [...leftOutNotices(made.flatMap(({ structure }) => structure.leftOut)), ...notices, ...refused];
}

export async function openPostgresSink(
  { duckdb, location: url, options, tables }: SinkRequest,
  purpose?: SurveyPurpose,
): Promise<Sink> {
  const client = await connectPostgres(url);
  const [zoneSetting, found] = await client
    .begin()
    .then(async (setting) => [setting, await survey(client, tables, options.overwrite, purpose)] as const)
    .catch(async (error: unknown) => {
      await client.end();
      throw postgresWriteError(error, 'write to the database');
    });
  const { schema, replaced, existing } = found;
  const loader = new PostgresLoader(client, duckdb, options.shards);
  const notices = [...found.notices];

  return {
    notices,
    allowsNoColumns: true,
    boundsOf: (table) => existing.get(fullName(table))?.bounds,
    async write(plans) {
      const isNew = (plan: Plan): boolean => !existing.has(fullName(plan));
      let doing = 'replace the earlier twin';
      try {
        if (replaced.length > 0) await client.query(`DROP TABLE ${replaced.join(', ')}`);
        doing = 'write to the database';
        notices.push(...(await loadExisting(loader, plans, found)));
        const loaded = plans.filter((plan) => !isNew(plan) && plan.rows > 0);
        await loader.run(loaded.map((plan) => `ANALYZE ${tableName(plan, schema)}`));
        const wanted = dropUnsupportedDdl(plans, { ...POSTGRES, canTry: true }).filter(isNew);
        notices.push(...(await loadNew(loader, wanted, schema)));
        for (const plan of plans.filter(({ rows }) => rows > 0))
          notices.push(...(await advanceSequences(loader, tableName(plan, schema))));
        for (const name of plans.filter(isNew).map((plan) => tableName(plan, schema))) {
          const contents = purpose === 'stream' ? undefined : await contentsOf(client, name);
          const mark = markOf(await identityOf(client, name), contents);
          await client.query(`COMMENT ON TABLE ${name} IS ${literal(mark)}`);
        }
        const sourceZone = plans.find(({ timeZone }) => timeZone)?.timeZone;
        if (sourceZone !== undefined) {
          const ownZone = (await readTimeZone(client, zoneSetting)) ?? zoneSetting;
          notices.push(...(await timeZoneNotices(client, ownZone, sourceZone)));
        }
        await client.query('COMMIT');
      } catch (error) {
        throw postgresWriteError(error, doing);
      }
      return writtenWithoutFiles(plans);
    },
    close: () => client.end(),
  };
}
