// Splits a SQL script into statements. It handles what dumps contain besides SQL: client commands, DELIMITER, and the
// data after COPY … FROM stdin.
import { Cursor } from '../cursor.js';
import { keywordOf, matchAt, tokenAt, type Script, type Token } from '../../../src/sql/lexer.js';

/** Commands of psql, the mysql client, sqlite3 and sqlcmd, which end with their line. */
const CLIENT_LINE = /(?:delimiter[ \t]+(\S+)|\\|\.[a-z]|go[ \t]*$).*/imy;
const TABLE_STATEMENT = /(?:create(?: or replace)?|alter)\s+table\b/iy;
const END_OF_DATA = /^\\\.\s*$/gm;

/**
 * Yields each statement. The rows of INSERT and COPY are skipped, so that a dump's data never becomes a list of
 * tokens.
 */
export function* statementsOf(script: Script): Generator<Cursor> {
  const { text } = script;
  let delimiter = ';';
  let tokens: Token[] = [];
  for (let offset = 0, token = tokenAt(script, offset); token; token = tokenAt(script, offset)) {
    const client = tokens.length === 0 ? matchAt(CLIENT_LINE, text, token.start) : null;
    if (client) {
      delimiter = client[1] ?? delimiter;
      offset = token.start + client[0].length;
      continue;
    }
    // A line that starts a table statement ends the previous statement, because people leave out semicolons.
    if (
      tokens.length > 0 &&
      delimiter === ';' &&
      text[token.start - 1] === '\n' &&
      matchAt(TABLE_STATEMENT, text, token.start)
    ) {
      yield new Cursor(script, tokens);
      tokens = [];
    }
    // The lexer reads MySQL's END$$ as one word, so the delimiter may lie inside a token.
    const within = token.kind === 'word' ? token.value.indexOf(delimiter) : -1;
    if (within < 0 && !text.startsWith(delimiter, token.start)) {
      if (keywordOf(tokens[0]) !== 'insert') tokens.push(token);
      offset = token.end;
      continue;
    }
    offset = token.start + Math.max(within, 0) + delimiter.length;
    if (keywordOf(tokens[0]) === 'copy' && tokens.some((one) => keywordOf(one) === 'stdin'))
      offset = matchAt(END_OF_DATA, text, offset)?.index ?? text.length;
    if (tokens.length > 0) yield new Cursor(script, tokens);
    tokens = [];
  }
  if (tokens.length > 0) yield new Cursor(script, tokens);
}
