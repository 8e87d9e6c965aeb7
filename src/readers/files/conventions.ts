// Which of several ways to spell dates or numbers a column follows, and when its values leave that open.
import type { Engine } from '../../engines/duckdb/engine.js';
import { listed, quoted } from '../../errors/wording.js';
import { TEXT } from '../../schema/types.js';
import { HEAD_ROWS, inferTypes, isMoment, withoutBlanks, type Inferred } from './infer.js';
import { DATE_ORDERS, hasShortYear, isoMoment, looksLikeDate, type DateOrder } from './local-dates.js';
import { DECIMAL_MARKS, isNumberWith, plainNumber, type DecimalMark } from './local-numbers.js';
import type { Scan, SpelledColumn, TextOptions } from './scan.js';

export interface Settled extends Inferred {
  /** Set where `sql` respells the file's text. */
  isRespelled?: boolean;
  /** Why its values have two meanings, and how to choose. Its type and its counts hold under both. */
  ambiguity?: string;
  /** Set where its own values do not settle their meaning. */
  isOpen?: boolean;
}

/** What a column's values allow. */
interface Evidence<Way> {
  /** The ways under which every value is valid. */
  ways: Way[];
  /** Whether those ways give different values. */
  matters: boolean;
  /** Whether the values look like something else too, so that only the user or another column can tell. */
  isDoubtful: boolean;
}

interface Convention<Way extends string> {
  ways: readonly Way[];
  stated: Way | undefined;
  /** From one value, so that the columns of a clean file are not read again. */
  mayApply(column: SpelledColumn & Inferred): boolean;
  /** The way that a column shows with no more reading. */
  shownBy?(column: Inferred): Way | undefined;
  respell(value: string, way: Way): string;
  isValid(respelled: string): string;
  /** Aggregates over a column's `value`s. */
  isDoubtful: string;
  isRuledOut: string;
  /** What holds where nothing else decides. */
  usual?(column: Inferred): Way | undefined;
  describe(way: Way, evidence: Evidence<Way>): string;
  ambiguity(evidence: Evidence<Way>): string;
}

const ORDER_NAMES = { dmy: 'with the day first', mdy: 'with the month first', ymd: 'with the year first' };

function dates({ dateOrder }: TextOptions): Convention<DateOrder> {
  return {
    ways: DATE_ORDERS,
    stated: dateOrder,
    mayApply: ({ type, example = '' }) => type === TEXT && looksLikeDate(example),
    respell: isoMoment,
    isValid: isMoment,
    isDoubtful: `bool_or(${hasShortYear('value')})`,
    isRuledOut: 'false',
    describe: (way, { ways, matters, isDoubtful }) =>
      `dates${matters || ways.length < DATE_ORDERS.length ? ` ${ORDER_NAMES[way]}` : ''}${isDoubtful ? ', from 1969 to 2068' : ''}`,
    ambiguity: ({ ways, isDoubtful }) =>
      isDoubtful
        ? `it looks like dates whose years have two digits. Give --date-order ${ways.join(' or ')} to read them as 1969 to 2068`
        : 'its dates may have the day or the month first, as 01/02/2024 may. Give --date-order dmy or mdy',
  };
}

function numbers({ decimalMark }: TextOptions, delimiter = ','): Convention<DecimalMark> {
  const hasCommas = delimiter.startsWith(',') && decimalMark === undefined;
  const isEither = (text: string): boolean => DECIMAL_MARKS.every((mark) => isNumberWith(mark, text));
  const hasPoint = ({ type, example = '' }: Omit<Inferred, 'sql'>): boolean =>
    type !== TEXT && /^-?\d*\.\d+$/.test(example);
  return {
    ways: DECIMAL_MARKS,
    stated: decimalMark,
    mayApply: ({ type, example = '', quoted }) =>
      type === TEXT
        ? !quoted && /\D/.test(example.slice(1)) && DECIMAL_MARKS.some((mark) => isNumberWith(mark, example))
        : !hasCommas && hasPoint({ type, example }) && isEither(example),
    shownBy: (column) => (hasPoint(column) && !isEither(column.example ?? '') ? '.' : undefined),
    respell: plainNumber,
    isValid: (respelled) => `${respelled} IS NOT NULL`,
    // Between commas, 1,2 is as likely a list.
    isDoubtful: hasCommas ? `NOT bool_and(${plainNumber('value', '.')} IS NOT NULL)` : 'false',
    // IP addresses, and where commas part the fields, codes such as 555 123 456.
    isRuledOut:
      decimalMark === undefined
        ? String.raw`bool_and(regexp_full_match(value, '[12]\d\d(\.[012]\d\d){3}'))` +
          (hasCommas
            ? ` OR (bool_or(regexp_matches(value, '[. ]')) AND NOT bool_or(regexp_matches(value, '[^0-9. -]')))`
            : '')
        : 'false',
    usual: ({ type }) => (type !== TEXT && !delimiter.startsWith(';') ? '.' : undefined),
    describe: (way) => (way === ',' ? 'numbers with a decimal comma' : 'numbers with a decimal point'),
    ambiguity: ({ matters }) =>
      matters
        ? "the mark in its numbers may part thousands or decimals, as in 1,234 or 1.234. Give --decimal-mark '.' or ','"
        : "its values may be lists or numbers with a decimal comma, as 12,5 may. Give --decimal-mark ','",
  };
}

async function evidenceIn<Way extends string>(
  engine: Engine,
  rows: string,
  value: string,
  convention: Convention<Way>,
): Promise<Evidence<Way>> {
  const readings = convention.ways.map((_, i) => `way_${i}`);
  const found = await engine.row<{
    fits: boolean[];
    matters: boolean;
    isDoubtful: boolean;
    isRuledOut: boolean;
  }>(`
    SELECT [${readings.map((one) => `bool_and(coalesce(${convention.isValid(one)}, false))`).join(', ')}] AS fits,
      bool_or(len(list_distinct([${readings.join(', ')}])) > 1) AS matters,
      ${convention.isDoubtful} AS "isDoubtful", ${convention.isRuledOut} AS "isRuledOut"
    FROM (SELECT value, ${convention.ways.map((way, i) => `${convention.respell('value', way)} AS ${readings[i]}`).join(', ')}
      FROM (SELECT DISTINCT value FROM (SELECT ${value} AS value FROM ${rows}) WHERE value IS NOT NULL))`);
  const ways = convention.ways.filter((_, i) => found.fits[i] !== false && !found.isRuledOut);
  return { ways, matters: found.matters && ways.length > 1, isDoubtful: found.isDoubtful };
}

/** Changes the columns that follow the convention, and says which they are. */
async function apply<Way extends string>(
  engine: Engine,
  from: string,
  columns: (SpelledColumn & Settled & { raw: string })[],
  convention: Convention<Way>,
  nullString: string | undefined,
): Promise<string[]> {
  const open = new Map<(typeof columns)[number], Evidence<Way>>();
  const shown = new Set(columns.flatMap((column) => convention.shownBy?.(column) ?? []));
  for (const column of columns.filter((one) => convention.mayApply(one))) {
    const value = withoutBlanks(column.raw, nullString);
    if ((await evidenceIn(engine, `${from} LIMIT ${HEAD_ROWS}`, value, convention)).ways.length === 0)
      continue;
    const evidence = await evidenceIn(engine, from, value, convention);
    const [way, second] = evidence.ways;
    if (way !== undefined) open.set(column, evidence);
    if (way !== undefined && second === undefined && !evidence.isDoubtful) shown.add(way);
  }

  const read = new Map<string, string[]>();
  for (const [column, evidence] of open) {
    const { ways, matters, isDoubtful } = evidence;
    const usual = convention.usual?.(column);
    const others = shown.size === 1 ? [...shown] : [];
    const chosen = [convention.stated, ...others, usual].find(
      (way) => way !== undefined && ways.includes(way),
    );
    const way = chosen ?? (ways[0] as Way);
    column.isOpen = matters;
    if ((matters && chosen === undefined) || (isDoubtful && convention.stated === undefined))
      column.ambiguity = convention.ambiguity(evidence);
    // The column's own type already reads a point as a point.
    if (column.type !== TEXT && way === '.') continue;
    const sql = convention.respell(withoutBlanks(column.raw, nullString), way);
    const [{ type }] = (await inferTypes(engine, from, [{ name: column.name, sql }], undefined)) as [
      Inferred,
    ];
    if (type === TEXT) {
      delete column.ambiguity;
      continue;
    }
    Object.assign(column, { type, sql, isRespelled: true });
    const what = convention.describe(way, evidence);
    if (column.ambiguity === undefined) read.set(what, [...(read.get(what) ?? []), quoted(column.name)]);
  }
  return [...read].map(
    ([what, names]) => `Read ${listed(names)} as ${what}. --text-cols keeps a column as it is spelled.`,
  );
}

/** Each column's type, with SQL for its values in the standard spelling. */
export async function settleTypes(
  engine: Engine,
  { from, delimiter }: Scan,
  spelled: SpelledColumn[],
  options: TextOptions,
): Promise<{ columns: Settled[]; notices: string[] }> {
  const inferred = await inferTypes(engine, from, spelled, options.nullString);
  const columns = spelled.map((column, i) => ({ ...column, raw: column.sql, ...(inferred[i] as Inferred) }));
  const notices = [
    ...(await apply(engine, from, columns, dates(options), options.nullString)),
    ...(await apply(engine, from, columns, numbers(options, delimiter), options.nullString)),
  ];
  return { columns, notices };
}
