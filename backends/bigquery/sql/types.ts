// Maps keytwin's column types to the GoogleSQL types in which a query computes their values.
import { toBigQuery, typeOf, type Field } from '../types.js';
import { isCollection, type ColumnType } from '../../../src/schema/types.js';
import { identifier } from './quote.js';

/** These are text until they are stored: BigQuery would reorder JSON's keys, and casts none of them to text. */
const COMPUTED_AS_TEXT = ['JSON', 'GEOGRAPHY', 'RANGE'];

function formatFieldType(field: Omit<Field, 'name'>): string {
  const inner = field.fields?.map((one) => `${identifier(one.name)} ${formatFieldType(one)}`).join(', ');
  const element = COMPUTED_AS_TEXT.includes(field.type)
    ? 'STRING'
    : typeOf(field) + (inner ? `<${inner}>` : '');
  return field.mode === 'REPEATED' ? `ARRAY<${element}>` : element;
}

/** The type in which a value is computed. `toBigQuery` gives the type in which it is stored. */
export function toGoogleSql(type: ColumnType): string {
  return formatFieldType(toBigQuery(type));
}

/** Whether an array's element of this type is wrapped in a struct, since BigQuery has no arrays of arrays. */
export const isBoxed = isCollection;
