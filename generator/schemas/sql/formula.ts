// Prints the tokens of a check, an index expression or a generated column as a database's catalog would print them.
// Sinks and the code that derives bounds expect that form, whether a table came from a script or from a database.
import type { DdlDialect } from '../../../src/backend/ddl-dialect.js';
import { backendNamed } from '../../../src/backend/lookup.js';
import { enclose, keywordOf, type Token } from '../../../src/sql/lexer.js';

/**
 * The result has no comments, has standard string literals, and quotes each column under its current name, which
 * `columnOf` finds. With no dialect, it is standard SQL.
 */
export function printFormula(
  tokens: Token[],
  dialect?: DdlDialect,
  columnOf?: (token: Token) => string | undefined,
): string {
  const quote = dialect ? backendNamed(dialect.system).syntax.nameQuote : '"';
  function print(token: Token, index: number): string {
    const { kind, value } = token;
    const [before, after] = [tokens[index - 1], tokens[index + 1]];
    if (kind === 'text') return enclose(value, "'");
    if (kind === 'number' || kind === 'sign') return value;
    // A word such as `date` or `year` may name a column, but here it is a type or a function.
    const isSyntax = keywordOf(before) === ':' || keywordOf(after) === '(' || after?.kind === 'text';
    const column = isSyntax ? undefined : columnOf?.(token);
    if (column !== undefined) return enclose(column, quote);
    // In MySQL and SQLite, double quotes make a string if no column has that name.
    return kind === 'word' ? value : enclose(value, !dialect || dialect.quotesOnlyNames ? quote : "'");
  }
  return tokens
    .map((token, i) => (i > 0 && tokens[i - 1]?.end !== token.start ? ' ' : '') + print(token, i))
    .join('');
}
