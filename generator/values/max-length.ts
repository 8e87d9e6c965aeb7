// Keeps generated text within a column's limits on characters and bytes. It computes an upper bound on the
// length of a text expression, and adds a truncation only when the text might not fit.

import { cutBytes, slice, type Expr } from '../../src/plan/expr.js';

/** The maximum length of a text. Either limit may be Infinity. */
export interface MaxLength {
  characters: number;
  bytes: number;
}

export const UNLIMITED: MaxLength = { characters: Infinity, bytes: Infinity };

const measures: Record<keyof MaxLength, (text: string) => number> = {
  characters: (text) => Array.from(text).length,
  bytes: (text) => Buffer.byteLength(text),
};

/** Returns an upper bound for an integer expression, or Infinity if none is evident. */
function largest(expr: Expr | undefined): number {
  if (expr?.node === 'integer') return Number(expr.value);
  if (expr?.node === 'shared' || expr?.node === 'cast') return largest(expr.value);
  if (expr?.node === 'lookUp') return Number(expr.values.reduce((a, b) => (a > b ? a : b)));
  if (expr?.node === 'when') return Math.max(largest(expr.then), largest(expr.otherwise));
  if (expr?.node !== 'call') return Infinity;
  const [first = Infinity, second = Infinity] = expr.args.map((arg, index) =>
    expr.fn === 'modulo' && index === 0 ? 0 : largest(arg),
  );
  const bounds = {
    modulo: second - 1,
    add: first + second,
    multiply: first * second,
    divide: first,
    least: Math.min(first, second),
  };
  return (bounds as Partial<Record<string, number>>)[expr.fn] ?? Infinity;
}

/** Returns an upper bound for the length of a text expression, or Infinity if none is evident. */
function longest(expr: Expr, measure: keyof MaxLength): number {
  const of = (inner: Expr | undefined): number => (inner ? longest(inner, measure) : Infinity);
  if (expr.node === 'text') return measures[measure](expr.value);
  if (expr.node === 'null') return 0;
  if (expr.type.kind === 'integer')
    return Math.min(20, largest(expr) === Infinity ? 20 : String(largest(expr)).length);
  if (expr.node === 'pick')
    return expr.values.reduce((most, text) => Math.max(most, measures[measure](text)), 0);
  if (expr.node === 'when') return Math.max(of(expr.then), of(expr.otherwise));
  if (expr.node === 'shared' || expr.node === 'cast') return of(expr.value);
  if (expr.node !== 'call') return Infinity;
  const [first, second, third] = expr.args;
  switch (expr.fn) {
    case 'concat':
      return expr.args.reduce((sum, part) => sum + of(part), 0);
    case 'slice':
      return Math.min(
        of(first),
        largest(third) * (isAscii(first as Expr) || measure === 'characters' ? 1 : 4),
      );
    case 'upper':
      return of(first);
    case 'hex':
    case 'base36':
    case 'padStart':
    case 'cutBytes':
      return largest(second);
    case 'epochDays':
      return 10;
    default:
      return Infinity;
  }
}

function isAscii(expr: Expr): boolean {
  const bytes = longest(expr, 'bytes');
  if (expr.node === 'text') return bytes === expr.value.length;
  return (
    expr.node === 'call' &&
    (expr.fn === 'concat' ? expr.args.every(isAscii) : expr.fn === 'hex' || expr.fn === 'base36')
  );
}

export function fits(text: Expr, maxLength: MaxLength): boolean {
  return (['characters', 'bytes'] as const).every(
    (measure) => maxLength[measure] === Infinity || longest(text, measure) <= maxLength[measure],
  );
}

/** Truncates a text to the limit. A text that is sure to fit is returned as it is. */
export function truncate(text: Expr, { characters, bytes }: MaxLength): Expr {
  const short = fits(text, { ...UNLIMITED, characters }) ? text : slice(text, 0, characters);
  return fits(short, { ...UNLIMITED, bytes }) ? short : cutBytes(short, bytes);
}
