import { connectBigQuery, type BigQueryApi, type TableResource } from '../../clients/google/bigquery.js';
import { digestOf, freshId, runJob } from '../../clients/google/jobs.js';
import { LIMITS } from '../../clients/google/limits.js';
import { nameOf, parseName, parseTable, type Named, type TableRef } from '../../clients/google/names.js';
import { copyJob } from '../../clients/google/tables.js';
import { InputError } from '../../errors/input-error.js';
import { counted } from '../../errors/wording.js';
import type { Plan } from '../../plan/plan.js';
import type { Bounds } from '../../schema/bounds.js';
import { leftOutNotices, type LeftOut } from '../../schema/structure.js';
import { fullName, type TableName } from '../../schema/types.js';
import { itemOf } from '../schema/carried.js';
import type { SinkOptions, Written } from '../sink.js';
import {
  destinationFor,
  layoutFor,
  partitionBounds,
  PARTITIONS,
  RUN_LABEL,
  TWIN_LABELS,
  type Destination,
} from './destination.js';

/** Leaves a third of a table's daily changes for jobs that are tried again. */
export const MOST_JOBS = (LIMITS.tableChangesPerDay * 2) / 3;
const MOST_PARTITIONED_JOBS = Math.floor((LIMITS.partitionChangesPerDay * 0.8) / PARTITIONS);

export interface Twin extends Destination {
  plan: Plan;
  layout: TableResource;
  /** That may fill its scratch table. */
  mostJobs: number;
}

/** A twin that is whole in a scratch table. `run` stands for its rows, where the same command makes the same table again. */
export type Staged = Twin & { scratch: TableRef; run?: string };

function lacking(plan: Plan): LeftOut[] {
  const { indexes, foreignKeys, checks, partitioning, leftOut } = plan.structure;
  const items = [...indexes, ...foreignKeys.filter(({ isProposed }) => !isProposed), ...checks].map(
    ({ name }) => itemOf(plan, 'key, index or check', name),
  );
  return [...leftOut, ...items, ...(partitioning ? [{ kind: 'partitioning', name: fullName(plan) }] : [])];
}

/** The table or dataset that the options name. */
export function outputOf({ output = '', outputBqTable }: SinkOptions, tableCount: number): Named {
  const named = outputBqTable === undefined ? parseName(output) : parseTable(outputBqTable);
  if (named.tableId !== undefined && tableCount > 1)
    throw new InputError(
      `${nameOf(named)} is one table, and there are ${tableCount}. Give a dataset, as in -o bq://project/dataset.`,
    );
  return named;
}

export function writtenTo({ plan, ref }: Twin): Written {
  return { table: fullName(plan), rows: plan.rows, files: [], destination: nameOf(ref) };
}

/** The tables that a run writes in BigQuery, wherever their rows are made. */
export class Twins {
  readonly notices: string[] = [];

  private constructor(
    readonly api: BigQueryApi,
    readonly output: Named,
    readonly location: string,
    private readonly destinations: Map<TableName, Destination>,
  ) {}

  /** `isRepeatable` is for a run that knows the table which it made before. */
  static async open(
    options: SinkOptions,
    tables: TableName[],
    inputs: string[],
    isRepeatable = false,
  ): Promise<Twins> {
    const output = outputOf(options, tables.length);
    const api = await connectBigQuery(options, { writes: output });
    const location = await api.locationOf(api.resolve(output));
    const destinations = new Map<TableName, Destination>();
    for (const table of tables)
      destinations.set(
        table,
        await destinationFor(api, output, table, { ...options, isRepeatable }, inputs.map(parseName)),
      );
    return new Twins(api, output, location, destinations);
  }

  readonly boundsOf = (table: TableName): Bounds | undefined =>
    partitionBounds(this.destinations.get(table) as Destination);

  /** Fails if a plan does not fit its table. */
  of(plans: Plan[]): Twin[] {
    this.notices.push(...leftOutNotices(plans.flatMap(lacking)));
    return [...this.destinations.values()].map((destination, index) => {
      const plan = plans[index] as Plan;
      const layout = layoutFor(plan, destination);
      return {
        ...destination,
        plan,
        layout,
        mostJobs: layout.timePartitioning?.field ? MOST_PARTITIONED_JOBS : MOST_JOBS,
      };
    });
  }

  private async publishOne({ ref, existing, disposition, layout, scratch, run }: Staged): Promise<void> {
    const { api, location } = this;
    const labels = { ...TWIN_LABELS, ...(run !== undefined && { [RUN_LABEL]: run }) };
    // Made here and not by the copy, so that it cannot take on the scratch table's expiry.
    const table = existing ?? (await api.createTable(ref, { ...layout, labels }));
    const hasRows = Number(table.numRows) > 0;
    // The label goes first, so that it never stands on other rows.
    if (hasRows && table.labels?.[RUN_LABEL])
      await api.patchTable(ref, { labels: { ...TWIN_LABELS, [RUN_LABEL]: null } });
    // A run that was killed after it appended, and before it dropped its scratch table, must not append again.
    const once = run !== undefined &&
      disposition === 'WRITE_APPEND' && {
        id: `keytwin_twin_${digestOf(run, nameOf(ref))}`,
        countsFrom: async () =>
          Math.max(Number(table.creationTime), Number((await api.table(scratch)).creationTime)),
      };
    const configuration = copyJob([scratch], ref, layout, disposition);
    await runJob(api, { id: freshId('twin'), location, configuration, ...once });
    if (existing && (disposition === 'WRITE_TRUNCATE' || !hasRows))
      await api.patchTable(ref, { labels, expirationTime: table.expirationTime ?? null });
    if (disposition === 'WRITE_APPEND' && hasRows) {
      this.notices.push(
        `${nameOf(ref)} had ${counted(Number(table.numRows), 'row')} already, so its joins are not the twin's alone. --write-disp WRITE_TRUNCATE replaces them.`,
      );
    }
  }

  /** One copy job moves each into place, whole or not at all. If one fails, the new tables are removed. */
  async publish(staged: Staged[]): Promise<void> {
    try {
      for (const one of staged) await this.publishOne(one);
    } catch (error) {
      await Promise.allSettled(
        staged.filter(({ existing }) => !existing).map(({ ref }) => this.api.deleteTable(ref)),
      );
      throw error;
    }
  }
}
