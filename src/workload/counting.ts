// Runs a workload query as counts: the rows after its joins and filters, its groups, and the rows of each derived
// table and CTE. `profile` stores the source's counts, and `verify` compares the twin's with them. The count
// queries are cut from the user's own tokens, because a server cannot read the SQL that DuckDB would print from a
// syntax tree.

import { backendNamed } from '../backend/lookup.js';
import { messageOf } from '../errors/input-error.js';
import type { QueryCounts } from '../histogram/classes.js';
import { QueryError, type WorkloadRunner } from '../backend/table.js';
import { DEFAULT_TIMEOUT } from '../options/workload.js';
import type { Query } from './read.js';
import { printQuery } from './print-query.js';
import { depthsOf, keyword, sql, type Word } from './statements.js';

/**
 * The index of the first such clause outside all brackets, or the length if none. `pattern` is tested on pairs of
 * words.
 */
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

/** The index of the bracket that closes the one at `open`. */
function closingBracket(depths: number[], open: number): number {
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

/** A query that counts the rows of another's result. */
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

/**
 * Whether a GROUP BY starts at `start` and does not depend on the select list, as `GROUP BY 1` and `GROUP BY ALL`
 * do.
 */
function groupsByName(body: Word[], start: number): boolean {
  const terms = body.slice(start, clauseIn(body, /^having /, start));
  return (
    keyword(body[1]) !== 'distinct' &&
    keyword(terms[0]) === 'group' &&
    terms.every((word) => word.kind !== 'number' && keyword(word) !== 'all')
  );
}

interface CountQueries {
  rows: Word[];
  groups?: Word[];
  /**
   * `groups` without the select list. Servers allow columns there that depend on a grouped key, and DuckDB does
   * not.
   */
  bareGroups?: Word[];
}

/** The queries for a block's rows after its joins and filters, and for its groups if it has any. */
function countsFor(words: Word[], outer: Word[], renamesColumns: boolean): CountQueries {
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
  if (
    keyword(body[1]) === 'distinct' ||
    clauseIn(body, /^(group by$|(having|qualify) )/, end) < body.length
  ) {
    const bare = [
      ...sql('SELECT count(*) FROM (SELECT 1'),
      ...body.slice(from),
      ...sql(') AS keytwin_result'),
    ];
    return { rows, groups: result, bareGroups: groupsByName(body, end) ? [...head, ...bare] : undefined };
  }
  const depths = depthsOf(body);
  const threeWords = (i: number): string => [0, 1, 2].map((next) => keyword(body[i + next])).join('');
  const distinct = body.findIndex(
    (_, i) => i < from && depths[i] === 0 && threeWords(i) === 'count(distinct',
  );
  return distinct < 0
    ? { rows }
    : { rows, groups: select(body.slice(distinct, closingBracket(depths, distinct + 1) + 1)) };
}

/** The derived tables and CTEs. They are counted too, since an aggregate over one may hide how many rows it has. */
function innerBlocks(words: Word[]): Word[][] {
  const depths = depthsOf(words);
  const { body } = partsOf(words);
  const isBare = clauseIn(body, /^from /) === body.length;
  return words.flatMap((word, i) =>
    keyword(word) === '(' &&
    keyword(words[i + 1]) === 'select' &&
    (/^(from|join|as|,|materialized)$/.test(keyword(words[i - 1])) || (isBare && depths[i] === 0))
      ? [words.slice(i + 1, closingBracket(depths, i))]
      : [],
  );
}

/** A query's counts, or why there are none. */
export type CountResult = { counts: QueryCounts } | { fault: string; isLate: boolean };

/** Runs a query as counts, within `queryTimeout` seconds in all. */
export async function countQuery(
  runner: WorkloadRunner,
  { words, system }: Query,
  queryTimeout: number | undefined,
): Promise<CountResult> {
  const seconds = queryTimeout ?? DEFAULT_TIMEOUT;
  const deadline = Date.now() + 1000 * seconds;
  const count = async (query: Word[]): Promise<number> =>
    runner.count(
      printQuery(query, system, runner.system),
      Math.max(1, Math.ceil(deadline - Date.now())),
      queryTimeout !== undefined,
    );
  const { syntax } = backendNamed(runner.system);
  const { needsUniqueDerivedColumns: renamesColumns = false, hasNoServer } = syntax;
  const { rows, groups, bareGroups } = countsFor(words, [], renamesColumns);
  const nullIfRefused = (error: unknown): null => {
    if (!(error instanceof QueryError) || error.isLate) throw error;
    return null;
  };
  try {
    const counts: QueryCounts = { rows: await count(rows) };
    if (groups)
      counts.groups = await count(groups).catch((error: unknown) => {
        if (!bareGroups || !hasNoServer || !/must appear in the GROUP BY/.test(messageOf(error))) throw error;
        return count(bareGroups);
      });
    for (const block of innerBlocks(words))
      (counts.inner ??= []).push(
        await count(countsFor(block, partsOf(words).head, renamesColumns).rows).catch(nullIfRefused),
      );
    return { counts };
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    const fault =
      error.isLate && !error.isServerLimit
        ? `it took more than ${seconds} s. Raise --query-timeout`
        : messageOf(error);
    return { fault, isLate: error.isLate };
  }
}
