/** A node of DuckDB's syntax tree. */
export interface Node {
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
  children?: Node[];
  child?: Node;
  left?: Node;
  right?: Node;
  input?: Node;
  lower?: Node;
  upper?: Node;
  case_checks?: { when_expr: Node; then_expr: Node }[];
  else_expr?: Node;
  lhs?: Node;
  expr?: Node;
}

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;

/** An integer too long for a double becomes `{ digits }`, so that the tree can be written back whole. */
export function readTree(json: string): unknown {
  const long = new RegExp(String.raw`${STRING}|(?<=[:,[])(-?\d{16,})(?=[,\]}])`, 'g');
  return JSON.parse(json.replace(long, (all, digits?: string) => (digits ? `{"digits":"${digits}"}` : all)));
}

/** A statement that selects these expressions, as `json_deserialize_sql` takes it. */
export function selecting(items: Node[]): string {
  const node = {
    type: 'SELECT_NODE',
    select_list: items.map((item) => ({ ...item, alias: '' })),
    from_table: { type: 'EMPTY' },
    aggregate_handling: 'STANDARD_HANDLING',
    cte_map: { map: [] },
  };
  return JSON.stringify({ error: false, statements: [{ node }] }).replace(/\{"digits":"(-?\d+)"\}/g, '$1');
}

/** In the order in which SQL writes them. */
export function operandsIn(node: Node): Node[] {
  const checks = node.case_checks?.flatMap((check) => [check.when_expr, check.then_expr]) ?? [];
  const { children = [], child, left, right, input, lower, upper, else_expr: otherwise } = node;
  return [...children, child, left, right, input, lower, upper, ...checks, otherwise].filter(
    (one) => one !== undefined,
  );
}
