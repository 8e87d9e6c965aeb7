// Decides whether and how a twin may be written to a BigQuery table: its write disposition, its schema and its
// partitioning. It refuses a table that is a source or a histogram, and protects rows that keytwin did not write.
import type { BigQueryApi, TableResource } from '../client/client.js';
import { isTableId, nameOf, type BigQueryName, type TableRef } from '../client/names.js';
import { protectPolicies } from '../client/policies.js';
import { layoutOf, requirePlainTable } from '../client/tables.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import { MANIFEST_COLUMN } from '../../../src/histogram/manifest.js';
import type { Plan } from '../../../src/plan/plan.js';
import { tableIdFor } from '../../../src/sinks/table-names.js';
import { fieldsOf, typeOf } from '../types.js';
import type { Bounds } from '../../../src/schema/bounds.js';
import { firstRepeat } from '../../../src/schema/columns.js';
import { fullName, type System, type TableName } from '../../../src/schema/types.js';
import type { SinkOptions } from '../../../src/backend/sink.js';
import { keyTypeAdvice } from '../../../src/sinks/fit.js';
import { fieldFor } from './encoding.js';
import { oldLabelNotices, RUN_LABEL, whyNotTwin } from './labels.js';

export interface Destination {
  ref: TableRef;
  existing?: TableResource;
  disposition: NonNullable<SinkOptions['writeDisp']>;
  /** The run that made the table's rows. The table may stay as it is if this run turns out to be the same. */
  earlierRun?: string;
  notices?: string[];
}

export function existsAlready(ref: TableRef): InputError {
  return new InputError(
    `the table ${quoted(nameOf(ref))} exists already. Choose another table, or replace it with --overwrite.`,
  );
}

/** The name of a twin's table in the output. */
export function tableIn(output: BigQueryName, table: TableName): string {
  const tableId = output.tableId ?? tableIdFor(fullName(table));
  if (isTableId(tableId)) return tableId;
  throw new InputError(
    `BigQuery cannot name a table ${quoted(tableId)}. Write it alone, and name it with --output-bq-table.`,
  );
}

/**
 * Returns the destination of one twin, or fails if it may not be written. `inputs` are the tables that the run reads.
 */
export async function destinationFor(
  api: BigQueryApi,
  output: BigQueryName,
  table: TableName & { system?: System },
  options: SinkOptions & { isRepeatable: boolean },
  inputs: BigQueryName[],
): Promise<Destination> {
  const ref = { ...api.resolve(output), tableId: tableIn(output, table) };
  const name = nameOf(ref);
  const { outputBqTable, overwrite, writeDisp, isRepeatable } = options;
  const unlessOverwritten = outputBqTable === undefined || isRepeatable ? 'WRITE_EMPTY' : 'WRITE_APPEND';
  const disposition = writeDisp ?? (overwrite ? 'WRITE_TRUNCATE' : unlessOverwritten);
  const existing = await api.tableIfAny(ref);
  if (existing === undefined) return { ref, disposition };

  requirePlainTable(ref, existing, 'Choose another table');
  const isInput = inputs.some((input) => nameOf(api.resolve(input)) === name);
  if (isInput || fieldsOf(existing).some((field) => field.name === MANIFEST_COLUMN))
    throw new InputError(
      `${name} is a source or a histogram, which keytwin never writes to. Choose another table.`,
    );
  const isEmpty = existing.numRows === '0' && !existing.streamingBuffer;
  const notTwinReason = isEmpty ? undefined : whyNotTwin(ref, existing);
  // A manifest names no project or dataset, so the table's name is all there is to go by.
  const hasSourceName = table.system === 'bigquery' && table.table === ref.tableId;
  if (!isEmpty && existing.labels?.keytwin !== 'twin' && hasSourceName)
    throw new InputError(
      `${name} has rows and the name of the profiled table, so it may be the source. Choose a new or empty table.`,
    );
  if (existing.timePartitioning?.field && existing.timePartitioning.expirationMs)
    throw new InputError(
      `the partitions of ${name} expire, and a twin's dates are long past, so its rows would vanish. Remove the expiration.`,
    );
  const earlierRun = existing.labels?.[RUN_LABEL];
  if (notTwinReason && writeDisp === undefined && disposition !== 'WRITE_APPEND')
    throw new InputError(
      `the table ${quoted(name)} exists already and ${notTwinReason}, so even --overwrite leaves it alone. Choose a new or empty table, or delete this one.`,
    );
  if (isRepeatable && earlierRun && disposition === 'WRITE_EMPTY' && !isEmpty && !notTwinReason)
    return { ref, existing, disposition, earlierRun };
  if (writeDisp === undefined && disposition === 'WRITE_EMPTY' && !isEmpty) throw existsAlready(ref);
  if (disposition === 'WRITE_EMPTY' && !isEmpty)
    throw new InputError(`${name} has rows already. Choose another table, or another --write-disp.`);
  // An empty table was made for these rows, and keeps its schema.
  const chosen = writeDisp === undefined && isEmpty ? 'WRITE_APPEND' : disposition;
  const notices = await protectPolicies(api, ref, existing, chosen);
  if (writeDisp === undefined && chosen === 'WRITE_TRUNCATE') notices.push(...oldLabelNotices(ref, existing));
  return { ref, existing, disposition: chosen, notices };
}

/** The schema, partitioning and clustering of the twin. A table that is replaced keeps the last two. */
export function layoutFor(plan: Plan, { ref, existing, disposition }: Destination): TableResource {
  if (existing && disposition !== 'WRITE_TRUNCATE' && fieldsOf(existing).length > 0)
    return layoutOf(existing);
  const fields = plan.columns.map((column) => fieldFor(plan, column));
  const twice = firstRepeat(fields.map(({ name }) => name.toLowerCase()));
  if (twice !== undefined)
    throw new InputError(
      `${fullName(plan)} has columns named ${quoted(twice)} that differ only in case, which BigQuery cannot keep apart.`,
    );
  const { timePartitioning, rangePartitioning, clustering } = existing ?? {};
  const arranged = [timePartitioning?.field, rangePartitioning?.field, ...(clustering?.fields ?? [])];
  const lost = fieldsOf(existing ?? {}).find(
    (old) =>
      arranged.includes(old.name) &&
      !fields.some((field) => field.name === old.name && typeOf(field) === typeOf(old)),
  );
  if (lost) {
    throw new InputError(
      `${nameOf(ref)} is partitioned or clustered by ${quoted(lost.name)}, which the twin does not have as ${typeOf(lost)}. ` +
        `Choose a new table${keyTypeAdvice(plan)}.`,
    );
  }
  return { ...layoutOf(existing ?? {}), schema: { fields } };
}

/** How many partitions filler may spread over. A key or a kept column may need more. */
const PARTITIONS = 360;

/** Returns the range of dates for filler in the column by which a table is partitioned by day or by hour. */
export function partitionBounds({ existing }: Destination): Bounds | undefined {
  const { field, type } = existing?.timePartitioning ?? {};
  const to = new Date(Date.UTC(2000, 0, 1 + (type === 'HOUR' ? PARTITIONS / 24 : PARTITIONS)))
    .toISOString()
    .slice(0, 10);
  return field && (type === 'HOUR' || type === 'DAY')
    ? new Map([[field, [{ kind: 'range', from: '2000-01-01', to }]]])
    : undefined;
}
