import type { System } from '../../../src/schema/types.js';
import { keywordOf, type Token } from '../../../src/sql/lexer.js';

/**
 * An expression as a catalog prints it, which is how sinks and bounds read it: no comments, standard
 * strings, and each column under its own name. `columnOf` gives the column that a token names.
 */
export function printFormula(
  tokens: Token[],
  system: System,
  columnOf: (token: Token) => string | undefined,
): string {
  const quote = system === 'mysql' || system === 'bigquery' ? '`' : '"';
  const enclosed = (value: string, mark: string): string => mark + value.replaceAll(mark, mark + mark) + mark;
  function print(token: Token, index: number): string {
    const { kind, value } = token;
    const [before, after] = [tokens[index - 1], tokens[index + 1]];
    if (kind === 'text') return enclosed(value, "'");
    if (kind === 'number' || kind === 'sign') return value;
    // A column may be called as a type or a function is: `date`, `year`.
    const isSyntax = keywordOf(before) === ':' || keywordOf(after) === '(' || after?.kind === 'text';
    const column = isSyntax ? undefined : columnOf(token);
    if (column !== undefined) return enclosed(column, quote);
    // MySQL and SQLite take what double quotes hold for a string, if it is no column.
    return kind === 'word' ? value : enclosed(value, system === 'postgres' ? quote : "'");
  }
  return tokens
    .map((token, i) => (i > 0 && tokens[i - 1]?.end !== token.start ? ' ' : '') + print(token, i))
    .join('');
}
