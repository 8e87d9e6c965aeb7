// The typed expression tree in which a plan describes each column's value, and the functions that build it.
// Expressions are plain data that belong to no engine. Each dialect prints them as its own SQL, with the same
// results.

import { BIGINT, BINARY, BOOLEAN, DOUBLE, TEXT, type ColumnType, type TypeOf } from '../schema/types.js';

/** The functions that every dialect prints. All arithmetic is on 64-bit integers and never overflows. */
// prettier-ignore
export type Fn =
  | 'add' | 'subtract' | 'multiply' | 'divide' | 'modulo' | 'and' | 'xor' | 'shiftRight' | 'least' | 'greatest'
  | 'less' | 'equal' | 'isNull' | 'coalesce'
  | 'concat' | 'slice' | 'cutBytes' | 'repeat' | 'upper' | 'padStart' | 'printf'
  | 'base36' | 'hex' | 'unhex' | 'bytes' | 'digest' | 'toJson'
  | 'unscale' | 'toFloat' | 'addSteps' | 'epochDays' | 'epochMicros' | 'dayMicros' | 'seconds'
  | 'listHead' | 'listAt' | 'zipMap';

export const ENGINES = ['duckdb', 'spark', 'bigquery'] as const;
/** DuckDB runs inside keytwin's process, and the other engines run outside it. */
export const [EMBEDDED_ENGINE, ...EXTERNAL_ENGINES] = ENGINES;
export type EngineName = (typeof ENGINES)[number];

export type PerEngine<T> = Partial<Record<EngineName, T>>;

/** SQL text split around its arguments. A number stands for the argument at that index. */
export type SqlText = (string | number)[];

/** The user's own function. It gets one 64-bit integer or null for each argument, and gives the result as text. */
export type Plugin = (args: (bigint | null)[]) => string | null;

/** A pure, typed expression. It is plain data; a dialect prints it. */
export type Expr = { type: ColumnType } & (
  | { node: 'input'; name: string }
  | { node: 'integer'; value: bigint }
  | { node: 'text'; value: string }
  | { node: 'null' }
  | { node: 'call'; fn: Fn; args: Expr[] }
  | { node: 'when'; test: Expr; then: Expr; otherwise: Expr }
  | { node: 'cast'; value: Expr }
  | { node: 'pick'; index: Expr; values: string[] }
  | { node: 'lookUp'; index: Expr; values: bigint[] }
  | { node: 'list'; items: Expr[] }
  | { node: 'position'; depth: number }
  | { node: 'each'; position: Position; length: Expr; item: Expr }
  /**
   * SQL text for each engine. For the user's own SQL, `lacks` holds the error for an engine that has no text,
   * and `translation` is the equivalent of DuckDB's text for the other engines. The translation reads each
   * argument as an input that is named by its index. Lowering replaces an `idiom` with the engine's text for it.
   */
  | {
      node: 'sql';
      texts: PerEngine<SqlText>;
      lacks?: PerEngine<string>;
      translation?: Expr;
      idiom?: { name: string; detail: string };
      args: Expr[];
    }
  | { node: 'plugin'; name: string; run: Plugin; args: Expr[] }
  | { node: 'map'; key: Expr; value: Expr }
  | { node: 'struct'; fields: { name: string; value: Expr }[] }
  | { node: 'shared'; value: Expr }
);

/** Which element of a list is being made, from 0. */
export type Position = Extract<Expr, { node: 'position' }>;

type Integer = Expr | number | bigint;
type Text = Expr | string;

export function constant(value: Integer | Text): Expr {
  if (typeof value === 'object') return value;
  return typeof value === 'string'
    ? { node: 'text', value, type: TEXT }
    : { node: 'integer', value: BigInt(value), type: BIGINT };
}

function call(fn: Fn, type: ColumnType, ...args: (Integer | Text)[]): Expr {
  return { node: 'call', fn, type, args: args.map(constant) };
}

export const input = (name: string, type: ColumnType): Expr => ({ node: 'input', name, type });
export const nullOf = (type: ColumnType): Expr => ({ node: 'null', type });

export function cast(value: Expr, type: ColumnType): Expr {
  // Straight from a decimal, each engine would round to 32 bits in its own way.
  const isByDouble = value.type.kind === 'decimal' && type.kind === 'float' && type.bits === 32;
  return { node: 'cast', value: isByDouble ? cast(value, DOUBLE) : value, type };
}

/**
 * Marks a common subexpression, to be computed once per row however often it is used. It is computed even
 * when no branch of a CASE needs it, so it must be safe for every row.
 */
export function shared(value: Expr): Expr {
  return value.node === 'shared' ? value : { node: 'shared', value, type: value.type };
}

export function when(test: Expr, then: Expr, otherwise: Expr): Expr {
  return { node: 'when', test, then, otherwise, type: otherwise.type };
}

export const add = (a: Integer, b: Integer): Expr => call('add', BIGINT, a, b);
export const subtract = (a: Integer, b: Integer): Expr => call('subtract', BIGINT, a, b);
export const multiply = (a: Integer, b: Integer): Expr => call('multiply', BIGINT, a, b);
/** `divide` and `modulo` need operands that are not negative, since engines differ on negative ones. */
export const divide = (a: Integer, b: Integer): Expr => call('divide', BIGINT, a, b);
export const modulo = (a: Integer, b: Integer): Expr => call('modulo', BIGINT, a, b);
export const and = (a: Integer, b: Integer): Expr => call('and', BIGINT, a, b);
export const xor = (a: Integer, b: Integer): Expr => call('xor', BIGINT, a, b);
export const shiftRight = (a: Integer, bits: number): Expr => call('shiftRight', BIGINT, a, bits);
export const less = (a: Integer, b: Integer): Expr => call('less', BOOLEAN, a, b);
export const equal = (a: Integer, b: Integer): Expr => call('equal', BOOLEAN, a, b);
export const isNull = (value: Expr): Expr => call('isNull', BOOLEAN, value);
/** `least` and `greatest` need operands that are not null, since engines differ on nulls. */
export const least = (a: Integer, b: Integer): Expr => call('least', BIGINT, a, b);
export const greatest = (a: Integer, b: Integer): Expr => call('greatest', BIGINT, a, b);
export const coalesce = (a: Expr, b: Integer | Text): Expr => call('coalesce', a.type, a, b);

/** The result is null if any part is. */
export const concat = (...parts: Text[]): Expr => call('concat', TEXT, ...parts);
/** `length` characters from the 0-based `start`. */
export const slice = (text: Text, start: Integer, length: Integer): Expr =>
  call('slice', TEXT, text, start, length);
/** The longest prefix of whole characters that fits `most` bytes of UTF-8. */
export const cutBytes = (text: Expr, most: number): Expr => call('cutBytes', TEXT, shared(text), most);
/** The text must be ASCII. */
export const upper = (text: Expr): Expr => call('upper', TEXT, text);
/** The text must be no longer than `width`. */
export const padStart = (text: Expr, width: number, fill: string): Expr =>
  call('padStart', TEXT, text, width, fill);
/** One conversion such as `%08.2f`, of a BIGINT, DOUBLE or text. Null if the value is. */
export const printf = (conversion: string, value: Expr): Expr => call('printf', TEXT, conversion, value);
export const toJson = (value: Expr): Expr => call('toJson', { kind: 'json' }, value);
export const repeat = (text: Text, times: number): Expr => call('repeat', TEXT, text, times);
/** `base36` and `hex` give lower-case digits, padded with zeros to `width`. */
export const base36 = (value: Integer, width: number): Expr => call('base36', TEXT, value, width);
export const hex = (value: Integer, width: number): Expr => call('hex', TEXT, value, width);
export const unhex = (digits: Expr): Expr => call('unhex', BINARY, digits);
export const bytes = (text: Expr): Expr => call('bytes', BINARY, text);
/** The first 60 bits of the text's SHA-256. */
export const digest = (text: Expr): Expr => call('digest', BIGINT, text);

/** `units` × 10^-scale, exactly, for fewer than 10^18 units and a scale below 18. */
export function unscale(units: Integer, scale: number): Expr {
  return call('unscale', { kind: 'decimal', precision: 18, scale }, units, scale);
}

/** `units` × 10^exponent, by one multiplication or division, which every engine rounds alike. */
export const toFloat = (units: Integer, exponent: number): Expr => call('toFloat', DOUBLE, units, exponent);

/** `start` + `count` × `step` in decimals of one type, for numbers too long for 64 bits. */
export const addSteps = (start: Expr, count: Expr, step: Expr): Expr =>
  call('addSteps', start.type, start, count, step);

export const epochDays = (days: Integer): Expr => call('epochDays', { kind: 'date' }, days);
export const seconds = (count: Integer): Expr => call('seconds', { kind: 'interval' }, count);

export function epochMicros(micros: Integer, zoned: boolean): Expr {
  return call('epochMicros', { kind: 'timestamp', precision: 6, zoned }, micros);
}

export function dayMicros(micros: Integer): Expr {
  return call('dayMicros', { kind: 'time', precision: 6, zoned: false }, micros);
}

export const pick = (values: string[], index: Expr): Expr => ({ node: 'pick', index, values, type: TEXT });

/** The integer at a 0-based index. */
export function integerAt(values: readonly (number | bigint)[], index: Expr): Expr {
  return { node: 'lookUp', index, values: values.map(BigInt), type: BIGINT };
}

/** The items, or the first `length` of them. */
export function list(type: TypeOf<'list'>, items: Expr[], length?: Expr): Expr {
  const all: Expr = { node: 'list', items, type };
  return length ? call('listHead', type, all, length) : all;
}

/** `depth` is the number of lists that the element lies in. */
export const positionAt = (depth: number): Position => ({ node: 'position', depth, type: BIGINT });

/** A list with the item at each position below `length`. */
export function each(position: Position, length: Integer, item: Expr): Expr {
  const type = { kind: 'list', element: item.type } as const;
  return { node: 'each', position, length: constant(length), item, type };
}

/** The element at a 0-based index, or null past the end. */
export const listAt = (items: Expr, index: Integer, type: ColumnType): Expr =>
  call('listAt', type, items, index);

/** Builds a map from two lists of the same length. The keys must all differ. */
export const zipMap = (keys: Expr, values: Expr, type: TypeOf<'map'>): Expr =>
  call('zipMap', type, keys, values);

export function map(key: Expr, value: Expr): Expr {
  return { node: 'map', key, value, type: { kind: 'map', key: key.type, value: value.type } };
}

export function struct(fields: { name: string; value: Expr }[]): Expr {
  const type = {
    kind: 'struct',
    fields: fields.map(({ name, value }) => ({ name, type: value.type })),
  } as const;
  return { node: 'struct', fields, type };
}

/**
 * Builds an expression from keytwin's own SQL for some engines, in which `$0` stands for the first argument.
 */
export function native(type: ColumnType, templates: PerEngine<string>, ...args: (Integer | Text)[]): Expr {
  const texts = Object.entries(templates).map(([engine, sql]) => [engine, splitTemplate(sql)] as const);
  return { node: 'sql', texts: Object.fromEntries(texts), args: args.map(constant), type };
}

export function splitTemplate(template: string): SqlText {
  return template.split(/\$(\d+)/).map((piece, index) => (index % 2 === 1 ? Number(piece) : piece));
}

/** Returns a copy of the node with each operand replaced. A leaf is returned as it is. */
export function withOperands(expr: Expr, replace: (operand: Expr) => Expr): Expr {
  switch (expr.node) {
    case 'input':
    case 'integer':
    case 'text':
    case 'null':
    case 'position':
      return expr;
    case 'call':
    case 'sql':
    case 'plugin':
      return { ...expr, args: expr.args.map(replace) };
    case 'when':
      return {
        ...expr,
        test: replace(expr.test),
        then: replace(expr.then),
        otherwise: replace(expr.otherwise),
      };
    case 'cast':
    case 'shared':
      return { ...expr, value: replace(expr.value) };
    case 'pick':
    case 'lookUp':
      return { ...expr, index: replace(expr.index) };
    case 'list':
      return { ...expr, items: expr.items.map(replace) };
    case 'each':
      return { ...expr, length: replace(expr.length), item: replace(expr.item) };
    case 'map':
      return { ...expr, key: replace(expr.key), value: replace(expr.value) };
    case 'struct':
      return { ...expr, fields: expr.fields.map(({ name, value }) => ({ name, value: replace(value) })) };
  }
}

export function operandsOf(expr: Expr): Expr[] {
  // Calls are most of every tree, so they skip the copy that withOperands makes.
  if (expr.node === 'call') return expr.args;
  const operands: Expr[] = [];
  withOperands(expr, (operand) => (operands.push(operand), operand));
  return operands;
}

/** Returns the roots and every node under them, each once. */
export function nodesIn(roots: readonly Expr[]): Expr[] {
  const nodes = new Set(roots);
  for (const node of nodes) for (const operand of operandsOf(node)) nodes.add(operand);
  return [...nodes];
}
