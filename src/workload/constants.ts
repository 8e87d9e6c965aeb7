// Constant folding for a workload's queries. An expression that reads no column, such as `DATE '2024-01-01' +
// INTERVAL 3 MONTH`, is evaluated by DuckDB, so that the analysis sees a plain literal.

import { identifier, literal } from '../duckdb/quote.js';
import { QueryError } from '../backend/table.js';
import { numberAt, printNumber } from '../histogram/positions.js';
import type { Sandbox } from './sandbox.js';
import { walk, type Expression, type QueryNode, type SqlType } from './parse-tree.js';
import { AGGREGATES } from './values.js';

const CLOCK =
  /^(now|today|curdate|utc_timestamp|current_(date|timestamp)|localtimestamp|get_current_timestamp)$/;
const BATCH = 200;

/** Rows and lists are not folded whole, so that each of their elements becomes a literal. */
const COMPOUND = /^(row|list_value)$/;

export function typeName({ id, type_info: info }: SqlType): string {
  if (id === 'DECIMAL') return `DECIMAL(${info?.width ?? 18},${info?.scale ?? 3})`;
  return (info?.user_type_name ?? info?.expr?.type_name ?? id).toUpperCase().replace(/[^\w ]/g, '');
}

/** A literal of the syntax tree as text. DuckDB gives a decimal without its point, and a 128-bit integer in two halves. */
function literalValue(node: NonNullable<Expression['value']>): NonNullable<Expression['folded']> {
  const { type, is_null: isNull, value } = node;
  if (isNull) return { text: null, type: 'NULL' };
  const { upper, lower } = value as { upper?: string; lower?: string };
  const digits = lower === undefined ? String(value) : String((BigInt(upper ?? 0) << 64n) + BigInt(lower));
  if (type.id !== 'DECIMAL') return { text: digits, type: typeName(type) };
  const position = numberAt(`${digits}e-${type.type_info?.scale ?? 0}`) ?? 0n;
  return { text: printNumber(position), type: typeName(type) };
}

/** SQL that evaluates an expression, or undefined if it is not constant. */
function constantSql(node: Expression): string | undefined {
  const name = (node.function_name ?? node.column_names?.join('.') ?? '').toLowerCase();
  if (CLOCK.test(name)) return /date|today/.test(name) ? 'current_date' : 'now()';
  if (node.value) {
    const { text, type } = literalValue(node.value);
    return text === null ? 'NULL' : type === 'VARCHAR' ? literal(text) : `CAST(${literal(text)} AS ${type})`;
  }
  if (!['CAST', 'FUNCTION'].includes(node.class) || AGGREGATES.test(name) || COMPOUND.test(name))
    return undefined;
  const operands = node.children ?? (node.child ? [node.child] : []);
  const args = operands.flatMap((operand) => constantSql(operand) ?? []);
  if (args.length === 0 || args.length < operands.length) return undefined;
  if (node.cast_type) return `CAST(${args.join()} AS ${typeName(node.cast_type)})`;
  // MySQL adds an interval to text.
  if (/^[+-]$/.test(name) && /^'\d{4}-/.test(args[0] ?? '')) args[0] = `TIMESTAMP ${args[0]}`;
  if (name === 'date') return `CAST(${args.join()} AS DATE)`;
  if (name === '/') return `(${args.join(' / ')})`;
  return `${identifier(name)}(${args.join(', ')})`;
}

/** Gives each constant expression in the trees its value, such as a date plus an interval. */
export async function foldConstants(sandbox: Sandbox, trees: QueryNode[]): Promise<void> {
  const pending = new Map<string, Expression[]>();
  walk(trees, (node) => {
    if (node.value) node.folded = literalValue(node.value);
    return !node.value;
  });
  walk(trees, (node) => {
    const text = node.child?.value?.value;
    // Most constants are casts of an ISO date, which need no query.
    if (/^(DATE|TIMESTAMP)$/.test(node.cast_type?.id ?? '') && typeof text === 'string')
      if (
        /^\d{4}-\d\d-\d\d$/.test(text) ||
        (node.cast_type?.id !== 'DATE' && /^\d{4}-\d\d-\d\d [\d:]{8}$/.test(text))
      )
        node.folded = { text, type: node.cast_type?.id ?? '' };
    const sql = node.folded ? undefined : constantSql(node);
    if (sql !== undefined) pending.set(sql, [...(pending.get(sql) ?? []), node]);
    return sql === undefined && !node.folded;
  });

  async function evaluate(sqls: string[]): Promise<void> {
    try {
      const [row = []] = await sandbox.rows(
        `SELECT ${sqls.map((sql) => `CAST(${sql} AS VARCHAR), typeof(${sql})`).join(', ')}`,
      );
      for (const [index, sql] of sqls.entries()) {
        const [text, type] = row.slice(2 * index) as [string | null, string];
        for (const node of pending.get(sql) ?? [])
          node.folded = { text, type, readsClock: /now\(\)|current_date/.test(sql) };
      }
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      // A failed batch is retried one by one. What DuckDB cannot compute stays a call, and is reported as the
      // reason why its query is not exact.
      if (sqls.length > 1) for (const sql of sqls) await evaluate([sql]);
    }
  }
  const all = [...pending.keys()];
  for (let start = 0; start < all.length; start += BATCH) await evaluate(all.slice(start, start + BATCH));
}
