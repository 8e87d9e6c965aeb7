export interface Token {
  /** A `name` was quoted, and a `word` was not. */
  kind: 'word' | 'name' | 'text' | 'number' | 'sign';
  value: string;
  start: number;
  end: number;
}

/** How dialects differ in cutting text into tokens. */
export interface Spelling {
  /** Whether a backslash escapes the next character of a string. */
  hasEscapes?: boolean;
  hasHashComments?: boolean;
  /** MySQL runs what stands in a comment that opens with `!`. */
  hasLiveComments?: boolean;
  hasNestedComments?: boolean;
  hasDollarQuotes?: boolean;
  hasTripleQuotes?: boolean;
  hasBracketNames?: boolean;
}

/** Text to parse, and how to report a fault at an offset in it. */
export interface Script {
  text: string;
  spelling: Spelling;
  fail(offset: number, fault: string): never;
}

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', 0: '\0' };

function matchAt(pattern: RegExp, text: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0];
}

function commentEnd(script: Script, start: number): number {
  const marks = script.spelling.hasNestedComments ? /\/\*|\*\//g : /\*\//g;
  marks.lastIndex = start + 2;
  for (let depth = 1; depth > 0;) {
    const [mark] = marks.exec(script.text) ?? script.fail(start, 'a comment never ends. Close it with */.');
    depth += mark === '/*' ? 1 : -1;
  }
  return marks.lastIndex;
}

function pastBlanks(script: Script, from: number): number {
  const { text, spelling } = script;
  for (let offset = from; ;) {
    const blank =
      matchAt(/\s+|--.*/y, text, offset) ??
      (spelling.hasHashComments ? matchAt(/#.*/y, text, offset) : undefined) ??
      (spelling.hasLiveComments ? matchAt(/\/\*!\d*|\*\//y, text, offset) : undefined);
    if (blank !== undefined) offset += blank.length;
    else if (text.startsWith('/*', offset)) offset = commentEnd(script, offset);
    else return offset;
  }
}

/** By a loop, since a regular expression overflows its stack on a string of megabytes. */
function quotedAt(script: Script, start: number, open: string, close: string, hasEscapes = false): Token {
  const { text } = script;
  const kind = /^["`[]$/.test(open) ? 'name' : 'text';
  let value = '';
  let from = start + open.length;
  for (let offset = from; offset < text.length; offset++) {
    const isEscape = hasEscapes && text[offset] === '\\';
    if (!isEscape && !text.startsWith(close, offset)) continue;
    value += text.slice(from, offset);
    const next = text[offset + 1] ?? '';
    if (!isEscape && next !== close) return { kind, value, start, end: offset + close.length };
    value += ESCAPES[next] ?? next;
    from = ++offset + 1;
  }
  return script.fail(start, `a quote never ends. Close it with ${close}.`);
}

/** The first token from this offset on, past spaces and comments. */
export function tokenAt(script: Script, from: number): Token | undefined {
  const { text, spelling } = script;
  const start = pastBlanks(script, from);
  const first = text[start];
  if (first === undefined) return undefined;
  const long =
    (spelling.hasDollarQuotes ? matchAt(/\$(?:[a-z_]\w*)?\$/iy, text, start) : undefined) ??
    (spelling.hasTripleQuotes ? matchAt(/'''|"""/y, text, start) : undefined);
  if (long) return quotedAt(script, start, long, long, first !== '$');
  const open = matchAt(/(?:[en]|_(?:utf8\w*|latin1|ascii))?'/iy, text, start);
  if (open) return quotedAt(script, start, open, "'", spelling.hasEscapes || /^e/i.test(open));
  if (first === '"' || first === '`')
    return quotedAt(script, start, first, first, first === '"' && spelling.hasEscapes);
  if (spelling.hasBracketNames && matchAt(/\[(?!\d*\])/y, text, start))
    return quotedAt(script, start, '[', ']');
  const number = matchAt(/\d+(?:\.\d+)?(?![\p{L}\d_])/uy, text, start);
  const word = number ?? matchAt(/[\p{L}\p{N}_][\p{L}\p{M}\p{N}_$]{0,1024}/uy, text, start);
  const value = word ?? String.fromCodePoint(text.codePointAt(start) ?? 0);
  return { kind: number ? 'number' : word ? 'word' : 'sign', value, start, end: start + value.length };
}

export function tokensOf(script: Script): Token[] {
  const tokens: Token[] = [];
  for (let token = tokenAt(script, 0); token; token = tokenAt(script, token.end)) tokens.push(token);
  return tokens;
}

/** A keyword in lower case, or a sign. Empty for anything else. */
export function keywordOf(token: Pick<Token, 'kind' | 'value'> | undefined): string {
  return token?.kind === 'word' || token?.kind === 'sign' ? token.value.toLowerCase() : '';
}
