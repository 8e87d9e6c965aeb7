// Creates and fills the scratch tables of a run whose rows are made inside BigQuery, and estimates the bytes that its
// queries scan. Each table is named after its queries, and each job after its table, so a run that was cut short goes
// on from its finished jobs.
import type { TableResource } from '../client/client.js';
import { hasTooManyPartitions } from '../client/job-errors.js';
import { queryJob, runJob } from '../client/jobs.js';
import { digestOf } from '../../../src/disk/digest.js';
import { LIMITS } from '../client/limits.js';
import { nameOf, type TableRef } from '../client/names.js';
import { createWithoutExpiry, SCRATCH_LIFE_MS, scratchLike } from '../client/tables.js';
import { tablePath } from '../sql/quote.js';
import type { PlannedJob } from '../../../src/backend/engine-options.js';
import type { Stage } from '../../../src/dialect/row-queries.js';
import { InputError } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import type { Progress } from '../../../src/options/options.js';
import { PARTITION_SLICES, partitionSlice } from '../reader/partitions.js';
import { toBigQuery } from '../types.js';
import { hasWidth } from '../../../src/schema/types.js';
import { insertInto } from '../engine/queries.js';
import type { TwinTables } from './twins.js';

/** A scratch table, and the queries whose rows it gets. */
export interface ScratchFill {
  step: string;
  ref: TableRef;
  layout: TableResource;
  columns: { name: string }[];
  selects: string[];
  rows: number;
}

/** The assumed size of a kept text value, for estimates. */
const TEXT_BYTES = 32;

export class ScratchTables {
  /** For each table, the bytes of it that a query scans, if that query is one of `queries` that fill another table. */
  private readonly sizes = new Map<string, (sql: string, queries: number) => number>();
  private readonly stages = new Map<string, TableRef>();
  /** The tables that this run uses, each with the time at which it expires. */
  private readonly made = new Map<TableRef, number>();

  constructor(
    private readonly twins: TwinTables,
    private readonly report: (progress: Progress) => void,
    /** Goes into every table's name, to tell these inputs from earlier tables that had the same names. */
    private readonly salt: unknown,
  ) {}

  refFor(stem: string, ...contents: unknown[]): TableRef {
    const { api, output } = this.twins;
    const dataset = api.resolve(output);
    const tableId = `_keytwin_${stem}_${digestOf(nameOf(dataset), this.salt, ...contents)}`;
    return { projectId: dataset.projectId, datasetId: dataset.datasetId, tableId };
  }

  knowSize(relation: string, bytes: number): void {
    this.sizes.set(relation, () => bytes);
  }

  readonly nameStage = ({ stem, columns, selects, rows, slicedBy }: Stage): string => {
    const ref = this.refFor(stem, selects);
    this.stages.set(tablePath(ref), ref);
    this.sizes.set(tablePath(ref), (sql, queries) => {
      const read = columns.filter(({ name }) => sql.includes(name) || sql.includes('SELECT *'));
      const width = read.reduce((sum, { type }) => sum + (hasWidth(type) ? TEXT_BYTES : 8), 0);
      // A stage that is sliced is read once by all the queries together.
      return (rows * width) / (slicedBy === undefined ? 1 : queries);
    });
    return tablePath(ref);
  };

  fillingOf(step: string, stage: Stage & { relation: string }): ScratchFill {
    const { relation, columns, selects, rows, slicedBy } = stage;
    const fields = columns.map(({ name, type }) => ({ name, type: toBigQuery(type).type }));
    const clustering = slicedBy === undefined ? undefined : { fields: [slicedBy] };
    const layout = { schema: { fields }, clustering };
    return { step, ref: this.stages.get(relation) as TableRef, layout, columns, selects, rows };
  }

  /** Returns the jobs that would fill a table. Fails if a query is too long for BigQuery. */
  jobsOf({ step, selects }: ScratchFill): PlannedJob[] {
    return selects.map((sql) => {
      if (Buffer.byteLength(sql) > LIMITS.queryCharacters)
        throw new InputError(
          `${step} takes a query of ${counted(Buffer.byteLength(sql), 'byte')}, and BigQuery allows a million. Leave out some columns, or use another engine.`,
        );
      const read = [...this.sizes].filter(([relation]) => sql.includes(relation));
      const bytes = read.reduce((sum, [, bytesIn]) => sum + bytesIn(sql, selects.length), 0);
      return { step, bytes: Math.ceil(bytes) };
    });
  }

  /** Creates a scratch table, or returns the one that an earlier run made. */
  async create(ref: TableRef, layout: TableResource): Promise<TableResource> {
    const table = await createWithoutExpiry(this.twins.api, ref, scratchLike(layout));
    this.made.set(ref, Number(table.expirationTime));
    return table;
  }

  /** Postpones the expiry of the scratch tables, since a run may outlast them. */
  private async prolong(): Promise<void> {
    const later = Date.now() + SCRATCH_LIFE_MS;
    for (const [ref, expires] of this.made) {
      if (!(later - expires > SCRATCH_LIFE_MS / 8)) continue;
      await this.twins.api.patchTable(ref, { expirationTime: String(later) });
      this.made.set(ref, later);
    }
  }

  /** Fills a scratch table, and returns how many of its jobs an earlier run had done. */
  async fill({ step, ref, layout, columns, selects, rows }: ScratchFill): Promise<number> {
    const { api, location } = this.twins;
    const created = Number((await this.create(ref, layout)).creationTime);
    let earlier = 0;
    async function insert(select: string, number: string): Promise<void> {
      const { isEarlier } = await runJob(api, {
        // The id includes the table's creation time, so a job that filled a dropped table of that name does not
        // count.
        id: `${ref.tableId.slice(1)}_${created}_${number}`,
        location,
        configuration: queryJob(insertInto(tablePath(ref), columns, select)),
        isSynthetic: true,
        countsFrom: () => Promise.resolve(created),
      });
      earlier += Number(isEarlier);
    }
    for (const [index, select] of selects.entries()) {
      this.report({ step, rows: Math.round((rows * index) / selects.length), totalRows: rows });
      await this.prolong();
      await insert(select, String(index)).catch(async (error: unknown) => {
        if (!hasTooManyPartitions(error)) throw error;
        // The query gives the same rows each time, so the slices add up to them.
        for (let slice = 0; slice < PARTITION_SLICES; slice++)
          await insert(
            `SELECT * FROM (${select}) AS keytwin_row WHERE ${partitionSlice(layout, 'keytwin_row', slice)}`,
            `${index}_slice${slice}`,
          );
      });
    }
    return earlier;
  }

  get isUsed(): boolean {
    return this.made.size > 0;
  }

  /** Drops the scratch tables. One that cannot be deleted expires by itself. */
  async drop(): Promise<void> {
    for (const ref of this.made.keys()) await this.twins.api.deleteTable(ref).catch(() => undefined);
  }
}
