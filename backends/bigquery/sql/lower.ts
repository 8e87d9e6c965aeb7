// Rewrites a plan's expressions into ones that BigQuery can run. It first applies the rewrites, shared with Spark, that
// make the results equal DuckDB's. It then converts values to their stored types, wraps nested arrays in structs and
// shares large constant arrays.
import { cast, list, listAt, native, nodesIn, shared, struct, type Expr } from '../../../src/plan/expr.js';
import { rewritten } from '../../../src/plan/rewrite.js';
import { toBigQuery } from '../types.js';
import { DOUBLE, TEXT, type ColumnType } from '../../../src/schema/types.js';
import { rebuilt } from '../../../src/engines/lowering/casts.js';
import { floatText } from '../../../src/engines/lowering/floats.js';
import { typesIn } from '../../../src/engines/lowering/representation.js';
import { lowered, pruned } from '../../../src/engines/lowering/lower.js';
import { target } from './idioms.js';
import { literal } from './quote.js';
import { isBoxed } from './types.js';

/** Once the constant arrays exceed this many characters, each is printed only once, however many columns read it. */
const MAX_INLINE_ARRAY_CHARACTERS = 300_000;
const RANGE_ENDS = ['^."?([^",]+)', ', ?"?([^",]+?)"?.$'];

/**
 * The conversion from the type that a value is computed in to its column's type. Undefined if the two are the same.
 */
function storageConversion(type: ColumnType): ((value: Expr) => Expr) | undefined {
  const sql = (bigquery: string) => (value: Expr) => native(type, { bigquery }, shared(value), ...RANGE_ENDS);
  // Going through text stores 0.1, as a load of DuckDB's rows does, instead of 0.10000000149011612.
  if (type.kind === 'float')
    return type.bits === 32 ? (value) => cast(floatText(value, 'text'), DOUBLE) : undefined;
  if (type.kind === 'json') return sql("PARSE_JSON($0, wide_number_mode => 'round')");
  const { type: name, rangeElementType: element } = toBigQuery(type);
  if (name === 'GEOGRAPHY') return sql('ST_GEOGFROMTEXT($0)');
  const ends = [1, 2].map((end) => `CAST(REGEXP_EXTRACT($0, $${end}) AS ${element?.type})`);
  return element && sql(`IF($0 IS NULL, NULL, RANGE(${ends.join(', ')}))`);
}

function toStoredType(value: Expr, type: ColumnType): Expr {
  if (!typesIn(type).some(storageConversion)) return value;
  return rebuilt(value, type, (leaf, to) => storageConversion(to)?.(leaf) ?? leaf);
}

function shareConstantArrays(exprs: Expr[]): Expr[] {
  const arrayOf = (expr: Expr): string | undefined => {
    if (expr.node === 'pick') return `[${expr.values.map(literal).join()}]`;
    return expr.node === 'lookUp' ? `[${expr.values.join()}]` : undefined;
  };
  const characters = nodesIn(exprs).reduce((sum, expr) => sum + (arrayOf(expr)?.length ?? 0), 0);
  if (characters < MAX_INLINE_ARRAY_CHARACTERS) return exprs;
  const tables = new Map<string, Expr>();
  return rewritten(exprs, (expr) => {
    const array = arrayOf(expr);
    if (array === undefined || !('index' in expr)) return expr;
    const table =
      tables.get(array) ?? shared({ node: 'sql', texts: { bigquery: [array] }, args: [], type: TEXT });
    tables.set(array, table);
    return listAt(table, expr.index, expr.type);
  });
}

function adaptNode(expr: Expr): Expr {
  // The SQL of each digit reads the value, so the value is computed once and shared.
  if (expr.node === 'call' && expr.fn === 'base36') return { ...expr, args: expr.args.map(shared) };
  if (expr.node !== 'list' || expr.type.kind !== 'list' || !isBoxed(expr.type.element)) return expr;
  const boxed = expr.items.map((value) => struct([{ name: 'element', value }]));
  return list(expr.type, boxed);
}

export function lower(exprs: readonly Expr[]): Expr[] {
  const values = lowered(exprs, target).map((value) => toStoredType(value, value.type));
  return pruned(shareConstantArrays(rewritten(values, adaptNode)), target);
}
