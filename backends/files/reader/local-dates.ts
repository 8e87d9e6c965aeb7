// Recognises dates as people and spreadsheets write them, such as 31/12/2024 or Dec 31, 2024 5:00 PM, and builds
// the DuckDB SQL that converts them to ISO 8601.

import { literal } from '../../../src/duckdb/quote.js';
import { quoted } from '../../../src/errors/wording.js';
import { BIGINT, DOUBLE, TEXT } from '../../../src/schema/types.js';
import type { Convention, SampledColumn } from './local-formats.js';
import { isIsoTimestamp } from './infer.js';
import { DATE_ORDERS, type DateOrder, type TextOptions } from '../../../src/options/text.js';

// prettier-ignore
const MONTHS = ['january', 'february', 'march', 'april', 'may', 'june', 'july', 'august', 'september', 'october', 'november', 'december'];
const MONTH = `(?:${MONTHS.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join('|')}|sept)`;
const WEEKDAY = String.raw`(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?`;
const YEAR = String.raw`(?:\d{4}|\d\d)`;
const DAY = String.raw`\d\d?(?:st|nd|rd|th)?`;

/**
 * With points or hyphens and a two-digit year, every part must have two digits, since `1.2.10` is a version number.
 * For the same reason `2024.1.5` does not match.
 */
const DAYS = [
  String.raw`\d\d?/\d\d?/${YEAR}`,
  String.raw`\d\d?-\d\d?-\d{4}|\d\d?\. ?\d\d?\. ?\d{4}\.?`,
  String.raw`\d\d-\d\d-\d\d|\d\d\.\d\d\.\d\d`,
  String.raw`\d{4}/\d\d?/\d\d?|\d{4}-\d\d?-\d\d?|\d{4}\. ?\d\d\. ?\d\d\.?|\d{4}年\d\d?月\d\d?日`,
  String.raw`${DAY}\.?[ /-]${MONTH}\.?,?[ /-]${YEAR}|\d\d${MONTH}\d{4}`,
  String.raw`${MONTH}\.?[ /-]${DAY},?[ /-]${YEAR}`,
  String.raw`\d{4}[ /-]${MONTH}[ /-]\d\d?`,
].join('|');

/** Recent systems put a narrow no-break space before AM and PM. */
const CLOCK = String.raw`(?:(?:,? +|T| at )(\d\d?):(\d\d)(:\d\d(?:\.\d{1,9})?)?(?:[ ${'\u202F'}]?([ap])\.?m\.?)?( ?UTC|Z| ?[+-]\d\d(?::?\d\d)?)?)?`;
const TIMESTAMP = `^${WEEKDAY}(${DAYS})${CLOCK}$`;
const PARTS = String.raw`^(\d+|[a-z]+)(?:st|nd|rd|th)?[^\da-z]*(\d+|[a-z]+)(?:st|nd|rd|th)?[^\da-z]*(\d+)`;

/** SQL that binds `value` to `name` within `body`, so that it is computed once. */
function bind(name: string, value: string, body: string): string {
  return `list_transform([${value}], lambda ${name}: ${body})[1]`;
}

/** Within `body`, `m` holds the parts of the timestamp, and `d` the three parts of its date in the order written. */
function withParts(value: string, body: string): string {
  const timestamp = `regexp_extract(${value}, ${literal(TIMESTAMP)}, ['day', 'hour', 'minute', 'second', 'half', 'zone'], 'i')`;
  const parts = `regexp_extract(lower(m['day']), '${PARTS}', ['a', 'b', 'c'])`;
  return bind('m', timestamp, bind('d', parts, body));
}

const [A, B, C] = ["d['a']", "d['b']", "d['c']"];

function isoDay(year: string, month: string, day: string): string {
  const named = `list_position([${MONTHS.map((name) => `'${name.slice(0, 3)}'`).join(', ')}], left(${month}, 3))`;
  return `CASE length(${year}) WHEN 4 THEN ${year} WHEN 2 THEN CASE WHEN ${year} < '69' THEN '20' ELSE '19' END || ${year} END
    || '-' || lpad(coalesce(CAST(${named} AS VARCHAR), ${month}), 2, '0') || '-' || CASE WHEN length(${day}) <= 2 THEN lpad(${day}, 2, '0') END`;
}

/** SQL for a value in ISO 8601, or NULL if it is not spelled as a date. `order` counts only where the value leaves it open. */
function isoTimestamp(value: string, order: DateOrder): string {
  const [dmy, mdy, ymd] = [isoDay(C, B, A), isoDay(C, A, B), isoDay(A, B, C)];
  const day = `CASE WHEN ${A} >= 'a' THEN ${mdy} WHEN length(${A}) = 4 THEN ${ymd}
    WHEN ${B} >= 'a' AND (length(${C}) = 4 OR ${order !== 'ymd'}) THEN ${dmy} ELSE ${{ dmy, mdy, ymd }[order]} END`;
  const hours = "TRY_CAST(m['hour'] AS INTEGER)";
  const hour = `CASE WHEN m['half'] = '' THEN ${hours}
    WHEN ${hours} BETWEEN 1 AND 12 THEN ${hours} % 12 + CASE lower(m['half']) WHEN 'p' THEN 12 ELSE 0 END END`;
  const clock = `' ' || lpad(CAST(${hour} AS VARCHAR), 2, '0') || ':' || m['minute'] || coalesce(nullif(m['second'], ''), ':00') || upper(m['zone'])`;
  return withParts(value, `${day} || CASE WHEN m['hour'] = '' THEN '' ELSE ${clock} END`);
}

const ORDER_NAMES = { dmy: 'with the day first', mdy: 'with the month first', ymd: 'with the year first' };

export function dateConvention({ dateOrder }: TextOptions): Convention<DateOrder> {
  const timestamp = new RegExp(TIMESTAMP, 'i');
  return {
    formats: DATE_ORDERS,
    stated: dateOrder,
    changesType: false,
    mayApply: ({ type, example = '' }) => type === TEXT && timestamp.test(example),
    toStandard: isoTimestamp,
    isValid: isIsoTimestamp,
    // Values with a two-digit year may not be dates at all.
    isDoubtful: String.raw`NOT bool_and(regexp_matches(regexp_extract(value, ${literal(TIMESTAMP)}, 1, 'i'), '\d{4}'))`,
    isRuledOut: 'false',
    describe: (order, { formats, formatsDiffer, isDoubtful }) =>
      `dates${formatsDiffer || formats.length < DATE_ORDERS.length ? ` ${ORDER_NAMES[order]}` : ''}${isDoubtful ? ', from 1969 to 2068' : ''}`,
    ambiguity: ({ formats, isDoubtful }) =>
      isDoubtful
        ? `it looks like dates whose years have two digits. To read them as 1969 to 2068, give --date-order ${formats.join(' or ')}`
        : 'its dates may have the day or the month first, as 01/02/2024 may. Give --date-order dmy or mdy',
  };
}

/** A spreadsheet's serial numbers for the days from 1970 to 2064. */
const SERIALS = { from: 25_569, to: 60_000 };

/** Warns about a column that may hold serial dates. Only its name tells it from a column of ordinary numbers. */
export function serialNotices({ name, type, example }: SampledColumn): string[] {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase();
  const isNamed = /(^|[^a-z])(date|day)$|_(at|on)$/.test(words);
  const isSerial =
    (type === BIGINT || type === DOUBLE) && Number(example) >= SERIALS.from && Number(example) < SERIALS.to;
  if (!isNamed || !isSerial) return [];
  return [
    `${quoted(name)} was read as numbers. If they are a spreadsheet's serial dates, format them as dates and save it again.`,
  ];
}
