// The `resize` command, which grows a BigQuery table to a target size by repeating its rows. This file holds its
// options and checks the source and the destination; plan.ts plans the jobs, and resizer.ts runs them.
import { z } from 'zod';
import { connectBigQuery, type TableResource } from '../../backends/bigquery/client/client.js';
import { LIMITS } from '../../backends/bigquery/client/limits.js';
import { nameOf, tableFrom, type TableRef } from '../../backends/bigquery/client/names.js';
import { cloudOptions, type CloudOptions } from '../../src/options/cloud.js';
import { protectPolicies, refuseRowPolicies } from '../../backends/bigquery/client/policies.js';
import { layoutOf, requirePlainTable } from '../../backends/bigquery/client/tables.js';
import { InputError } from '../../src/errors/input-error.js';
import {
  checkOptions,
  resourceOptions,
  flag,
  text,
  wholeNumber,
  type ResourceOptions,
} from '../../src/options/options.js';
import { declaredType, fieldsOf } from '../../backends/bigquery/types.js';
import { describeSize, isMet, planResize, type Target } from './plan.js';
import { Resizer, sizeOf, type ResizeJob } from './resizer.js';

export interface ResizeOptions extends CloudOptions, Pick<ResourceOptions, 'onProgress'> {
  sourceDataset?: string;
  /** A table in `sourceDataset`. Without `sourceDataset`, give `project.dataset.table`. */
  sourceTable: string;
  destinationDataset?: string;
  /** A new or empty table, in the same notation as the source. Default: the source grows in place. */
  destinationTable?: string;
  /** The target size in GiB of logical bytes, which is met within 1%. */
  targetGb?: number;
  /** In place of `targetGb`: the target number of rows, which is met exactly. */
  targetRows?: number;
  /** Return the planned jobs without running them. */
  dryRun?: boolean;
}

export interface ResizeResult {
  table: string;
  /** The size afterwards. In a dry run, the size expected. */
  rows: number;
  bytes: number;
  /** Empty if the table was at its target. */
  jobs: ResizeJob[];
  notices: string[];
}

const SIZE_RANGE = 'must be a number above 0 and up to 8000000';

const OPTIONS = {
  ...cloudOptions,
  onProgress: resourceOptions.onProgress,
  sourceDataset: text.optional(),
  sourceTable: text,
  destinationDataset: text.optional(),
  destinationTable: text.optional(),
  targetGb: z.number(SIZE_RANGE).positive(SIZE_RANGE).max(8e6, SIZE_RANGE).optional(),
  targetRows: wholeNumber(1, Number.MAX_SAFE_INTEGER).optional(),
  dryRun: flag.optional(),
} satisfies Record<keyof ResizeOptions, z.ZodType>;

const REPEATED_KEYS_NOTICE =
  'Copies repeat every key, so a join of two resized tables grows by both their factors. For benchmarks, ' +
  'keytwin match --scale keeps the joins in proportion.';

function targetOf({ targetGb, targetRows }: ResizeOptions): Target {
  if (targetGb === undefined && targetRows !== undefined) return { unit: 'rows', amount: targetRows };
  if (targetGb !== undefined && targetRows === undefined)
    return { unit: 'bytes', amount: Math.ceil(targetGb * 2 ** 30) };
  throw new InputError('give one target: --target-gb or --target-rows.');
}

function checkTable(ref: TableRef, table: TableResource): void {
  requirePlainTable(ref, table, 'Copy jobs take only those: save its rows as a table first');
  if (table.streamingBuffer)
    throw new InputError(
      `${nameOf(ref)} has streamed rows that copy jobs do not see yet. Stop the stream, and try again in 90 minutes.`,
    );
}

function layoutSignature(table: TableResource): string {
  const { timePartitioning, rangePartitioning, clustering } = layoutOf(table);
  const columns = fieldsOf(table).map((field) => [field.name, declaredType(field)]);
  return JSON.stringify([
    columns,
    timePartitioning?.type,
    timePartitioning?.field,
    rangePartitioning,
    clustering,
  ]);
}

/** How many partitions an INSERT of this table's rows may write to. With ingestion-time partitioning, that is one. */
function maxPartitions({ timePartitioning, rangePartitioning, numPartitions }: TableResource): number {
  return (timePartitioning ?? rangePartitioning)?.field
    ? Number(numPartitions ?? LIMITS.partitionsPerTable)
    : 1;
}

function partitionExpirationMs({ timePartitioning }: TableResource): number {
  return Number(timePartitioning?.expirationMs ?? Infinity);
}

export async function resize(options: ResizeOptions): Promise<ResizeResult> {
  checkOptions(OPTIONS, options);
  const target = targetOf(options);
  const { destinationDataset, destinationTable } = options;
  const from = tableFrom(options.sourceDataset, options.sourceTable, ['--source-dataset', '--source-table']);
  const into =
    (destinationDataset ?? destinationTable) === undefined
      ? from
      : tableFrom(destinationDataset, destinationTable, ['--destination-dataset', '--destination-table']);

  const api = await connectBigQuery(options, { writes: into, reads: from });
  const [sourceRef, ref] = [api.resolve(from), api.resolve(into)];
  const source = await api.table(sourceRef);
  checkTable(sourceRef, source);
  const location = await api.locationOf(ref);
  if (location.toLowerCase() !== (source.location ?? location).toLowerCase())
    throw new InputError(
      `${nameOf(ref)} would be in ${location}, and the source is in ${source.location}. Choose a dataset there.`,
    );
  const isInPlace = nameOf(ref) === nameOf(sourceRef);
  let steps = planResize(sizeOf(source), target, isInPlace, maxPartitions(source));
  const notices = [REPEATED_KEYS_NOTICE];

  const existing = isInPlace ? source : await api.tableIfAny(ref);
  const before = sizeOf(existing ?? {});
  if (existing && !isInPlace) {
    checkTable(ref, existing);
    if (layoutSignature(existing) !== layoutSignature(source))
      throw new InputError(
        `${nameOf(ref)} exists, with other columns, partitioning or clustering than the source. Choose a new table.`,
      );
    if (isMet(before, target)) steps = [];
    else if (before.rows > 0)
      throw new InputError(
        `${nameOf(ref)} has ${describeSize(before)} already. Choose a new table, or name it as the source to grow it.`,
      );
    else if (partitionExpirationMs(existing) < partitionExpirationMs(source))
      throw new InputError(
        `the partitions of ${nameOf(ref)} expire sooner than the source's, so old rows would vanish. Remove the expiration, or choose a new table.`,
      );
    else notices.push(...(await protectPolicies(api, ref, existing, 'WRITE_EMPTY')));
  }
  if (steps.length > 0)
    notices.push(
      ...(await refuseRowPolicies(
        api,
        sourceRef,
        'which cannot be kept when copies are joined',
        'Save its rows as a new table, and resize that one',
      )),
    );
  if (!existing && Object.keys(source.resourceTags ?? {}).length > 0)
    notices.push(
      `${nameOf(ref)} does not get the source's tags, so rules of access that depend on them do not cover it.`,
    );

  const resizer = new Resizer(api, { sourceRef, source, ref, location, target, isInPlace });
  const added = steps.at(-1) ?? { rows: 0, bytes: 0 };
  const size = options.dryRun
    ? { rows: before.rows + added.rows, bytes: before.bytes + added.bytes }
    : await resizer.run(steps, options.onProgress);
  return {
    table: nameOf(ref),
    ...size,
    jobs: steps.map((step) => resizer.describe(step)),
    notices,
  };
}
