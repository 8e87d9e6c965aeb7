// Marks each chosen column as a key or a kept column (its role), names its field in the histogram file, and refuses a
// column whose type can be neither.
import { InputError } from '../src/errors/input-error.js';
import { quoted } from '../src/errors/wording.js';
import { FREQUENCY, MANIFEST_COLUMN, PARTITION_FIELD } from '../src/histogram/manifest.js';
import type { Table } from '../src/backend/table.js';
import { COPIES_FIELD } from '../src/scale/scale.js';
import { isScalar, type Column } from '../src/schema/types.js';

/** A source column that the histogram has a field for. */
export interface ChosenColumn {
  column: Column;
  role: 'key' | 'kept';
  field: string;
}

export function chooseColumns(
  table: Pick<Table, 'columns'>,
  keyCols: string[],
  keepCols: string[],
): ChosenColumn[] {
  const names = table.columns.map(({ name }) => name);
  const wanted = [...keyCols, ...keepCols];
  // Names are compared in lower case, since most readers of Parquet ignore their case.
  const taken = new Set([FREQUENCY, MANIFEST_COLUMN, PARTITION_FIELD, COPIES_FIELD]);
  const isOthers = (field: string, name: string): boolean => field !== name && wanted.includes(field);
  return wanted.map((name, index) => {
    const column = table.columns[names.indexOf(name)] as Column;
    if (!isScalar(column.type)) {
      throw new InputError(
        `${quoted(name)} is ${column.declared}, and only a scalar column can be a key or be kept. Leave it out, or profile a view that flattens it.`,
      );
    }
    let field = name;
    while (taken.has(field.toLowerCase()) || isOthers(field, name)) field += '_';
    taken.add(field.toLowerCase());
    return { column, role: index < keyCols.length ? 'key' : 'kept', field };
  });
}
