// Checks the BigQuery tables that a run writes, and publishes each from its scratch tables with a copy job. It serves
// both the upload of rows from DuckDB and the run whose rows are made inside BigQuery.
import { connectBigQuery, type BigQueryApi, type TableResource } from '../client/client.js';
import { freshId, runJob } from '../client/jobs.js';
import { digestOf } from '../../../src/disk/digest.js';
import { nameOf, parseName, parseTable, type BigQueryName, type TableRef } from '../client/names.js';
import { copyJob, createWithoutExpiry } from '../client/tables.js';
import { InputError } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import type { Plan } from '../../../src/plan/plan.js';
import type { Bounds } from '../../../src/schema/bounds.js';
import { leftOutNotices, type LeftOut } from '../../../src/schema/structure.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import { leftOutItem } from '../../../src/sinks/schema/supported-ddl.js';
import type { SinkOptions, Written } from '../../../src/backend/sink.js';
import { destinationFor, layoutFor, partitionBounds, type Destination } from './destination.js';
import { ROWS_LABEL, RUN_LABEL, twinLabels, whyNotTwin } from './labels.js';

export interface TwinTable extends Destination {
  plan: Plan;
  layout: TableResource;
}

/**
 * A twin whose rows are all in its scratch tables. `run` identifies those rows, if the same command always makes the
 * same ones.
 */
export type StagedTwin = TwinTable & { scratches: [TableRef, ...TableRef[]]; run?: string };

/** A table has a different row count than its jobs wrote, so a rerun must not count those jobs as done. */
export class RowCountError extends InputError {}

const rowsOf = (table: TableResource | undefined): number => Number(table?.numRows ?? 0);

function leftOutOf(plan: Plan): LeftOut[] {
  const { indexes, foreignKeys, checks, partitioning, leftOut } = plan.structure;
  const items = [...indexes, ...foreignKeys.filter(({ isProposed }) => !isProposed), ...checks].map(
    ({ name }) => leftOutItem(plan, 'key, index or check', name),
  );
  return [...leftOut, ...items, ...(partitioning ? [{ kind: 'partitioning', name: fullName(plan) }] : [])];
}

/** The table or dataset that the options name. */
export function outputOf({ output = '', outputBqTable }: SinkOptions, tableCount: number): BigQueryName {
  const named = outputBqTable === undefined ? parseName(output) : parseTable(outputBqTable);
  if (named.tableId !== undefined && tableCount > 1)
    throw new InputError(
      `${nameOf(named)} is one table, and there are ${tableCount}. Give a dataset, as in -o bq://project/dataset.`,
    );
  return named;
}

export function writtenTo({ plan, ref }: TwinTable): Written {
  return { table: fullName(plan), rows: plan.rows, files: [], destination: nameOf(ref) };
}

/** The tables that a run writes in BigQuery, wherever their rows are made. */
export class TwinTables {
  readonly notices: string[];

  private constructor(
    readonly api: BigQueryApi,
    readonly output: BigQueryName,
    readonly location: string,
    private readonly destinations: Map<TableName, Destination>,
  ) {
    this.notices = [...destinations.values()].flatMap(({ notices = [] }) => notices);
  }

  /** `isRepeatable` is set for a run that can recognize a table which the same command made before. */
  static async open(
    options: SinkOptions,
    tables: TableName[],
    inputs: string[],
    isRepeatable = false,
  ): Promise<TwinTables> {
    const output = outputOf(options, tables.length);
    const api = await connectBigQuery(options, { writes: output });
    const location = await api.locationOf(api.resolve(output));
    const destinations = new Map<TableName, Destination>();
    const settings = { ...options, isRepeatable };
    for (const table of tables)
      destinations.set(table, await destinationFor(api, output, table, settings, inputs.map(parseName)));
    return new TwinTables(api, output, location, destinations);
  }

  readonly boundsOf = (table: TableName): Bounds | undefined =>
    partitionBounds(this.destinations.get(table) as Destination);

  /** Pairs each plan with its destination. Fails if a plan does not fit its table. */
  of(plans: Plan[]): TwinTable[] {
    this.notices.push(...leftOutNotices(plans.flatMap(leftOutOf)));
    return [...this.destinations.values()].map((destination, index) => {
      const plan = plans[index] as Plan;
      return { ...destination, plan, layout: layoutFor(plan, destination) };
    });
  }

  /**
   * Returns the destination as it is now. Fails if the scratch tables lack rows, or if replacing it would destroy new
   * ones.
   */
  private async recheck(staged: StagedTwin): Promise<TableResource | undefined> {
    const { ref, existing, disposition, scratches, plan } = staged;
    let rows = 0;
    for (const scratch of scratches) rows += rowsOf(await this.api.table(scratch));
    if (rows !== plan.rows)
      throw new RowCountError(
        `${fullName(plan)} came to ${counted(rows, 'row')}, and not ${plan.rows}, so ${nameOf(ref)} was left as it was. ` +
          'Check that partitions do not expire in its dataset, and that nothing changes the histogram or the scratch tables during a run.',
      );
    const table = await this.api.tableIfAny(ref);
    if (disposition === 'WRITE_TRUNCATE' && rowsOf(table) > rowsOf(existing))
      throw new InputError(
        `${nameOf(ref)} got rows from another writer during the run, and keeps them. Choose another table.`,
      );
    return table;
  }

  private async publishOne(staged: StagedTwin, existing: TableResource | undefined): Promise<void> {
    const { api, location } = this;
    const { ref, disposition, layout, scratches, run, plan } = staged;
    const labels = { ...twinLabels(ref, plan.rows), ...(run !== undefined && { [RUN_LABEL]: run }) };
    // The table is created here and not by the copy job, so that it does not inherit the scratch table's expiry.
    const table = existing ?? (await createWithoutExpiry(api, ref, { ...layout, labels }));
    const isAdding = disposition === 'WRITE_APPEND' && rowsOf(table) > 0;
    const wasTwin = rowsOf(table) > 0 && whyNotTwin(ref, table) === undefined;
    // These labels describe the old rows, so they go first: a run that is killed must not leave them on the new ones.
    if (wasTwin) await api.patchTable(ref, { labels: { [RUN_LABEL]: null, [ROWS_LABEL]: null } });
    // A run that was killed after it appended, and before it dropped its scratch table, must not append again.
    const once = run !== undefined &&
      disposition === 'WRITE_APPEND' && {
        id: `keytwin_twin_${digestOf(run, nameOf(ref))}`,
        countsFrom: async () =>
          Math.max(Number(table.creationTime), Number((await api.table(scratches[0])).creationTime)),
      };
    const configuration = copyJob(scratches, ref, layout, disposition);
    const request = { id: freshId('twin'), location, configuration, isSynthetic: true };
    const { isEarlier } = await runJob(api, { ...request, ...once });

    const expected = isAdding ? rowsOf(table) + (isEarlier ? 0 : plan.rows) : plan.rows;
    if (existing && !isAdding)
      await api.patchTable(ref, {
        labels: { [RUN_LABEL]: null, ...labels },
        expirationTime: table.expirationTime ?? null,
      });
    else if (wasTwin) await api.patchTable(ref, { labels: twinLabels(ref, expected) });
    const found = rowsOf(await api.table(ref));
    if (found < expected)
      throw new RowCountError(
        `${nameOf(ref)} has ${counted(found, 'row')} after the copy, and should have ${expected}. Check that its partitions do not expire, and that nothing else deletes from it.`,
      );
    if (isAdding && !isEarlier) {
      this.notices.push(
        `${nameOf(ref)} had ${counted(rowsOf(table), 'row')} already, so its joins are not the twin's alone. --write-disp WRITE_TRUNCATE replaces them.`,
      );
    }
  }

  /** Copies each twin into place with one atomic job. If a job fails, the tables that this run created are removed. */
  async publish(staged: StagedTwin[]): Promise<void> {
    const tables: (TableResource | undefined)[] = [];
    for (const one of staged) tables.push(await this.recheck(one));
    const made: TableRef[] = [];
    try {
      for (const [index, one] of staged.entries()) {
        if (!tables[index]) made.push(one.ref);
        await this.publishOne(one, tables[index]);
      }
    } catch (error) {
      await Promise.allSettled(made.map((ref) => this.api.deleteTable(ref)));
      throw error;
    }
  }
}
