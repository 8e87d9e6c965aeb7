// Checks a spec's SQL for DuckDB, using DuckDB's own parser and catalog of functions. The SQL must be one expression
// that depends on nothing but its row. The check also finds the columns, random calls and clock calls in it.
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { InputError } from '../../src/errors/input-error.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import { CLOCKS, ONE_EXPRESSION, RANDOMS, type Mention } from './mentions.js';
import { readTree, type SyntaxNode } from './tree.js';

interface Statement {
  node: { select_list?: SyntaxNode[]; from_table?: { type: string }; where_clause?: unknown };
}

const PURE_CLASSES = new Set(
  'BETWEEN CASE CAST COLLATE COLUMN_REF COMPARISON CONJUNCTION CONSTANT FUNCTION LAMBDA OPERATOR TYPE'.split(
    ' ',
  ),
);
/** DuckDB's catalog marks these as consistent, yet they read settings or the catalog, or plan a query of their own. */
const NOT_PURE =
  /^(current_|getenv$|getvariable$|version$|json_(de)?serialize|pg_|has_|__|combine$|finalize$|vector_type$|alias$|get_block_size$)/;
const TAKES_LAMBDA = /^((list|array)_)?(transform|apply|filter|reduce)$/;

async function parseExpression(duckdb: DuckDb, sql: string): Promise<SyntaxNode> {
  const trees: SyntaxNode[] = [];
  // The plain form reveals a stray comma or an alias. The form in brackets reveals a clause or a second statement.
  for (const statement of [`SELECT ${sql}`, `SELECT (${sql}\n)`]) {
    const { tree } = await duckdb.row<{ tree: string }>(
      'SELECT CAST(json_serialize_sql(CAST($1 AS VARCHAR)) AS VARCHAR) AS tree',
      [statement],
    );
    const { statements = [], error_message: error } = readTree(tree) as {
      statements?: Statement[];
      error_message?: string;
    };
    const { select_list: items = [], from_table: from, where_clause: where } = statements[0]?.node ?? {};
    if (error !== undefined && trees.length === 0 && !error.includes('Only SELECT'))
      throw new InputError(`it is not valid SQL: ${error}. ${ONE_EXPRESSION}`);
    if (statements.length !== 1 || items.length !== 1 || from?.type !== 'EMPTY' || where)
      throw new InputError(`it is more than an expression. ${ONE_EXPRESSION}`);
    trees.push(items[0] as SyntaxNode);
  }
  return trees[0] as SyntaxNode;
}

/** Yields every expression in a tree, with the lambda parameters that are in scope there. */
function* walk(value: unknown, bound: string[], isLambda = false): Generator<[SyntaxNode, string[]]> {
  if (typeof value !== 'object' || value === null) return;
  const node = value as SyntaxNode;
  if (node.class !== undefined) yield [node, bound];
  if (node.class === 'LAMBDA' && (isLambda || node.syntax_type === 'LAMBDA_KEYWORD')) {
    const names = [...walk(node.lhs, [])].flatMap(([{ column_names: own = [] }]) =>
      own.map((name) => name.toLowerCase()),
    );
    yield* walk(node.expr, [...bound, ...names]);
    return;
  }
  for (const [key, inner] of Object.entries(node)) {
    // An arrow is a lambda only in the arguments of these functions. Elsewhere it is the JSON operator.
    if (key !== 'children' || !TAKES_LAMBDA.test(node.function_name ?? '')) yield* walk(inner, bound);
    else for (const [index, child] of (node.children ?? []).entries()) yield* walk(child, bound, index > 0);
  }
}

interface Overload {
  kind: string;
  stability: string | null;
  definition: string | null;
  parameters: string[];
}

const CATALOGS = new WeakMap<DuckDb, Map<string, Overload[]>>();

async function functionsOf(duckdb: DuckDb): Promise<Map<string, Overload[]>> {
  let functions = CATALOGS.get(duckdb);
  if (functions === undefined) {
    const rows = await duckdb.rows<Overload & { name: string }>(`
      SELECT DISTINCT lower(function_name) AS name, function_type AS kind, stability, macro_definition AS definition,
        CASE WHEN kind = 'macro' THEN parameters ELSE [] END AS parameters FROM duckdb_functions() WHERE internal`);
    functions = new Map();
    for (const row of rows) functions.set(row.name, [...(functions.get(row.name) ?? []), row]);
    CATALOGS.set(duckdb, functions);
  }
  return functions;
}

/** Tells whether a call computes one value from its arguments alone. A macro is pure if everything in its body is. */
async function isPure(
  duckdb: DuckDb,
  { function_name: given = '', schema = '', catalog = '', children = [] }: SyntaxNode,
): Promise<boolean> {
  const name = given.toLowerCase();
  const overloads = ((await functionsOf(duckdb)).get(name) ?? []).filter(
    ({ kind }) => kind === 'scalar' || kind === 'macro',
  );
  if (
    overloads.length === 0 ||
    NOT_PURE.test(name) ||
    !['', 'main'].includes(schema + catalog) ||
    (name === 'age' && children.length < 2)
  )
    return false;
  for (const { stability, definition, parameters } of overloads) {
    if (definition === null && stability !== 'CONSISTENT') return false;
    for (const [node, bound] of definition === null
      ? []
      : walk(
          await parseExpression(duckdb, definition),
          parameters.map((one) => one.toLowerCase()),
        )) {
      if (
        !PURE_CLASSES.has(node.class ?? '') ||
        (node.column_names && !bound.includes(node.column_names[0]?.toLowerCase() ?? ''))
      )
        return false;
      if (
        node.class === 'FUNCTION' &&
        node.function_name !== name &&
        node.function_name !== 'error' &&
        !(await isPure(duckdb, node))
      )
        return false;
    }
  }
  return true;
}

async function refusalMessage(duckdb: DuckDb, name: string): Promise<string> {
  const functions = await functionsOf(duckdb);
  if (functions.has(name))
    return `${name}() is not allowed, since it is not a function of its row alone. For chance and time there are random() and now().`;
  const near = suggestion(name, [...functions.keys()]);
  return `there is no function ${quoted(name)}. ${near.startsWith('Did') ? near : "See DuckDB's list of scalar functions."}`;
}

/** Checks with DuckDB's own parser that the text is one pure expression, and finds what it mentions. */
export async function mentionsIn(
  duckdb: DuckDb,
  sql: string,
): Promise<{ tree: SyntaxNode; mentions: Mention[] }> {
  const bytes = Buffer.from(`SELECT ${sql}`);
  const mentions = new Map<number, Mention>();
  const mention = (node: SyntaxNode, pattern: RegExp, name: string, isCall: boolean): void => {
    const start = bytes.subarray(0, node.query_location).toString().length - 'SELECT '.length;
    const text = pattern.exec(sql.slice(start))?.[0];
    if (text === undefined)
      throw new InputError(
        `keytwin cannot tell where ${quoted(name)} stands in it. Write that more plainly.`,
      );
    mentions.set(start, { start, end: start + text.length, name, isCall, location: node.query_location });
  };
  const tree = await parseExpression(duckdb, sql);
  for (const [node, bound] of walk(tree, [])) {
    if (!PURE_CLASSES.has(node.class ?? ''))
      throw new InputError(`it has a ${node.class?.toLowerCase().replace('_', ' ')}. ${ONE_EXPRESSION}`);
    const [column, called = ''] = [node.column_names?.[0], node.function_name?.toLowerCase()];
    if (column !== undefined && !bound.includes(column.toLowerCase()))
      mention(node, /^("([^"]|"")*"|[\w$\P{ASCII}]+)/u, column, false);
    else if (RANDOMS.has(called) || CLOCKS.has(called)) mention(node, /^"?\w+"?\s*\(\s*\)/, called, true);
    else if (node.class === 'FUNCTION' && called !== 'date' && !(await isPure(duckdb, node)))
      throw new InputError(await refusalMessage(duckdb, called));
  }
  return { tree, mentions: [...mentions.values()].sort((a, b) => a.start - b.start) };
}
