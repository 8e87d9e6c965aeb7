// Reads a SQLite database's tables, and each table's columns, indexes, foreign keys and checks, from its pragmas.
import { findName } from '../../../src/schema/columns.js';
import {
  ACTIONS,
  type ForeignKey,
  type Index,
  type LeftOut,
  type Structure,
} from '../../../src/schema/structure.js';
import { TEXT, type Column } from '../../../src/schema/types.js';
import { identifier, isRefusal, literal, rowsOf, type Database } from '../client.js';
import { candidatesFor } from '../types.js';
import { CreateStatement } from './ddl.js';

export interface Relation {
  name: string;
  /** A shadow table holds the data of a virtual table, such as a full-text index. */
  type: 'table' | 'view' | 'virtual' | 'shadow';
  sql: string;
  isWithoutRowid: number;
  isStrict: number;
}

interface ColumnRow {
  name: string;
  type: string;
  notnull: number;
  /** The column's place in the primary key, from 1, or else 0. */
  pk: number;
  hidden: number;
}

/** The values of `ColumnRow.hidden`. */
const [VIRTUAL_TABLE_ARGUMENT, VIRTUAL, STORED] = [1, 2, 3];

export function listRelations(database: Database): Relation[] {
  return rowsOf(
    database,
    `SELECT t.name, t.type, s.sql, t.wr AS isWithoutRowid, t.strict AS isStrict
     FROM pragma_table_list AS t JOIN sqlite_schema AS s ON s.name = t.name AND s.type IN ('table', 'view')
     WHERE t.schema = 'main' AND t.name NOT GLOB 'sqlite_*' ORDER BY t.name`,
  );
}

export function listTriggers(database: Database): { name: string; table: string; sql: string }[] {
  return rowsOf(
    database,
    `SELECT name, tbl_name AS "table", sql FROM sqlite_schema WHERE type = 'trigger' ORDER BY rowid`,
  );
}

function columnRows(database: Database, table: string): ColumnRow[] {
  return rowsOf(
    database,
    `SELECT * FROM pragma_table_xinfo(${literal(table)}) WHERE hidden <> ${VIRTUAL_TABLE_ARGUMENT}`,
  );
}

function primaryKeyIn(rows: ColumnRow[]): string[] {
  return rows
    .filter(({ pk }) => pk > 0)
    .sort((a, b) => a.pk - b.pk)
    .map(({ name }) => name);
}

/**
 * No pragma gives a column's collation, so this tries it: a union takes its collation from the first branch.
 * A collation that the application defines is unknown here, and gives `custom`.
 */
function collationOf(database: Database, table: string, column: string): string | undefined {
  try {
    const [found] = rowsOf<{ collation: string | null }>(
      database,
      `SELECT CASE WHEN x = 'A' THEN 'NOCASE' WHEN x = 'a ' THEN 'RTRIM' END AS collation
       FROM (SELECT ${identifier(column)} AS x FROM ${identifier(table)} WHERE FALSE UNION ALL SELECT 'a')`,
    );
    return found?.collation ?? undefined;
  } catch (error) {
    if (isRefusal(error) && /collation/.test(String(error))) return 'custom';
    throw error;
  }
}

function readIndexes(database: Database, table: string, columns: Column[]): Index[] {
  const names = columns.map(({ name }) => name);
  const listed = rowsOf<{ name: string; unique: number; origin: string; sql: string | null }>(
    database,
    `SELECT i.name, i."unique", i.origin, s.sql FROM pragma_index_list(${literal(table)}) AS i
     LEFT JOIN sqlite_schema AS s ON s.name = i.name AND s.type = 'index' ORDER BY i.seq DESC`,
  );
  return listed.map(({ name, unique, origin, sql }): Index => {
    const statement = sql === null ? undefined : new CreateStatement(sql, names);
    const keys = rowsOf<{ name: string | null; desc: number; coll: string }>(
      database,
      `SELECT * FROM pragma_index_xinfo(${literal(name)}) WHERE key ORDER BY seqno`,
    );
    const parts = keys.map(({ name: column, desc, coll }, position) => {
      const own = columns.find((one) => one.name === column)?.collation ?? 'BINARY';
      const direction = desc ? { descending: true } : {};
      if (column === null) return { expression: statement?.indexPart(position), ...direction };
      const isPlain = own === 'custom' || own === coll.toUpperCase();
      return {
        ...(isPlain ? { column } : { expression: `${identifier(column)} COLLATE ${coll}` }),
        ...direction,
      };
    });
    const isPrimary = origin === 'pk' && parts.every((part) => 'column' in part);
    // SQLite names the index of a constraint sqlite_autoindex_…, which no statement may use.
    const given = isPrimary ? `${table}_pkey` : `${table}_${keys.map((key) => key.name).join('_')}_key`;
    return {
      name: statement ? name : given,
      kind: isPrimary ? 'primary' : unique ? 'unique' : 'plain',
      ...(!statement && !isPrimary && { isConstraint: true }),
      parts,
      where: statement?.where(),
    };
  });
}

function readForeignKeys(
  database: Database,
  table: string,
  tables: string[],
): { keys: ForeignKey[]; leftOut: LeftOut[] } {
  const rows = rowsOf<{
    id: number;
    table: string;
    from: string;
    to: string | null;
    on_update: string;
    on_delete: string;
  }>(database, `SELECT * FROM pragma_foreign_key_list(${literal(table)}) ORDER BY id DESC, seq`);
  const [keys, leftOut]: [ForeignKey[], LeftOut[]] = [[], []];
  for (const first of rows.filter(({ id }, index) => rows[index - 1]?.id !== id)) {
    const pairs = rows.filter(({ id }) => id === first.id);
    const columns = pairs.map(({ from }) => from);
    const stem = `${table}_${columns.join('_')}_fkey`;
    const name = keys.some((key) => key.name === stem) ? `${stem}${keys.length}` : stem;
    // SQLite keeps a parent's names as they were typed, and does not check that the parent exists.
    const parent = findName(first.table, tables);
    const parentRows = parent === undefined ? [] : columnRows(database, parent);
    const parentNames = parentRows.map((row) => row.name);
    const references =
      first.to === null
        ? primaryKeyIn(parentRows)
        : pairs.flatMap(({ to }) => findName(to ?? '', parentNames) ?? []);
    const [onDelete, onUpdate] = [first.on_delete, first.on_update].map((given) =>
      ACTIONS.find((one) => one === given),
    );
    if (parent === undefined || references.length !== columns.length)
      leftOut.push({ kind: 'foreign key with no parent', name: `${table}.${name}` });
    else keys.push({ name, columns, parent: { table: parent }, references, onDelete, onUpdate });
  }
  return { keys, leftOut };
}

/** A table as it is declared. Its columns' types are first guesses, which `settleTypes` checks against the rows. */
export function readDefinition(
  database: Database,
  relation: Relation,
  tables: string[],
): { columns: Column[]; structure: Structure } {
  const { name: table } = relation;
  const rows = columnRows(database, table);
  const statement = new CreateStatement(
    relation.type === 'table' ? relation.sql : '',
    rows.map(({ name }) => name),
  );
  const columns = rows.map(({ name, type: declared, notnull, pk, hidden }, position): Column => ({
    name,
    type: candidatesFor(declared).candidates[0]?.type ?? TEXT,
    declared,
    nullable: !notnull && !(pk > 0 && relation.isWithoutRowid),
    collation: collationOf(database, table, name),
    ...((hidden === VIRTUAL || hidden === STORED) && {
      generated: statement.generation(position),
      isVirtual: hidden === VIRTUAL,
    }),
  }));
  const indexes = readIndexes(database, table, columns);
  const { keys: foreignKeys, leftOut } = readForeignKeys(database, table, tables);

  // An INTEGER PRIMARY KEY is the rowid: the table itself is its index, and it numbers new rows.
  const [key] = primaryKeyIn(rows);
  const hasKeyIndex =
    rowsOf(database, `SELECT 1 FROM pragma_index_list(${literal(table)}) WHERE origin = 'pk'`).length > 0;
  const rowid = hasKeyIndex ? undefined : columns.find(({ name }) => name === key);
  if (rowid) {
    Object.assign(rowid, {
      nullable: false,
      identity: statement.mentions('autoincrement') ? 'serial' : 'default',
    });
    indexes.unshift({ name: `${table}_pkey`, kind: 'primary', parts: [{ column: rowid.name }] });
  }

  const lost = {
    'WITHOUT ROWID storage': relation.isWithoutRowid,
    'STRICT typing': relation.isStrict,
    'deferral of foreign keys': statement.mentions('initially deferred'),
    'ON CONFLICT clause': statement.mentions('on conflict'),
  };
  for (const [kind, isLost] of Object.entries(lost)) if (isLost) leftOut.push({ kind, name: table });
  for (const trigger of listTriggers(database))
    if (findName(trigger.table, tables) === table)
      leftOut.push({ kind: 'trigger', name: `${table}.${trigger.name}` });
  const checks = statement
    .checks()
    .map(({ name, sql }, index) => ({ name: name ?? `${table}_check${index || ''}`, sql }));
  return { columns, structure: { indexes, foreignKeys, checks, sortedBy: rowid?.name, leftOut } };
}
