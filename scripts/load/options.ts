// The options and the result of `bqLoadBatches`, as the public API declares them, and the checks of those options.
import { z } from 'zod';
import { cloudOptions, type CloudOptions } from '../../src/options/cloud.js';
import { resourceOptions, flag, text, wholeNumber, type ResourceOptions } from '../../src/options/options.js';
import { parseFormat } from './formats.js';

export interface LoadBatchesOptions extends CloudOptions, Pick<ResourceOptions, 'onProgress'> {
  /** The files: a `gs://` pattern, folder or object. */
  source?: string;
  /** In place of `source`: a listing from `gcloud storage ls --long`. A path, a `gs://` URL, or `-` for standard input. */
  sourceFile?: string;
  dataset?: string;
  /** A table in `dataset`. Without `dataset`, give `project.dataset.table`. */
  table: string;
  /** `JSON`, `AVRO`, `PARQUET`, `ORC` or `CSV`. Default: what the extensions say. */
  sourceFormat?: string;
  /** Make the table if it does not exist. */
  createTable?: boolean;
  /** A file with a schema in BigQuery's JSON. Default: the table's schema, or for a new table, that of the files. */
  schemaFile?: string;
  /** A date or timestamp column. A new table is partitioned by its day. */
  partitioningColumn?: string;
  /** How many bad CSV or JSON records each job may skip. Default: 1. */
  maxBadRecords?: number;
  /** The header lines in each CSV file. Default: 0. */
  skipLeadingRows?: number;
  /** The delimiter of CSV files. Default: a comma, or a tab for `.tsv`. */
  fieldDelimiter?: string;
  /** Fill no columns from folders such as `dt=2024-01-01`. */
  ignoreHiveFolders?: boolean;
  /** A rerun skips the files that earlier runs with the same id loaded. A new id loads them again. */
  loadId?: string;
  /** Return the planned jobs without running them. */
  dryRun?: boolean;
}

export interface LoadJob {
  uris: string[];
  bytes: number;
  /** `earlier` is for a job of an earlier run, whose files this one did not load again. */
  state: 'planned' | 'loaded' | 'earlier' | 'failed';
  /** The columns that it fills from the names of Hive partition folders. */
  folderColumns?: string[];
  id?: string;
  rows?: number;
  badRecords?: number;
  error?: string;
}

export interface LoadBatchesResult {
  /** Whether no job failed, and no loaded row expired at once. */
  ok: boolean;
  table: string;
  /** The rows of all the jobs, including those of earlier runs. */
  rows: number;
  badRecords: number;
  jobs: LoadJob[];
  notices: string[];
}

export const OPTIONS = {
  ...cloudOptions,
  onProgress: resourceOptions.onProgress,
  source: text.startsWith('gs://', 'must be a gs:// pattern. For a listing, give --source-file').optional(),
  sourceFile: text.optional(),
  dataset: text.optional(),
  table: text,
  sourceFormat: text.refine(parseFormat, 'must be one of JSON, AVRO, PARQUET, ORC, CSV').optional(),
  createTable: flag.optional(),
  schemaFile: text.optional(),
  partitioningColumn: text.optional(),
  maxBadRecords: wholeNumber(0, 2 ** 31 - 1).optional(),
  skipLeadingRows: wholeNumber(0, 2 ** 31 - 1).optional(),
  fieldDelimiter: text.optional(),
  ignoreHiveFolders: flag.optional(),
  loadId: text.optional(),
  dryRun: flag.optional(),
} satisfies Record<keyof LoadBatchesOptions, z.ZodType>;
