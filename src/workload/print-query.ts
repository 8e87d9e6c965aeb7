// Prints a query's tokens as SQL for the system that is to run it, rewriting other systems' syntax where that is
// DuckDB. A query is always printed from its tokens, with no comment and no semicolon. A server therefore sees the
// same single statement that the parser saw, even if the two would read the original quotes and comments
// differently.

import { createHash } from 'node:crypto';
import type { Syntax } from '../backend/syntax.js';
import { backendNamed } from '../backend/lookup.js';
import { QueryError } from '../backend/table.js';
import type { System } from '../schema/types.js';
import { enclose } from '../sql/lexer.js';
import { withDuckdbFormats } from './duckdb-functions.js';
import { depthsOf, keyword, sql, type Word } from './statements.js';

// that the parser saw, however the two differ in reading quotes and comments.

const MYSQL_ONLY =
  /^(sql_(no_cache|cache|calc_found_rows|(small|big|buffer)_result)|high_priority|straight_join)$/;

/** Reserved in DuckDB, and plain names elsewhere: the Join Order Benchmark has a table `at`. */
const DUCKDB_ONLY =
  /^(at|anti|semi|asof|positional|glob|lambda|map|struct|pivot|unpivot|unpack|qualify|show|describe|summarize)$/;

/** DuckDB reads an offset only after seconds, and with no space before it. */
const OFFSET_AFTER_MINUTES = /^(\d{4}-\d\d-\d\d[ T]\d\d:\d\d) ?(Z|[+-]\d\d(?::?\d\d)?)$/;

/** Rewrites the `GROUP BY a, b` at the end of the words to `GROUP BY ROLLUP (a, b)`. */
function rollUp(words: Word[]): void {
  const depths = depthsOf([...words, ...sql('x')]);
  const group = words.findLastIndex((word, i) => keyword(word) === 'group' && depths[i] === depths.at(-1));
  words.splice(group + 2, 0, ...sql('ROLLUP ('));
  words.push(...sql(')'));
}

/** DuckDB matches a regular expression against a whole text, and MySQL against any part. */
const anywhere = (regex: string): string => `(?s).*(?:${regex}).*`;

/** Rewrites the syntax that DuckDB would reject or would read in another way than the query's own server. */
function forDuckdb(words: Word[], from: Syntax): Word[] {
  const result: Word[] = [];
  const keywords = words.map(keyword);
  for (let i = 0; i < words.length; i++) {
    const word = words[i] as Word;
    const before = keywords[i - 1] ?? '';
    const own = keywords[i] ?? '';
    const next = keywords[i + 1] ?? '';
    const third = keywords[i + 2] ?? '';
    const isAlias = before === 'as' || before === '.' || next === '.' || (own === 'at' && next !== 'time');
    if (DUCKDB_ONLY.test(own) && isAlias) result.push({ ...word, kind: 'name' });
    // TPC-DS adds `14 days`, and TPC-H gives an interval a precision.
    else if (/^[+-]$/.test(before) && word.kind === 'number' && next === 'days')
      result.push(...sql('INTERVAL'), { ...word, isAttached: false });
    else if (own === 'day' && words[i - 1]?.kind === 'text' && next === '(') {
      result.push(word);
      i += 3;
    } else if (!from.hasNoServer && word.kind === 'text' && OFFSET_AFTER_MINUTES.test(word.value))
      result.push({ ...word, value: word.value.replace(OFFSET_AFTER_MINUTES, '$1:00$2') });
    // BigQuery quotes a project, a dataset and a table as one name.
    else if (from.quotesWholePaths && word.kind === 'name')
      result.push({ ...word, value: word.value.replace(/^.*\./, '') });
    else if (!from.hasVendorClauses) result.push(word);
    else if (before === '(' && keywords[i - 2] === 'timestampdiff') result.push({ ...word, kind: 'text' });
    else if (own === 'separator' && words[i + 1]?.kind === 'text') i++;
    else if (own === 'with' && next === 'rollup') {
      rollUp(result);
      i++;
    } else if (/^(regexp|rlike)$/.test(own) && words[i + 1]?.kind === 'text') {
      const pattern = words[++i]?.value ?? '';
      result.push(...sql('SIMILAR TO'), { kind: 'text', value: anywhere(pattern) });
    } else if (own === 'div' && words[i + 1]?.kind === 'number') result.push(...sql('//'));
    else if (before === 'as' && /^(un)?signed$/.test(own) && /^(\)|int(eger)?)$/.test(next)) {
      result.push(...sql('BIGINT'));
      if (next !== ')') i++;
    } else if (own === 'straight_join' && !['select', 'distinct'].includes(before))
      result.push(...sql('JOIN'));
    else if (/^(use|force|ignore) (index|key)$/.test(`${own} ${next}`))
      while (i < words.length && keyword(words[i]) !== ')') i++;
    else if (own === 'limit' && third === ',') {
      result.push(word, ...words.slice(i + 3, i + 4), ...sql('OFFSET'), ...words.slice(i + 1, i + 2));
      i += 3;
    } else if (own === '<' && next === '=' && third === '>') {
      result.push(...sql('IS NOT DISTINCT FROM'), { kind: 'sign', value: '' });
      i += 2;
    } else if (!MYSQL_ONLY.test(own)) result.push(word);
    // On a server, a backslash escapes in a pattern unless the query names another character.
    const hasBackslash = /^i?like$/.test(before) && word.kind === 'text' && word.value.includes('\\');
    if (hasBackslash && from.likeEscapesWithBackslash && next !== 'escape')
      result.push(...sql('ESCAPE'), { kind: 'text', value: '\\' });
  }
  return result;
}

function printWord({ kind, value }: Word, to: System): string {
  const { label, syntax } = backendNamed(to);
  if (kind === 'name') return enclose(value, syntax.nameQuote);
  // A # would start a comment on the server, and a line break inside a later string would end that comment.
  if (syntax.lexicalRules.hasHashComments && kind === 'sign' && value === '#')
    throw new QueryError(`${label} has no operator #`);
  if (kind !== 'text') return value;
  const text = enclose(value, "'");
  if (syntax.escapedTextPrefix === undefined || !value.includes('\\')) return text;
  return syntax.escapedTextPrefix + text.replaceAll('\\', '\\\\');
}

/** Prints a query that was written for `from` as SQL for `to`, where `file` means DuckDB. */
export function printQuery(words: Word[], from: System, to: System): string {
  const isForDuckdb = backendNamed(to).syntax.hasNoServer;
  return (isForDuckdb ? forDuckdb(withDuckdbFormats(words), backendNamed(from).syntax) : words)
    .map((word) => (word.isAttached ? '' : ' ') + printWord(word, to))
    .join('')
    .trim();
}

/** A digest that is the same for two queries that differ only in spaces, comments and the case of unquoted words. */
export function digestOf(words: Word[]): string {
  const plain = words.map((word) => keyword(word) || [word.kind, word.value]);
  return createHash('sha256').update(JSON.stringify(plain)).digest('hex').slice(0, 16);
}
