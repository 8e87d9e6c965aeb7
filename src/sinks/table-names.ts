// How the engines name a twin's tables in a catalog, and their folders in an output. Each engine names them alike.
import { fileNameOf } from '../disk/paths.js';
import { fullName, type TableName } from '../schema/types.js';

/** A dataset has no schemas, so `sales.orders` becomes `sales_orders`. */
export function tableIdFor(table: string): string {
  return table.replaceAll('.', '_');
}

/** The parts of `db.table`. A part with a dot in it goes in backticks. */
export function nameParts(name: string): string[] {
  return [...name.matchAll(/`((?:[^`]|``)*)`|[^.]+/g)].map(
    ([bare, inTicks]) => inTicks?.replaceAll('``', '`') ?? bare,
  );
}

export function folderOf(output: string, table: TableName): string {
  return `${output.replace(/\/+$/, '')}/${fileNameOf(fullName(table))}`;
}
