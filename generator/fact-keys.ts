// Makes the row source of a table that has a `keysOf` column: one row or more for each distinct key of an
// existing fact table, so that every fact row joins to the generated table. It checks that the column's type
// can hold each key.

import type { CloudOptions } from '../src/options/cloud.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { literal } from '../src/duckdb/quote.js';
import { asText } from '../src/duckdb/text.js';
import { toDuckdb } from '../src/duckdb/types.js';
import { counted } from '../src/errors/wording.js';
import { InputError } from '../src/errors/input-error.js';
import { lanesOf, wideDraw } from '../src/plan/draw.js';
import { add, digest } from '../src/plan/expr.js';
import { COPY, field, TUPLE, type HistogramRows } from '../src/plan/plan.js';
import { canonicalText } from '../src/duckdb/canonical.js';
import { TEXT, type ColumnType } from '../src/schema/types.js';
import { distinctKeys, type FactColumn } from './fact-table.js';
import { printType } from './schemas/type-text.js';
import type { Rule } from './spec/rule.js';

interface FactKeys {
  rows: number;
  /** The number of distinct keys. */
  count: number;
  source: HistogramRows;
  type: ColumnType;
  notices: string[];
}

/** SQL for whether a key's canonical text is a value of the type, and comes back from it unchanged. */
function isHeld({ type = TEXT, options: { maxBytes } }: Rule): string {
  if (type.kind === 'binary')
    return String.raw`regexp_full_match(key, '\\x([0-9a-f]{2})*') AND length(key) <= ${2 * Math.min(type.length ?? 2 ** 30, maxBytes ?? 2 ** 30) + 2}`;
  if (type.kind === 'enum') return `list_contains([${type.labels.map(literal).join(', ')}], key)`;
  if (type.kind === 'text')
    return `length(key) <= ${type.length ?? 2 ** 31} AND strlen(key) <= ${maxBytes ?? 2 ** 31}`;
  return `lower(${canonicalText(type, asText(type, `TRY_CAST(key AS ${toDuckdb(type)})`))}) = lower(key)`;
}

function rowNotices(column: string, count: number, wanted = count): string[] {
  if (count === 0) return [`${column} has no keys, so there are no rows.`];
  if (wanted >= count) return [];
  return [
    `${column} has ${counted(count, 'key')}, and each gets its row, so there are ${counted(count, 'row')} and not ${wanted.toLocaleString('en-US')}.`,
  ];
}

/**
 * Writes the distinct keys to a Parquet file, as a row source. With more rows than keys, each key gets an
 * even share.
 */
export async function readFactKeys(
  duckdb: DuckDb,
  rule: Rule,
  named: FactColumn,
  wanted: number | undefined,
  seed: number,
  cloud: CloudOptions,
): Promise<FactKeys> {
  const { keys, type: found, notices } = await distinctKeys(duckdb, named, cloud);
  const type = rule.type ?? found;
  const totals = await duckdb.row<{ count: bigint; misfits: bigint; apart: bigint }>(`
    SELECT count(*) AS count, count(*) FILTER (WHERE NOT coalesce(${isHeld({ ...rule, type })}, false)) AS misfits,
      ${type.kind === 'uuid' ? 'count(DISTINCT lower(key))' : 'count(*)'} AS apart FROM ${keys}`);
  const [count, misfits] = [Number(totals.count), Number(totals.misfits + totals.count - totals.apart)];
  if (misfits > 0)
    throw new InputError(
      `${counted(misfits, 'key')} of ${named.column} would not survive as ${printType(type)}${rule.options.maxBytes === undefined ? '' : ` of ${rule.options.maxBytes} bytes`}. Give this column the fact table's type, ${printType(found)}${found.kind === 'text' ? ', or name a text that means NULL with --null-string' : ''}.`,
    );

  const rows = count === 0 ? 0 : Math.max(wanted ?? 0, count);
  const path = duckdb.freshPath('parquet');
  const [each, more] = [Math.floor(rows / Math.max(count, 1)), rows % Math.max(count, 1)];
  await duckdb.run(
    `COPY (SELECT CAST(${each} + CAST(rowid < ${more} AS BIGINT) AS BIGINT) AS frequency, key FROM ${keys}) TO ${literal(path)} (FORMAT parquet)`,
  );
  const order = [wideDraw({ lanes: lanesOf(add(TUPLE, COPY)), path: [seed] })];
  return {
    rows,
    count,
    type,
    source: {
      kind: 'histogram',
      path,
      fields: [{ name: 'key', ranked: false }],
      copies: 1,
      tuple: digest(field(0, TEXT)),
      order,
    },
    notices: [...notices, ...rowNotices(named.column, count, wanted)],
  };
}
