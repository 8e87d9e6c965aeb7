// Rewrites the string literals in a check or a generated column's expression to standard SQL. MySQL 8 prints them
// as `_utf8mb4'it\'s'` and MariaDB as `'it\'s'`. Both become `'it''s'`, which the rest of keytwin reads and both
// servers accept.

export const NAME = '`(?:[^`]|``)*`';
export const STRING = String.raw`'(?:[^'\\]|\\.|'')*'`;

/** A binary string keeps its introducer, since it compares in another way than text. */
const NAME_OR_STRING = new RegExp(`${NAME}|(?:\\b(?:_(?!binary)\\w+|DATE|TIME|TIMESTAMP))?(${STRING})`, 'gs');
const ESCAPES: Record<string, string> = { "'": "''", n: '\n', r: '\r' };

export function standardExpression(printed: string): string {
  return printed.replace(
    NAME_OR_STRING,
    (whole, text?: string) =>
      text?.replace(/\\(.)/gs, (escape, character: string) => ESCAPES[character] ?? escape) ?? whole,
  );
}
