// Reads and writes DuckDB's syntax tree in the JSON form of its `json_serialize_sql` function, for the code that
// checks and translates a spec's SQL.
/** A node of DuckDB's syntax tree. */
export interface SyntaxNode {
  class?: string;
  type?: string;
  alias?: string;
  function_name?: string;
  schema?: string;
  catalog?: string;
  column_names?: string[];
  query_location?: number;
  syntax_type?: string;
  try_cast?: boolean;
  children?: SyntaxNode[];
  child?: SyntaxNode;
  left?: SyntaxNode;
  right?: SyntaxNode;
  input?: SyntaxNode;
  lower?: SyntaxNode;
  upper?: SyntaxNode;
  case_checks?: { when_expr: SyntaxNode; then_expr: SyntaxNode }[];
  else_expr?: SyntaxNode;
  lhs?: SyntaxNode;
  expr?: SyntaxNode;
}

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;

/** An integer that is too long for a double becomes `{ digits }`, so that the tree can be written back unchanged. */
export function readTree(json: string): unknown {
  const long = new RegExp(String.raw`${STRING}|(?<=[:,[])(-?\d{16,})(?=[,\]}])`, 'g');
  return JSON.parse(json.replace(long, (all, digits?: string) => (digits ? `{"digits":"${digits}"}` : all)));
}

/** Returns a statement that selects these expressions, in the form that `json_deserialize_sql` takes. */
export function serializeSelect(items: SyntaxNode[]): string {
  const node = {
    type: 'SELECT_NODE',
    select_list: items.map((item) => ({ ...item, alias: '' })),
    from_table: { type: 'EMPTY' },
    aggregate_handling: 'STANDARD_HANDLING',
    cte_map: { map: [] },
  };
  return JSON.stringify({ error: false, statements: [{ node }] }).replace(/\{"digits":"(-?\d+)"\}/g, '$1');
}

/** Returns a node's operands in the order in which SQL writes them. */
export function operandsIn(node: SyntaxNode): SyntaxNode[] {
  const checks = node.case_checks?.flatMap((check) => [check.when_expr, check.then_expr]) ?? [];
  const { children = [], child, left, right, input, lower, upper, else_expr: otherwise } = node;
  return [...children, child, left, right, input, lower, upper, ...checks, otherwise].filter(
    (one) => one !== undefined,
  );
}
