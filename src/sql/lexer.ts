// The lexer for all SQL that keytwin reads: DDL scripts, type names, workloads, the expressions in a manifest, and a
// spec's SQL for other engines. It knows no dialect. Each caller passes the lexical rules to follow as data.

export interface Token {
  /** A `name` is a quoted identifier, a `word` is an unquoted one or a keyword, and a `text` is a string literal. */
  kind: 'word' | 'name' | 'text' | 'number' | 'sign';
  /** For a `name` or a `text`, this is without the quotes and with escapes decoded. */
  value: string;
  start: number;
  end: number;
}

/** One way to quote a string or a name. */
export interface Quote {
  kind: 'name' | 'text';
  /** A sticky pattern for the opening mark and any prefix. Its first group is the closing mark, unless `close` is set. */
  open: RegExp;
  close?: string;
  /** Overrides `hasEscapes` of the lexical rules. */
  hasEscapes?: boolean;
  /** Two closing marks in a row end the token, where they would otherwise stand for one such character. */
  isNeverDoubled?: boolean;
  isSingleLine?: boolean;
}

/** How a dialect is split into tokens. What is left out follows standard SQL. The patterns must be sticky. */
export interface LexicalRules {
  /** A backslash escapes the next character of a string. */
  hasEscapes?: boolean;
  hasHashComments?: boolean;
  /** What stands in a comment that opens with `!` is code, as in a MySQL dump. */
  hasExecutableComments?: boolean;
  hasNestedComments?: boolean;
  /** Comment marks are read as signs, so that the caller can refuse them. */
  hasNoComments?: boolean;
  /** The first that matches is used. */
  quotes?: Quote[];
  number?: RegExp;
  word?: RegExp;
  /** The operators and punctuation that are allowed. By default, any other character is a sign by itself. */
  sign?: RegExp;
}

/** A text to read, its rules, and the way to report an error at an offset in it. */
export interface Script {
  text: string;
  rules: LexicalRules;
  fail(offset: number, error: string): never;
}

export const DOLLAR_QUOTE: Quote = { kind: 'text', open: /(\$(?:[a-z_]\w*)?\$)/iy, hasEscapes: false };
export const BACKTICK_QUOTE: Quote = { kind: 'name', open: /(`)/y, hasEscapes: false };
export const STANDARD_QUOTES: Quote[] = [
  { kind: 'text', open: /e(')/iy, hasEscapes: true },
  { kind: 'text', open: /(?:n|_(?:utf8\w*|latin1|ascii))?(')/iy },
  { kind: 'name', open: /(")/y },
  BACKTICK_QUOTE,
];

/** The rules of the dialects, such as MySQL's and BigQuery's, that have backslash escapes and `#` comments. */
export const BACKSLASH_RULES: LexicalRules = { hasEscapes: true, hasHashComments: true };

const NUMBER = /\d+(?:\.\d+)?(?![\p{L}\d_])/uy;
const WORD = /[\p{L}\p{N}_][\p{L}\p{M}\p{N}_$]{0,1024}/uy;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', 0: '\0' };

/** Runs a sticky or global pattern from an offset. */
export function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function commentEnd(script: Script, start: number): number {
  const marks = script.rules.hasNestedComments ? /\/\*|\*\//g : /\*\//g;
  marks.lastIndex = start + 2;
  for (let depth = 1; depth > 0;) {
    const [mark] = marks.exec(script.text) ?? script.fail(start, 'a comment never ends. Close it with */.');
    depth += mark === '/*' ? 1 : -1;
  }
  return marks.lastIndex;
}

/** Returns the first offset from `from` on that is in neither white space nor a comment. */
function skipBlanks(script: Script, from: number): number {
  const { text, rules } = script;
  for (let offset = from; ;) {
    const blank =
      matchAt(rules.hasNoComments ? /\s+/y : /\s+|--.*/y, text, offset) ??
      (rules.hasHashComments ? matchAt(/#.*/y, text, offset) : null) ??
      (rules.hasExecutableComments ? matchAt(/\/\*!\d*|\*\//y, text, offset) : null);
    if (blank) offset += blank[0].length;
    else if (!rules.hasNoComments && text.startsWith('/*', offset)) offset = commentEnd(script, offset);
    else return offset;
  }
}

/** This uses a loop, because a regular expression overflows its stack on a string of several megabytes. */
function readQuoted(script: Script, quote: Quote, opening: RegExpExecArray): Token {
  const { text, rules } = script;
  const { kind, close = opening[1] ?? '', hasEscapes = rules.hasEscapes } = quote;
  const start = opening.index;
  let value = '';
  let from = start + opening[0].length;
  for (let offset = from; offset < text.length; offset++) {
    if (quote.isSingleLine && (text[offset] === '\n' || text[offset] === '\r')) break;
    const isEscape = hasEscapes && text[offset] === '\\';
    if (!isEscape && !text.startsWith(close, offset)) continue;
    value += text.slice(from, offset);
    const next = text[offset + 1] ?? '';
    if (!isEscape && (next !== close || quote.isNeverDoubled))
      return { kind, value, start, end: offset + close.length };
    value += ESCAPES[next] ?? next;
    from = ++offset + 1;
  }
  return script.fail(start, `a quote never ends. Close it with ${close}.`);
}

/** Returns the first token from this offset on, or undefined if only white space and comments are left. */
export function tokenAt(script: Script, from: number): Token | undefined {
  const { text, rules } = script;
  const start = skipBlanks(script, from);
  if (start >= text.length) return undefined;
  for (const quote of rules.quotes ?? STANDARD_QUOTES) {
    const opening = matchAt(quote.open, text, start);
    if (opening) return readQuoted(script, quote, opening);
  }
  const number = matchAt(rules.number ?? NUMBER, text, start);
  const word = number ?? matchAt(rules.word ?? WORD, text, start);
  const [value] =
    word ?? matchAt(rules.sign ?? /./suy, text, start) ?? script.fail(start, 'this is not SQL. Remove it.');
  return { kind: number ? 'number' : word ? 'word' : 'sign', value, start, end: start + value.length };
}

export function tokensOf(script: Script): Token[] {
  const tokens: Token[] = [];
  for (let token = tokenAt(script, 0); token; token = tokenAt(script, token.end)) tokens.push(token);
  return tokens;
}

/** Returns a word in lower case, or a sign. For any other token it returns an empty string. */
export function keywordOf(token: Pick<Token, 'kind' | 'value'> | undefined): string {
  return token?.kind === 'word' || token?.kind === 'sign' ? token.value.toLowerCase() : '';
}

/** Puts a string or a name between quotes, and doubles each such quote inside it. */
export function enclose(value: string, quote: string): string {
  return quote + value.replaceAll(quote, quote + quote) + quote;
}
