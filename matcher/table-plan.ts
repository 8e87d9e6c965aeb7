// Builds the plan of one table's twin. The rows come from the histogram, each repeated by its count, and every column
// gets an expression: a surrogate value for a key, the stored value for a kept column, and filler for the rest.

import { backendNamed } from '../src/backend/lookup.js';
import { InputError } from '../src/errors/input-error.js';
import {
  classFields,
  PARTITION_FIELD,
  storedColumns,
  storedType,
  type FillerColumn,
  type KeptColumn,
  type ManifestColumn,
} from '../src/histogram/manifest.js';
import { lanesOf, type DrawContext } from '../src/plan/draw.js';
import * as sql from '../src/plan/expr.js';
import type { Expr } from '../src/plan/expr.js';
import { field, ROW, type Plan, type PlannedColumn, type RowSource } from '../src/plan/plan.js';
import { isGrowing } from '../src/scale/copied.js';
import { COPIES_FIELD, type ScaledHistogram } from '../src/scale/scale.js';
import { boundedColumns, hasBounds, type ValueBound } from '../src/schema/bounds.js';
import { bareColumn } from '../src/schema/columns.js';
import { NO_STRUCTURE, type Structure } from '../src/schema/structure.js';
import { isInstant } from '../src/schema/time-zone.js';
import { BIGINT, fullName, TEXT } from '../src/schema/types.js';
import { boundedFiller } from './bounded.js';
import { predicateFiller } from './classes/columns.js';
import type { ColumnConstraints } from './constraints.js';
import { filler } from './filler.js';
import { allows } from './keys/bounds.js';
import { lookUp, type KeyMapping } from './keys/mapping.js';
import { classNotices } from './notices.js';
import { orderOf, tupleId, type Order } from './order.js';

interface PlanSettings {
  seed: number;
  order: Order;
  keyMapping: KeyMapping;
  constraints: ColumnConstraints;
  /** The text that the user gave for all of a column's values. */
  given: Map<ManifestColumn, string>;
  /** Collects notices of what the plan could not keep. */
  notices?: string[];
}

/**
 * Mixes the predicate classes into a tuple's id, so that tuples that differ only in their classes shuffle
 * independently.
 */
function withClasses(tuple: Expr, classes: Expr[]): Expr {
  if (classes.length === 0) return tuple;
  const mixed = classes.reduce(
    (all, next) =>
      sql.modulo(sql.add(sql.multiply(all, 1_000_003), sql.coalesce(next, 999_983)), 2 ** 41 - 21),
    sql.cast(sql.constant(1), BIGINT),
  );
  return sql.xor(tuple, sql.multiply(mixed, 2 ** 20 - 3));
}

function keptValue(column: KeptColumn, index: number): Expr {
  const { type, verbatim } = column;
  if (verbatim) return field(index, TEXT);
  return type.kind === 'binary'
    ? sql.unhex(sql.slice(field(index, TEXT), 2, 2 ** 31))
    : sql.cast(field(index, storedType(column)), type);
}

/**
 * Returns the table's structure, without its partitioning if a key's surrogate values could not stay within the
 * bounds.
 */
function structureOf({ manifest }: ScaledHistogram, keyMapping: KeyMapping): Structure {
  const { structure = NO_STRUCTURE } = manifest;
  const bounded = boundedColumns(structure.partitioning);
  if (
    manifest.columns.every(
      (c) => c.role !== 'key' || !bounded.includes(c.name) || keyMapping.surrogateOf(c).keepsBounds,
    )
  )
    return structure;
  const kind = `partitioning, whose bounds ${keyMapping.ranked ? 'have too few values for the keys' : 'need --keys dense'}`;
  return {
    ...structure,
    partitioning: undefined,
    leftOut: [...structure.leftOut, { kind, name: fullName(manifest) }],
  };
}

/** The plan of one histogram's twin. */
export function planTable(
  scaled: ScaledHistogram,
  { seed, order, keyMapping, constraints, given, notices }: PlanSettings,
): Plan {
  const { path, manifest, rows } = scaled;
  const { table, schema, system } = manifest;
  const stored = storedColumns(manifest);
  const lanes = lanesOf(ROW);
  const isPartitioned = hasBounds(manifest.structure?.partitioning);

  const fields = [
    ...stored.map((column) => ({ name: column.field, ranked: column.role === 'key' && keyMapping.ranked })),
    ...(isPartitioned ? [{ name: PARTITION_FIELD, ranked: false }] : []),
    ...classFields(manifest).map((one) => ({ name: one.field, ranked: false })),
  ];
  const fieldNames = fields.map(({ name }) => name);
  const fieldOf = (name: string): Expr => field(fieldNames.indexOf(name), BIGINT);
  const locationOf = ({ name }: ManifestColumn): DrawContext => ({
    lanes,
    path: [seed, fullName(manifest), name],
  });
  const growthOf = (column: FillerColumn): number =>
    isGrowing(column, manifest) ? rows / Math.max(1, manifest.rows) : 1;

  function fillerOf(column: FillerColumn): Expr {
    const text = given.get(column);
    if (text !== undefined)
      return column.type.kind === 'native' ? sql.constant(text) : sql.cast(sql.constant(text), column.type);
    const distinct = isGrowing(column, manifest)
      ? Math.ceil((column.distinct * rows) / Math.max(1, manifest.rows))
      : column.distinct;
    const at = locationOf(column);
    const plain = (bounds: ValueBound[]): Expr => {
      const nullShare = bounds.every((bound) => allows(bound, null)) ? column.nullShare : 0;
      return filler(column.type, { ...column, distinct, nullShare }, rows, at);
    };
    const parts = constraints(manifest, column.name);
    const values = parts.map(
      (bounds) =>
        boundedFiller(column, bounds, Math.ceil(distinct / parts.length), rows, at) ?? plain(bounds),
    );
    if (values.length === 1) return values[0] as Expr;
    const cases = values.map((value, index) => ({ from: BigInt(index), value }));
    return lookUp(field(stored.length, BIGINT), cases, column.type);
  }

  const missed = new Set<string>();
  const predicateValues = predicateFiller(manifest, {
    fieldOf,
    locationOf,
    growthOf,
    plain: (column) => fillerOf({ ...column, nullShare: 0 }),
    positionOf: (column) =>
      column.role === 'key' ? keyMapping.surrogateOf(column).positionOf?.(fieldOf(column.field)) : undefined,
    onMiss: ({ name }) => missed.add(name),
  });

  function plan(column: ManifestColumn): PlannedColumn {
    const { type, meanWidth } = column;
    const described = { ...bareColumn(column), meanWidth };
    const value = predicateValues.get(column);
    if (value && given.has(column))
      throw new InputError(
        `queries test ${fullName(manifest)}.${column.name}, so --filler would break their counts. Leave it out.`,
      );
    // A value of a predicate class is marked as kept, so that no sink rounds or recomputes it.
    if (value && column.role === 'filler' && column.classes?.tests.length)
      return { ...described, value, role: 'kept' };
    if (column.role === 'filler')
      return { ...described, value: value ?? fillerOf(column), ...(given.has(column) && { role: 'given' }) };
    const index = stored.indexOf(column);
    if (column.role === 'kept') {
      // A text file's numbers may have more digits than the float that they were read as.
      const isLong = column.verbatim && type.kind === 'float' && backendNamed(system).isReadByDuckDb;
      return {
        ...described,
        ...(isLong && { type: { kind: 'decimal' } }),
        role: 'kept',
        value: keptValue(column, index),
      };
    }
    const key = keyMapping.surrogateOf(column);
    if (key.missesClasses ?? column.classes?.tests.length) missed.add(column.name);
    const widened = key.type !== type && { type: key.type, declared: undefined, domain: undefined };
    return { ...described, ...widened, role: 'key', value: key.valueOf(field(index, BIGINT)) };
  }

  const columns = manifest.columns.map(plan);
  notices?.push(...classNotices(manifest, [...missed], keyMapping.ranked));
  const classes = classFields(manifest).map((one) => fieldOf(one.field));
  const source: RowSource =
    fields.length === 0
      ? { kind: 'range' }
      : {
          kind: 'histogram',
          path,
          fields,
          copies: scaled.copies ?? COPIES_FIELD,
          tuple: withClasses(tupleId(stored), classes),
          order: orderOf(scaled, columns, order, seed),
        };
  const timeZone = columns.some(({ type }) => isInstant(type)) ? manifest.timeZone : undefined;
  return {
    table,
    schema,
    system,
    rows,
    source,
    columns,
    structure: structureOf(scaled, keyMapping),
    ...(timeZone && { timeZone }),
  };
}
