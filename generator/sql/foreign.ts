// Checks a spec's SQL for an engine whose parser keytwin does not have, such as Spark or BigQuery. Every word must be a
// listed function, a keyword of expressions, or a column, which keytwin replaces. No word is then left to name a table.
import type { ExpressionRules } from '../../src/backend/expression-rules.js';
import { backendNamed } from '../../src/backend/lookup.js';
import { InputError } from '../../src/errors/input-error.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import type { EngineName } from '../../src/plan/expr.js';
import { keywordOf, tokensOf, type Token } from '../../src/sql/lexer.js';
import { CLOCKS, ONE_EXPRESSION, RANDOMS, type Mention } from './mentions.js';
import {
  CLAUSES,
  COMMON_FUNCTIONS,
  OPERATORS,
  SOFT_WORDS,
  TAKES_FROM,
  TAKES_NOTHING,
  VALUES,
  words,
} from './vocabulary.js';

interface PrintedToken {
  kind: Token['kind'];
  /** The token as the engine will get it. */
  text: string;
  /** The result of `keywordOf`. */
  key: string;
  /** White space or a comment stood before it. */
  isSpaced: boolean;
}

/** A pair of brackets, with the word before it and the lambda parameters that are bound inside it. */
interface Scope {
  closer: string;
  call: string;
  bound: string[];
  commas: number;
  /** This is set after AS, where names are types or aliases and not columns. */
  isTyping: boolean;
}

const NONE: PrintedToken = { kind: 'sign', text: '', key: '', isSpaced: false };

const refuseNonExpression = (): never => {
  throw new InputError(`it is more than an expression. ${ONE_EXPRESSION}`);
};

/** Comments are dropped, so that the engine cannot take more or less of the text for a comment than the check did. */
function printedTokens(engine: string, rules: ExpressionRules, sql: string): PrintedToken[] {
  function fail(offset: number): never {
    const rest = sql.slice(offset);
    if (rest.startsWith(';')) refuseNonExpression();
    throw new InputError(
      /^([rb]{0,2}['"]|`|\/\*)/i.test(rest)
        ? 'it has a quote or a comment that never ends. Close it.'
        : `it has ${quoted(rest.slice(0, 10))}, which is not part of an expression on ${engine}. ${ONE_EXPRESSION}`,
    );
  }
  return tokensOf({ text: sql, rules: rules.lexicalRules, fail }).map((token, index, tokens) => {
    const { kind, start, end } = token;
    const written = sql.slice(start, end);
    const text = kind === 'text' ? (rules.printText?.(written) ?? written) : written;
    return { kind, text, key: keywordOf(token), isSpaced: start > (tokens[index - 1]?.end ?? 0) };
  });
}

function checkCall(engine: string, rules: ExpressionRules, name: string, isEmpty: boolean): void {
  const functions = words(COMMON_FUNCTIONS, rules.functions);
  const plain = rules.callPrefix ? name.replace(rules.callPrefix, '') : name;
  if (functions.has(plain) && (!isEmpty || TAKES_NOTHING.has(plain))) return;
  const near = functions.has(plain) ? '' : suggestion(plain, [...functions]);
  throw new InputError(
    `${name}() is not allowed, since keytwin does not know it for a function of its row alone on ${engine}. ${near.startsWith('Did') ? near : 'For chance and time there are random() and now().'}`,
  );
}

/** Returns the parameters of a lambda that starts at this token, as in `x ->` or `(x, y) ->`. */
function parametersAt(tokens: PrintedToken[], index: number): string[] {
  const rest = tokens.slice(index, index + 8).map(({ kind, key }) => (kind === 'word' ? 'w' : key || '?'));
  const head = /^(w|\( w( , w)* \)) ->/.exec(rest.join(' '))?.[1]?.split(' ') ?? [];
  return tokens.slice(index, index + head.length).flatMap(({ kind, key }) => (kind === 'word' ? key : []));
}

/** Checks that the text is one pure expression. Returns it as the engine will get it, along with its mentions. */
export function checkForeign(
  engine: EngineName,
  rules: ExpressionRules,
  given: string,
  isColumn: (name: string) => boolean,
): { sql: string; mentions: Mention[] } {
  const tokens = printedTokens(engine, rules, given);
  if (tokens.length === 0) throw new InputError(`it is empty. ${ONE_EXPRESSION}`);
  const at = (index: number): PrintedToken => tokens[index] ?? NONE;
  const scopes: Scope[] = [{ closer: '', call: '', bound: [], commas: 0, isTyping: false }];
  const mentions: Mention[] = [];
  let sql = '';

  /** Tells whether a word such as `day` is meant as a keyword, when a column has that name too. */
  function isKeyword(index: number, { call, commas }: Scope): boolean {
    const [before, after] = [at(index - 1), at(index + 1)];
    const followsValue =
      before.kind === 'sign'
        ? [')', ']', '::'].includes(before.key)
        : index > 0 && !OPERATORS.has(before.key);
    const isUnit = rules.isUnit(at(index).key, { call, position: commas, isLast: after.key === ')' });
    return followsValue || isUnit || after.kind === 'text' || (call === 'extract' && after.key === 'from');
  }

  /**
   * Returns the name that a token mentions and the number of tokens in the mention, or undefined if it is no mention.
   */
  function mentionAt(index: number, scope: Scope): [name: string, length: number] | undefined {
    const [{ kind, key, text }, before, after] = [at(index), at(index - 1), at(index + 1)];
    const isField = before.key === '.';
    if (!isField && kind === 'word') {
      if (
        CLAUSES.has(key) &&
        (!isColumn(text) ||
          key === 'select' ||
          after.key === '(' ||
          (after.kind === 'word' && !OPERATORS.has(after.key) && !VALUES.has(after.key)))
      )
        refuseNonExpression();
      if (
        key === 'from' &&
        !TAKES_FROM.has(scope.call) &&
        !(before.key === 'distinct' && ['is', 'not'].includes(at(index - 2).key))
      )
        refuseNonExpression();
      if (key === 'as') scope.isTyping = scopes.length > 1 || refuseNonExpression();
      if (key === 'as' || OPERATORS.has(key) || VALUES.has(key)) return undefined;
    }
    if (after.key === '(') {
      const isEmpty = at(index + 2).key === ')';
      if (!isField && isEmpty && (RANDOMS.has(key) || CLOCKS.has(key))) return [key, 3];
      let name = key || text;
      for (let part = index; at(part - 1).key === '.'; part -= 2)
        name = `${at(part - 2).key || at(part - 2).text}.${name}`;
      if (!((scope.isTyping || before.key === '::') && SOFT_WORDS.has(name)))
        checkCall(engine, rules, name, isEmpty);
      return undefined;
    }
    const isPrefix =
      rules.namespaces?.includes(key) &&
      after.key === '.' &&
      [3, 5].some((gap) => at(index + gap).key === '(');
    if (
      isField ||
      isPrefix ||
      before.key === 'as' ||
      after.key === '=>' ||
      scopes.some(({ bound }) => bound.includes(key))
    )
      return undefined;
    const name = kind === 'word' ? text : text.slice(1, -1).replace(rules.nameEscape, '$1');
    return SOFT_WORDS.has(key) && (scope.isTyping || !isColumn(name) || isKeyword(index, scope))
      ? undefined
      : [name, 1];
  }

  for (let index = 0; index < tokens.length; index++) {
    const [{ kind, key, text, isSpaced }, scope] = [at(index), scopes.at(-1) as Scope];
    if (rules.hasLambdas && scopes.length > 1) scope.bound.push(...parametersAt(tokens, index));
    if (key === '(' || key === '[')
      scopes.push({
        closer: key === '(' ? ')' : ']',
        call: at(index - 1).key,
        bound: [],
        commas: 0,
        isTyping: false,
      });
    if ((key === ')' || key === ']') && scopes.pop()?.closer !== key)
      throw new InputError(`it has a ${key} that closes nothing. ${ONE_EXPRESSION}`);
    if (key === ',')
      Object.assign(scopes.length > 1 ? scope : refuseNonExpression(), {
        commas: scope.commas + 1,
        isTyping: false,
      });
    if (key === '|' && at(index + 1).key === '>') refuseNonExpression();
    const isCast =
      /^(date|timestamp(_.tz)?)$/.test(at(index - 1).key === '(' ? scope.call : at(index - 1).key) ||
      ['as', '::'].includes(at(index + 1).key);
    if (kind === 'text' && isCast && rules.clockLiterals?.test(text))
      throw new InputError(`${text} would read ${backendNamed(engine).label}'s own clock. Use now().`);
    const [name, length = 1] =
      (kind === 'word' || kind === 'name' ? mentionAt(index, scope) : undefined) ?? [];
    sql += isSpaced ? ' ' : '';
    if (name !== undefined)
      mentions.push({ start: sql.length, end: sql.length + text.length, name, isCall: length > 1 });
    sql += text;
    index += length - 1;
  }
  if (scopes.length > 1) throw new InputError(`it lacks a ${scopes.at(-1)?.closer}. Close the bracket.`);
  return { sql, mentions };
}
