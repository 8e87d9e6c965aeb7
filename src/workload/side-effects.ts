// Refuses workload queries that could have side effects on the server. keytwin runs a user's queries on the real
// database, and a read-only transaction does not stop calls such as pg_terminate_backend() or sleep().

import { keyword, type Word } from './statements.js';

const SIDE_EFFECTS =
  /^(pg_(?!typeof|column_size|size_pretty|catalog$)\w+|lo_(creat|create|import|export|unlink|open|close|get|put|from_bytea|truncate\w*)|dblink\w*|set_config|nextval|setval|txid_\w+|\w+_to_xml\w*|ts_stat|ts_rewrite|crosstab\d?|connectby|sleep|benchmark|get_lock|release_\w*locks?|load_file|sys_\w+)$/;

/** These are MySQL's functions and also likely names of columns, so they count as calls only before a bracket. */
const COLUMN_LIKE = /^(sleep|benchmark|sys_\w+)$/i;

/** The reason why a query must not be run, if there is one. */
export function hazardIn(words: Word[]): string | undefined {
  for (const [i, word] of words.entries()) {
    const [before, next] = [keyword(words[i - 1]), keyword(words[i + 1])];
    // PostgreSQL also calls `f(x)` for `(x).f`.
    const isCall =
      word.kind !== 'text' && (next === '(' || (before === '.' && !COLUMN_LIKE.test(word.value)));
    if (isCall && SIDE_EFFECTS.test(word.value.toLowerCase()))
      return `it calls ${word.value}, which may act on the server, and so is never run`;
    // Each of these starts a quote that keytwin has not read as one, and in which a call could hide.
    const isUnicode =
      word.isAttached && before === '&' && keyword(words[i - 2]) === 'u' && keyword(word) === '';
    if (isUnicode && word.kind !== 'number') return 'it has a U& quote. Write the characters themselves';
    if (keyword(word) === '$' && words[i + 1]?.kind !== 'number')
      return 'it has a $ outside quotes. Write the value in its place';
  }
  return undefined;
}
