import { backendNamed } from '../backend/lookup.js';
import { messageOf } from '../errors/input-error.js';
import type { Counts } from '../histogram/classes.js';
import { QueryFault, type Runner } from '../backend/table.js';
import { DEFAULT_TIMEOUT } from './options.js';
import type { Query } from './read.js';
import { spelled } from './spelling.js';
import { depthsOf, keyword, sql, type Word } from './statements.js';

// The counting queries are cut from the user's own words, since a server does not read what DuckDB prints.

/** The place of the first word outside all brackets, from `from` on, that starts one of these clauses. */
function clauseIn(words: Word[], pattern: RegExp, from = 0): number {
  const depths = depthsOf(words);
  const found = words.findIndex(
    (word, i) =>
      i >= from &&
      depths[i] === 0 &&
      !['.', 'as'].includes(keyword(words[i - 1])) &&
      !(keyword(word) === 'from' && keyword(words[i - 1]) === 'distinct') &&
      pattern.test(`${keyword(word)} ${keyword(words[i + 1])}`),
  );
  return found < 0 ? words.length : found;
}

/** The place of the bracket that closes the one at `open`. */
function closing(depths: number[], open: number): number {
  return depths.findIndex((depth, index) => index > open && depth === depths[open]);
}

/** A query in two parts: its WITH clause, and the rest up to its ORDER BY or LIMIT. */
function partsOf(words: Word[]): { head: Word[]; body: Word[] } {
  const depths = depthsOf(words);
  const start =
    keyword(words[0]) === 'with'
      ? words.findIndex(
          (word, i) =>
            depths[i] === 0 && keyword(words[i - 1]) === ')' && /^(select|\()$/.test(keyword(word)),
        )
      : 0;
  const body = words.slice(Math.max(0, start));
  const end = clauseIn(body, /^(order by|(limit|offset) (all|\(|)|fetch (first|next))$/, 2);
  return { head: words.slice(0, Math.max(0, start)), body: body.slice(0, end) };
}

function resultRows(body: Word[], hasColumnNames: boolean): Word[] {
  const items = body.slice(0, clauseIn(body, /^from /));
  const depths = depthsOf(items);
  const hasStar = items.some(
    (word, i) => depths[i] === 0 && keyword(word) === '*' && /^,?$/.test(items[i + 1]?.value ?? ''),
  );
  if (hasColumnNames || hasStar || keyword(body[0]) !== 'select')
    return [...sql('SELECT count(*) FROM ('), ...body, ...sql(') AS keytwin_result')];
  // MySQL refuses a derived table in which two columns have one name.
  const names = [0, ...depths.keys()].filter(
    (i, first) => first === 0 || (depths[i] === 0 && keyword(items[i]) === ','),
  );
  return [
    ...sql(`keytwin_result (${names.map((i) => `c${i}`).join()}) AS (`),
    ...body,
    ...sql(') SELECT count(*) FROM keytwin_result'),
  ];
}

/** Whether a GROUP BY starts at `start`, and its groups owe nothing to the select list. */
function groupsByName(body: Word[], start: number): boolean {
  const terms = body.slice(start, clauseIn(body, /^having /, start));
  return (
    keyword(body[1]) !== 'distinct' &&
    keyword(terms[0]) === 'group' &&
    terms.every((word) => word.kind !== 'number' && keyword(word) !== 'all')
  );
}

interface Counting {
  rows: Word[];
  groups?: Word[];
  /** The groups without the select list. Servers let that hold columns that a grouped key decides, and DuckDB does not. */
  bareGroups?: Word[];
}

/** The queries for a block's rows after its joins and filters, and for its groups if it has any. */
function countsFor(words: Word[], outer: Word[], renamesColumns: boolean): Counting {
  const { head: own, body } = partsOf(words);
  const head =
    own.length > 0 && outer.length > 0 ? [...outer, ...sql(','), ...own.slice(1)] : [...outer, ...own];
  const counting = resultRows(body, !renamesColumns);
  const result = [
    ...head,
    ...(keyword(counting[0]) === 'select' ? [] : sql(head.length > 0 ? ',' : 'WITH')),
    ...counting,
  ];
  const from = clauseIn(body, /^from /);
  if (
    keyword(body[0]) !== 'select' ||
    from === body.length ||
    clauseIn(body, /^(union|intersect|except) /, from) < body.length
  )
    return { rows: result };

  const end = clauseIn(body, /^(group by$|(having|window|qualify) )/, from);
  const select = (item: Word[]): Word[] => [
    ...head,
    ...sql('SELECT'),
    ...item,
    ...sql('FROM'),
    ...body.slice(from + 1, end),
  ];
  const rows = select(sql('count(*)'));
  if (keyword(body[1]) === 'distinct' || clauseIn(body, /^(group by$|(having|qualify) )/, end) < body.length)
    return {
      rows,
      groups: result,
      bareGroups: groupsByName(body, end)
        ? [
            ...head,
            ...sql('SELECT count(*) FROM (SELECT 1'),
            ...body.slice(from),
            ...sql(') AS keytwin_result'),
          ]
        : undefined,
    };
  const depths = depthsOf(body);
  const distinct = body.findIndex(
    (_, i) =>
      i < from &&
      depths[i] === 0 &&
      body
        .slice(i, i + 3)
        .map(keyword)
        .join('') === 'count(distinct',
  );
  return distinct < 0
    ? { rows }
    : { rows, groups: select(body.slice(distinct, closing(depths, distinct + 1) + 1)) };
}

/** The derived tables and CTEs, whose joins and filters an aggregate above them may hide. */
function innerBlocks(words: Word[]): Word[][] {
  const depths = depthsOf(words);
  const { body } = partsOf(words);
  const isBare = clauseIn(body, /^from /) === body.length;
  return words.flatMap((word, i) =>
    keyword(word) === '(' &&
    keyword(words[i + 1]) === 'select' &&
    (/^(from|join|as|,|materialized)$/.test(keyword(words[i - 1])) || (isBare && depths[i] === 0))
      ? [words.slice(i + 1, closing(depths, i))]
      : [],
  );
}

/** A query's counts, or why there are none. */
export type Counted = { counts: Counts } | { fault: string; isLate: boolean };

/** Runs a query as counts, within `queryTimeout` seconds in all. */
export async function countQuery(
  runner: Runner,
  { words, system }: Query,
  queryTimeout: number | undefined,
): Promise<Counted> {
  const seconds = queryTimeout ?? DEFAULT_TIMEOUT;
  const deadline = Date.now() + 1000 * seconds;
  const count = async (query: Word[]): Promise<number> =>
    runner.count(
      spelled(query, system, runner.system),
      Math.max(1, Math.ceil(deadline - Date.now())),
      queryTimeout !== undefined,
    );
  const { needsUniqueDerivedColumns: renamesColumns = false, hasNoServer } = backendNamed(
    runner.system,
  ).syntax;
  const { rows, groups, bareGroups } = countsFor(words, [], renamesColumns);
  const refused = (error: unknown): null => {
    if (!(error instanceof QueryFault) || error.isLate) throw error;
    return null;
  };
  try {
    const counts: Counts = { rows: await count(rows) };
    if (groups)
      counts.groups = await count(groups).catch((error: unknown) => {
        if (!bareGroups || !hasNoServer || !/must appear in the GROUP BY/.test(messageOf(error))) throw error;
        return count(bareGroups);
      });
    for (const block of innerBlocks(words))
      (counts.inner ??= []).push(
        await count(countsFor(block, partsOf(words).head, renamesColumns).rows).catch(refused),
      );
    return { counts };
  } catch (error) {
    if (!(error instanceof QueryFault)) throw error;
    const fault =
      error.isLate && !error.isServerLimit
        ? `it took more than ${seconds} s. Raise --query-timeout`
        : messageOf(error);
    return { fault, isLate: error.isLate };
  }
}
