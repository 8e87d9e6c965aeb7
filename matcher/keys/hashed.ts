// Implements `--keys hash`, in which a key's surrogate value is computed from its hash alone. Tables that are matched
// in separate runs therefore still join, but a type too narrow for a 64-bit hash has to be widened.

import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { identifier } from '../../src/duckdb/quote.js';
import { keyColumns, type KeyColumn } from '../../src/histogram/manifest.js';
import { rowsOf, type Histogram } from '../../src/histogram/file.js';
import { cast, concat, constant, hex, multiply, unhex, xor } from '../../src/plan/expr.js';
import { REPLICA } from '../../src/plan/plan.js';
import type { Scaling } from '../../src/scale/scale.js';
import { BIGINT, hasLabels, labelsOf, TEXT, type ColumnType } from '../../src/schema/types.js';
import { uuidAt } from '../../src/plan/values.js';
import { lookUp, type SurrogateKey, type KeyMapping } from './mapping.js';

const HASH_DIGITS = 19;
const HASH_BYTES = 16;

function holdsHash(type: ColumnType): boolean {
  if (type.kind === 'integer') return type.bits === 64;
  if (type.kind === 'decimal') return (type.precision ?? Infinity) - (type.scale ?? 0) >= HASH_DIGITS;
  return type.kind === 'text' && (type.length ?? Infinity) >= HASH_DIGITS;
}

/** The n-th smallest of the labels' hashes gets the n-th label, so columns of one type agree. */
function labelKey({ type, labelHashes = [] }: KeyColumn, labels: string[]): SurrogateKey {
  const cases = labels
    .toSorted()
    .map((label, i) => ({ from: BigInt(labelHashes[i] ?? 0), value: cast(constant(label), type) }));
  return { type, valueOf: (hash) => lookUp(hash, cases, type) };
}

function hashKey({ type }: KeyColumn): SurrogateKey {
  if (type.kind === 'uuid') return { type, valueOf: uuidAt };
  if (type.kind === 'binary') {
    const fits = type.fixed ? type.length === HASH_BYTES : (type.length ?? Infinity) >= HASH_BYTES;
    return {
      type: fits ? type : { kind: 'binary', length: HASH_BYTES },
      valueOf: (hash) => unhex(concat(hex(hash, 16), hex(hash, 16))),
    };
  }
  // A text key holds the hash's decimal digits, so it joins an integer key through a cast.
  const widened: ColumnType =
    type.kind === 'text'
      ? { kind: 'text', length: HASH_DIGITS + 1 }
      : hasLabels(type) || type.kind === 'native'
        ? TEXT
        : BIGINT;
  const to = holdsHash(type) ? type : widened;
  return { type: to, valueOf: (hash) => cast(hash, to) };
}

/**
 * Whether every value of an enum column is one of its labels, each with its own hash. That can fail: MySQL lets an
 * enum hold an empty string that is not a label, and a collation may make two labels equal.
 */
async function staysInLabels(
  duckdb: DuckDb,
  histogram: Histogram,
  { field, labelHashes }: KeyColumn,
): Promise<boolean> {
  if (!labelHashes?.length || new Set(labelHashes).size < labelHashes.length) return false;
  if (histogram.external) return !(await histogram.external.hasOther(field, labelHashes));
  const strays = `SELECT 1 FROM ${rowsOf(histogram)} WHERE ${identifier(field)} NOT IN (${labelHashes.join(', ')}) LIMIT 1`;
  return (await duckdb.rows(strays)).length === 0;
}

/** Builds the hashed key mapping. */
export async function hashedMapping(duckdb: DuckDb, { tables, copied }: Scaling): Promise<KeyMapping> {
  const labelled = new Set<KeyColumn>();
  for (const histogram of tables) {
    for (const column of keyColumns(histogram.manifest)) {
      if (await staysInLabels(duckdb, histogram, column)) labelled.add(column);
    }
  }
  return {
    ranked: false,
    surrogateOf(column) {
      const { type, valueOf } = labelled.has(column)
        ? labelKey(column, labelsOf(column.type) ?? [])
        : hashKey(column);
      // A scaled copy XORs its number into the hash from bit 32 up. Two keys can then collide only if their hashes
      // agree in all the other bits.
      return {
        type,
        valueOf: (hash) => valueOf(copied.has(column) ? xor(hash, multiply(REPLICA, 2 ** 32)) : hash),
      };
    },
  };
}
