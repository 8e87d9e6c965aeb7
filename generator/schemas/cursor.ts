// A cursor over a list of SQL tokens, on which the recursive-descent parsers of DDL scripts and type names are built.
// It looks ahead, consumes keywords and brackets, and reports a syntax error at the right offset.
import { quoted } from '../../src/errors/wording.js';
import { keywordOf, type Script, type Token } from '../../src/sql/lexer.js';

/** The methods take phrases: lower-case keywords and signs separated by spaces, such as `not null`. */
export class Cursor {
  index = 0;

  constructor(
    readonly script: Script,
    readonly tokens: Token[],
    /** The offset at which an error is reported when the tokens run out. */
    private readonly end = tokens.at(-1)?.end ?? 0,
  ) {}

  get isDone(): boolean {
    return this.index >= this.tokens.length;
  }

  get offset(): number {
    return this.peek()?.start ?? this.end;
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.index + ahead];
  }

  keyword(ahead = 0): string {
    return keywordOf(this.peek(ahead));
  }

  /** Returns the first of these phrases that comes next, without consuming it. */
  sees(...phrases: string[]): string | undefined {
    return phrases.find((phrase) => phrase.split(' ').every((word, i) => this.keyword(i) === word));
  }

  /** Returns the first of these phrases that comes next, and consumes it. */
  take(...phrases: string[]): string | undefined {
    const phrase = this.sees(...phrases);
    this.index += phrase?.split(' ').length ?? 0;
    return phrase;
  }

  fail(error: string, offset = this.offset): never {
    return this.script.fail(offset, error);
  }

  failExpecting(what: string, advice = 'Check the commas and brackets before it'): never {
    const found = this.peek()?.value.slice(0, 40);
    return this.fail(
      found === undefined
        ? `${what} is missing. Add it.`
        : `${quoted(found)} stands where ${what} should be. ${advice}.`,
    );
  }

  expect(phrase: string): void {
    if (!this.take(phrase)) this.failExpecting(quoted(phrase.toUpperCase()));
  }

  next(what: string, ...kinds: Token['kind'][]): Token {
    const token = this.peek();
    if (!token || !kinds.includes(token.kind)) return this.failExpecting(what);
    this.index++;
    return token;
  }

  /** Reads a string literal. A quoted name is accepted, because MySQL and BigQuery put strings in double quotes too. */
  text(): string {
    return this.next('a quoted text', 'text', 'name').value;
  }

  /** Moves past one token, or past a bracket and all that it holds. */
  skip(): void {
    const start = this.offset;
    let depth = 0;
    do {
      if (this.isDone && depth > 0) this.fail('a bracket never closes. Add its ")".', start);
      const sign = this.keyword();
      depth += Number(sign === '(' || sign === '[') - Number(sign === ')' || sign === ']');
      this.index++;
    } while (depth > 0);
  }

  /** Consumes a pair of round brackets, and returns a cursor over their contents. */
  group(): Cursor {
    if (!this.sees('(')) this.failExpecting('"("');
    const first = this.index + 1;
    this.skip();
    return new Cursor(this.script, this.tokens.slice(first, this.index - 1), this.peek(-1)?.start);
  }

  /** Reads a comma-separated list in round brackets, calling `item` for each item. */
  list<T>(item: () => T): T[] {
    this.expect('(');
    const items: T[] = [];
    while (!this.take(')')) {
      items.push(item());
      if (!this.take(',') && !this.sees(')')) this.failExpecting('"," or ")"');
    }
    return items;
  }

  /** Consumes and returns the tokens up to the end of a list's item, or up to one of these phrases. */
  until(...phrases: string[]): Token[] {
    const first = this.index;
    while (!this.isDone && !this.sees(',', ')', ...phrases)) this.skip();
    return this.tokens.slice(first, this.index);
  }
}
