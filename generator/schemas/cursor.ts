import { quoted } from '../../src/errors/wording.js';
import { keywordOf, type Script, type Token } from '../../src/sql/lexer.js';

/** A place in a run of tokens. A phrase is keywords and signs with spaces between, such as `not null`. */
export class Cursor {
  index = 0;

  constructor(
    readonly script: Script,
    readonly tokens: Token[],
    /** The offset to blame when the tokens run out. */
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

  /** The first of these phrases that comes next. */
  sees(...phrases: string[]): string | undefined {
    return phrases.find((phrase) => phrase.split(' ').every((word, i) => this.keyword(i) === word));
  }

  /** As `sees`, and moves past it. */
  take(...phrases: string[]): string | undefined {
    const phrase = this.sees(...phrases);
    this.index += phrase?.split(' ').length ?? 0;
    return phrase;
  }

  fail(fault: string, offset = this.offset): never {
    return this.script.fail(offset, fault);
  }

  lacks(what: string, advice = 'Check the commas and brackets before it'): never {
    const found = this.peek()?.value.slice(0, 40);
    return this.fail(
      found === undefined
        ? `${what} is missing. Add it.`
        : `${quoted(found)} stands where ${what} should be. ${advice}.`,
    );
  }

  expect(phrase: string): void {
    if (!this.take(phrase)) this.lacks(quoted(phrase.toUpperCase()));
  }

  next(what: string, ...kinds: Token['kind'][]): Token {
    const token = this.peek();
    if (!token || !kinds.includes(token.kind)) return this.lacks(what);
    this.index++;
    return token;
  }

  /** MySQL and BigQuery write strings in double quotes too. */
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

  /** What the round brackets that come next hold. */
  group(): Cursor {
    if (!this.sees('(')) this.lacks('"("');
    const first = this.index + 1;
    this.skip();
    return new Cursor(this.script, this.tokens.slice(first, this.index - 1), this.peek(-1)?.start);
  }

  /** Each item of a list in round brackets. */
  list<T>(item: () => T): T[] {
    this.expect('(');
    const items: T[] = [];
    while (!this.take(')')) {
      items.push(item());
      if (!this.take(',') && !this.sees(')')) this.lacks('"," or ")"');
    }
    return items;
  }

  /** Moves to the end of a list's item, or to one of these phrases, and gives the tokens on the way. */
  until(...phrases: string[]): Token[] {
    const first = this.index;
    while (!this.isDone && !this.sees(',', ')', ...phrases)) this.skip();
    return this.tokens.slice(first, this.index);
  }
}
