// Translates the date functions of PostgreSQL and MySQL for DuckDB, so that a query written for a server also runs
// on files. to_char() and date_format() become strftime(), and the other functions are defined as macros.

import { depthsOf, keyword, sql, type Word } from './statements.js';

type Parts = Record<string, string | undefined>;

// prettier-ignore
const POSTGRES_PARTS: Parts = {
  yyyy: '%Y', iyyy: '%G', yy: '%y', fmmonth: '%B', mon: '%b', mm: '%m', iw: '%V', ddd: '%j', dd: '%d', fmday: '%A', dy: '%a',
  id: '%u', hh24: '%H', hh12: '%I', hh: '%I', mi: '%M', ss: '%S', month: '%B', day: '%A',
};
// prettier-ignore
const MYSQL_PARTS: Parts = {
  ...Object.fromEntries(Array.from('YymdHIabjpwS', (letter) => [`%${letter}`, `%${letter}`])),
  '%M': '%B', '%i': '%M', '%s': '%S', '%W': '%A', '%c': '%-m', '%e': '%-d', '%k': '%-H', '%h': '%I', '%v': '%V', '%x': '%G',
  '%T': '%H:%M:%S',
};
const LONGEST_FIRST = Object.keys(POSTGRES_PARTS).sort((a, b) => b.length - a.length);
const POSTGRES_PART = new RegExp(`${LONGEST_FIRST.join('|')}|[a-z%"]`, 'gi');

/** Converts a date format to DuckDB's. Undefined if it has a part that DuckDB lacks. */
function toStrftime(format: string, isPostgres: boolean): string | undefined {
  const partOf = (part: string): string | undefined =>
    isPostgres ? POSTGRES_PARTS[part.toLowerCase()] : MYSQL_PARTS[part];
  const pattern = isPostgres ? POSTGRES_PART : /%./g;
  return format.match(pattern)?.every(partOf)
    ? format.replace(pattern, (part) => partOf(part) ?? '')
    : undefined;
}

const FORMATTING = /^(to_(char|date|timestamp)|date_format|str_to_date)$/;

/** Replaces the calls that format or parse a timestamp with strftime() and strptime(). */
export function withDuckdbFormats(given: Word[]): Word[] {
  const words = [...given];
  for (let at = words.length - 1; at >= 0; at--) {
    const name = keyword(words[at]);
    if (!FORMATTING.test(name) || keyword(words[at + 1]) !== '(') continue;
    const close = at + 1 + depthsOf(words.slice(at + 1)).indexOf(0, 1);
    const last = words[close - 1];
    const isFormat = last?.kind === 'text' && keyword(words[close - 2]) === ',';
    const format = isFormat ? toStrftime(last.value, name.startsWith('to_')) : undefined;
    if (format === undefined) continue;
    words.splice(close - 1, 2, { kind: 'text', value: format }, ...sql(name === 'to_date' ? ')::DATE' : ')'));
    words.splice(at, 1, ...sql(/char|format/.test(name) ? 'strftime' : 'strptime'));
  }
  return words;
}

const [A, B] = ['CAST(a AS TIMESTAMP)', 'CAST(b AS TIMESTAMP)'];

/** Where DuckDB has a function of the same name, its own form stays beside the other. */
const MACROS = [
  'btrim(a) AS trim(a), (a, b) AS trim(a, b)',
  `date_add(a, b) AS ${A} + b`,
  `date_sub(a, b) AS ${A} - b, (unit, a, b) AS system.main.date_sub(unit, ${A}, ${B})`,
  `datediff(a, b) AS CAST(${A} AS DATE) - CAST(${B} AS DATE), (unit, a, b) AS date_diff(unit, ${A}, ${B})`,
  `timestampdiff(unit, a, b) AS system.main.date_sub(unit, ${A}, ${B})`,
  `unix_timestamp(a) AS epoch(${A})`,
  'from_unixtime(a) AS make_timestamp(CAST(a * 1000000 AS BIGINT))',
  'curdate() AS current_date',
  'locate(a, b) AS instr(b, a)',
];

export const FOREIGN_FUNCTIONS = MACROS.map((macro) => `CREATE TEMP MACRO ${macro};`).join('\n');
