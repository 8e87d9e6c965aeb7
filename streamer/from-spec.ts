// Plans a stream from a spec or a schema. The rows are those that `generate` would make, continued past each table's
// row count.
import { periodOf } from '../generator/inference/controls.js';
import { isRandom, planSpec } from '../generator/plans.js';
import { findTables } from '../generator/find-tables.js';
import { printType } from '../generator/schemas/type-text.js';
import type { Spec, TableSpec } from '../generator/spec/types.js';
import { StreamPlanner } from '../generator/streaming.js';
import { momentText, parseMoment } from '../generator/values/literals.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { counted } from '../src/errors/wording.js';
import { refuseOptions } from '../src/options/options.js';
import type { Plan } from '../src/plan/plan.js';
import { textOptions } from '../src/options/text.js';
import { fullName } from '../src/schema/types.js';
import type { CheckpointState } from './checkpoint.js';
import { fileDigest, histogramDigest, rowsDigest, sampleDigest } from './digests.js';
import type { StreamOptions } from './options.js';
import type { RowInputs, StreamDefinition } from './stream-plan.js';

/** The row count that sizes the key ranges of a table that states none. */
const DEFAULT_ROWS = 1000;
/** A table that runs out of unique values within this many rows gets a notice. */
const FEW_ROWS = 1e7;

function withRows(table: TableSpec): TableSpec {
  const hasKeys = Object.values(table.columns ?? {}).some(
    (column) => typeof column === 'object' && column.keysOf,
  );
  return hasKeys ? table : { ...table, rows: table.rows ?? DEFAULT_ROWS };
}

function hasRandomSeed(node: unknown): boolean {
  if (typeof node !== 'object' || node === null) return false;
  return Object.entries(node).some(
    ([key, value]) => (key === 'seed' && isRandom(value as number)) || hasRandomSeed(value),
  );
}

/** Collects what decides a spec's rows but is not in its text. `paths` has every file that the spec refers to. */
async function externalInputs(
  duckdb: DuckDb,
  plans: Plan[],
  paths: Map<string, string>,
  tables: Spec['tables'],
  options: StreamOptions,
): Promise<RowInputs['parts']> {
  // Only the keys of a fact table matter, so it may gain rows that bring no new key.
  const factTables = Object.values(tables)
    .flatMap(({ columns = {} }) => Object.values(columns))
    .map((column) => typeof column === 'object' && column.keysOf?.source);
  const [files, facts, sample]: [Record<string, string>, string[], string[]] = [{}, [], []];
  for (const [name, path] of paths) {
    if (factTables.includes(name)) continue;
    const isSchema = Object.values(tables).some(({ schemaFile }) => schemaFile === name);
    files[name] = await (isSchema ? fileDigest(path, options) : histogramDigest(duckdb, path));
  }
  for (const plan of plans) {
    const { source } = plan;
    if (source.kind === 'histogram') {
      const fields = source.fields.map(({ name }) => name);
      facts.push(await rowsDigest(duckdb, source.path, fields));
    }
    sample.push(await sampleDigest(duckdb, plan));
  }
  const types = plans.map(({ columns }) => columns.map(({ type }) => printType(type)));
  return { files, facts, types, sample };
}

/** A resumed run takes a random seed and today's date from the checkpoint, so that its rows match the first run's. */
export async function fromSpec(
  duckdb: DuckDb,
  given: StreamOptions,
  earlier: CheckpointState | undefined,
): Promise<StreamDefinition> {
  refuseOptions(
    given,
    ['keys', 'order', 'filler', 'fixed', 'allowRepeats'],
    'is for a histogram, and there is none',
  );
  const pinsMaxDate =
    given.spec === undefined && given.maxDate === undefined && given.checkpoint !== undefined;
  const maxDate = pinsMaxDate ? (earlier?.maxDate ?? momentText(periodOf({})[1])) : undefined;
  const options = {
    ...given,
    ...(given.watch !== undefined &&
      Object.fromEntries(Object.keys(textOptions).map((name) => [name, undefined]))),
    ...(maxDate !== undefined && { maxDate }),
    ...(earlier && isRandom(given.seed) && { seed: earlier.seed }),
  };
  const found = await findTables(duckdb, options);
  const names = found.tables.map(fullName);

  return {
    tables: found.tables,
    async plan(sink, fields) {
      const source = await found.describe((table) => sink.boundsOf?.(table));
      const { seed: specSeed, now, ...rest } = source.spec;
      const tables = Object.fromEntries(
        Object.entries(rest.tables).map(([name, table]) => [name, withRows(table)]),
      );
      if (given.checkpoint !== undefined && hasRandomSeed(tables))
        source.location.fail(
          'a column with seed: random would change when the stream goes on from its checkpoint. Give it a number.',
        );
      const spec: Spec = { ...rest, tables, seed: earlier && isRandom(specSeed) ? earlier.seed : specSeed };
      const streaming = new StreamPlanner(fields);
      const planned = await planSpec(duckdb, { ...source, spec }, names, options, streaming);
      const { plans, notices } = planned;
      const members = plans.map((plan) => {
        const name = fullName(plan);
        const parents = [...(streaming.parents.get(name) ?? [])];
        const maxRows = Math.max(plan.rows, streaming.maxRows.get(name) ?? 0);
        return { name, rows: plan.rows, parents, maxRows };
      });
      const limits = members
        .filter(({ maxRows, rows }) => maxRows < FEW_ROWS && rows > 0)
        .map(({ name, maxRows }) => `${name} within ${counted(maxRows, 'row')}`);
      if (limits.length > 0)
        notices.push(`A table ends once a unique key has no more values: ${limits.join('; ')}.`);
      return {
        ...planned,
        members,
        hasKeysPerRound: false,
        inputs: async () => ({
          identity: { tables, locale: spec.locale ?? 'en' },
          parts: {
            ...(await externalInputs(duckdb, plans, streaming.paths, tables, options)),
            now: now === undefined ? null : parseMoment(now),
          },
        }),
        now,
        maxDate,
        readings: streaming.readingsOf(plans),
        notices: [...source.notices, ...notices],
      };
    },
  };
}
