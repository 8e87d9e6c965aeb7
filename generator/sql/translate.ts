// A single text is DuckDB's SQL. For the other engines it is rebuilt from DuckDB's tree, with DuckDB's types.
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
import { as, comparable, Untranslatable, type Term, type Translation } from './terms.js';
import { operandsIn, selecting, type Node } from './tree.js';
import { argumentName, typesOf } from './typing.js';

const FUNCTIONS = new Map<string, Translation[]>();
for (const [names, translations] of [CALENDAR, COUNTERPARTS].flatMap((table) => Object.entries(table)))
  for (const name of names.split(' ')) FUNCTIONS.set(name, [...(FUNCTIONS.get(name) ?? []), ...translations]);

const testing =
  (sql: (names: string[]) => string, values = comparable): Translation =>
  (operands) =>
    commonSql(BOOLEAN, sql(operands.map((_, index) => `$${index}`)), ...values(operands));
const comparing = (sign: string): Translation => testing((names) => names.join(` ${sign} `));
const truths = (operands: Term[]): Expr[] => operands.map((term) => as(term, BOOLEAN));

function fieldOf(value: Expr, name: string): Expr {
  const fields = value.type.kind === 'struct' ? fieldsOf(value, value.type) : [];
  const field = fields.find((one) => one.name.toLowerCase() === name.toLowerCase());
  if (!field) throw new Untranslatable(`.${name} of ${value.type.kind}`);
  return field.value;
}

const extracting: Translation = ([whole, key], result) => {
  if (!whole || !key?.constant) return undefined;
  if (whole.type.kind === 'struct') return fieldOf(whole.expr(), key.constant);
  return whole.type.kind === 'list' && Number(key.constant) > 0
    ? listAt(whole.expr(), Number(key.constant) - 1, result)
    : undefined;
};

/** By the `type` of a node that is no call. */
const SYNTAX: Record<string, Translation> = {
  COMPARE_EQUAL: comparing('='),
  COMPARE_NOTEQUAL: comparing('<>'),
  COMPARE_LESSTHAN: comparing('<'),
  COMPARE_GREATERTHAN: comparing('>'),
  COMPARE_LESSTHANOREQUALTO: comparing('<='),
  COMPARE_GREATERTHANOREQUALTO: comparing('>='),
  COMPARE_DISTINCT_FROM: comparing('IS DISTINCT FROM'),
  COMPARE_NOT_DISTINCT_FROM: comparing('IS NOT DISTINCT FROM'),
  COMPARE_BETWEEN: testing(() => '$0 BETWEEN $1 AND $2'),
  COMPARE_IN: testing((names) => `$0 IN (${names.slice(1).join(', ')})`),
  COMPARE_NOT_IN: testing((names) => `$0 NOT IN (${names.slice(1).join(', ')})`),
  CONJUNCTION_AND: testing((names) => names.join(' AND '), truths),
  CONJUNCTION_OR: testing((names) => names.join(' OR '), truths),
  OPERATOR_NOT: testing(() => 'NOT $0', truths),
  OPERATOR_IS_NULL: ([value]) => value && isNull(value.expr()),
  OPERATOR_IS_NOT_NULL: ([value]) => value && commonSql(BOOLEAN, '$0 IS NOT NULL', value.expr()),
  OPERATOR_COALESCE: (operands, result) =>
    operands.map((term) => as(term, result)).reduceRight((rest, one) => coalesce(one, rest)),
  OPERATOR_CAST: ([value]) => value?.expr(),
  ARRAY_EXTRACT: extracting,
  STRUCT_EXTRACT: extracting,
  CASE_EXPR: function choosing([test, then, ...rest], result): Expr | undefined {
    const otherwise = rest.length > 0 ? choosing(rest, result) : undefined;
    return (
      test && (then && otherwise ? when(as(test, BOOLEAN), as(then, result), otherwise) : as(test, result))
    );
  },
};

/** `INTERVAL (n) DAY`, or a count times an interval. */
function spanOf(name: string, operands: Term[]): Term['span'] {
  const [count, other] = operands[0]?.span ? operands.toReversed() : operands;
  const unit =
    name === '*' && other?.span?.months === 0
      ? other.span.micros
      : UNITS.get(/^to_(\w+)s$/.exec(name)?.[1] ?? '');
  if (!count || !unit) return undefined;
  const micros = isWhole(count.type)
    ? multiply(as(count, BIGINT), unit)
    : cast(commonSql(count.type, '$0 * $1', count.expr(), unit), BIGINT);
  return { months: 0, micros };
}

function nameOf(node: Node): string {
  const name = node.function_name?.toLowerCase();
  if (name !== undefined) return /^\w/.test(name) ? `this use of ${name}()` : `this use of ${name}`;
  return node.try_cast
    ? 'TRY_CAST'
    : `its ${node.type?.toLowerCase().replace('operator_', '').replaceAll('_', ' ')}`;
}

const refuse = (what: string): never => {
  throw new Untranslatable(what);
};

async function sqlOf(duckdb: DuckDb, nodes: Node[]): Promise<string> {
  const { sql } = await duckdb.row<{ sql: string }>('SELECT json_deserialize_sql(CAST($1 AS JSON)) AS sql', [
    selecting(nodes),
  ]);
  return sql;
}

/** DuckDB works out a part that mentions nothing, so any function may stand there. */
async function folded(duckdb: DuckDb, node: Node, type: ColumnType): Promise<Term> {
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

async function translated(
  duckdb: DuckDb,
  given: Node,
  located: Map<unknown, number>,
  args: Expr[],
): Promise<Expr> {
  const mentioned = new Map<Node, number>();
  const tree = JSON.parse(JSON.stringify(given), (_, node: Node | null) => {
    if (node?.class === 'LAMBDA') refuse('a lambda or an arrow');
    const isLeaf = node?.class === 'COLUMN_REF' || node?.children?.length === 0;
    const index = isLeaf ? located.get(node.query_location) : undefined;
    if (index === undefined) return node;
    const names = [argumentName(index), ...(node?.column_names?.slice(1) ?? [])];
    const column = { class: 'COLUMN_REF', type: 'COLUMN_REF', alias: node?.alias, column_names: names };
    mentioned.set(column, index);
    return column;
  }) as Node;

  const nodes = [tree];
  for (const node of nodes) nodes.push(...operandsIn(node));
  const types = await typesOf(duckdb, await sqlOf(duckdb, nodes), args);
  const isConstant = (node: Node): boolean => !mentioned.has(node) && operandsIn(node).every(isConstant);

  async function termOf(node: Node): Promise<Term> {
    const [index, type = TEXT] = [mentioned.get(node), types[nodes.indexOf(node)]];
    if (index !== undefined) {
      const value = (node.column_names ?? [])
        .slice(1)
        .reduce(fieldOf, input(String(index), (args[index] as Expr).type));
      return { type, expr: () => value };
    }
    if (isConstant(node) && !isNested(type)) return folded(duckdb, node, type);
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
 * The same value for Spark and BigQuery, or what stands in the way. `located` gives the argument that each mention
 * stands for, by its place in the text.
 */
export function translate(
  duckdb: DuckDb,
  tree: Node,
  located: Map<unknown, number>,
  args: Expr[],
): Promise<Expr | string> {
  return translated(duckdb, tree, located, args).catch((error: unknown) => {
    if (error instanceof Untranslatable) return error.message;
    if (error instanceof InputError) return 'its format';
    // DuckDB runs the text as a whole, and may never compute a part that fails alone.
    if (isResourceError(error) || !/^[\w ]+ Error: /.test(messageOf(error))) throw error;
    return `a part of it: ${causeOf(error)}`;
  });
}
