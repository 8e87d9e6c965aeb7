import type { DuckDb } from '../src/duckdb/duckdb.js';
import { literal } from '../src/duckdb/quote.js';
import { toDuckdb } from '../src/duckdb/types.js';
import type { Classes, Comparison, Step, Test, TextRule, ValueClass } from '../src/histogram/classes.js';
import { valueName, type Tally, type TallyValue } from '../src/backend/table.js';
import { isFixedOffset, offsetAt } from '../src/schema/time-zone.js';
import { BIGINT, type ColumnType, type System } from '../src/schema/types.js';
import {
  ceilDivide,
  familyOf,
  floorDivide,
  MICROSECOND,
  numberAt,
  ONE,
  positionOf,
  spellNumber,
  typeAfter,
  unitOf,
} from '../src/workload/positions.js';
import { folded, foldedSql } from '../src/workload/text-rule.js';

/** A column to sort into classes, and where a tally has it. */
export interface Classing {
  type: ColumnType;
  system: System;
  timeZone?: string;
  tests: Test[];
  rule: TextRule;
  value: number;
  /** The tally's value that has the first test's outcome, where the server decides that. */
  place?: number;
}

/** Further from 1970 than any moment, in microseconds. */
const FAR = 2n ** 61n;

/** How an ordered type's values are compared: as floats, or else exactly, as multiples of a unit. */
interface Measure {
  sql: string;
  unit?: bigint;
  /** The position of 1, and one that no value reaches. */
  scale: bigint;
  limit: bigint;
}

function measureOf(type: ColumnType, system: System): Measure {
  if (familyOf(type) !== 'number')
    return { sql: 'BIGINT', unit: MICROSECOND, scale: MICROSECOND, limit: FAR * ONE };
  const unit = type.kind === 'decimal' && (type.precision ?? 0) > 38 ? undefined : unitOf(type);
  // DuckDB rounds a literal to a FLOAT, where servers widen the column.
  if (unit === undefined)
    return { sql: system === 'file' ? toDuckdb(type) : 'DOUBLE', scale: ONE, limit: 10n ** 38n * ONE };
  if (type.kind === 'decimal')
    return {
      sql: toDuckdb(type),
      unit,
      scale: ONE,
      limit: 10n ** BigInt((type.precision ?? 0) - (type.scale ?? 0)) * ONE,
    };
  return { sql: 'HUGEINT', unit, scale: ONE, limit: 10n ** 38n * ONE };
}

/** SQL for the typed value of a tally's raw one. */
function typed(type: ColumnType, { canonical, isTyped }: TallyValue): string {
  const family = familyOf(type);
  if (!['number', 'moment', 'time'].includes(family ?? '')) return canonical('raw');
  const isLoose = type.kind === 'decimal' && (type.precision ?? Infinity) > 38;
  const to = family === 'moment' ? 'TIMESTAMP' : isLoose ? 'DOUBLE' : toDuckdb(type);
  return `TRY_CAST(${isTyped ? 'raw' : canonical('raw')} AS ${to})`;
}

/** SQL for what is compared with the literals. Zero dates and the like are before or after all others. */
function measured(type: ColumnType, system: System, value: string): string {
  if (familyOf(type) === 'number') return `CAST(${value} AS ${measureOf(type, system).sql})`;
  return `coalesce(epoch_us(${value}), CASE WHEN CAST(raw AS VARCHAR) LIKE 'inf%' THEN ${FAR} ELSE -${FAR} END)`;
}

function stepSql(value: string, step: Step): string {
  if (step.fn === 'substring')
    return `substring(${[value, step.start, step.length].filter((arg) => arg !== undefined).join(', ')})`;
  if (step.fn === 'right') return `right(${value}, ${step.length})`;
  if (step.fn === 'pad') return `rpad(${value}, ${step.length}, ' ')`;
  if (step.fn === 'trim') return `trim(${value}, ' ')`;
  return ['lower', 'upper', 'length'].includes(step.fn)
    ? `${step.fn}(${value})`
    : `date_part('${step.fn}', ${value})`;
}

/** SQL for what a zone's clocks read at `value`, which is in UTC. */
function readingSql(zone: string): string {
  return isFixedOffset(zone)
    ? `(value + to_seconds(${offsetAt(zone, 0)}))`
    : `timezone(${literal(zone)}, timezone('UTC', value))`;
}

/** Where the outcome changes: a value at the edge has the outcome `at`, and one above it `above`. */
interface Edge {
  edge: string;
  at: number;
  above: number;
}

/** A literal that the type cannot hold lies between two of its values, or beyond them all. */
function edgesOf(positions: bigint[], { unit, scale, limit }: Measure): { edges: Edge[]; lowest: number } {
  const rounded = positions.map((at) => (unit === undefined ? at : floorDivide(at, unit) * unit));
  const edges = rounded.flatMap((edge, i) =>
    edge <= -limit || edge >= limit
      ? []
      : {
          edge: spellNumber((edge * ONE) / scale),
          at: 2 * i + Number(edge === positions[i]),
          above: 2 * i + 2,
        },
  );
  return { edges, lowest: 2 * rounded.filter((edge) => edge <= -limit).length };
}

/** Joins a relation to its edges, which takes one sort however many there are. */
function placed(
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

/** The relation with a further column `name`, and SQL for the test's outcome. */
function withOutcome(
  from: string,
  test: Test,
  name: string,
  { type, system, rule, timeZone }: Classing,
): [string, string] {
  const local = timeZone === undefined ? 'value' : readingSql(timeZone);
  if (test.kind === 'period')
    return [
      from,
      `least(greatest(coalesce(year(${local}) * 12 + month(${local}) - 1, 0), 0), 119999) // ${test.months}`,
    ];
  const subject = test.steps.reduce(stepSql, test.steps.length > 0 ? local : 'value');
  if (test.kind === 'like') {
    const pattern = literal(folded(test.pattern, rule, true));
    return [
      from,
      `CAST(${foldedSql(subject, rule, true)} LIKE ${pattern}${test.pattern.includes('\\') ? " ESCAPE '\\'" : ''} AS INTEGER)`,
    ];
  }
  const own = typeAfter(type, test.steps) ?? BIGINT;
  if (test.literals.length === 0) return [from, '0'];
  if (['number', 'moment', 'time'].includes(familyOf(own) ?? '')) {
    const measure = measureOf(own, system);
    const edges = edgesOf(
      test.literals.map((text) => positionOf(own, text) ?? 0n),
      measure,
    );
    return [placed(from, `coalesce(${measured(own, system, subject)}, 0)`, measure.sql, edges, name), name];
  }
  const edges = test.literals.map((text, i) => ({
    edge: folded(text, rule),
    at: 2 * i + 1,
    above: test.isOrdered ? 2 * i + 2 : 0,
  }));
  return [placed(from, foldedSql(subject, rule), 'VARCHAR', { edges, lowest: 0 }, name), name];
}

/** An engine table that maps each `raw` value to its class, `stored`, and to its typed `value`. */
export async function classDictionary(
  duckdb: DuckDb,
  tally: Tally,
  classing: Classing,
): Promise<{ table: string; list: Classes['list']; distinct: number }> {
  const { type, tests, rule, value, place } = classing;
  const given = place === undefined ? '' : `, ${valueName(place)} AS given`;
  let from = `(SELECT *, ${typed(type, tally.values[value] as TallyValue)} AS value
    FROM (SELECT DISTINCT ${valueName(value)} AS raw${given} FROM ${tally.from}) WHERE raw IS NOT NULL)`;
  const outcomes = tests.map((test, index) => {
    // With no order, every gap between two literals has the outcome 0.
    if (index === 0 && place !== undefined) return rule.isLinguistic ? 'given' : 'given * (given % 2)';
    const [next, outcome] = withOutcome(from, test, `outcome_${index}`, classing);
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
  { literals }: Pick<Comparison, 'literals'>,
  sides: { table: string; type: ColumnType }[],
): string {
  const isNumber = sides.every(({ type }) => familyOf(type) === 'number');
  const isWhole = sides.every(({ type }) => type.kind === 'integer');
  const [left, right] = sides.map(({ table, type }) =>
    isNumber
      ? isWhole
        ? `CAST(${table}.value AS HUGEINT)`
        : `${table}.value`
      : measured(type, 'file', `${table}.value`).replace('(raw', `(${table}.raw`),
  );
  const cases = literals.flatMap((text, index) => {
    const at = numberAt(text) ?? 0n;
    const edge = at === 0n ? right : `${right} + ${isNumber ? text : ceilDivide(at, MICROSECOND)}`;
    return [`WHEN ${left} < ${edge} THEN ${2 * index}`, `WHEN ${left} = ${edge} THEN ${2 * index + 1}`];
  });
  const isNull = sides.map(({ table }) => `${table}.raw IS NULL`).join(' OR ');
  return `CAST(CASE WHEN ${isNull} THEN NULL ${cases.join(' ')} ELSE ${2 * literals.length} END AS BIGINT)`;
}
