// Judges whether the first row of a CSV file is a header or data, from its own fields and from the rows below it.
// Column names go into the manifest unhashed, so a row of data must not be taken for them.

import { identifierKind, isYear, valueKind } from '../../../src/schema/value-like.js';

/** A field of the first row, with the values below it that are not empty. */
interface Field {
  position: number;
  text: string;
  below: string[];
}

const NULL_MARKER = /^(\\N|null|none|nil|nan|n\/?a|unknown|-+)?$/i;
/** Common column names that have the same form as the codes below them, such as ISO above USA and FRA. */
const CODE_NAME = /^(ID|PK|FK|NO|CC|KEY|SKU|ISO\d?|UID|REF|CODE|TYPE|NAME|IATA|ICAO|CCY|CUR|UOM|STATE)$/;

const most = (values: string[], test: (value: string) => boolean): boolean =>
  values.filter(test).length > values.length / 2;

const isPeriod = (text: string): boolean => isYear(text) || valueKind(text) === 'a date';

/** The form of a code: `ORD-17` and `ORD-204` share one, and so do `BQ` and `AW`. Words have none. */
function codeForm(text: string): string | undefined {
  if (/^[A-Z\d]{2,12}$/.test(text) && !/^[A-Z]{5,}$/.test(text)) return 'A'.repeat(text.length);
  return /\d/.test(text) ? text.replace(/\d+/g, '9') : undefined;
}

/** A word above numbers, dates or addresses is their name. */
function namesItsColumn({ text, below }: Field): boolean {
  const isWord = /^\D+\d?$/.test(text) && !NULL_MARKER.test(text) && valueKind(text) === undefined;
  return isWord && below.length > 0 && below.every((value) => valueKind(value) !== undefined);
}

function resemblesItsColumn({ text, below }: Field): boolean {
  if (text === '' || CODE_NAME.test(text)) return false;
  const form = codeForm(text);
  return below.includes(text) || (form !== undefined && most(below, (value) => codeForm(value) === form));
}

/** Several years or dates above other values are the columns of a pivot table. */
function arePivoted(fields: Field[]): boolean {
  return (
    fields.length > 1 &&
    fields.some(({ below }) => below.length > 0) &&
    fields.every(({ text, below }) => isPeriod(text) && !most(below, isPeriod))
  );
}

/** Why the first row looks like data, if it does. The reason quotes nothing from the row. */
export function whyNotHeader(first: string[], rows: string[][]): string | undefined {
  // Files that were joined end to end repeat their header.
  const others = rows.filter((row) => row.some((value, position) => value !== first[position]));
  const fields = first.map((text, position) => ({
    position: position + 1,
    text: text.trim(),
    below: others.map((row) => row[position]?.trim() ?? '').filter((value) => !NULL_MARKER.test(value)),
  }));
  const described = ({ position, text }: Field): string => `field ${position} is ${valueKind(text)}`;

  const identifier = fields.find(({ text }) => identifierKind(text) !== undefined);
  if (identifier) return described(identifier);
  if (fields.some(namesItsColumn)) return undefined;
  const values = fields.filter(({ text }) => valueKind(text) !== undefined);
  if (values[0]) return arePivoted(values) ? undefined : described(values[0]);
  const alike = fields.find(resemblesItsColumn);
  return alike && `field ${alike.position} is like the values below it`;
}
