// Turns a validated spec into one plan for each table. It builds each table's rules, has generator/columns/
// turn them into expressions, and tries the user's own SQL and code on a few rows before anything is written.

import { randomInt } from 'node:crypto';
import { isAbsolute, join } from 'node:path';
import type { CloudOptions } from '../src/options/cloud.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { constant, epochMicros, less, when } from '../src/plan/expr.js';
import { ROW, type Plan, type PlannedColumn, type RowSource } from '../src/plan/plan.js';
import { bareColumn } from '../src/schema/columns.js';
import { columnsOf } from '../src/schema/structure.js';
import { keyGrowthOf } from './columns/stream-keys.js';
import { Frame, type PlanningRun, type SpecTable } from './columns/frame.js';
import { groupsOf } from './columns/groups.js';
import { make } from './columns/make.js';
import { partsOf } from './columns/nested.js';
import { checkKeys } from './columns/unique-keys.js';
import { readSchema } from './schemas/read.js';
import type { SchemaTable } from '../src/schema/table-schema.js';
import { printType } from './schemas/type-text.js';
import { RuleBuilder } from './spec/rules.js';
import type { SpecLocation } from './spec/location.js';
import type { Seed, Spec, TableSpec } from './spec/types.js';
import type { StreamPlanner } from './streaming.js';
import { structureOf } from './structure.js';
import { runTrials } from './trials.js';
import { momentText, parseMoment } from './values/literals.js';

/** A validated spec, and where it came from. */
export interface LoadedSpec {
  spec: Spec;
  location: SpecLocation;
  /** The folder that the spec's relative paths are resolved against. */
  folder: string;
  /**
   * The schemas that the spec was inferred from, by table. A database sink uses their types and constraints.
   */
  schemas?: Map<string, SchemaTable>;
}

export interface PlannedSpec {
  plans: Plan[];
  seed: number;
  notices: string[];
  /** The locations of the user's own SQL or code, which may still fail on a row that no trial reached. */
  risks: SpecLocation[];
}

export const isRandom = (seed: Seed | undefined): seed is 'random' => seed === 'random' || seed === -1;

/** Draws a random seed, and adds a notice that says how to use it again. */
export function drawSeed(advice: (seed: number) => string, notices: Set<string>): number {
  const seed = randomInt(2 ** 47);
  notices.add(`Drew the seed ${seed}. For the same rows again, ${advice(seed)}.`);
  return seed;
}

function startRun(duckdb: DuckDb, { spec, location, folder }: LoadedSpec): PlanningRun {
  const notices = new Set<string>();
  const drawn = new Map<SpecLocation, number>();
  const { now: given } = spec;
  const now =
    given === undefined
      ? BigInt(Math.floor(Date.now() / 1000)) * 1_000_000n
      : location.at('now').guard(() => parseMoment(given));
  return {
    duckdb,
    tables: [],
    locale: spec.locale ?? 'en',
    seed: isRandom(spec.seed) ? drawSeed((seed) => `give --seed ${seed}`, notices) : (spec.seed ?? 0),
    isUnbounded: false,
    notices,
    chain: [],
    make,
    partsOf,
    seedOf(seed, at) {
      if (!isRandom(seed)) return seed;
      drawn.set(at, drawn.get(at) ?? drawSeed((one) => `set seed: ${one} at ${at.name}`, notices));
      return drawn.get(at) ?? 0;
    },
    now() {
      if (given === undefined)
        notices.add(
          `An expr reads the clock, so the rows depend on when they are made. To pin it, give --now '${momentText(now)}'.`,
        );
      return epochMicros(constant(now), false);
    },
    pathOf: (file) => (isAbsolute(file) || file.includes('://') ? file : join(folder, file)),
  };
}

async function openTable(
  run: PlanningRun,
  name: string,
  spec: TableSpec,
  location: SpecLocation,
  cloud: CloudOptions,
): Promise<SpecTable & { source: RowSource }> {
  const { ddl, schemaFile } = spec;
  if (ddl !== undefined && schemaFile !== undefined)
    location.at('schemaFile').fail('schemaFile conflicts with ddl. Leave one out.');
  const from = {
    ...cloud,
    table: name,
    ...(schemaFile === undefined ? { ddl } : { schemaFile: run.pathOf(schemaFile) }),
  };
  const schema =
    (ddl ?? schemaFile) === undefined
      ? undefined
      : await readSchema(run.duckdb, from).catch(
          location.at(ddl === undefined ? 'schemaFile' : 'ddl').rethrow,
        );
  const declared = schema?.tables[0]?.columns ?? [];
  const rules = new RuleBuilder().columns(declared, spec.columns, location, spec.rowId);
  if (rules.every(({ options }) => options.omit))
    location.fail('it has no column to write. Give columns, ddl or schemaFile.');
  const table = { name, rules, spec, location, trials: new Map() };

  const [keyed, second] = rules.filter(({ options }) => options.keysOf);
  second?.location.at('keysOf').fail('only one column can give a table its rows. Leave it out.');
  const named = keyed?.options.keysOf;
  if (!keyed || !named)
    return {
      ...table,
      rows: spec.rows ?? location.fail('it needs rows, as in rows: 1000.'),
      source: { kind: 'range' },
    };
  const { readFactKeys } = await import('./fact-keys.js');
  const fact = { ...named, source: run.pathOf(named.source) };
  const { rethrow } = keyed.location.at('keysOf');
  const keys = await readFactKeys(run.duckdb, keyed, fact, spec.rows, run.seed, cloud).catch(rethrow);
  keyed.type = keys.type;
  keyed.repeatsKeys = keys.rows > keys.count;
  for (const notice of keys.notices) run.notices.add(notice);
  return { ...table, rows: keys.rows, source: keys.source };
}

async function planTable(
  run: PlanningRun,
  table: SpecTable,
  source: RowSource,
  schema: SchemaTable | undefined,
): Promise<Plan> {
  const frame = Frame.of(run, table, ROW);
  await groupsOf(frame);
  await checkKeys(frame);
  const structure = schema?.structure ?? structureOf(table, run);
  const keyed = [
    ...structure.indexes.filter(({ kind }) => kind !== 'plain').flatMap(columnsOf),
    ...structure.foreignKeys.flatMap(({ columns }) => columns),
  ];
  const primary = table.spec.primaryKey ?? [];
  const columns: PlannedColumn[] = [];
  for (const rule of table.rules) {
    const { expr: value, mayBeNull = false, meanWidth } = await frame.make(rule);
    if (rule.options.omit) continue;
    const declared = schema?.columns.find(({ name }) => name === rule.name);
    const isKept = declared && printType(declared.type) === printType(value.type);
    const nullable =
      !primary.includes(rule.name) && (mayBeNull || (declared?.nullable ?? rule.nullable ?? false));
    columns.push({
      ...(isKept ? bareColumn(declared) : { name: rule.name, declared: printType(value.type) }),
      type: isKept && !rule.nesting ? declared.type : value.type,
      nullable,
      value,
      ...((rule.nesting ?? (meanWidth ?? 0) > 100) ? { meanWidth } : {}),
      ...((keyed.includes(rule.name) || rule.options.keysOf) && { role: 'key' }),
    });
  }
  // JavaScript objects list numeric keys first, so the schema's column order has to be restored.
  const position = ({ name }: PlannedColumn): number =>
    schema?.columns.findIndex((one) => one.name === name) ?? 0;
  const { table: name = table.name, schema: namespace, system = 'file' } = schema ?? {};
  return {
    table: name,
    schema: namespace,
    system,
    rows: table.rows,
    source,
    columns: schema ? columns.sort((a, b) => position(a) - position(b)) : columns,
    structure,
    isGenerated: true,
  };
}

/**
 * Extends a plan to the rows of an unbounded stream. Rows below `plan.rows` keep their expressions, so they
 * equal those that `generate` makes. It also returns how many rows there can be before a key repeats.
 */
async function withStreamRows(
  run: PlanningRun,
  table: SpecTable,
  plan: Plan,
  schema: SchemaTable | undefined,
): Promise<{ plan: Plan; maxRows: number }> {
  const unbounded = { ...run, isUnbounded: true };
  const later = await planTable(unbounded, table, plan.source, schema);
  const columns = plan.columns.map((column, index) => ({
    ...column,
    value: when(less(ROW, plan.rows), column.value, (later.columns[index] ?? column).value),
  }));
  return {
    plan: { ...plan, columns },
    maxRows: (await keyGrowthOf(Frame.of(unbounded, table, ROW))).maxRows,
  };
}

/** Plans the tables in `wanted`. The spec's other tables are only available as the parents of references. */
export async function planSpec(
  duckdb: DuckDb,
  source: LoadedSpec,
  wanted: string[],
  cloud: CloudOptions,
  streaming?: StreamPlanner,
): Promise<PlannedSpec> {
  const batch = startRun(duckdb, source);
  const run = streaming?.adapt(batch) ?? batch;
  const tables: Awaited<ReturnType<typeof openTable>>[] = [];
  for (const [name, spec] of Object.entries(source.spec.tables))
    tables.push(await openTable(run, name, spec, source.location.at('tables', name), cloud));
  run.tables = tables;
  const plans: Plan[] = [];
  const risks: SpecLocation[] = [];
  for (const table of tables.filter(({ name }) => wanted.includes(name))) {
    const schema = source.schemas?.get(table.name);
    streaming?.offerFields(table);
    const plan = await planTable(run, table, table.source, schema);
    const trials = [...table.trials.values()].filter(({ value }) => !streaming?.inputIn(value));
    await runTrials(duckdb, plan, trials);
    const grown = streaming && (await withStreamRows(run, table, plan, schema));
    streaming?.maxRows.set(table.name, grown?.maxRows ?? 0);
    plans.push(grown?.plan ?? plan);
    risks.push(...[...table.trials.values()].map(({ location }) => location));
  }
  return { plans, seed: run.seed, notices: [...run.notices], risks };
}
