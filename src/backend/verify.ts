// What `verify` needs of an engine. It reduces each side of a comparison, the twin and its reference, to relations
// of key tuples, and measures those with the same SQL in whichever engine holds them.
import type { Dialect } from '../dialect/dialect.js';
import type { ExternalHistogram } from '../histogram/external.js';
import type { Histogram } from '../histogram/file.js';
import type { Manifest } from '../histogram/manifest.js';
import type { HistogramOptions } from '../options/histogram.js';
import type { Column } from '../schema/types.js';
import type { EngineOptions } from './engine-options.js';

/** An engine in which one side of a comparison is measured. Only counts come out of it. */
export interface Measurer {
  dialect: Dialect;
  /** Set where ids are text. Elsewhere they are 64-bit integers. */
  hasTextIds?: boolean;
  /** Keeps the rows of all the selects, and gives their relation. A column whose name starts with `id` holds ids. */
  store(columns: string[], selects: string[]): Promise<string>;
  /** The rows of all the selects, which have these columns in this order, all integers. */
  rows<Name extends string>(names: Name[], selects: string[]): Promise<Record<Name, bigint>[]>;
  /** A variant that is quicker on tables so small that starting a query costs more than running it. */
  forSmallTables?: Measurer;
}

/** One side's tables, as verifier/tuples.ts describes them. */
export interface Side {
  measurer: Measurer;
  relations: string[];
  /** Set if one id stands for several copies of a key. It gives SQL for how many, and the frequencies count them all. */
  times?: (id: string) => string;
}

/** The tables of a twin or a source, in whichever engine reads them. */
export interface Tables {
  /** Undefined if there is no such table. */
  columnsOf(manifest: Manifest): Promise<Column[] | undefined>;
  /** Reduces tables to their key tuples. Each must have all its key columns. */
  sideOf(manifests: Manifest[], isSource: boolean): Promise<Side>;
  close(): Promise<void>;
}

export type VerifierOptions = HistogramOptions & EngineOptions & { source?: string };

/** One run of `verify` in an engine other than the embedded one. */
export interface Verifier {
  /** Whether it can read the twin or the source at this location. */
  canRead(location: string): boolean;
  open(location: string, tableCount: number, csvSchemaOrder?: string[]): Promise<Tables>;
  /** Opens the histograms. Those that are stored in this engine stay there, and others are read on this machine. */
  histograms(): Promise<Histogram[]>;
  sideOf(histograms: ExternalHistogram[]): Side;
  /** Copies the histograms to this machine, for a scale that is worked out from their hashes. */
  download(): Promise<Histogram[]>;
  /** Set in a dry run. It gives the bytes of each job that would have run since the last call. */
  takeJobs?: () => number[];
  close(): Promise<void>;
}
