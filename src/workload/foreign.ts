import { depthsOf, keyword, sql, type Word } from './statements.js';

// Queries that were written for PostgreSQL or MySQL also run on files, where DuckDB stands in for the server.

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
const POSTGRES_PART = new RegExp(
  `${Object.keys(POSTGRES_PARTS)
    .sort((a, b) => b.length - a.length)
    .join('|')}|[a-z%"]`,
  'gi',
);

/** A format as DuckDB spells it. Undefined if it has a part that DuckDB lacks. */
function respelled(format: string, isPostgres: boolean): string | undefined {
  const partOf = (part: string): string | undefined =>
    isPostgres ? POSTGRES_PARTS[part.toLowerCase()] : MYSQL_PARTS[part];
  const pattern = isPostgres ? POSTGRES_PART : /%./g;
  return format.match(pattern)?.every(partOf)
    ? format.replace(pattern, (part) => partOf(part) ?? '')
    : undefined;
}

const FORMATTING = /^(to_(char|date|timestamp)|date_format|str_to_date)$/;

/** With DuckDB's calls for those that print or read a moment by a format. */
export function withDuckdbFormats(given: Word[]): Word[] {
  const words = [...given];
  for (let at = words.length - 1; at >= 0; at--) {
    const name = keyword(words[at]);
    if (!FORMATTING.test(name) || keyword(words[at + 1]) !== '(') continue;
    const close = at + 1 + depthsOf(words.slice(at + 1)).indexOf(0, 1);
    const last = words[close - 1];
    const isFormat = last?.kind === 'text' && keyword(words[close - 2]) === ',';
    const format = isFormat ? respelled(last.value, name.startsWith('to_')) : undefined;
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
