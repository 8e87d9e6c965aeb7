// Gives each distinct key hash a dense rank in SQL that a distributed engine can run. The ranks are the same
// as those of src/duckdb/ranking.ts: keys are ordered by the set of column groups that hold them, and then by
// hash.

import type { KeyRanking, RankGroup } from '../../plan/plan.js';
import { maskOf, wordsFor, groupsIn } from '../../plan/rank-masks.js';
import { MOST_BUCKETS, numbered, offsetsOf, ROWS_PER_BUCKET } from './numbering.js';
import { clamp, integers, unionOf, type Stages } from './stages.js';

/** A histogram as a relation that the engine can read, and its number of rows. */
export interface HistogramRelation {
  relation: string;
  tuples: number;
}

/** The histogram at a plan's path. */
export type HistogramAt = (path: string) => HistogramRelation;

/** BigQuery cannot plan a query of very many tables. */
const COLUMNS_PER_SELECT = 40;
const FEWEST_BUCKETS = 16;

/** Adds a stage with each distinct hash and a bit mask of the groups that hold it. */
export function maskedKeys(stages: Stages, { groups }: KeyRanking, histogramAt: HistogramAt): string {
  const { dialect } = stages;
  const words = wordsFor(groups.length);
  const members = groups.flatMap((columns, group) => columns.map((member) => ({ ...member, group })));
  const selects = members.map(({ path, field, where, group }) => {
    const hash = `histogram.${dialect.identifier(field)}`;
    const masks = words.map((word, index) => `${stages.bigint(String(maskOf([group], index)))} AS ${word}`);
    const tested = stages.bigint(`histogram.${dialect.identifier(where?.field ?? field)}`);
    const filter = where
      ? ` AND ${where.mask === undefined ? tested : `(${tested} & ${where.mask})`} = ${where.value}`
      : '';
    return `SELECT ${hash} AS key_hash, ${masks.join(', ')} FROM ${histogramAt(path).relation} AS histogram WHERE ${hash} IS NOT NULL${filter}`;
  });
  const merged = (from: string): string =>
    `SELECT key_hash, ${words.map((word) => `BIT_OR(${word}) AS ${word}`).join(', ')} FROM ${from} GROUP BY key_hash`;
  const parts = Array.from({ length: Math.ceil(selects.length / COLUMNS_PER_SELECT) }, (_, part) =>
    merged(`(\n${unionOf(selects.slice(part * COLUMNS_PER_SELECT, (part + 1) * COLUMNS_PER_SELECT))})`),
  );
  const shape = {
    columns: integers('key_hash', ...words),
    rows: members.reduce((sum, { path }) => sum + histogramAt(path).tuples, 0),
  };
  const whole =
    parts.length === 1
      ? parts
      : [merged(stages.add({ ...shape, stem: 'key_parts', selects: parts, isCheap: true }))];
  return stages.add({ ...shape, stem: 'keys', selects: whole });
}

/** Gives the query for the size of each rank group, and the function that reads its rows. */
export function rankGroupsQuery(
  { groups }: KeyRanking,
  keys: string,
): { sql: string; rankGroupsFrom: (rows: (string | null)[][]) => RankGroup[] } {
  const words = wordsFor(groups.length).join(', ');
  return {
    sql: `SELECT COUNT(*) AS size, ${words} FROM ${keys} GROUP BY ${words} ORDER BY ${words}`,
    rankGroupsFrom(rows) {
      let next = 0n;
      return rows.map((row) => {
        const [count = 0n, ...masks] = row.map((cell) => BigInt(cell ?? 0));
        return { groups: groupsIn(masks, groups.length), firstRank: (next += count) - count, count };
      });
    },
  };
}

/**
 * Adds a stage with each `key_hash` and its `key_rank`. Hashes are uniform, so equal ranges of them serve as
 * the buckets of a rank group.
 */
export function rankedKeys(
  stages: Stages,
  { groups }: KeyRanking,
  keys: string,
  rankGroups: RankGroup[],
): string {
  const { dialect } = stages;
  const words = wordsFor(groups.length);
  const total = rankGroups.reduce((sum, { count }) => sum + Number(count), 0);
  const size = Math.max(total / MOST_BUCKETS, clamp(total / FEWEST_BUCKETS, 1, ROWS_PER_BUCKET));
  let buckets = 0;
  // With no rank group there is no key, but the relation needs one row.
  const rows = (rankGroups.length > 0 ? rankGroups : [{ groups: [], count: 1n }]).map(
    ({ groups: own, count }) => {
      const parts = Math.ceil(Number(count) / size);
      const width = 2n ** 62n / BigInt(parts) + 1n;
      return [(buckets += parts) - parts, width, ...words.map((_, word) => maskOf(own, word))].map(String);
    },
  );
  const names = ['first_bucket', 'width', ...words];
  const table = `(SELECT ${names.map((name) => `${stages.bigint(name)} AS ${name}`).join(', ')} FROM ${dialect.values(names, rows)})`;
  const from = `(SELECT ${dialect.broadcastHint?.('classes') ?? ''}key_hash, first_bucket + ${stages.divide(stages.divide('key_hash', 2), 'width')} AS bucket
FROM ${keys} JOIN ${table} AS classes USING (${words.join(', ')}))`;
  const offsets = offsetsOf(stages, from, buckets);
  const byHash = integers('key_hash').map((column) => ({ ...column, isNeverNull: true }));
  return stages.add({
    stem: 'ranks',
    columns: integers('key_hash', 'key_rank'),
    selects: [numbered(stages, { from, offsets, keys: byHash }, 'key_rank', ['key_hash'])],
    rows: total,
  });
}
