import { createHash } from 'node:crypto';
import type { System } from '../schema/types.js';
import { keyword, sql, type Word } from './statements.js';

// What runs is spelled anew from its words, with no comment and no semicolon. So a server sees the one statement
// that the parser saw, however the two differ in reading quotes and comments.

const MYSQL_ONLY =
  /^(sql_(no_cache|cache|calc_found_rows|(small|big|buffer)_result)|high_priority|straight_join)$/;

/** Reserved in DuckDB, and plain names elsewhere: the Join Order Benchmark has a table `at`. */
const DUCKDB_ONLY =
  /^(at|anti|semi|asof|positional|glob|lambda|map|struct|pivot|unpivot|unpack|qualify|show|describe|summarize)$/;

/** The places in which DuckDB reads a server's SQL differently, or not at all. */
function forDuckdb(words: Word[], from: System): Word[] {
  const result: Word[] = [];
  for (let i = 0; i < words.length; i++) {
    const word = words[i] as Word;
    const [before = '', own = '', next = '', third = ''] = [-1, 0, 1, 2].map((step) =>
      keyword(words[i + step]),
    );
    const isAlias = ['as', '.'].includes(before) || next === '.' || (own === 'at' && next !== 'time');
    if (DUCKDB_ONLY.test(own) && isAlias) result.push({ ...word, kind: 'name' });
    // TPC-DS adds `14 days`, and TPC-H gives an interval a precision.
    else if (/^[+-]$/.test(before) && word.kind === 'number' && next === 'days')
      result.push(...sql('INTERVAL'), { ...word, isAttached: false });
    else if (own === 'day' && words[i - 1]?.kind === 'text' && next === '(') {
      result.push(word);
      i += 3;
    }
    // BigQuery quotes a project, a dataset and a table as one name.
    else if (from === 'bigquery' && word.kind === 'name')
      result.push({ ...word, value: word.value.replace(/^.*\./, '') });
    else if (from !== 'mysql') result.push(word);
    else if (own === 'straight_join' && !['select', 'distinct'].includes(before)) result.push(...sql('JOIN'));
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
    if (from !== 'file' && /^i?like$/.test(before) && word.kind === 'text' && word.value.includes('\\'))
      if (next !== 'escape') result.push(...sql('ESCAPE'), { kind: 'text', value: '\\' });
  }
  return result;
}

function spellWord({ kind, value }: Word, to: System): string {
  if (kind === 'name')
    return to === 'mysql' ? `\`${value.replaceAll('`', '``')}\`` : `"${value.replaceAll('"', '""')}"`;
  if (kind !== 'text') return value;
  const text = `'${value.replaceAll("'", "''")}'`;
  if (to === 'file' || !value.includes('\\')) return text;
  return `${to === 'postgres' ? ' E' : ''}${text.replaceAll('\\', '\\\\')}`;
}

/** The words as SQL for a system, where `file` is DuckDB. */
export function spelled(words: Word[], from: System, to: System): string {
  return (to === 'file' ? forDuckdb(words, from) : words)
    .map((word) => (word.isAttached ? '' : ' ') + spellWord(word, to))
    .join('')
    .trim();
}

/** The same for two queries that differ only in spaces, comments and the case of unquoted words. */
export function digestOf(words: Word[]): string {
  const plain = words.map((word) => keyword(word) || [word.kind, word.value]);
  return createHash('sha256').update(JSON.stringify(plain)).digest('hex').slice(0, 16);
}
