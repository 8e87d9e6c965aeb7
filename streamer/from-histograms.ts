// Plans a stream from histograms. The first round of rows is the twin that `match` would make, and each later round
// repeats it with new surrogate keys, so that key frequencies and joins stay as they are in the twin.
import { rowOptions } from '../generator/options.js';
import type { ColumnConstraints } from '../matcher/constraints.js';
import { denseMapping } from '../matcher/keys/dense.js';
import type { KeyMapping } from '../matcher/keys/mapping.js';
import { prepareTwin } from '../matcher/twin.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { identifier } from '../src/duckdb/quote.js';
import { rankKeys } from '../src/duckdb/ranking.js';
import { InputError } from '../src/errors/input-error.js';
import { counted } from '../src/errors/wording.js';
import { rowsOf, type Histogram } from '../src/histogram/file.js';
import { histogramOptions } from '../src/options/histogram.js';
import {
  classFields,
  keyColumns,
  PARTITION_FIELD,
  storedColumns,
  type Manifest,
} from '../src/histogram/manifest.js';
import { openHistograms } from '../src/readers/histograms.js';
import { refuseOptions } from '../src/options/options.js';
import type { Plan, RankGroup } from '../src/plan/plan.js';
import { linksOf, proposeLinks, type KeyLink } from '../src/scale/references.js';
import type { Scaling } from '../src/scale/scale.js';
import { fullName } from '../src/schema/types.js';
import { leftOutItem } from '../src/sinks/schema/supported-ddl.js';
import { rowsDigest } from './digests.js';
import type { StreamOptions } from './options.js';
import type { RowInputs, StreamDefinition } from './stream-plan.js';

/** Dense surrogate values are reserved for about this many rows, which most 32-bit keys can hold. */
const DENSE_ROWS = 1e9;
const MAX_COPIES = 2 ** 30;

/**
 * Reserves surrogate values for as many copies as fit without widening a key, such as a date, to another kind of
 * type.
 */
async function denseCopies(
  duckdb: DuckDb,
  scaling: Scaling,
  constraints: ColumnConstraints,
): Promise<{ keyMapping: KeyMapping; copies: number }> {
  let ranked: Promise<RankGroup[]> | undefined;
  const mappingFor = (scale: number): Promise<KeyMapping> =>
    denseMapping(
      duckdb,
      { ...scaling, scale },
      constraints,
      (ranking) => (ranked ??= rankKeys(duckdb, ranking)),
      true,
    );
  const keys = scaling.tables.flatMap(({ manifest }) => keyColumns(manifest));
  const first = await mappingFor(1);
  const rows = scaling.tables.reduce((sum, { manifest }) => sum + manifest.rows, 1);
  for (let copies = Math.max(1000, Math.ceil(DENSE_ROWS / rows)); ; copies = Math.ceil(copies / 2)) {
    const keyMapping = await mappingFor(copies);
    if (
      copies <= 2 ||
      keys.every((key) => keyMapping.surrogateOf(key).type.kind === first.surrogateOf(key).type.kind)
    )
      return { keyMapping, copies };
  }
}

/** Drops the foreign keys that rows of the source violate, since a database checks them in each batch. */
async function withoutViolatedForeignKeys(
  duckdb: DuckDb,
  plan: Plan,
  links: KeyLink[],
  histograms: Histogram[],
): Promise<Plan> {
  const rows = (manifest: Manifest): string =>
    rowsOf(histograms.find((one) => one.manifest === manifest) as Histogram);
  const { foreignKeys, leftOut } = plan.structure;
  const structure = { ...plan.structure, foreignKeys: [...foreignKeys], leftOut: [...leftOut] };
  for (const { child, parent, pairs } of links.filter(
    (link) => fullName(link.child) === fullName(plan) && !link.isProposed,
  )) {
    const own = pairs.map(([{ field }]) => identifier(field));
    const theirs = pairs.map(([, { field }]) => identifier(field));
    const orphans = await duckdb.rows(`SELECT 1 FROM (
      SELECT ${own.join(', ')} FROM ${rows(child)} WHERE ${own.map((name) => `${name} IS NOT NULL`).join(' AND ')}
      EXCEPT SELECT ${theirs.join(', ')} FROM ${rows(parent)}) LIMIT 1`);
    const index = structure.foreignKeys.findIndex(
      (key) =>
        fullName(key.parent) === fullName(parent) &&
        key.columns.join() === pairs.map(([{ name }]) => name).join(),
    );
    for (const { name } of orphans.length > 0 && index >= 0 ? structure.foreignKeys.splice(index, 1) : [])
      structure.leftOut.push(leftOutItem(plan, 'foreign key that rows of the source break', name));
  }
  return { ...plan, structure };
}

/** The fields that hold a row's classes and its partition, and not a column's value. */
function classAndPartitionFields({ manifest, fields }: Histogram): string[] {
  return [
    ...classFields(manifest).map(({ field }) => field),
    ...fields.filter((field) => field === PARTITION_FIELD),
  ];
}

export async function fromHistograms(duckdb: DuckDb, options: StreamOptions): Promise<StreamDefinition> {
  const { seed = 0, fixed } = options;
  const unused = Object.keys(rowOptions).filter((name) => name !== 'seed' && !(name in histogramOptions));
  refuseOptions(options, unused, 'is for a spec or a schema, and the rows are from a histogram');
  if (seed === 'random' || seed < 0) throw new InputError("a histogram's --seed must be a whole number.");
  const opened = await openHistograms(duckdb, options);
  const { histograms } = opened;
  // Planning at scale 2 reveals which keys are copied and which tables stay fixed.
  const twin = await prepareTwin(duckdb, opened, { ...options, seed, scale: 2 });
  const { manifests, scaling } = twin;
  const recorded = linksOf(manifests);
  const proposed = recorded.length === 0 && manifests.length > 1 && (await proposeLinks(duckdb, histograms));
  const links = proposed ? proposed.links : recorded;

  return {
    tables: manifests,
    async plan(sink) {
      let copies = MAX_COPIES;
      const { constraints, notices, ...planned } = await twin.plan(sink, {
        isOneCopy: true,
        async denseMapping(within) {
          const dense = await denseCopies(duckdb, scaling, within);
          copies = dense.copies;
          return dense.keyMapping;
        },
      });
      notices.push(...(proposed ? proposed.notices : []));
      const plans: Plan[] = [];
      for (const plan of planned.plans)
        plans.push(await withoutViolatedForeignKeys(duckdb, plan, links, histograms));
      const members = scaling.tables.map(({ manifest, copies: own }) => ({
        name: fullName(manifest),
        rows: manifest.rows,
        maxRows: manifest.rows * (own === 1 ? 1 : copies),
        parents: links.filter(({ child }) => child === manifest).map(({ parent }) => fullName(parent)),
      }));
      const length = members.reduce((sum, { maxRows }) => sum + maxRows, 0);
      if (length < DENSE_ROWS / 2 && members.some(({ rows, maxRows }) => maxRows > rows))
        notices.push(
          `The keys' types have enough values for ${counted(copies, 'round')}, so the stream ends after ${counted(length, 'row')}. For more, give --keys hash, or name the narrow keys in --fixed.`,
        );

      async function inputs(): Promise<RowInputs> {
        const [contents, tuples]: [string[], string[]] = [[], []];
        for (const table of scaling.tables) {
          const stored = storedColumns(table.manifest).map(({ field }) => field);
          const others = classAndPartitionFields(table);
          const content = await rowsDigest(duckdb, table.path, stored);
          contents.push(content);
          tuples.push(
            others.length > 0 ? await rowsDigest(duckdb, table.path, [...stored, ...others]) : content,
          );
        }
        const { isDense, order, filler } = twin.settings;
        const bounds = manifests.map((manifest) =>
          manifest.columns.map(({ name }) => constraints(manifest, name)),
        );
        return {
          identity: { contents, isDense, order, filler, fixed },
          parts: {
            // A workload's counts on the source affect no row, so they are left out.
            histograms: [tuples, manifests.map((manifest) => ({ ...manifest, queries: undefined }))],
            bounds,
          },
        };
      }
      return { plans, members, hasKeysPerRound: true, seed, inputs, readings: [], notices, risks: [] };
    },
  };
}
