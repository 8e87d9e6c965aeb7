// Translates a spec's DuckDB expression for Spark and BigQuery, so that one text serves all three engines. It walks
// DuckDB's syntax tree, asks DuckDB for the type of each node, folds constants, and looks each function up in
// calendar.ts and counterparts.ts.
import { causeOf, isResourceError, type DuckDb } from '../../src/duckdb/duckdb.js';
import { isWhole } from '../../src/engines/lowering/representation.js';
import { commonSql } from '../../src/engines/lowering/idioms.js';
import { fieldsOf } from '../../src/engines/lowering/nested.js';
import { InputError, messageOf } from '../../src/errors/input-error.js';
import {
  cast,
  coalesce,
  constant,
  input,
  isNull,
  listAt,
  multiply,
  nullOf,
  when,
  type Expr,
} from '../../src/plan/expr.js';
import { BIGINT, BOOLEAN, isNested, TEXT, type ColumnType } from '../../src/schema/types.js';
import { CALENDAR, UNITS } from './calendar.js';
import { COUNTERPARTS } from './counterparts.js';
import { castTo, comparable, Untranslatable, type Term, type Translation } from './terms.js';
import { operandsIn, serializeSelect, type SyntaxNode } from './tree.js';
import { argumentName, typesOf } from './typing.js';

const FUNCTIONS = new Map<string, Translation[]>();
for (const [names, translations] of [CALENDAR, COUNTERPARTS].flatMap((table) => Object.entries(table)))
  for (const name of names.split(' ')) FUNCTIONS.set(name, [...(FUNCTIONS.get(name) ?? []), ...translations]);

const predicate =
  (sql: (names: string[]) => string, values = comparable): Translation =>
  (operands) =>
    commonSql(BOOLEAN, sql(operands.map((_, index) => `$${index}`)), ...values(operands));
const comparison = (sign: string): Translation => predicate((names) => names.join(` ${sign} `));
const truths = (operands: Term[]): Expr[] => operands.map((term) => castTo(term, BOOLEAN));

function fieldOf(value: Expr, name: string): Expr {
  const fields = value.type.kind === 'struct' ? fieldsOf(value, value.type) : [];
  const field = fields.find((one) => one.name.toLowerCase() === name.toLowerCase());
  if (!field) throw new Untranslatable(`.${name} of ${value.type.kind}`);
  return field.value;
}

const extractItem: Translation = ([whole, key], result) => {
  if (!whole || !key?.constant) return undefined;
  if (whole.type.kind === 'struct') return fieldOf(whole.expr(), key.constant);
  return whole.type.kind === 'list' && Number(key.constant) > 0
    ? listAt(whole.expr(), Number(key.constant) - 1, result)
    : undefined;
};

/** The translations of operators and other syntax that is not a function call, by the `type` of the node. */
const SYNTAX: Record<string, Translation> = {
  COMPARE_EQUAL: comparison('='),
  COMPARE_NOTEQUAL: comparison('<>'),
  COMPARE_LESSTHAN: comparison('<'),
  COMPARE_GREATERTHAN: comparison('>'),
  COMPARE_LESSTHANOREQUALTO: comparison('<='),
  COMPARE_GREATERTHANOREQUALTO: comparison('>='),
  COMPARE_DISTINCT_FROM: comparison('IS DISTINCT FROM'),
  COMPARE_NOT_DISTINCT_FROM: comparison('IS NOT DISTINCT FROM'),
  COMPARE_BETWEEN: predicate(() => '$0 BETWEEN $1 AND $2'),
  COMPARE_IN: predicate((names) => `$0 IN (${names.slice(1).join(', ')})`),
  COMPARE_NOT_IN: predicate((names) => `$0 NOT IN (${names.slice(1).join(', ')})`),
  CONJUNCTION_AND: predicate((names) => names.join(' AND '), truths),
  CONJUNCTION_OR: predicate((names) => names.join(' OR '), truths),
  OPERATOR_NOT: predicate(() => 'NOT $0', truths),
  OPERATOR_IS_NULL: ([value]) => value && isNull(value.expr()),
  OPERATOR_IS_NOT_NULL: ([value]) => value && commonSql(BOOLEAN, '$0 IS NOT NULL', value.expr()),
  OPERATOR_COALESCE: (operands, result) =>
    operands.map((term) => castTo(term, result)).reduceRight((rest, one) => coalesce(one, rest)),
  OPERATOR_CAST: ([value]) => value?.expr(),
  ARRAY_EXTRACT: extractItem,
  STRUCT_EXTRACT: extractItem,
  CASE_EXPR: function caseWhen([test, then, ...rest], result): Expr | undefined {
    const otherwise = rest.length > 0 ? caseWhen(rest, result) : undefined;
    return (
      test &&
      (then && otherwise
        ? when(castTo(test, BOOLEAN), castTo(then, result), otherwise)
        : castTo(test, result))
    );
  },
};

/** Returns the length of `INTERVAL (n) DAY`, or of a count multiplied by an interval. */
function spanOf(name: string, operands: Term[]): Term['span'] {
  const [count, other] = operands[0]?.span ? operands.toReversed() : operands;
  const unit =
    name === '*' && other?.span?.months === 0
      ? other.span.micros
      : UNITS.get(/^to_(\w+)s$/.exec(name)?.[1] ?? '');
  if (!count || !unit) return undefined;
  const micros = isWhole(count.type)
    ? multiply(castTo(count, BIGINT), unit)
    : cast(commonSql(count.type, '$0 * $1', count.expr(), unit), BIGINT);
  return { months: 0, micros };
}

function nameOf(node: SyntaxNode): string {
  const name = node.function_name?.toLowerCase();
  if (name !== undefined) return /^\w/.test(name) ? `this use of ${name}()` : `this use of ${name}`;
  return node.try_cast
    ? 'TRY_CAST'
    : `its ${node.type?.toLowerCase().replace('operator_', '').replaceAll('_', ' ')}`;
}

const refuse = (what: string): never => {
  throw new Untranslatable(what);
};

async function sqlOf(duckdb: DuckDb, nodes: SyntaxNode[]): Promise<string> {
  const { sql } = await duckdb.row<{ sql: string }>('SELECT json_deserialize_sql(CAST($1 AS JSON)) AS sql', [
    serializeSelect(nodes),
  ]);
  return sql;
}

/** Constant folding: DuckDB evaluates a subtree that has no mentions, so any of its functions may be used there. */
async function foldConstant(duckdb: DuckDb, node: SyntaxNode, type: ColumnType): Promise<Term> {
  const parts =
    type.kind === 'interval'
      ? ', year(value) * 12 + month(value) AS months, epoch_us(value - to_months(months)) AS micros'
      : '';
  const { text, months, micros } = await duckdb.row<{
    text: string | null;
    months?: bigint;
    micros?: bigint;
  }>(
    `SELECT CAST(value AS VARCHAR) AS text${parts} FROM (${await sqlOf(duckdb, [node])}) AS constant(value)`,
  );
  if (text === null) return { type, constant: null, expr: () => nullOf(type) };
  if (micros !== undefined)
    return {
      type,
      span: { months: Number(months), micros: constant(micros) },
      expr: () => refuse('an interval as a value'),
    };
  return { type, constant: text, expr: () => cast(constant(isWhole(type) ? BigInt(text) : text), type) };
}

async function translateTree(
  duckdb: DuckDb,
  given: SyntaxNode,
  located: Map<unknown, number>,
  args: Expr[],
): Promise<Expr> {
  const mentioned = new Map<SyntaxNode, number>();
  const tree = JSON.parse(JSON.stringify(given), (_, node: SyntaxNode | null) => {
    if (node?.class === 'LAMBDA') refuse('a lambda or an arrow');
    const isLeaf = node?.class === 'COLUMN_REF' || node?.children?.length === 0;
    const index = isLeaf ? located.get(node.query_location) : undefined;
    if (index === undefined) return node;
    const names = [argumentName(index), ...(node?.column_names?.slice(1) ?? [])];
    const column = { class: 'COLUMN_REF', type: 'COLUMN_REF', alias: node?.alias, column_names: names };
    mentioned.set(column, index);
    return column;
  }) as SyntaxNode;

  const nodes = [tree];
  for (const node of nodes) nodes.push(...operandsIn(node));
  const types = await typesOf(duckdb, await sqlOf(duckdb, nodes), args);
  const isConstant = (node: SyntaxNode): boolean =>
    !mentioned.has(node) && operandsIn(node).every(isConstant);

  async function termOf(node: SyntaxNode): Promise<Term> {
    const [index, type = TEXT] = [mentioned.get(node), types[nodes.indexOf(node)]];
    if (index !== undefined) {
      const value = (node.column_names ?? [])
        .slice(1)
        .reduce(fieldOf, input(String(index), (args[index] as Expr).type));
      return { type, expr: () => value };
    }
    if (isConstant(node) && !isNested(type)) return foldConstant(duckdb, node, type);
    const operands: Term[] = [];
    for (const operand of operandsIn(node)) operands.push(await termOf(operand));
    const name = node.function_name?.toLowerCase();
    const span = type.kind === 'interval' ? spanOf(name ?? '', operands) : undefined;
    if (span) return { type, span, expr: () => refuse('an interval as a value') };
    for (const translation of node.try_cast
      ? []
      : name
        ? (FUNCTIONS.get(name) ?? [])
        : [SYNTAX[node.type ?? '']]) {
      const value = translation?.(operands, type);
      if (value) return { type, expr: () => cast(value, type) };
    }
    return refuse(nameOf(node));
  }
  return (await termOf(tree)).expr();
}

/**
 * Returns an expression with the same value on Spark and BigQuery, or the name of the construct that prevents one.
 * `located` maps the `query_location` of each mention to the index of the argument that replaces it.
 */
export function translate(
  duckdb: DuckDb,
  tree: SyntaxNode,
  located: Map<unknown, number>,
  args: Expr[],
): Promise<Expr | string> {
  return translateTree(duckdb, tree, located, args).catch((error: unknown) => {
    if (error instanceof Untranslatable) return error.message;
    if (error instanceof InputError) return 'its format';
    // A subtree may fail by itself although DuckDB never evaluates it in the whole expression, as in an unused CASE
    // branch.
    if (isResourceError(error) || !/^[\w ]+ Error: /.test(messageOf(error))) throw error;
    return `a part of it: ${causeOf(error)}`;
  });
}
