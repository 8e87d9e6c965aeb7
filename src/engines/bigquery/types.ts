import { toBigQuery, typeOf, type Field } from '../../schema/bigquery-types.js';
import type { ColumnType } from '../../schema/types.js';
import { identifier } from './quote.js';

function spelled(field: Omit<Field, 'name'>): string {
  const inner =
    field.fields?.map((one) => `${identifier(one.name)} ${spelled(one)}`).join(', ') ??
    field.rangeElementType?.type;
  const element = typeOf(field) + (inner === undefined ? '' : `<${inner}>`);
  return field.mode === 'REPEATED' ? `ARRAY<${element}>` : element;
}

/** The type that `toBigQuery` gives a column, as a cast spells it: without lengths and digits. */
export function toGoogleSql(type: ColumnType): string {
  return spelled(toBigQuery(type));
}
