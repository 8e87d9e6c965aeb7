import { identifier, literal } from '../duckdb/quote.js';
import { QueryFault } from '../backend/table.js';
import { numberAt, spellNumber } from './positions.js';
import type { Sandbox } from './sandbox.js';
import { walk, type Expression, type QueryNode, type SqlType } from './syntax.js';
import { AGGREGATES } from './values.js';

const CLOCK =
  /^(now|today|curdate|utc_timestamp|current_(date|timestamp)|localtimestamp|get_current_timestamp)$/;
const BATCH = 200;

/** These stay calls, so that each of their parts is a literal. */
const COMPOUND = /^(row|list_value)$/;

export function typeName({ id, type_info: info }: SqlType): string {
  if (id === 'DECIMAL') return `DECIMAL(${info?.width ?? 18},${info?.scale ?? 3})`;
  return (info?.user_type_name ?? info?.expr?.type_name ?? id).toUpperCase().replace(/[^\w ]/g, '');
}

function plain({
  type,
  is_null: isNull,
  value,
}: NonNullable<Expression['value']>): NonNullable<Expression['folded']> {
  if (isNull) return { text: null, type: 'NULL' };
  const { upper, lower } = value as { upper?: string; lower?: string };
  const digits = lower === undefined ? String(value) : String((BigInt(upper ?? 0) << 64n) + BigInt(lower));
  return {
    text:
      type.id === 'DECIMAL'
        ? spellNumber(numberAt(`${digits}e-${type.type_info?.scale ?? 0}`) ?? 0n)
        : digits,
    type: typeName(type),
  };
}

/** SQL for an expression that reads no row. */
function constantSql(node: Expression): string | undefined {
  const name = (node.function_name ?? node.column_names?.join('.') ?? '').toLowerCase();
  if (CLOCK.test(name)) return /date|today/.test(name) ? 'current_date' : 'now()';
  if (node.value) {
    const { text, type } = plain(node.value);
    return text === null ? 'NULL' : type === 'VARCHAR' ? literal(text) : `CAST(${literal(text)} AS ${type})`;
  }
  if (!['CAST', 'FUNCTION'].includes(node.class) || AGGREGATES.test(name) || COMPOUND.test(name))
    return undefined;
  const operands = node.children ?? (node.child ? [node.child] : []);
  const args: string[] = [];
  for (const operand of operands) {
    const text = constantSql(operand);
    if (text === undefined) return undefined;
    args.push(text);
  }
  if (args.length === 0) return undefined;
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
    if (node.value) node.folded = plain(node.value);
    return !node.value;
  });
  walk(trees, (node) => {
    const text = node.child?.value?.value;
    // Most are a date in its usual spelling, and need no engine.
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
      if (!(error instanceof QueryFault)) throw error;
      // One that DuckDB cannot compute stays a call, and is named as the reason that its query is not exact.
      if (sqls.length > 1) for (const sql of sqls) await evaluate([sql]);
    }
  }
  const all = [...pending.keys()];
  for (let start = 0; start < all.length; start += BATCH) await evaluate(all.slice(start, start + BATCH));
}
