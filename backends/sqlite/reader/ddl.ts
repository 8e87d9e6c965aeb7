// Finds checks, generated columns and index expressions in the CREATE statements that SQLite stores, because its
// pragmas do not list them.
import { InputError } from '../../../src/errors/input-error.js';
import { findName } from '../../../src/schema/columns.js';
import { keywordOf, tokensOf, type Token } from '../../../src/sql/lexer.js';
import { identifier } from '../client.js';
import { syntax } from '../syntax.js';

/** The items between the first pair of brackets, split at their commas, and what follows the brackets. */
function bracketed(tokens: Token[]): { items: Token[][]; rest: Token[] } {
  const items: Token[][] = [[]];
  let depth = 0;
  for (const [index, token] of tokens.entries()) {
    const sign = keywordOf(token);
    if (sign === ')' && --depth === 0) return { items, rest: tokens.slice(index + 1) };
    if (sign === ',' && depth === 1) items.push([]);
    else if (depth > 0) items.at(-1)?.push(token);
    if (sign === '(') depth++;
  }
  return { items, rest: [] };
}

/** One CREATE TABLE or CREATE INDEX statement, on a table with these columns. */
export class CreateStatement {
  private readonly items: Token[][];
  private readonly rest: Token[];

  constructor(
    private readonly text: string,
    private readonly columns: string[],
  ) {
    const fail = (_: number, error: string): never => {
      throw new InputError(`a statement in the database's schema cannot be read: ${error}`);
    };
    ({ items: this.items, rest: this.rest } = bracketed(
      tokensOf({ text, rules: syntax.lexicalRules, fail }),
    ));
  }

  /** Prints an expression without its comments, and with each column's name in double quotes. */
  private print(tokens: Token[]): string {
    const printed = tokens.map((token, index) => {
      const isName = (token.kind === 'word' || token.kind === 'name') && keywordOf(tokens[index + 1]) !== '(';
      const column = isName ? findName(token.value, this.columns) : undefined;
      const gap = token.start > (tokens[index - 1]?.end ?? Infinity) ? ' ' : '';
      return gap + (column === undefined ? this.text.slice(token.start, token.end) : identifier(column));
    });
    return printed.join('');
  }

  /** The expression in the brackets after each such keyword of an item, with the name that CONSTRAINT gives it. */
  private clauses(item: Token[], keyword: string): { name?: string; sql: string }[] {
    return item.flatMap((token, index) => {
      if (keywordOf(token) !== keyword || keywordOf(item[index + 1]) !== '(') return [];
      const name = keywordOf(item[index - 2]) === 'constraint' ? item[index - 1]?.value : undefined;
      return { name, sql: this.print(bracketed(item.slice(index)).items[0] ?? []) };
    });
  }

  checks(): { name?: string; sql: string }[] {
    return this.items.flatMap((item) => this.clauses(item, 'check'));
  }

  /** The expression of the generated column at this position. */
  generation(position: number): string | undefined {
    return this.clauses(this.items[position] ?? [], 'as')[0]?.sql;
  }

  /** Whether the words stand anywhere in the statement's brackets, one after the other. */
  mentions(words: string): boolean {
    return this.items.some((item) => ` ${item.map(keywordOf).join(' ')} `.includes(` ${words} `));
  }

  /** The expression of the index part at this position, without its direction. */
  indexPart(position: number): string {
    const item = this.items[position] ?? [];
    return this.print(['asc', 'desc'].includes(keywordOf(item.at(-1))) ? item.slice(0, -1) : item);
  }

  /** The condition of a partial index. */
  where(): string | undefined {
    return keywordOf(this.rest[0]) === 'where' ? this.print(this.rest.slice(1)) : undefined;
  }
}
