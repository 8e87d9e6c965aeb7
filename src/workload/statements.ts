// Splits the text of a workload into statements, each a list of tokens. It accepts what published workloads and
// logs contain, such as labels before queries, missing semicolons and bound parameters. After a lexical error it
// resumes at the next statement.

import { backendNamed } from '../backend/lookup.js';
import type { LogEntry } from '../backend/syntax.js';
import { InputError } from '../errors/input-error.js';
import { BACKSLASH_RULES, keywordOf, tokenAt, type Script, type Token } from '../sql/lexer.js';
import type { System } from '../schema/types.js';

/** A token of a query. `isAttached` is set if no space came before it, as for the second half of `<=`. */
export interface Word extends Pick<Token, 'kind' | 'value'> {
  isAttached?: boolean;
  line?: number;
  /** The character that a quoted name was quoted with. */
  quote?: string;
}

interface Statement {
  words: Word[];
  line: number;
  /** The lexical error, if it has one. */
  fault?: string;
}

export const keyword: (word: Word | undefined) => string = keywordOf;

/** Tokenises a fragment of keytwin's own SQL, which must have no quotes. */
export function sql(text: string): Word[] {
  return [...text.matchAll(/\w+|\S/g)].map(({ 0: value, index }) => ({
    kind: /\w/.test(value) ? 'word' : 'sign',
    value,
    isAttached: /\S/.test(text[index - 1] ?? ''),
  }));
}

const SET_OPERATORS = ['union', 'intersect', 'except', 'all', 'distinct'];
/** Published workloads put a count, a number or a name before each query. */
const LABEL = /^[ \t]*(?:[\w.]+ ?(?:\|\||[|#:,\t]) ?)+(?=select\s|with\s)/gim;
/** A quote that runs into the next query was never closed. */
const UNCLOSED_QUOTE = /;[ \t]*\n\s*(select|with)\s/i;

/** An apostrophe that is escaped as in `'O\'Hara'`, which shows that a script follows MySQL's rules for strings. */
const ESCAPED_APOSTROPHE = /[\s(,=]'[^'\n\\]*\p{L}\\'\p{L}/u;

function nextToken(script: Script, from: number): Token | undefined {
  const token = tokenAt(script, from);
  if (token?.kind !== 'text' && token?.kind !== 'name') return token;
  const raw = script.text.slice(token.start, token.end);
  if (UNCLOSED_QUOTE.test(raw)) script.fail(token.start, 'a quote never ends. Close it.');
  if (!script.rules.hasEscapes || raw.startsWith('`')) return token;
  // In MySQL, double quotes make a string, and the backslash of \% and \_ stays in the value.
  const text = raw.replace(/\\(.)/gs, (escape, next: string) =>
    '%_'.includes(next) ? `\\${escape}` : escape,
  );
  return { ...token, kind: 'text', value: tokenAt({ ...script, text }, 0)?.value ?? '' };
}

/** Puts the values that a PostgreSQL log gives in place of `$1`, `$2`, …. */
function bindParameters(words: Word[], parameters: string): Word[] {
  const values = new Map<string | undefined, Word>(
    [...parameters.matchAll(/\$(\d+)\s=\s(?:NULL|'((?:[^']|'')*)')/g)].map(([, number, text]) => [
      number,
      text === undefined
        ? { kind: 'word', value: 'NULL' }
        : { kind: 'text', value: text.replaceAll("''", "'") },
    ]),
  );
  const valueAt = (index: number): Word | undefined =>
    keyword(words[index]) === '$' ? values.get(words[index + 1]?.value) : undefined;
  return words.flatMap((word, index) => valueAt(index) ?? (valueAt(index - 1) ? [] : word));
}

/** A statement that quotes a name with backticks is MySQL's, and so its double quotes make text. */
function withMysqlTexts(words: Word[]): Word[] {
  return words.some(({ quote }) => quote === '`')
    ? words.map((word) => (word.quote === '"' ? { ...word, kind: 'text' } : word))
    : words;
}

/** Cuts SQL at each semicolon, and where a line starts another SELECT without one. */
export function statementsIn(
  { text: given, line: first, parameters }: LogEntry,
  system: System,
): Statement[] {
  const text = given.replace(LABEL, '').replace(/^(\\[a-z]|#(?![\d>])).*/gm, '');
  const statements: Statement[] = [];
  let [offset, counted, line, depth, hasSelect] = [0, 0, first, 0, false];
  let words: Word[] = [];
  const lineAt = (position: number): number => {
    for (; counted < position; counted++) if (text[counted] === '\n') line++;
    return line;
  };
  const close = (fault?: string): void => {
    if (words.length > 0 || fault)
      statements.push({
        words: withMysqlTexts(parameters ? bindParameters(words, parameters) : words),
        line: words[0]?.line ?? line,
        fault,
      });
    [words, depth, hasSelect] = [[], 0, false];
  };
  const { lexicalRules, hasNoServer } = backendNamed(system).syntax;
  const script: Script = {
    text,
    rules: hasNoServer && ESCAPED_APOSTROPHE.test(text) ? BACKSLASH_RULES : lexicalRules,
    fail(at, fault) {
      lineAt(at);
      offset = at + (text.slice(at) + ';\n').search(/;[ \t]*\n/) + 1;
      throw new InputError(fault);
    },
  };

  while (offset < text.length) {
    let token: Token | undefined;
    try {
      token = nextToken(script, offset);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      close(error.message.replace(/\.$/, ''));
      continue;
    }
    if (token === undefined) break;
    const [word, isAttached] = [keywordOf(token), token.start === offset];
    offset = token.end;
    const startsQuery =
      word === 'select' || (word === 'with' && !/^\s*(rollup|ties)\b/i.test(text.slice(offset, offset + 20)));
    if (startsQuery && hasSelect && depth === 0 && text[token.start - 1] === '\n')
      if (!SET_OPERATORS.includes(keyword(words.at(-1)))) close();
    if (word === ';') close();
    // What stands between two queries, such as `||17`, is part of neither.
    else if (words.length > 0 || !(token.kind === 'number' || /^[|#:,]$/.test(word))) {
      depth += Number(word === '(') - Number(word === ')');
      hasSelect ||= word === 'select' && depth === 0;
      const quote = token.kind === 'name' ? text[token.start] : undefined;
      words.push({ kind: token.kind, value: token.value, isAttached, line: lineAt(token.start), quote });
    }
  }
  close();
  return statements;
}

/** For each word, how many brackets enclose it. In `f(a)`, only `a` has the depth 1. */
export function depthsOf(words: Word[]): number[] {
  let depth = 0;
  return words.map((word) => (keyword(word) === '(' ? depth++ : keyword(word) === ')' ? --depth : depth));
}
