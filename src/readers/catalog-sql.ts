// Reads the SQL that a database's catalog prints for checks, index expressions and generated columns. A manifest may
// come from someone else, so such SQL reaches a server only if it passes the allow-list here. The second half of the
// file derives from a CHECK the bounds and comparisons that a twin's rows must satisfy.
import { backendNamed } from '../backend/lookup.js';
import { InputError } from '../errors/input-error.js';
import { tokensOf as lex, type LexicalRules, type Token } from '../sql/lexer.js';
import type { ValueBound, Bounds } from '../schema/bounds.js';
import type { Column, System } from '../schema/types.js';

const WORDS = new Set(
  `and or not is null true false unknown in any all array between like ilike case when then else end distinct from as cast
  value div mod both leading trailing for interval year month day hour minute second
  smallint integer bigint numeric decimal real double precision boolean text character varying bpchar varchar char
  date time timestamp with without zone signed unsigned charset utf8mb4 json jsonb uuid bytea regconfig "char"
  abs ceil ceiling floor round trunc sign sqrt power greatest least coalesce nullif ifnull if num_nonnulls num_nulls
  lower upper lcase ucase length char_length octet_length trim btrim ltrim rtrim left right substr substring replace
  concat concat_ws md5 reverse lpad rpad split_part extract date_part date_trunc to_days datediff cardinality array_length
  to_tsvector setweight json_valid json_extract json_unquote json_value jsonb_typeof`.split(/\s+/),
);

const RULES: LexicalRules = {
  hasNoComments: true,
  number: /\d+(?:\.\d+)?(?!\w)/y,
  // A prefix such as the E of E'…' would change where a server takes a string to end.
  word: /[a-z_]\w*(?!['$])/iy,
  sign: /::|[()[\],]|[-+*/%<>=!|~]+/y,
};

/** Returns no tokens at all if the SQL has a comment, or anything else that a server might split differently. */
function tokensOf(text: string, system: System): Token[] {
  const { nameQuote, doublesBackslashes } = backendNamed(system).syntax.catalogQuoting;
  const quotes: LexicalRules['quotes'] = [
    { kind: 'text', open: /(')/y, hasEscapes: true },
    { kind: 'name', open: new RegExp(`(${nameQuote})`, 'y') },
  ];
  const fail = (_: number, error: string): never => {
    throw new InputError(error);
  };
  const isAmbiguous = ({ kind, value, start, end }: Token): boolean => {
    if (kind !== 'text') return kind === 'sign' ? /--|\/\*|\*\//.test(value) : value === '';
    // A backslash is allowed only doubled, so that a string ends at the same place whether or not it is an escape.
    const written = text.slice(start, end);
    return (doublesBackslashes ? written.replaceAll('\\\\', '') : written).includes('\\');
  };
  try {
    const tokens = lex({ text, rules: { ...RULES, quotes }, fail });
    return tokens.some(isAmbiguous) ? [] : tokens;
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** Tells whether the SQL is one expression over these columns that calls only harmless built-in functions. */
export function isHarmless(sql: string, system: System, columns: string[]): boolean {
  const tokens = tokensOf(sql, system);
  let depth = 0;
  const isAllowed = ({ kind, value }: Token, index: number): boolean => {
    const isColumn = columns.includes(value) && tokens[index + 1]?.value !== '(';
    if (kind === 'name') return isColumn || WORDS.has(value) || value === 'char';
    // A column may be called `select`, but is then printed in quotes.
    if (kind === 'word')
      return WORDS.has(value.toLowerCase()) || (isColumn && !/^(select|table|values)$/i.test(value));
    if (kind === 'sign') depth += Number('(['.includes(value)) - Number(')]'.includes(value));
    return kind !== 'sign' || depth >= Number(value === ',');
  };
  return tokens.length > 0 && tokens.every(isAllowed) && depth === 0;
}

/** Tells whether the SQL is harmless and has no constant that could reveal a value of the table. */
export function isShareable(sql: string, system: System, columns: string[]): boolean {
  const isTelling = ({ kind, value }: Token): boolean =>
    (kind === 'text' || kind === 'number') && !/^(0(\.0+)?|1|)$/.test(value);
  return isHarmless(sql, system, columns) && !tokensOf(sql, system).some(isTelling);
}

export function columnsIn(sql: string, system: System, columns: string[]): string[] {
  const tokens = tokensOf(sql, system);
  return columns.filter((column) =>
    tokens.some(({ kind, value }) => (kind === 'word' || kind === 'name') && value === column),
  );
}

const isWord = (token: Token | undefined, pattern: RegExp): boolean =>
  token?.kind === 'word' && pattern.test(token.value);

/** Removes casts, brackets and commas, and joins each minus sign to its number. */
function bare(tokens: Token[]): Token[] {
  const result: Token[] = [];
  let isCast = false;
  for (const token of tokens) {
    isCast = token.value === '::' || (isCast && token.kind === 'word' && !isWord(token, /^and$/i));
    if (isCast || (token.kind === 'sign' && '()[],'.includes(token.value)) || isWord(token, /^array$/i))
      continue;
    if (token.kind === 'number' && result.at(-1)?.value === '-')
      result.splice(-1, 1, { ...token, value: `-${token.value}` });
    else result.push(token);
  }
  return result;
}

function boundIn(terms: Token[]): ValueBound | undefined {
  const isConstant = ({ kind }: Token): boolean => kind === 'text' || kind === 'number';
  const values = terms.filter(isConstant).map(({ value }) => value);
  const [first, second] = values;
  const words = terms.map((term) => (isConstant(term) ? '#' : term.value.toLowerCase()));
  switch (words.join(' ').replace(/( #)+$/, ' #')) {
    case '> #':
    case '>= #':
      return { kind: 'range', from: first, excludesFrom: terms[0]?.value === '>' };
    case '< #':
    case '<= #':
      return { kind: 'range', to: first, includesTo: terms[0]?.value === '<=' };
    case 'between # and #':
      return { kind: 'range', from: first, to: second, includesTo: true };
    case '= #':
    case 'in #':
    case '= any #':
      return { kind: 'in', values: [...values, null] };
    default:
      return undefined;
  }
}

/** Removes each `x IS NULL OR` where the rest also mentions x. A row that passes the rest passes the whole check. */
function withoutNullCases(tokens: Token[]): Token[] {
  const at = tokens.findIndex(
    ({ value }, index) =>
      isWord(tokens[index + 1], /^is$/i) &&
      isWord(tokens[index + 2], /^null$/i) &&
      (isWord(tokens[index + 3], /^or$/i) ||
        (index + 3 === tokens.length && isWord(tokens[index - 1], /^or$/i))) &&
      tokens.some((other, place) => place !== index && other.value === value),
  );
  return at < 0 ? tokens : withoutNullCases(tokens.toSpliced(at + 3 === tokens.length ? at - 1 : at, 4));
}

/** Splits a CHECK into its conjuncts. A check with OR, CASE or NOT gives a single conjunct that has no tokens. */
function termsOf(sql: string, system: System): Token[][] {
  const tokens = withoutNullCases(bare(tokensOf(sql, system)));
  const terms: Token[][] = [[]];
  if (tokens.some((token) => isWord(token, /^(or|case|not)$/i))) return terms;
  for (const [index, token] of tokens.entries()) {
    if (isWord(token, /^and$/i) && !isWord(tokens[index - 2], /^between$/i)) terms.push([]);
    else terms.at(-1)?.push(token);
  }
  return terms;
}

const isName = (token: Token | undefined): token is Token => token?.kind === 'word' || token?.kind === 'name';

/** Adds what a CHECK asks of single columns by comparing them with constants. `domainOf` is the column that VALUE means. */
function addBounds(bounds: Bounds, sql: string, system: System, domainOf?: string): void {
  for (const [subject, ...rest] of termsOf(sql, system)) {
    const [column, bound] = [domainOf ?? subject?.value ?? '', boundIn(rest)];
    if (!bound || !isName(subject)) continue;
    const passed = bound.kind === 'range' ? { ...bound, allowsNull: true } : bound;
    bounds.set(column, [...(bounds.get(column) ?? []), passed]);
  }
}

/** A comparison between two columns of one row. */
export interface Comparison {
  left: string;
  operator: '<' | '<=' | '<>';
  right: string;
}

const OPERATORS = new Map<string, Comparison['operator']>([
  ['<', '<'],
  ['>', '<'],
  ['<=', '<='],
  ['>=', '<='],
  ['<>', '<>'],
  ['!=', '<>'],
]);

/** Returns the conjuncts of a CHECK that are not bounds. Each that does not compare two columns is undefined. */
export function comparisonsIn(sql: string, system: System): (Comparison | undefined)[] {
  return termsOf(sql, system)
    .filter(([subject, ...rest]) => !isName(subject) || !boundIn(rest))
    .map(([first, sign, second, ...more]) => {
      const operator = sign?.kind === 'sign' ? OPERATORS.get(sign.value) : undefined;
      if (!isName(first) || !isName(second) || operator === undefined || more.length > 0) return undefined;
      const [left, right] = sign?.value.startsWith('>') ? [second, first] : [first, second];
      return { left: left.value, operator, right: right.value };
    });
}

/** Collects the bounds that a table's checks, and those of its columns' domains, put on single columns. */
export function boundsFrom(system: System, columns: Column[], checks: string[]): Bounds {
  const bounds: Bounds = new Map();
  for (const sql of checks) addBounds(bounds, sql, system);
  for (const { name, domain } of columns)
    for (const { sql } of domain?.checks ?? []) addBounds(bounds, sql, system, name);
  return bounds;
}
