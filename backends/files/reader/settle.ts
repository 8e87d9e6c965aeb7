// Which of several ways to spell dates or numbers a column follows, and when its values leave that open.
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { listed, quoted } from '../../../src/errors/wording.js';
import { TEXT } from '../../../src/schema/types.js';
import { columnBatches } from '../../../src/readers/column-batches.js';
import type { Convention, Evidence } from './convention.js';
import { HEAD_ROWS, inferTypes, withoutBlanks, type Inferred } from './infer.js';
import { dateConvention, serialNotices } from './local-dates.js';
import { numberConvention } from './local-numbers.js';
import type { Scan, SpelledColumn } from './scan.js';
import type { TextOptions } from '../../../src/options/text.js';

export interface Settled extends Inferred {
  /** Set where `sql` respells the file's text. */
  isRespelled?: boolean;
  /** Why its values have two meanings, and how to choose. Its counts hold under both. */
  ambiguity?: string;
  /** Set where its own values do not settle their meaning, so that another column's may. */
  isOpen?: boolean;
}

interface Column extends SpelledColumn, Settled {
  /** SQL for the file's text, without the spaces around it. */
  text: string;
}

async function evidenceIn<Way extends string>(
  duckdb: DuckDb,
  rows: string,
  { text }: Column,
  convention: Convention<Way>,
): Promise<Evidence<Way>> {
  const readings = convention.ways.map((_, i) => `way_${i}`);
  const found = await duckdb.row<{
    fits: (boolean | null)[];
    differ: boolean;
    isDoubtful: boolean;
    isRuledOut: boolean;
  }>(`
    SELECT [${readings.map((one) => `bool_and(coalesce(${convention.isValid(one)}, false))`).join(', ')}] AS fits,
      bool_or(len(list_distinct([${readings.join(', ')}])) > 1) AS differ,
      ${convention.isDoubtful} AS "isDoubtful", ${convention.isRuledOut} AS "isRuledOut"
    FROM (SELECT value, ${convention.ways.map((way, i) => `${convention.respell('value', way)} AS ${readings[i]}`).join(', ')}
      FROM (SELECT DISTINCT value FROM (SELECT ${text} AS value FROM ${rows}) WHERE value IS NOT NULL))`);
  const ways = convention.ways.filter((_, i) => found.fits[i] !== false);
  return { ...found, ways, matters: found.differ && ways.length > 1 };
}

/** What each column's values allow, and the ways that some column shows for certain. */
async function survey<Way extends string>(
  duckdb: DuckDb,
  from: string,
  columns: Column[],
  convention: Convention<Way>,
): Promise<{ allowed: Map<Column, Evidence<Way>>; shown: Set<Way> }> {
  const allowed = new Map<Column, Evidence<Way>>();
  const shown = new Set(columns.flatMap((column) => convention.shownBy?.(column) ?? []));
  const candidates = columns.filter((column) => convention.mayApply(column));
  for (const column of candidates.toSorted((a, b) => Number(a.type !== TEXT) - Number(b.type !== TEXT))) {
    const { standard } = convention;
    const isOther = (way: Way | undefined): boolean =>
      way !== undefined && (column.type === TEXT || way !== standard);
    // A column that has a type already is read again only if something speaks against it.
    column.isOpen = column.type !== TEXT;
    if (column.isOpen && convention.trustsStandard && ![convention.stated, ...shown].some(isOther)) continue;
    if (!(await evidenceIn(duckdb, `${from} LIMIT ${HEAD_ROWS}`, column, convention)).ways.some(isOther))
      continue;
    const evidence = await evidenceIn(duckdb, from, column, convention);
    const [way, second] = evidence.ways;
    if (way === undefined || evidence.isRuledOut) continue;
    allowed.set(column, evidence);
    if (second === undefined && !evidence.isDoubtful) shown.add(way);
  }
  return { allowed, shown };
}

/** Changes the columns that follow the convention, and says which they are. */
async function apply<Way extends string>(
  duckdb: DuckDb,
  from: string,
  columns: Column[],
  convention: Convention<Way>,
): Promise<string[]> {
  const { allowed, shown } = await survey(duckdb, from, columns, convention);
  const [read, guesses] = [new Map<string, string[]>(), [] as string[]];
  for (const [column, evidence] of allowed) {
    const { ways, matters, isDoubtful } = evidence;
    const chosen = [convention.stated, ...(shown.size === 1 ? shown : [])].find(
      (way) => way !== undefined && ways.includes(way),
    );
    const [first] = ways as [Way];
    const way = chosen ?? first;
    if (column.type === TEXT || way !== convention.standard) {
      const sql = convention.respell(column.text, way);
      const [{ type }] = (await inferTypes(duckdb, from, [{ name: column.name, sql }], undefined)) as [
        Inferred,
      ];
      if (type === TEXT) continue;
      Object.assign(column, { type, sql, isRespelled: true });
    }
    column.isOpen = matters;
    const name = quoted(column.name);
    if ((matters && chosen === undefined) || (isDoubtful && convention.stated === undefined)) {
      column.ambiguity = convention.ambiguity(evidence);
      if (isDoubtful || convention.changesType)
        guesses.push(`The type of ${name} is a guess: ${column.ambiguity}.`);
    } else if (column.isRespelled) {
      const what = convention.describe(way, evidence);
      read.set(what, [...(read.get(what) ?? []), name]);
    }
  }
  return [
    ...[...read].map(
      ([what, names]) => `Read ${listed(names)} as ${what}. --text-cols keeps a column as it is spelled.`,
    ),
    ...guesses,
  ];
}

/** Each column's type, with SQL for its values in the standard spelling. */
export async function settleTypes(
  duckdb: DuckDb,
  scan: Scan,
  spelled: SpelledColumn[],
  options: TextOptions,
): Promise<{ columns: Settled[]; notices: string[] }> {
  const inferred: Inferred[] = [];
  for (const batch of columnBatches(spelled))
    inferred.push(...(await inferTypes(duckdb, scan.from, batch, options.nullString)));
  const columns = spelled.map((column, i) => ({
    ...column,
    text: withoutBlanks(column.sql, options.nullString),
    ...(inferred[i] as Inferred),
  }));
  const notices = [
    ...(await apply(duckdb, scan.from, columns, dateConvention(options))),
    ...(await apply(duckdb, scan.from, columns, numberConvention(options, scan))),
    ...(scan.delimiter === undefined ? [] : columns.flatMap(serialNotices)),
  ];
  return { columns, notices };
}
