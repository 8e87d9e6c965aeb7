// Warns about a CSV column that would hold numbers or dates but for a currency sign, a unit or a stray row, and
// that is therefore compared and sorted as text.

import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { counted, quoted } from '../../../src/errors/wording.js';
import { isIsoTimestamp } from './infer.js';

const PLAIN = String.raw`-?(0|[1-9]\d*)([.,]\d+)*`;
const DIGITS = String.raw`\d[\d.,' ]*`;
const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|(USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD) `;
/** Such as `$1,200.50`, `-€5`, `($30)`, `12 %` and `3.5 kg`. */
const AMOUNT = String.raw`[-+(]?((${CURRENCY}) ?-?${DIGITS}|${DIGITS}( ?[%\p{Sc}]| [\pL°/]{1,4}))\)?`;

/** `rows` has the column's text in `value`, with the number of rows that hold it in `weight`. */
export async function nearlyTypedNotices(
  duckdb: DuckDb,
  name: string,
  rows: string,
  value: string,
): Promise<string[]> {
  const matches = (pattern: string): string => `regexp_full_match(text, '${pattern.replaceAll("'", "''")}')`;
  const found = await duckdb.rows<{ form: string; rows: number; values: number }>(`
    SELECT CASE WHEN ${matches(PLAIN)} THEN 'numbers' WHEN ${matches(AMOUNT)} THEN 'amounts'
        WHEN ${isIsoTimestamp('text')} THEN 'dates' ELSE 'other' END AS form,
      sum(weight)::DOUBLE AS rows, count(*)::DOUBLE AS "values"
    FROM (SELECT trim(${value}) AS text, sum(weight) AS weight FROM ${rows} WHERE trim(${value}) <> '' GROUP BY ALL) GROUP BY form`);
  const rowsOf = (form: string): number => found.find((one) => one.form === form)?.rows ?? 0;
  const [amounts, other] = [rowsOf('amounts'), rowsOf('other')];
  const usual = rowsOf('dates') > rowsOf('numbers') + amounts ? 'dates' : 'numbers';
  const otherValues = found.find(({ form }) => form === 'other')?.values ?? 0;
  if (amounts + other === 0 || rowsOf(usual) + amounts < Math.max(other, 1) || otherValues > 2) return [];
  const cause =
    amounts > 0
      ? 'its numbers have a currency sign or a unit. Remove those'
      : `it holds ${usual} in all but ${counted(other, 'row')}. Remove any row of units or totals, or give a marker as --null-string,`;
  return [
    `${quoted(name)} is read, compared and sorted as text, because ${cause} to have it read as ${usual}. --text-cols accepts it as text.`,
  ];
}
