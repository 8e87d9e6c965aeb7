// Makes a plan's rows in the embedded engine, as one query for each shard. For a twin, it first repeats each
// histogram tuple by its frequency and sorts the result into a table. Every other column is computed from the
// row number as the shard is read.

import { tmpdir, totalmem } from 'node:os';
import { freeBytes, gigabytes } from '../disk/space.js';
import { InputError } from '../errors/input-error.js';
import { counted } from '../errors/wording.js';
import { pruneBranches } from '../plan/prune.js';
import {
  COPY,
  fieldName,
  REPLICA,
  ROW,
  TUPLE,
  type HistogramRows,
  type Plan,
  type Shard,
} from '../plan/plan.js';
import { fullName } from '../schema/types.js';
import { compile } from '../dialect/dialect.js';
import { duckdbDialect } from './dialect.js';
import type { DuckDb } from './duckdb.js';
import { withLists } from './lists.js';
import { definePlugins } from './plugins.js';
import { fileList, identifier } from './quote.js';
import { RANKS } from './ranking.js';

/** Prints the query for one shard's rows, in order. Its columns are named by `columnAlias`. */
type ShardQuery = (shard: Shard) => string;

/** Users' names stay out of the query, because DuckDB takes `a` and `A` for one name. */
export function columnAlias(index: number): string {
  return `column_${index}`;
}

/** A frequent key is expanded in pieces of this many rows, so that no list grows with its frequency. */
const PIECE = 1024;

/**
 * DuckDB reads `range()` with one thread, and a table with all of them. So where there are too few shards to
 * keep the threads busy, rows are numbered by a table, which takes a byte for each.
 */
const [FEWEST_TO_SPLIT, MOST_TO_SPLIT] = [200_000, 200_000_000];

/** Each row takes at least this many bytes in the sort, for its sort key. */
const LEAST_SORTED_BYTES = 8;

const [row, tuple, copy, replica] = compile(duckdbDialect, [ROW, TUPLE, COPY, REPLICA], '').values;

/** The columns that are sorted and stored for each row, with each rank cast to `type`. */
function withRanksAs(type: string, { fields, copies }: HistogramRows): string[] {
  const values = fields.map(({ ranked }, i) =>
    ranked ? `CAST(${fieldName(i)} AS ${type}) AS ${fieldName(i)}` : fieldName(i),
  );
  return copies === 1 ? values : [...values, `${replica}`];
}

/** Ranks sort a fifth faster as 32-bit integers, where they fit. */
async function rankType(duckdb: DuckDb, source: HistogramRows): Promise<string> {
  if (!source.fields.some(({ ranked }) => ranked)) return 'BIGINT';
  const { count } = await duckdb.row<{ count: bigint }>(`SELECT count(*) AS count FROM ${RANKS}`);
  return count < 2n ** 31n ? 'INTEGER' : 'BIGINT';
}

function expandedRows(source: HistogramRows, ranks: string): string {
  const fields = source.fields.map((_, index) => fieldName(index));
  const times = typeof source.copies === 'string' ? identifier(source.copies) : source.copies;
  const stored = compile(
    duckdbDialect,
    [source.tuple],
    `(SELECT ${[`frequency * ${times} AS frequency`, `${times} AS copies`, ...source.fields.map(({ name }, i) => `${identifier(name)} AS ${fieldName(i)}`)].join(', ')}
      FROM read_parquet(${fileList([source.path])}, hive_partitioning = false))`,
  );
  const tuples = `(SELECT *, ${stored.values.join()} AS ${tuple} FROM ${stored.from})`;
  const carried = [...fields, tuple, 'copies'].join(', ');
  // First copies skip the unnesting, which is most of the cost where most tuples are unique.
  const copies = `(SELECT ${carried}, CAST(0 AS BIGINT) AS ${copy} FROM ${tuples}
    UNION ALL
    SELECT ${carried}, unnest(range(piece, least(piece + ${PIECE}, frequency)))
    FROM (SELECT *, unnest(range(1, frequency, ${PIECE})) AS piece FROM ${tuples} WHERE frequency > 1))`;

  const named = source.fields.map(({ ranked }, i) => `${ranked ? `ranks_${i}.rank AS ` : ''}${fieldName(i)}`);
  const joins = source.fields.map(({ ranked }, i) =>
    ranked ? `LEFT JOIN ${RANKS} ranks_${i} ON ranks_${i}.hash = ${fieldName(i)}` : '',
  );
  const ordered = compile(
    duckdbDialect,
    source.order,
    `(SELECT ${[...named, tuple, copy, `${copy} % copies AS ${replica}`].join(', ')} FROM ${copies} ${joins.join(' ')})`,
  );
  return `SELECT ${withRanksAs(ranks, source).join(', ')} FROM ${ordered.from}
    ORDER BY ${[...ordered.values, ...withRanksAs(ranks, source).map((_, i) => i + 1)].join(', ')}`;
}

async function checkSortSpace(plan: Plan): Promise<void> {
  const [least, free] = [plan.rows * LEAST_SORTED_BYTES, await freeBytes(tmpdir())];
  if (least > free + totalmem())
    throw new InputError(
      `ordering the ${counted(plan.rows, 'row')} of ${fullName(plan)} needs more than ${gigabytes(least)}, and ${tmpdir()} has ` +
        `${gigabytes(free)} free. Ask for fewer rows, point TMPDIR to a larger disk, or have match or generate run with --engine spark or bigquery.`,
    );
}

/**
 * Gets a plan's rows ready to be read shard by shard, until they are released. `shards` is how many equal ones
 * there are, and `wanted` how many of them will be read. With `takesEnums`, a text column may come as an enum.
 */
export async function openRows(
  duckdb: DuckDb,
  plan: Plan,
  shards = Infinity,
  { takesEnums = false, wanted = shards }: { takesEnums?: boolean; wanted?: number } = {},
): Promise<{ query: ShardQuery; release: () => Promise<void> }> {
  const { exprs, table: lists, drops } = await withLists(duckdb, plan, takesEnums);
  await definePlugins(duckdb, exprs);
  const release = async (): Promise<void> => (drops.length > 0 ? duckdb.run(drops.join(';')) : undefined);
  const select = (shard: Shard, rows: string): string => {
    // A cross product with one row keeps the order of the other side.
    const withAll = lists === undefined ? rows : `(SELECT * FROM ${rows}, ${lists})`;
    const { values, from } = compile(duckdbDialect, pruneBranches(exprs, shard), withAll);
    return `SELECT ${values.map((value, index) => `${value} AS ${columnAlias(index)}`).join(', ')} FROM ${from}`;
  };
  const { source } = plan;
  const longest = Math.ceil(plan.rows / shards);
  const isSplit =
    Math.min(wanted, duckdb.lanes) < duckdb.threads && longest > FEWEST_TO_SPLIT && longest <= MOST_TO_SPLIT;
  if (source.kind === 'range' && !isSplit) {
    return {
      query: (shard) => select(shard, `(SELECT range AS ${row} FROM range(${shard.start}, ${shard.end}))`),
      release,
    };
  }

  const table = duckdb.freshName('ordered');
  drops.push(`DROP TABLE ${table}`);
  if (source.kind === 'range') {
    await duckdb.run(`CREATE TABLE ${table} AS SELECT true FROM range(${longest})`);
    const numbered = ({ start, end }: Shard): string =>
      `(SELECT rowid + ${start} AS ${row} FROM ${table} WHERE rowid < ${end - start})`;
    return { query: (shard) => select(shard, numbered(shard)), release };
  }

  await checkSortSpace(plan);
  // Only the keys are sorted. The other columns are functions of the row number, computed as they are written.
  await duckdb.sort(
    `CREATE TABLE ${table} AS ${expandedRows(source, await rankType(duckdb, source))}`,
    duckdb.step(`ordering ${fullName(plan)}`, plan.rows),
  );
  const stored = ({ start, end }: Shard): string =>
    `(SELECT ${[`rowid AS ${row}`, ...withRanksAs('BIGINT', source)].join(', ')} FROM ${table}
    WHERE rowid >= ${start} AND rowid < ${end})`;
  return { query: (shard) => select(shard, stored(shard)), release };
}
