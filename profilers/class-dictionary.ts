// Sorts a column's distinct values into predicate classes, in DuckDB's SQL. The algorithm is partitioning by
// signature: each test of the workload gives a value a small number, its outcome, and values with the same outcomes
// form one class. The histogram stores a row's class, and never its value.
//
// For `price < 10` and `price = 25`, the literals 10 and 25 cut the numbers into the outcomes 0 (below 10), 1 (10), 2
// (between), 3 (25) and 4 (above). The prices 3, 7, 12, 25 and 40 then form four classes: {3, 7}, {12}, {25} and
// {40}.
import { backendNamed } from '../src/backend/lookup.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { literal } from '../src/duckdb/quote.js';
import { toDuckdb } from '../src/duckdb/types.js';
import type {
  Classes,
  ColumnComparison,
  ValueFunction,
  PredicateTest,
  TextRule,
  ValueClass,
} from '../src/histogram/classes.js';
import { valueName, type Tally, type TallyValue } from '../src/backend/table.js';
import { isFixedOffset, offsetAt } from '../src/schema/time-zone.js';
import { BIGINT, type ColumnType, type System } from '../src/schema/types.js';
import {
  ceilDivide,
  familyOf,
  floorDivide,
  hasPositions,
  MICROSECOND,
  numberAt,
  ONE,
  positionOf,
  printNumber,
  typeAfter,
  unitOf,
} from '../src/histogram/positions.js';
import { foldText, foldTextSql } from '../src/workload/text-rule.js';

/** A column to sort into classes, and where a tally has it. */
export interface ClassifiedColumn {
  type: ColumnType;
  system: System;
  timeZone?: string;
  tests: PredicateTest[];
  rule: TextRule;
  /** The position of the column's values in the tally. */
  value: number;
  /** Where the source's server computes the first test's outcome, this is the position of that in the tally. */
  serverOutcome?: number;
}

/** A number of microseconds that is further from 1970 than any date or timestamp. */
const FAR = 2n ** 61n;

/**
 * The SQL type in which an ordered column is compared with literals. The comparison is exact, in multiples of `unit`,
 * or in floating point if there is no unit. Positions are the fixed-point numbers of positions.ts.
 */
interface ComparisonType {
  sql: string;
  unit?: bigint;
  /** `scale` is the position of the SQL value 1, and `limit` is a position that no value of the type reaches. */
  scale: bigint;
  limit: bigint;
}

function comparisonTypeOf(type: ColumnType, system: System): ComparisonType {
  if (familyOf(type) !== 'number')
    return { sql: 'BIGINT', unit: MICROSECOND, scale: MICROSECOND, limit: FAR * ONE };
  const unit = type.kind === 'decimal' && (type.precision ?? 0) > 38 ? undefined : unitOf(type);
  // DuckDB rounds a literal to a FLOAT, where servers widen the column.
  if (unit === undefined)
    return {
      sql: backendNamed(system).isReadByDuckDb ? toDuckdb(type) : 'DOUBLE',
      scale: ONE,
      limit: 10n ** 38n * ONE,
    };
  if (type.kind === 'decimal')
    return {
      sql: toDuckdb(type),
      unit,
      scale: ONE,
      limit: 10n ** BigInt((type.precision ?? 0) - (type.scale ?? 0)) * ONE,
    };
  return { sql: 'HUGEINT', unit, scale: ONE, limit: 10n ** 38n * ONE };
}

/** Returns SQL that casts a tally's raw value to the column's type, or to canonical text if the type has no order. */
function typedSql(type: ColumnType, { canonical, isTyped }: TallyValue): string {
  if (!hasPositions(type)) return canonical('raw');
  const isLoose = type.kind === 'decimal' && (type.precision ?? Infinity) > 38;
  const to = familyOf(type) === 'datetime' ? 'TIMESTAMP' : isLoose ? 'DOUBLE' : toDuckdb(type);
  return `TRY_CAST(${isTyped ? 'raw' : canonical('raw')} AS ${to})`;
}

/**
 * Returns SQL for the number that is compared with the literals. Infinite and zero dates sort after or before all
 * others.
 */
function comparableSql(type: ColumnType, system: System, value: string): string {
  if (familyOf(type) === 'number') return `CAST(${value} AS ${comparisonTypeOf(type, system).sql})`;
  return `coalesce(epoch_us(${value}), CASE WHEN CAST(raw AS VARCHAR) LIKE 'inf%' THEN ${FAR} ELSE -${FAR} END)`;
}

function stepSql(value: string, step: ValueFunction): string {
  if (step.fn === 'substring')
    return `substring(${[value, step.start, step.length].filter((arg) => arg !== undefined).join(', ')})`;
  if (step.fn === 'right') return `right(${value}, ${step.length})`;
  if (step.fn === 'pad') return `rpad(${value}, ${step.length}, ' ')`;
  if (step.fn === 'trim') return `trim(${value}, ' ')`;
  return ['lower', 'upper', 'length'].includes(step.fn)
    ? `${step.fn}(${value})`
    : `date_part('${step.fn}', ${value})`;
}

/** Returns SQL for the local time in a zone at `value`, which is in UTC. */
function localTimeSql(zone: string): string {
  return isFixedOffset(zone)
    ? `(value + to_seconds(${offsetAt(zone, 0)}))`
    : `timezone(${literal(zone)}, timezone('UTC', value))`;
}

/** A point where a test's outcome changes. A value at the edge has the outcome `at`, and one above it has `above`. */
interface Edge {
  edge: string;
  at: number;
  above: number;
}

/**
 * Turns a test's literals into edges. A literal that the type cannot hold is rounded down, or dropped if it lies
 * beyond every value. For an integer column and the literal 2.5, the edge is 2, with the outcome 0 at it and 2 above
 * it. `lowest` is the outcome below the first edge.
 */
function edgesOf(
  positions: bigint[],
  { unit, scale, limit }: ComparisonType,
): { edges: Edge[]; lowest: number } {
  const rounded = positions.map((at) => (unit === undefined ? at : floorDivide(at, unit) * unit));
  const edges = rounded.flatMap((edge, i) =>
    edge <= -limit || edge >= limit
      ? []
      : {
          edge: printNumber((edge * ONE) / scale),
          at: 2 * i + Number(edge === positions[i]),
          above: 2 * i + 2,
        },
  );
  return { edges, lowest: 2 * rounded.filter((edge) => edge <= -limit).length };
}

/**
 * Adds a test's outcome to a relation as the column `name`. An ASOF join finds the last edge at or below each value,
 * which takes one sort however many literals there are.
 */
function joinToEdges(
  from: string,
  value: string,
  type: string,
  { edges, lowest }: ReturnType<typeof edgesOf>,
  name: string,
): string {
  const rows = `from_json(${literal(JSON.stringify(edges))}, '[{"edge": "VARCHAR", "at": "INTEGER", "above": "INTEGER"}]')`;
  const table = `(SELECT CAST(edge AS ${type}) AS edge, min("at") AS at_edge, max(above) AS above
    FROM (SELECT unnest(${rows}, recursive := true)) GROUP BY 1)`;
  return `(SELECT own.* EXCLUDE (probe), CASE WHEN probe = edge THEN at_edge ELSE coalesce(above, ${lowest}) END AS ${name}
    FROM (SELECT *, ${value} AS probe FROM ${from}) own ASOF LEFT JOIN ${table} edges ON probe >= edge)`;
}

/** Returns the relation, with a further column `name` if the test needs one, and SQL for the test's outcome. */
function withOutcome(
  from: string,
  test: PredicateTest,
  name: string,
  { type, system, rule, timeZone }: ClassifiedColumn,
): [string, string] {
  const local = timeZone === undefined ? 'value' : localTimeSql(timeZone);
  if (test.kind === 'period')
    return [
      from,
      `least(greatest(coalesce(year(${local}) * 12 + month(${local}) - 1, 0), 0), 119999) // ${test.months}`,
    ];
  const subject = test.steps.reduce(stepSql, test.steps.length > 0 ? local : 'value');
  if (test.kind === 'like') {
    const pattern = literal(foldText(test.pattern, rule, true));
    return [
      from,
      `CAST(${foldTextSql(subject, rule, true)} LIKE ${pattern}${test.pattern.includes('\\') ? " ESCAPE '\\'" : ''} AS INTEGER)`,
    ];
  }
  const own = typeAfter(type, test.steps) ?? BIGINT;
  if (test.literals.length === 0) return [from, '0'];
  if (hasPositions(own)) {
    const measure = comparisonTypeOf(own, system);
    const positions = test.literals.map((text) => positionOf(own, text) ?? 0n);
    const probe = `coalesce(${comparableSql(own, system, subject)}, 0)`;
    return [joinToEdges(from, probe, measure.sql, edgesOf(positions, measure), name), name];
  }
  const edges = test.literals.map((text, i) => ({
    edge: foldText(text, rule),
    at: 2 * i + 1,
    above: test.isOrdered ? 2 * i + 2 : 0,
  }));
  return [joinToEdges(from, foldTextSql(subject, rule), 'VARCHAR', { edges, lowest: 0 }, name), name];
}

/**
 * Creates a DuckDB table that maps each `raw` value to the number of its class, `stored`, and to its typed `value`. A
 * signature lists the outcomes that are not 0, as in `,[0,3],[2,1]`, and classes are numbered in that order.
 */
export async function classDictionary(
  duckdb: DuckDb,
  tally: Tally,
  classified: ClassifiedColumn,
): Promise<{ table: string; list: Classes['list']; distinct: number }> {
  const { type, tests, rule, value, serverOutcome } = classified;
  const given = serverOutcome === undefined ? '' : `, ${valueName(serverOutcome)} AS given`;
  let from = `(SELECT *, ${typedSql(type, tally.values[value] as TallyValue)} AS value
    FROM (SELECT DISTINCT ${valueName(value)} AS raw${given} FROM ${tally.from}) WHERE raw IS NOT NULL)`;
  const outcomes = tests.map((test, index) => {
    // The server gave this outcome. If the test has no order, every gap between literals, an even number, becomes 0.
    if (index === 0 && serverOutcome !== undefined)
      return rule.isLinguistic ? 'given' : 'given * (given % 2)';
    const [next, outcome] = withOutcome(from, test, `outcome_${index}`, classified);
    from = next;
    return outcome;
  });
  const parts = outcomes.map((outcome, index) =>
    tests[index]?.kind === 'like'
      ? `CASE WHEN ${outcome} = 1 THEN ',[${index},1]' END`
      : `',[${index},' || nullif(${outcome}, 0) || ']'`,
  );
  const [signed, table] = [duckdb.freshName('signed'), duckdb.freshName('classes')];
  await duckdb.run(
    `CREATE TABLE ${signed} AS SELECT raw, value, concat(${["''", ...parts].join(', ')}) AS signature FROM ${from}`,
  );
  const found = await duckdb.rows<{ signature: string; size: bigint }>(
    `SELECT signature, count(*) AS size FROM ${signed} GROUP BY 1`,
  );
  const list = found
    .map(({ signature, size }) => ({
      signature,
      size: Number(size),
      outcomes: JSON.parse(`[${signature.slice(1)}]`) as ValueClass['outcomes'],
    }))
    .sort(({ outcomes: a }, { outcomes: b }) => {
      const [first, second] = [a.flat(), b.flat()];
      const at = first.findIndex((number, i) => number !== second[i]);
      return at < 0 ? first.length - second.length : (first[at] ?? 0) - (second[at] ?? -1);
    });
  await duckdb.run(
    `CREATE TABLE ${table} AS SELECT raw, value, stored FROM ${signed}
     JOIN (SELECT unnest(signatures) AS signature, unnest(range(len(signatures))) AS stored
           FROM (SELECT from_json($1, '["VARCHAR"]') AS signatures)) USING (signature)`,
    { values: [JSON.stringify(list.map(({ signature }) => signature))] },
  );
  await duckdb.run(`DROP TABLE ${signed}`);
  return {
    table,
    list: list.map(({ outcomes: own, size }) => ({ outcomes: own, distinct: Number(size.toPrecision(2)) })),
    distinct: list.reduce((sum, { size }) => sum + size, 0),
  };
}

/** SQL for the outcome of a comparison, from the dictionaries of its two columns. */
export function comparisonSql(
  { literals }: Pick<ColumnComparison, 'literals'>,
  sides: { table: string; type: ColumnType }[],
): string {
  const isNumber = sides.every(({ type }) => familyOf(type) === 'number');
  const isWhole = sides.every(({ type }) => type.kind === 'integer');
  const [left, right] = sides.map(({ table, type }) => {
    if (isNumber) return isWhole ? `CAST(${table}.value AS HUGEINT)` : `${table}.value`;
    return comparableSql(type, 'file', `${table}.value`).replace('(raw', `(${table}.raw`);
  });
  const cases = literals.flatMap((text, index) => {
    const at = numberAt(text) ?? 0n;
    const edge = at === 0n ? right : `${right} + ${isNumber ? text : ceilDivide(at, MICROSECOND)}`;
    return [`WHEN ${left} < ${edge} THEN ${2 * index}`, `WHEN ${left} = ${edge} THEN ${2 * index + 1}`];
  });
  const isNull = sides.map(({ table }) => `${table}.raw IS NULL`).join(' OR ');
  return `CAST(CASE WHEN ${isNull} THEN NULL ${cases.join(' ')} ELSE ${2 * literals.length} END AS BIGINT)`;
}
