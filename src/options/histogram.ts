// The options that tell `match`, `verify`, `inspect`, `stream` and `sql` where their histograms are.
import { InputError } from '../errors/input-error.js';
import { cloudOptions, type CloudOptions } from './cloud.js';
import { text } from './options.js';

export interface HistogramOptions extends CloudOptions {
  /** A histogram, or a folder of them: a path, a `gs://` URL, or a `bq://` table or dataset. */
  histogram?: string;
  /** In place of `histogram`: a BigQuery table, as `project.dataset.table`. */
  histogramTable?: string;
  /** For a histogram of Google's dataflow-data-generator: its table's schema, as BigQuery JSON. */
  schemaFile?: string;
  /** In place of `schemaFile`: a BigQuery table that has the schema. Its rows are not read. */
  inputTable?: string;
}

export const histogramOptions = {
  ...cloudOptions,
  histogram: text.optional(),
  histogramTable: text.optional(),
  schemaFile: text.optional(),
  inputTable: text.optional(),
};

export function histogramLocation({ histogram, histogramTable }: HistogramOptions): string {
  const location = histogram ?? histogramTable;
  if (location === undefined || (histogram !== undefined && histogramTable !== undefined))
    throw new InputError('name the histogram once: with --histogram, or in BigQuery with --histogram-table.');
  return location;
}

/** Whether `--histogram-table` names a table. It may also name a file, which has a slash or ends in `.parquet`. */
export function namesTable({ histogramTable }: HistogramOptions): boolean {
  return histogramTable !== undefined && !/[/\\]|\.parquet$/i.test(histogramTable);
}
