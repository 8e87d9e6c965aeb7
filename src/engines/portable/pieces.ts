// The first step in expanding a histogram on a distributed engine. It looks up the rank of each key and cuts
// each tuple into pieces of at most 10,000 rows, so that a frequent key is spread over all tasks. A tuple of
// frequency 25,000 becomes three pieces, which start at its copies 0, 10,000 and 20,000.

import { MAX_SERIES_LENGTH } from '../../dialect/query-sql.js';
import type { StageColumn } from '../../dialect/row-queries.js';
import { nodesIn } from '../../plan/expr.js';
import { fieldName, TUPLE, type HistogramRows } from '../../plan/plan.js';
import { BIGINT } from '../../schema/types.js';
import { compile } from '../../dialect/dialect.js';
import type { HistogramRelation } from './ranking.js';
import { integers, type Stages } from './stages.js';

/**
 * The histogram's fields with their stored types, which the TUPLE expression knows. A field that it does not
 * read is an integer.
 */
export function fieldColumns({ fields, tuple }: HistogramRows): StageColumn[] {
  const read = nodesIn([tuple]).filter((expr) => expr.node === 'input');
  return fields.map((_, index) => ({
    name: fieldName(index),
    type: read.find(({ name }) => name === fieldName(index))?.type ?? BIGINT,
  }));
}

/**
 * A relation of each histogram row with its TUPLE and its `total` of rows. Every field is cast, since a
 * histogram table stores kept values as text.
 */
function tuplesOf(stages: Stages, source: HistogramRows, { relation }: HistogramRelation): string {
  const { dialect } = stages;
  const read = (name = ''): string => `histogram.${dialect.identifier(name)}`;
  const copies = stages.bigint(typeof source.copies === 'string' ? read(source.copies) : source.copies);
  const frequency = stages.bigint(read('frequency'));
  const fields = fieldColumns(source).map(
    ({ name, type }, i) => `CAST(${read(source.fields[i]?.name)} AS ${dialect.type(type)}) AS ${name}`,
  );
  const { values, from } = compile(
    dialect,
    [source.tuple],
    `(SELECT ${frequency} * ${copies} AS total, ${copies} AS copies, ${fields.join(', ')}
FROM ${relation} AS histogram WHERE ${frequency} > 0)`,
  );
  return `(SELECT *, ${values.join()} AS ${stages.print(TUPLE)} FROM ${from})`;
}

/** Adds a stage with one row for each piece of each tuple. The column `piece` is the number of its first copy. */
export function piecesOf(
  stages: Stages,
  source: HistogramRows,
  histogram: HistogramRelation,
  { ranks, rows, tasks }: { ranks?: string; rows: number; tasks: number },
): string {
  const { dialect } = stages;
  const tuple = stages.print(TUPLE);
  const fields = source.fields.map(({ ranked }, i) =>
    ranked ? `ranks_${i}.key_rank AS ${fieldName(i)}` : fieldName(i),
  );
  const joins = source.fields.map(({ ranked }, i) =>
    ranked ? `\nLEFT JOIN ${ranks} AS ranks_${i} ON ranks_${i}.key_hash = tuples.${fieldName(i)}` : '',
  );
  let query = `SELECT ${[...fields, tuple, 'total', 'copies'].join(', ')}, ${stages.bigint(0)} AS piece
FROM ${tuplesOf(stages, source, histogram)} AS tuples${joins.join('')}`;

  const columns = [...fieldColumns(source), ...integers('tuple_id', 'total', 'copies')];
  const carried = columns.map(({ name }) => name);
  const distributed = (piece: string, from: string, isDistributed: boolean): string =>
    `SELECT ${isDistributed ? (dialect.repartitionHint?.('hash', tasks, [tuple, 'piece']) ?? '') : ''}${carried.join(', ')}, ${piece} AS piece FROM (${from})`;
  const steps: number[] = [];
  for (let step = MAX_SERIES_LENGTH; step < rows; step *= MAX_SERIES_LENGTH) steps.unshift(step);
  for (const step of steps) {
    const last = `${step === steps[0] ? 'total' : `LEAST(piece + ${step * MAX_SERIES_LENGTH}, total)`} - 1`;
    const cut = dialect.expand(carried, { name: 'part', first: 'piece', last, step }, `(${query})`);
    // One task can cut a key into a million pieces. Beyond that, the intermediate parts are distributed too.
    const isHuge = step === MAX_SERIES_LENGTH ** 2 && rows > MAX_SERIES_LENGTH * 1e6;
    query = distributed('part', cut, step === MAX_SERIES_LENGTH || isHuge);
  }
  return stages.add({
    stem: 'pieces',
    columns: [...columns, ...integers('piece')],
    selects: [query],
    rows: histogram.tuples + Math.floor(rows / MAX_SERIES_LENGTH),
  });
}
