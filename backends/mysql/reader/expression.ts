// MySQL 8 prints the strings of a check or a generated column as `_utf8mb4'it\'s'`, and MariaDB as `'it\'s'`.
// Both become `'it''s'` here, which is the form that the rest of keytwin reads and that both servers take.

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
