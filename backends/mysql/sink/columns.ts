// Chooses the MySQL type and collation of each column of a twin, within MySQL's limits on the size of a row and of an
// index.
import { identifier, literal } from '../client.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { isPlainMysqlType, LONGEST_INLINE, toMysql } from '../types.js';
import { columnsOf } from '../../../src/schema/structure.js';
import { BIGINT, fullName, hasLabels, isString, TEXT, type ColumnType } from '../../../src/schema/types.js';

/** What the target server offers. */
export interface ServerFeatures {
  /** Undefined for a script, whose server is not known. */
  collations?: Set<string>;
  /** MariaDB's own types that it has. */
  types: Set<string>;
  /** The setting, if one is on, by which every table must be created with a primary key. */
  keySetting?: string;
}

/**
 * The characters that a row's bounded text may have in all. At four bytes each, they leave some of its 65,535 bytes
 * for other columns.
 */
const ROW_CHARACTERS = 14_000;
/** The characters of a long text that are indexed. Three such columns still fit one index. */
export const INDEXED_LENGTH = 255;

export function columnType(plan: Plan, { type, declared }: PlannedColumn, { types }: ServerFeatures): string {
  const isOwn =
    plan.system === 'mysql' && declared !== undefined && (isPlainMysqlType(declared) || types.has(declared));
  return isOwn ? declared : toMysql(type, literal);
}

/** Text keeps a MySQL source's collation. Other text has the table's. */
export function columnDefinition(plan: Plan, column: PlannedColumn, features: ServerFeatures): string {
  const { collation = '', type, generated } = column;
  const isCollated =
    (features.collations?.has(collation) ?? (plan.system === 'mysql' && collation !== '')) &&
    (type.kind === 'text' || hasLabels(type));
  const nulls = column.nullable ? 'NULL' : 'NOT NULL';
  const rule =
    generated === undefined ? nulls : `AS (${generated}) ${column.isVirtual ? 'VIRTUAL' : 'STORED'}`;
  return `${identifier(column.name)} ${columnType(plan, column, features)}${isCollated ? ` COLLATE ${identifier(collation)}` : ''} ${rule}`;
}

function lengthOf(type: ColumnType): number {
  return isString(type) ? (type.length ?? Infinity) : 0;
}

/**
 * Returns the columns with the longest text made unbounded, which is stored outside the row, until a row fits. Keys
 * are changed last.
 */
function fittingRow(columns: PlannedColumn[], keys: string[]): PlannedColumn[] {
  const inline = ({ type }: PlannedColumn): number =>
    type.kind === 'text' && lengthOf(type) <= LONGEST_INLINE ? lengthOf(type) : 0;
  const sortKey = (column: PlannedColumn): number => (keys.includes(column.name) ? 0 : inline(column));
  let remaining = ROW_CHARACTERS;
  const tooLong = columns
    .toSorted((a, b) => sortKey(a) - sortKey(b))
    .filter((column) => (remaining -= inline(column)) < 0);
  return columns.map((column) => (tooLong.includes(column) ? { ...column, type: TEXT } : column));
}

/** Gives columns the types that MySQL needs of keys: bounded, and alike at both ends of a foreign key. */
export function withMysqlTypes(plans: Plan[]): Plan[] {
  const types = new Map<PlannedColumn, ColumnType>();
  const typeOf = (column: PlannedColumn): ColumnType => types.get(column) ?? column.type;
  const named = (plan: Plan | undefined, name?: string): PlannedColumn[] =>
    plan?.columns.filter((column) => column.name === name) ?? [];
  const pairs = plans.flatMap((plan) =>
    plan.structure.foreignKeys.flatMap(({ parent, columns, references }) => {
      const parentPlan = plans.find((other) => fullName(other) === fullName(parent));
      return columns.map((name, i) => [...named(plan, name), ...named(parentPlan, references[i])]);
    }),
  );
  for (let size = -1; size < types.size;) {
    size = types.size;
    for (const pair of pairs) {
      const differ = new Set(pair.map((column) => JSON.stringify(typeOf(column)))).size > 1;
      if (differ && pair.every(({ type }) => type.kind === 'integer'))
        for (const column of pair) types.set(column, BIGINT);
    }
  }

  return plans.map((plan) => {
    const { indexes, foreignKeys, partitioning } = plan.structure;
    const keys = [
      ...indexes.filter(({ kind }) => kind !== 'plain').flatMap(columnsOf),
      ...foreignKeys.flatMap((key) => key.columns),
      ...(partitioning?.columns ?? []),
    ];
    const columns = plan.columns.map((column): PlannedColumn => {
      const { type, meanWidth = 0 } = column;
      const isLoose =
        keys.includes(column.name) &&
        lengthOf(type) > LONGEST_INLINE &&
        (plan.system !== 'mysql' || !column.declared);
      const length = Math.min(Math.max(INDEXED_LENGTH, Math.ceil(meanWidth)), LONGEST_INLINE);
      const changed = isLoose ? { kind: type.kind as 'text', length } : types.get(column);
      return changed ? { ...column, type: changed, declared: undefined } : column;
    });
    return { ...plan, columns: plan.system === 'mysql' ? columns : fittingRow(columns, keys) };
  });
}

/** Whether a column is so long that an index can hold only a prefix of its values. */
export function isLong(plan: Plan, name: string | undefined): boolean {
  return plan.columns.some((column) => column.name === name && lengthOf(column.type) > LONGEST_INLINE);
}
