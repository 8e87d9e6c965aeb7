// Runs queries over a table's files, and deals with two problems that show only once all the rows are read. If a
// query fails on a file that can be repaired, it is retried on a repaired copy. If counting finds blank rows, later
// queries may leave them out.

import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { columnBatches } from '../../../src/readers/column-batches.js';
import type { RowCounts } from '../../../src/backend/table.js';
import { judgeBlankRows } from './blank-rows.js';
import type { FileColumn } from './columns.js';
import { withReadErrors } from './read-errors.js';
import type { Listing, Scan } from './scan.js';
import type { FileOptions } from '../../../src/options/text.js';

export class FileRows {
  readonly notices: string[] = [];
  private counted?: Promise<RowCounts>;
  private skipsBlanks = false;

  constructor(
    private readonly duckdb: DuckDb,
    private readonly listing: Listing,
    private files: Scan,
    private readonly options: FileOptions,
  ) {
    this.addNotices([...listing.notices, ...files.notices]);
  }

  addNotices(notices: string[]): void {
    this.notices.push(...new Set(notices.filter((notice) => !this.notices.includes(notice))));
  }

  get scan(): Scan {
    const { from, isBlank } = this.files;
    if (!this.skipsBlanks) return this.files;
    return { ...this.files, from: `(SELECT *, file_index FROM ${from} WHERE (${isBlank}) IS NOT TRUE)` };
  }

  async read<T>(query: (scan: Scan) => Promise<T>): Promise<T> {
    try {
      return await withReadErrors(this.listing, this.files, () => query(this.scan));
    } catch (error) {
      if (!this.files.repair) throw error;
      this.files = await this.files.repair(error);
      this.addNotices(this.files.notices);
      return this.read(query);
    }
  }

  /** Stores a query's result in a DuckDB table, and returns its name. */
  async store(query: (scan: Scan) => string): Promise<string> {
    const name = this.duckdb.freshName('read');
    this.duckdb.report({ step: `reading ${this.listing.table}`, rows: 0 });
    await this.read((scan) => this.duckdb.run(`CREATE TABLE ${name} AS ${query(scan)}`));
    return name;
  }

  private async countNow(columns: FileColumn[]): Promise<RowCounts & { blank: number }> {
    // A required column of Parquet cannot hold a NULL, so it need not be read.
    const values = columns.map(({ sql, nullable }) => (nullable ? sql : '*'));
    const counts: bigint[] = [];
    const blankMarker = `CASE WHEN ${this.files.isBlank ?? 'false'} THEN 1 END`;
    for (const batch of columnBatches(['*', blankMarker, ...values])) {
      // The counts go in one list, because each column of a DuckDB table takes a block of memory.
      const list = batch.map((what) => `count(${what})`).join(', ');
      const stored = await this.store(({ from }) => `SELECT [${list}] AS counts FROM ${from}`);
      counts.push(...(await this.duckdb.row<{ counts: bigint[] }>(`FROM ${stored}`)).counts);
    }
    const [rows = 0, blank = 0, ...nonNull] = counts.map(Number);
    return { rows, blank, nonNull };
  }

  /** Counts the rows and each column's non-null values, once. This also decides whether blank rows are skipped. */
  count(columns: FileColumn[]): Promise<RowCounts> {
    return (this.counted ??= this.countNow(columns).then(async ({ blank, ...all }) => {
      if (blank === 0) return all;
      this.skipsBlanks = true;
      const { rows, nonNull } = await this.countNow(columns);
      const own = nonNull.slice(0, this.files.columns.length);
      const { areSkipped, notices } = judgeBlankRows(blank, { rows, nonNull: own }, this.options);
      this.skipsBlanks = areSkipped;
      this.addNotices(notices);
      return areSkipped ? { rows, nonNull } : all;
    }));
  }
}
