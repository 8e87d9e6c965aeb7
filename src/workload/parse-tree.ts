// Parses a workload's queries with DuckDB's json_serialize_sql(), and declares the parts of that syntax tree which
// keytwin reads. The fields have DuckDB's names.

import { QueryError } from '../backend/table.js';
import type { Query } from './read.js';
import type { Sandbox } from './sandbox.js';
import { printQuery } from './print-query.js';

export interface SqlType {
  id: string;
  type_info: {
    width?: number;
    scale?: number;
    expr?: { type_name?: string };
    user_type_name?: string;
  } | null;
}

export interface Expression {
  class: string;
  type: string;
  alias: string;
  column_names?: string[];
  relation_name?: string;
  function_name?: string;
  is_operator?: boolean;
  distinct?: boolean;
  value?: { type: SqlType; is_null: boolean; value: unknown };
  cast_type?: SqlType;
  children?: Expression[];
  child?: Expression | null;
  left?: Expression;
  right?: Expression;
  input?: Expression;
  lower?: Expression;
  upper?: Expression;
  filter?: Expression | null;
  case_checks?: { when_expr: Expression; then_expr: Expression }[];
  else_expr?: Expression;
  partitions?: Expression[];
  orders?: { expression: Expression }[];
  subquery?: { node: QueryNode };
  subquery_type?: string;
  comparison_type?: string;
  /** The value of a constant expression, as DuckDB prints it. This field is keytwin's, and foldConstants sets it. */
  folded?: { text: string | null; type: string; readsClock?: boolean };
}

export interface FromNode {
  type: string;
  alias: string;
  table_name?: string;
  schema_name?: string;
  column_name_alias?: string[];
  subquery?: { node: QueryNode };
  left?: FromNode;
  right?: FromNode;
  condition?: Expression | null;
  ref_type?: string;
  using_columns?: string[];
  values?: Expression[][];
  sample?: unknown;
}

interface Cte {
  key: string;
  value: { aliases: string[]; query: { node: QueryNode } };
}

export interface QueryNode {
  type: string;
  cte_map: { map: Cte[] };
  modifiers: { type: string; distinct_on_targets?: Expression[]; orders?: { expression: Expression }[] }[];
  select_list?: Expression[];
  from_table?: FromNode;
  where_clause?: Expression | null;
  group_expressions?: Expression[];
  aggregate_handling?: string;
  having?: Expression | null;
  qualify?: Expression | null;
  left?: QueryNode;
  right?: QueryNode;
  setop_type?: string;
  setop_all?: boolean;
  union_all?: boolean;
  cte_name?: string;
  aliases?: string[];
}

interface Serialized {
  statements?: { node: QueryNode }[];
  error_message?: string;
}

const BATCH = 500;

/** Each query's tree, or the error that kept it from parsing. */
export async function parseAll(sandbox: Sandbox, queries: Query[]): Promise<(QueryNode | QueryError)[]> {
  const trees: (QueryNode | QueryError)[] = [];
  for (let start = 0; start < queries.length; start += BATCH) {
    const texts = queries
      .slice(start, start + BATCH)
      .map(({ words, system }) => printQuery(words, system, 'file'));
    const rows = await sandbox.rows(
      `SELECT CAST(json_serialize_sql(text) AS VARCHAR) FROM unnest(from_json($1, '["VARCHAR"]')) AS texts(text)`,
      [JSON.stringify(texts)],
    );
    for (const [json] of rows) {
      // JavaScript would round an integer of more than 53 bits.
      const exact = String(json).replace(
        /("(?:value|upper|lower)":)(-?\d{16,}|-?Infinity|NaN)(?=[,}])/g,
        '$1"$2"',
      );
      const { statements, error_message: message = 'it is empty' } = JSON.parse(exact) as Serialized;
      trees.push(
        statements?.[0]?.node ??
          new QueryError(`it does not parse: ${message.split('\n')[0]?.replace(/[!.]$/, '')}`),
      );
    }
  }
  return trees;
}

/** Visits the expressions in a tree in pre-order. `visit` returns whether to descend into one. */
export function walk(tree: unknown, visit: (expression: Expression) => boolean): void {
  if (typeof tree !== 'object' || tree === null) return;
  if ('class' in tree && !visit(tree as Expression)) return;
  for (const key in tree) {
    const inner = (tree as Record<string, unknown>)[key];
    if (typeof inner === 'object') walk(inner, visit);
  }
}
