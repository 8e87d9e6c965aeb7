// Runs the steps of a `resize` plan as BigQuery jobs. It fills the scratch tables, checks their sizes, copies them
// into the destination, and deletes them.
import type { BigQueryApi, JobConfiguration, TableResource } from '../../backends/bigquery/client/client.js';
import { JobError } from '../../backends/bigquery/client/job-errors.js';
import { runJob } from '../../backends/bigquery/client/jobs.js';
import { digestOf } from '../../src/disk/digest.js';
import { nameOf, type TableRef } from '../../backends/bigquery/client/names.js';
import {
  copyJob,
  createWithoutExpiry,
  layoutOf,
  scratchLike,
} from '../../backends/bigquery/client/tables.js';
import { InputError } from '../../src/errors/input-error.js';
import type { ResourceOptions } from '../../src/options/options.js';
import { fieldsOf } from '../../backends/bigquery/types.js';
import {
  describeSize,
  DESTINATION,
  isMet,
  SOURCE,
  UNPARTITIONED,
  type Size,
  type ResizeStep,
  type Target,
} from './plan.js';
import { sliceQuery, topUpQuery } from './top-up.js';

export interface ResizeJob extends Size {
  kind: 'copy' | 'query';
  sources: string[];
  destination: string;
  sql?: string;
}

interface ResizeTask {
  sourceRef: TableRef;
  source: TableResource;
  ref: TableRef;
  location: string;
  target: Target;
  isInPlace: boolean;
}

export function sizeOf({ numRows = '0', numBytes = '0' }: TableResource): Size {
  return { rows: Number(numRows), bytes: Number(numBytes) };
}

/**
 * Table names and job ids are derived from the task and the source's size, so a rerun finds the steps that are done.
 */
export class Resizer {
  /** The name prefix of all the scratch tables for this destination, whichever run made them. */
  private readonly prefix: string;
  private readonly taskId: string;

  constructor(
    private readonly api: BigQueryApi,
    private readonly task: ResizeTask,
  ) {
    const { sourceRef, source, ref, target } = task;
    this.prefix = `_keytwin_resize_${digestOf(nameOf(ref))}_`;
    this.taskId = digestOf(nameOf(sourceRef), source.creationTime, sizeOf(source), nameOf(ref), target);
  }

  private refOf(name: string): TableRef {
    const { sourceRef, ref } = this.task;
    return (
      { [SOURCE]: sourceRef, [DESTINATION]: ref }[name] ?? {
        ...ref,
        tableId: `${this.prefix}${this.taskId}_${name}`,
      }
    );
  }

  describe(step: ResizeStep): ResizeJob {
    const { kind, from, into, rows, bytes } = step;
    const sql = this.configuration(step).query?.query;
    const sources = from.map((name) => nameOf(this.refOf(name)));
    return { kind, sources, destination: nameOf(this.refOf(into)), rows, bytes, ...(sql && { sql }) };
  }

  private configuration(step: ResizeStep): JobConfiguration {
    const { source, target, isInPlace } = this.task;
    const from = step.from.map((name) => this.refOf(name)) as [TableRef, ...TableRef[]];
    const into = this.refOf(step.into);
    const disposition = isInPlace && step.into === DESTINATION ? 'WRITE_APPEND' : 'WRITE_EMPTY';
    if (step.kind === 'copy') return copyJob(from, into, source, disposition);
    const query =
      step.slice === undefined
        ? topUpQuery(from[0], into, fieldsOf(source), {
            whole: sizeOf(source),
            part: step,
            unit: target.unit,
          })
        : sliceQuery(from[0], into, source, step.slice);
    return { query: { query, useLegacySql: false } };
  }

  private readonly explainJobError = (error: unknown): never => {
    if (!(error instanceof JobError)) throw error;
    if (error.find(/diverging physical schemas/))
      throw new InputError(
        `BigQuery cannot join copies of ${nameOf(this.task.sourceRef)}, because columns were dropped or renamed in it or in the destination. ` +
          'Nothing was added. Save its rows as a new table with CREATE TABLE … AS SELECT, and resize that one.',
      );
    if (error.find(/DML queries are not allowed/))
      throw new InputError(
        "part of a copy is written with INSERT, which BigQuery's sandbox does not allow. Nothing was added. Give a whole multiple of the source as --target-rows, or enable billing for the project.",
      );
    throw error;
  };

  /**
   * Runs a step's job, unless an earlier run did. `since` is when the table was last known to lack the step's rows.
   */
  private async fill(step: ResizeStep, since: string | undefined): Promise<Size> {
    await runJob(this.api, {
      id: `keytwin_resize_${this.taskId}_${step.into}`,
      location: this.task.location,
      configuration: this.configuration(step),
      countsFrom: () => Promise.resolve(Number(since)),
    }).catch(this.explainJobError);
    return sizeOf(await this.api.table(this.refOf(step.into)));
  }

  private async fillScratch(step: ResizeStep): Promise<Size> {
    const { source, sourceRef, target } = this.task;
    const like =
      step.into === UNPARTITIONED
        ? { ...source, timePartitioning: undefined, rangePartitioning: undefined }
        : source;
    const table = await createWithoutExpiry(this.api, this.refOf(step.into), scratchLike(like));
    const size = await this.fill(step, table.creationTime);
    if (
      size.rows !== step.rows &&
      (step.kind === 'copy' || target.unit === 'rows') &&
      step.slice === undefined
    )
      throw new Error(
        `${nameOf(sourceRef)} changed during the run, and nothing was added. Run the command again once it holds still.`,
      );
    return size;
  }

  private async finish(step: ResizeStep, pieces: Size[]): Promise<Size> {
    const { source, ref, target, isInPlace } = this.task;
    const total = [...pieces, ...(isInPlace ? [sizeOf(source)] : [])].reduce((a, b) => ({
      rows: a.rows + b.rows,
      bytes: a.bytes + b.bytes,
    }));
    if (!isMet(total, target))
      throw new InputError(
        `the rows are too large to come within 1% of that size: they give ${describeSize(total)}. Give --target-rows.`,
      );
    const { description, requirePartitionFilter } = source;
    // The destination is created here and not by the copy job, so that it cannot inherit a scratch table's
    // expiration.
    const table = isInPlace
      ? source
      : await createWithoutExpiry(this.api, ref, {
          ...layoutOf(source),
          description,
          requirePartitionFilter,
        });
    // An earlier job counts only if it ended after the table was seen without its rows.
    const size = await this.fill(
      step,
      String(Number(table.lastModifiedTime) + Number(sizeOf(table).rows === 0 || isInPlace)),
    );
    if (size.rows < total.rows)
      throw new InputError(
        `${nameOf(ref)} has ${describeSize(size)} after the copy, and should have ${describeSize(total)}. Check that its partitions do not expire, and that nothing else deletes from it.`,
      );
    return size;
  }

  async run(steps: ResizeStep[], onProgress: ResourceOptions['onProgress']): Promise<Size> {
    const { api } = this;
    const { source, ref } = this.task;
    const sizes = new Map([[SOURCE, sizeOf(source)]]);
    try {
      for (const [index, step] of steps.entries()) {
        onProgress?.({ step: `job ${index + 1} of ${steps.length}`, rows: 0 });
        if (step.into === DESTINATION)
          return await this.finish(
            step,
            step.from.map((name) => sizes.get(name) as Size),
          );
        sizes.set(step.into, await this.fillScratch(step));
      }
      return sizeOf(await api.table(ref));
    } finally {
      // A scratch table that cannot be deleted expires by itself.
      const ids = await api.tableIds(ref).catch(() => []);
      await Promise.allSettled(
        ids.filter((id) => id.startsWith(this.prefix)).map((tableId) => api.deleteTable({ ...ref, tableId })),
      );
    }
  }
}
