// Parses and prints the names of BigQuery datasets and tables. A user may write `bq://project/dataset/table`,
// `project.dataset.table`, `project:dataset.table` or `dataset.table`.
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import { PROJECT_PATTERN } from '../../../src/options/cloud.js';

export interface DatasetRef {
  projectId: string;
  datasetId: string;
}

export interface TableRef extends DatasetRef {
  tableId: string;
}

/** A table or a dataset as the user wrote it, perhaps without its project. */
export interface BigQueryName {
  projectId?: string;
  datasetId: string;
  tableId?: string;
}

export type NamedTable = BigQueryName & { tableId: string };

const TABLE_PATTERN = /^[\p{L}\p{M}\p{N}\p{Pc}\p{Pd}\p{Zs}]+$/u;

export function isTableId(name: string): boolean {
  return TABLE_PATTERN.test(name) && Buffer.byteLength(name) <= 1024;
}

function partsOf(text: string): (string | undefined)[] {
  const url = /^bq:\/\/([^/]+)\/([^/]+)(?:\/([^/]*))?$/i.exec(text);
  if (url) return [url[1], url[2], url[3] || undefined];
  return (
    /^(?:(.+)[:.])?([^:.]+)\.([^:.]+)$/.exec(text.replace(/^bq:\/\//i, '').replaceAll('`', ''))?.slice(1) ??
    []
  );
}

/** Parses a table's name in any of its forms, or a dataset's as `bq://project/dataset`. */
export function parseName(text: string): BigQueryName {
  const [projectId, datasetId = '', tableId] = partsOf(text);
  if (PROJECT_PATTERN.test(projectId ?? 'p') && /^\w+$/.test(datasetId) && isTableId(tableId ?? 't'))
    return { projectId, datasetId, tableId };
  throw new InputError(
    `${quoted(text)} is not a BigQuery table. Write project.dataset.table, dataset.table or bq://project/dataset/table.`,
  );
}

export function parseTable(text: string): NamedTable {
  const { tableId, ...dataset } = parseName(text);
  if (tableId === undefined)
    throw new InputError(`${text} is a dataset. Name a table, as in bq://project/dataset/table.`);
  return { ...dataset, tableId };
}

/** A table from a pair of flags such as `--dataset` and `--table`. The second may hold the whole name instead. */
export function tableFrom(
  dataset: string | undefined,
  table: string | undefined,
  flags: [string, string],
): NamedTable {
  if (table === undefined) throw new InputError(`${flags[0]} needs ${flags[1]} as well. Give both.`);
  if (dataset !== undefined && !/[.:]/.test(table)) return parseTable(`${dataset}.${table}`);
  if (dataset === undefined && /[.:]/.test(table)) return parseTable(table);
  throw new InputError(
    dataset === undefined
      ? `${flags[1]} needs ${flags[0]} as well. Give both, or write dataset.table.`
      : `${flags[1]} ${table} names a dataset, and so does ${flags[0]}. Leave one out.`,
  );
}

export function nameOf({ projectId, datasetId, tableId }: BigQueryName): string {
  return [projectId, datasetId, tableId].filter((part) => part !== undefined).join('.');
}
