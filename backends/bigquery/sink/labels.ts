// Writes and reads the labels by which --overwrite knows that a BigQuery table is a twin. They name the table and
// count its rows, because labels stay on a table that is cloned, renamed or added to. Twins of earlier versions have
// only the label `keytwin`.
import type { TableResource } from '../client/client.js';
import { digestOf } from '../../../src/disk/digest.js';
import { nameOf, type BigQueryName, type TableRef } from '../client/names.js';
import { counted } from '../../../src/errors/wording.js';

const TABLE_LABEL = 'keytwin_table';
export const ROWS_LABEL = 'keytwin_rows';
/** On a twin that was made inside BigQuery: a digest of the queries that made it. */
export const RUN_LABEL = 'keytwin_run';

/** A label holds at most 63 lower-case characters, so the name is a digest. A printed script may not know the project. */
export function twinLabels(table: BigQueryName, rows: number): Record<string, string> {
  return { keytwin: 'twin', [TABLE_LABEL]: digestOf(nameOf(table)), [ROWS_LABEL]: String(rows) };
}

/** Why the table's rows may not be keytwin's, or undefined if it is a twin as keytwin left it. */
export function whyNotTwin(ref: TableRef, table: TableResource): string | undefined {
  const { keytwin, [TABLE_LABEL]: digest, [ROWS_LABEL]: rows } = table.labels ?? {};
  if (keytwin !== 'twin') return 'is not a twin that keytwin wrote';
  const places = [ref, { ...ref, projectId: undefined }].map((name) => digestOf(nameOf(name)));
  if (digest === undefined ? table.cloneDefinition : !places.includes(digest))
    return "is not a twin that keytwin wrote, though it has a copy of another table's labels";
  if (table.streamingBuffer) return 'has streamed rows that keytwin did not write';
  if (rows !== undefined && table.numRows !== rows)
    return `has ${counted(Number(table.numRows), 'row')} where keytwin wrote ${Number(rows).toLocaleString('en-US')}`;
  return undefined;
}

/** For a twin that is to be replaced, if its labels are of an earlier version. */
export function oldLabelNotices(ref: TableRef, { labels, numRows }: TableResource): string[] {
  if (labels?.[TABLE_LABEL] !== undefined) return [];
  return [
    `Replacing ${nameOf(ref)} and its ${counted(Number(numRows), 'row')}. An earlier version of keytwin labelled it, so rows that others added cannot be told from the twin's.`,
  ];
}
