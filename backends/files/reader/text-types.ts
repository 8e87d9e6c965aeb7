// Decides the type of each text column, allowing for local formats of dates and numbers such as 31/12/2024 and
// 1.234,5. A format is possible for a column if all its values are valid under it. Where several are possible, the
// user's flag or another column of the file decides: 01/02/2024 has the day first if another column holds
// 31/12/2024. Otherwise the column is marked as ambiguous.

import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { listed, quoted } from '../../../src/errors/wording.js';
import { TEXT } from '../../../src/schema/types.js';
import { columnBatches } from '../../../src/readers/column-batches.js';
import type { Convention, FormatEvidence } from './local-formats.js';
import { HEAD_ROWS, inferTypes, withoutBlanks, type InferredType } from './infer.js';
import { dateConvention, serialNotices } from './local-dates.js';
import { numberConvention } from './local-numbers.js';
import type { Scan, UntypedColumn } from './scan.js';
import type { TextOptions } from '../../../src/options/text.js';

export interface ResolvedType extends InferredType {
  /** Set where `sql` converts a local format to the standard one. */
  isRespelled?: boolean;
  /** Why its values have two meanings, and how to choose. Its row and null counts are the same under both. */
  ambiguity?: string;
  /** Set where its own values do not settle their meaning, so that another column's may. */
  isUndecided?: boolean;
}

interface Candidate extends UntypedColumn, ResolvedType {
  /** SQL for the file's text, without the spaces around it. */
  text: string;
}

async function evidenceIn<Format extends string>(
  duckdb: DuckDb,
  rows: string,
  { text }: Candidate,
  convention: Convention<Format>,
): Promise<FormatEvidence<Format>> {
  const readings = convention.formats.map((_, i) => `way_${i}`);
  type Row = { fits: (boolean | null)[]; differ: boolean; isDoubtful: boolean; isRuledOut: boolean };
  const found = await duckdb.row<Row>(`
    SELECT [${readings.map((one) => `bool_and(coalesce(${convention.isValid(one)}, false))`).join(', ')}] AS fits,
      bool_or(len(list_distinct([${readings.join(', ')}])) > 1) AS differ,
      ${convention.isDoubtful} AS "isDoubtful", ${convention.isRuledOut} AS "isRuledOut"
    FROM (SELECT value, ${convention.formats.map((format, i) => `${convention.toStandard('value', format)} AS ${readings[i]}`).join(', ')}
      FROM (SELECT DISTINCT value FROM (SELECT ${text} AS value FROM ${rows}) WHERE value IS NOT NULL))`);
  const formats = convention.formats.filter((_, i) => found.fits[i] !== false);
  return { ...found, formats, formatsDiffer: found.differ && formats.length > 1 };
}

/** Finds the formats that each column's values allow, and in `proven` those that are the only one for some column. */
async function surveyFormats<Format extends string>(
  duckdb: DuckDb,
  from: string,
  columns: Candidate[],
  convention: Convention<Format>,
): Promise<{ allowed: Map<Candidate, FormatEvidence<Format>>; proven: Set<Format> }> {
  const allowed = new Map<Candidate, FormatEvidence<Format>>();
  const proven = new Set(columns.flatMap((column) => convention.provenBy?.(column) ?? []));
  const candidates = columns.filter((column) => convention.mayApply(column));
  for (const column of candidates.toSorted((a, b) => Number(a.type !== TEXT) - Number(b.type !== TEXT))) {
    const { standard } = convention;
    const isOther = (format: Format | undefined): boolean =>
      format !== undefined && (column.type === TEXT || format !== standard);
    // A column that already has a type is read again only if the user or another column points to another format.
    column.isUndecided = column.type !== TEXT;
    if (column.isUndecided && convention.trustsStandard && ![convention.stated, ...proven].some(isOther))
      continue;
    if (!(await evidenceIn(duckdb, `${from} LIMIT ${HEAD_ROWS}`, column, convention)).formats.some(isOther))
      continue;
    const evidence = await evidenceIn(duckdb, from, column, convention);
    const [format, second] = evidence.formats;
    if (format === undefined || evidence.isRuledOut) continue;
    allowed.set(column, evidence);
    if (second === undefined && !evidence.isDoubtful) proven.add(format);
  }
  return { allowed, proven };
}

/** Converts, in place, the columns that are in one of the convention's formats. Returns notices that name them. */
async function applyConvention<Format extends string>(
  duckdb: DuckDb,
  from: string,
  columns: Candidate[],
  convention: Convention<Format>,
): Promise<string[]> {
  const { allowed, proven } = await surveyFormats(duckdb, from, columns, convention);
  const [read, guesses] = [new Map<string, string[]>(), [] as string[]];
  for (const [column, evidence] of allowed) {
    const { formats, formatsDiffer, isDoubtful } = evidence;
    const chosen = [convention.stated, ...(proven.size === 1 ? proven : [])].find(
      (format) => format !== undefined && formats.includes(format),
    );
    const [first] = formats as [Format];
    const format = chosen ?? first;
    if (column.type === TEXT || format !== convention.standard) {
      const sql = convention.toStandard(column.text, format);
      const [inferred] = await inferTypes(duckdb, from, [{ name: column.name, sql }], undefined);
      const { type } = inferred as InferredType;
      if (type === TEXT) continue;
      Object.assign(column, { type, sql, isRespelled: true });
    }
    column.isUndecided = formatsDiffer;
    const name = quoted(column.name);
    if ((formatsDiffer && chosen === undefined) || (isDoubtful && convention.stated === undefined)) {
      column.ambiguity = convention.ambiguity(evidence);
      if (isDoubtful || convention.changesType)
        guesses.push(`The type of ${name} is a guess: ${column.ambiguity}.`);
    } else if (column.isRespelled) {
      const what = convention.describe(format, evidence);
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

/** Each column's type, with SQL for its values in the standard format. */
export async function resolveTextTypes(
  duckdb: DuckDb,
  scan: Scan,
  untyped: UntypedColumn[],
  options: TextOptions,
): Promise<{ columns: ResolvedType[]; notices: string[] }> {
  const inferred: InferredType[] = [];
  for (const batch of columnBatches(untyped))
    inferred.push(...(await inferTypes(duckdb, scan.from, batch, options.nullString)));
  const columns = untyped.map((column, i) => ({
    ...column,
    text: withoutBlanks(column.sql, options.nullString),
    ...(inferred[i] as InferredType),
  }));
  const notices = [
    ...(await applyConvention(duckdb, scan.from, columns, dateConvention(options))),
    ...(await applyConvention(duckdb, scan.from, columns, numberConvention(options, scan))),
    ...(scan.delimiter === undefined ? [] : columns.flatMap(serialNotices)),
  ];
  return { columns, notices };
}
