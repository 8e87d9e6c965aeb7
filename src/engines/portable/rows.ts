// Builds the queries that make a plan's rows on a distributed engine. They give the same rows as
// src/duckdb/rows.ts, but need no global sort: a histogram's tuples are expanded, put into buckets that
// follow the sort order, and numbered bucket by bucket.

import { MAX_SERIES_LENGTH } from '../../dialect/query-sql.js';
import type { Split, RowQuery } from '../../dialect/row-queries.js';
import { DRAW_RANGE } from '../../plan/draw.js';
import type { Expr } from '../../plan/expr.js';
import { pruneBranches } from '../../plan/prune.js';
import { COPY, REPLICA, ROW, splitRows, TUPLE, type HistogramRows, type Plan } from '../../plan/plan.js';
import { BOOLEAN } from '../../schema/types.js';
import { compile } from '../../dialect/dialect.js';
import {
  MOST_BUCKETS,
  numbered,
  offsetsOf,
  ROWS_PER_BUCKET,
  withSearchedBuckets,
  type SortKey,
} from './numbering.js';
import { fieldColumns, piecesOf } from './pieces.js';
import type { HistogramAt } from './ranking.js';
import { clamp, integers, type Stages } from './stages.js';

interface Inputs {
  histogramAt: HistogramAt;
  /** The stage that ranked fields are looked up in. */
  ranks?: string;
}

const FEWEST_TASKS = 4;
/** Tasks take whole buckets, so with several for each they differ little in size. */
const BUCKETS_PER_TASK = 16;

/** How many values a sort key spreads evenly over, if it is a draw or a wide draw. */
function spreadOf(expr: Expr | undefined): bigint | undefined {
  if (expr?.node !== 'call') return undefined;
  const [first, second] = expr.args;
  const range = BigInt(DRAW_RANGE);
  if (expr.fn === 'modulo') return second?.node === 'integer' && second.value === range ? range : undefined;
  return expr.fn === 'add' && first?.node === 'call' && spreadOf(first.args[0]) && spreadOf(second)
    ? range ** 2n
    : undefined;
}

/**
 * The step of the sample is a prime that does not divide the number of copies, so that all replicas are
 * sampled equally.
 */
function sampleStep(least: number, copies: HistogramRows['copies']): number {
  for (let step = Math.max(2, Math.ceil(least)); ; step++) {
    let factor = 2;
    while (factor * factor <= step && step % factor !== 0) factor++;
    if (factor * factor > step && (typeof copies === 'string' || copies % step !== 0)) return step;
  }
}

/** A relation of a histogram's rows: their fields, and their sort keys. */
function expanded(stages: Stages, source: HistogramRows, pieces: string): { from: string; order: SortKey[] } {
  const { dialect } = stages;
  const [tuple, copy, replica] = [stages.print(TUPLE), stages.print(COPY), stages.print(REPLICA)];
  const carried = [...fieldColumns(source).map(({ name }) => name), tuple];
  const last = `LEAST(piece + ${MAX_SERIES_LENGTH}, total) - 1`;
  const copies = dialect.expand(
    [...carried, 'copies'],
    { name: copy, first: 'piece', last, step: 1 },
    pieces,
  );
  const replicas = `(SELECT *, ${stages.modulo(copy, 'copies')} AS ${replica} FROM (${copies}))`;
  const { values, from } = compile(dialect, source.order, replicas);
  const sorted = values.map((value, index) => `${value} AS order_${index}`);
  const order = source.order.map((expr, i) => ({
    name: `order_${i}`,
    type: expr.type,
    isNeverNull: !!spreadOf(expr),
  }));
  return { from: `(SELECT ${[...carried, copy, replica, ...sorted].join(', ')} FROM ${from})`, order };
}

/**
 * Sorts NaN after all numbers, as DuckDB does. Only BigQuery would put it first, and only there is NaN
 * unequal to itself.
 */
function withNansLast(keys: SortKey[]): { keys: SortKey[]; added: string[] } {
  const floats = keys.filter(({ type }) => type.kind === 'float');
  return {
    keys: keys.flatMap((key) =>
      floats.includes(key) ? [{ name: `${key.name}_nan`, type: BOOLEAN }, key] : [key],
    ),
    added: floats.map(({ name }) => `${name} <> ${name} AS ${name}_nan`),
  };
}

/** A stage of all the rows with their buckets, and the keys that order a bucket. */
function bucketed(
  stages: Stages,
  source: HistogramRows,
  rows: number,
  { histogramAt, ranks }: Inputs,
  { jobs = 1, tasks = 1, expansions }: Split,
): { stage: string; keys: SortKey[]; buckets: number } {
  const histogram = histogramAt(source.path);
  const pieces = piecesOf(stages, source, histogram, { ranks, rows, tasks: Math.max(tasks, FEWEST_TASKS) });
  const all = expanded(stages, source, pieces);
  const spread = source.order.length === 1 ? spreadOf(source.order[0]) : undefined;
  // Where the order is not by a draw, sorting by the copy's number lets a frequent key span many buckets.
  const counters = integers(
    ...(source.copies === 1 ? [] : ['replica_number']),
    ...(spread ? [] : ['copy_number']),
  );
  const { keys, added } = withNansLast([
    ...all.order,
    ...fieldColumns(source),
    ...counters.map((column) => ({ ...column, isNeverNull: true })),
  ]);
  const rowsIn = (relation: string): string => {
    const { from } = expanded(stages, source, relation);
    return added.length === 0 ? from : `(SELECT *, ${added.join(', ')} FROM ${from})`;
  };

  const buckets = clamp(Math.max(rows / ROWS_PER_BUCKET, BUCKETS_PER_TASK * jobs * tasks), 1, MOST_BUCKETS);
  const names = keys.map(({ name }) => name).join(', ');
  const withBuckets = spread
    ? (from: string) =>
        `SELECT ${names}, ${stages.divide('order_0', String(spread / BigInt(buckets) + 1n))} AS bucket FROM ${from}`
    : withSearchedBuckets(stages, keys, buckets, {
        from: rowsIn(pieces),
        where: `${stages.modulo('(tuple_id + copy_number)', sampleStep(rows / buckets, source.copies))} = 0`,
      });
  const count = expansions?.(histogram.tuples) ?? 1;
  const slice = stages.modulo(`(tuple_id + ${stages.divide('piece', MAX_SERIES_LENGTH)})`, count);
  const selects = Array.from({ length: count }, (_, index) =>
    withBuckets(rowsIn(count === 1 ? pieces : `(SELECT * FROM ${pieces} WHERE ${slice} = ${index})`)),
  );
  const columns = [...keys, ...integers('bucket')];
  const stage = stages.add({ stem: 'rows', columns, selects, rows, isCheap: true, slicedBy: 'bucket' });
  return { stage, keys, buckets };
}

/** For each job, a relation of its rows' fields and numbers. */
function histogramRows(
  stages: Stages,
  source: HistogramRows,
  rows: number,
  inputs: Inputs,
  split: Split,
): string[] {
  const { dialect } = stages;
  const { jobs = 1, tasks = 1 } = split;
  const { stage, keys, buckets } = bucketed(stages, source, rows, inputs, split);
  const offsets = offsetsOf(stages, stage, buckets);
  const carried = [
    ...fieldColumns(source).map(({ name }) => name),
    ...(source.copies === 1 ? [] : ['replica_number']),
  ];
  const row = stages.print(ROW);
  return splitRows(buckets, jobs).map(({ start, end }, job) => {
    // A sample may give more buckets than planned, so the last job has no end.
    const limits = [
      ...(job > 0 ? [`bucket >= ${start}`] : []),
      ...(job < jobs - 1 ? [`bucket < ${end}`] : []),
    ];
    const hint = tasks > 1 ? (dialect.repartitionHint?.('range', tasks, ['bucket']) ?? '') : '';
    const from = `(SELECT ${hint}* FROM ${stage}${jobs > 1 ? ` WHERE ${limits.join(' AND ')}` : ''})`;
    const query = `(${numbered(stages, { from, offsets, keys }, row, carried)})`;
    return tasks > 1 ? query : (dialect.sorted?.(query, row) ?? query);
  });
}

/** The queries that together give a plan's rows. The stages that they read are added to `stages`. */
export function rowQueries(stages: Stages, plan: Plan, inputs: Inputs, split: Split = {}): RowQuery[] {
  const { dialect } = stages;
  const { source, rows } = plan;
  const { jobs = 1, tasks = 1 } = split;
  const exprs = plan.columns.map(({ value }) => value);
  const over = (from: string, shard = { start: 0, end: rows }): RowQuery =>
    compile(dialect, pruneBranches(exprs, shard), from);
  if (source.kind === 'histogram')
    return histogramRows(stages, source, rows, inputs, split).map((from) => over(from));

  const row = stages.print(ROW);
  const shards = splitRows(rows, jobs);
  if (!split.numberings) return shards.map((shard) => over(dialect.range(row, shard, tasks), shard));
  const most = Math.ceil(rows / jobs);
  const numbers = stages.add({
    stem: 'numbers',
    columns: integers('place'),
    selects: splitRows(most, split.numberings).map(
      (part) => `SELECT place FROM ${dialect.range('place', part, tasks)}`,
    ),
    rows: most,
  });
  return shards.map(({ start, end }) =>
    over(`(SELECT ${start} + place AS ${row} FROM ${numbers} WHERE place < ${end - start})`, { start, end }),
  );
}
