// The interfaces of what a command reads at one location: the tables of a source for `profile`, the tables of a twin
// for `verify`, and the histograms for `match`.
import type { CloudOptions } from '../options/cloud.js';
import type { TableFilter } from '../options/picking.js';
import type { TextOptions } from '../options/text.js';
import type { LeftOut } from '../schema/structure.js';
import type { WorkloadRunner, Table, TalliedTable } from './table.js';
import type { Manifest } from '../histogram/manifest.js';

export interface SourceOptions extends TextOptions, CloudOptions, TableFilter {
  /** The one database table or view to read. For files, the name to give their one table. */
  table?: string;
  /** An SQL condition on that table's rows, in its server's dialect. */
  where?: string;
  /** The columns to hash. With several tables, each is `table.column`, and adds to the keys that are found. */
  keyCols?: string[];
  /** Harmless columns to carry through as real values, jointly with the keys. Named as `keyCols` are. */
  keepCols?: string[];
}

/** Tables whose names are known, so that the output can be checked before any row is read. */
export interface Source {
  /** Whether it is a database or a folder of tables, and not one table that the user named. */
  isWhole: boolean;
  tables: { name: string; open(): Promise<Table> }[];
  /** What belongs to no table, such as views. */
  leftOut: LeftOut[];
  notices: string[];
  /** Set where a server runs the user's queries. */
  runner?: WorkloadRunner;
  close(): Promise<void>;
}

/** The tables that `verify` checks, each found by its histogram's manifest. */
export interface Twin<Table = TalliedTable> {
  /** Undefined if the twin lacks this table. */
  tableFor(manifest: Manifest): Promise<Table | undefined>;
  close(): Promise<void>;
}

export interface TwinOptions extends CloudOptions {
  twin: string;
  csvSchemaOrder?: string[];
  reading?: TextOptions;
  /** Set for a source, whose kept dates and numbers may have a local spelling. A twin spells them as its histogram does. */
  isSource?: boolean;
}

/** A histogram in the form of a table, which has no manifest in its metadata. */
export interface HistogramRelation {
  /** The name by which the user knows it. */
  name: string;
  /** The name for its twin, if it has no manifest at all. */
  table: string;
  /** Its rows, as a DuckDB relation. */
  relation: string;
}

export interface FoundHistograms {
  /** A string is the local path of a histogram file. */
  found: (string | HistogramRelation)[];
  /** Whether the location is a folder or a dataset, and not one histogram. */
  isFolder: boolean;
}
