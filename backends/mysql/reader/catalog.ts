// Reads a MySQL or MariaDB table's columns, indexes, foreign keys, checks and comments. Constraints are parsed from
// SHOW CREATE TABLE, because information_schema hides them from a user who may only SELECT.

import { identifier, literal, type MysqlSession } from '../client.js';
import { codeOf } from '../../../src/errors/input-error.js';
import { INVISIBILITY } from '../../../src/schema/columns.js';
import { fromMysql } from '../types.js';
import {
  ACTIONS,
  type ForeignKey,
  type Index,
  type LeftOut,
  type NamedCheck,
} from '../../../src/schema/structure.js';
import type { Column } from '../../../src/schema/types.js';
import { shareableDefinition, type TableDefinition } from '../../../src/readers/declared.js';
import { NAME, standardExpression, STRING } from './expression.js';
import { readPartitions } from './partitions.js';

type Text = string | Buffer;

const NAMES = `${NAME}(?:, ?${NAME})*`;
const namesIn = (text = ''): string[] =>
  [...text.matchAll(new RegExp(NAME, 'g'))].map(([name]) => name.slice(1, -1).replaceAll('``', '`'));

/** The output of SHOW CREATE TABLE. It is empty if that is denied, as it is for a view without SHOW VIEW. */
export async function definitionOf(session: MysqlSession, table: string): Promise<string> {
  const [[, definition = ''] = []] = await session
    .rows<Text[]>(`SHOW CREATE TABLE ${identifier(table)}`)
    .catch((error: unknown) => {
      if (codeOf(error)?.includes('ACCESS_DENIED')) return [];
      throw error;
    });
  return definition.toString();
}

export function foreignKeysIn(definition: string): ForeignKey[] {
  const pattern = new RegExp(
    `^  CONSTRAINT (${NAME}) FOREIGN KEY \\((${NAMES})\\) REFERENCES (${NAME}(?:\\.${NAME})?) \\((${NAMES})\\)(.*)$`,
    'gm',
  );
  return [...definition.matchAll(pattern)].map(([, name, columns, parent, references, rest = '']) => {
    const [table = '', schema] = namesIn(parent).reverse();
    const action = (event: string): ForeignKey['onDelete'] =>
      ACTIONS.find((one) => rest.includes(`ON ${event} ${one}`));
    return {
      name: namesIn(name).join(),
      columns: namesIn(columns),
      parent: { table, schema },
      references: namesIn(references),
      onDelete: action('DELETE'),
      onUpdate: action('UPDATE'),
    };
  });
}

/** MariaDB reports a JSON column as LONGTEXT with a check of this form. */
const JSON_CHECK = /^json_valid\(`.*`\)$/s;

/**
 * Matches as little of a line as possible without ending inside a name or a string, so that the text of a column's
 * comment is never taken for a clause.
 */
const FEWEST_TOKENS = `(?:${NAME}|${STRING}|[^'\`\\n])*?`;

/** Table and column checks. MariaDB prints a column's check on that column's line, and names it after the column. */
function allChecksIn(definition: string): { check: NamedCheck; isEnforced: boolean }[] {
  const pattern = new RegExp(
    `^  (?:CONSTRAINT )?(${NAME})${FEWEST_TOKENS} CHECK \\((${FEWEST_TOKENS})\\)( /\\*.*\\*/)?,?$`,
    'gm',
  );
  return [...definition.matchAll(pattern)].map(([, name, sql = '', remark = '']) => ({
    check: { name: namesIn(name).join(), sql: standardExpression(sql) },
    isEnforced: !remark.includes('NOT ENFORCED'),
  }));
}

/** The checks that rows must pass. */
export function checksIn(definition: string): NamedCheck[] {
  return allChecksIn(definition).flatMap(({ check, isEnforced }) => (isEnforced ? check : []));
}

/**
 * The expression of each generated column. information_schema has these too, but escapes them twice and garbles
 * text that is not ASCII.
 */
function generatedIn(definition: string): Map<string, string> {
  const pattern = new RegExp(
    `^  (${NAME})${FEWEST_TOKENS} GENERATED ALWAYS AS \\((${FEWEST_TOKENS})\\) (?:VIRTUAL|STORED)`,
    'gm',
  );
  const matches = [...definition.matchAll(pattern)];
  return new Map(matches.map(([, name, sql = '']) => [namesIn(name).join(), standardExpression(sql)]));
}

export async function listColumns(
  session: MysqlSession,
  table: string,
  definition: string,
): Promise<(Column & { hasDefault: boolean; isInvisible: boolean })[]> {
  const json = checksIn(definition).flatMap(({ sql }) => (JSON_CHECK.test(sql) ? namesIn(sql) : []));
  const rows = await session.rows<[string, Text, string | null, string, string, Text | null, string]>(
    `SHOW FULL COLUMNS FROM ${identifier(table)}`,
  );
  const expressions = generatedIn(definition);
  return rows.map(([name, type, collation, nulls, , defaultValue, extra]) => {
    const isJson = json.includes(name);
    const declared = isJson ? 'json' : type.toString().replace(/ \/\*.*\*\/$/, '');
    const generated = expressions.get(name);
    return {
      name,
      type: fromMysql(declared),
      declared,
      nullable: nulls === 'YES',
      ...(collation && !isJson && { collation }),
      ...(generated && { generated, isVirtual: extra.includes('VIRTUAL') || undefined }),
      ...(extra.includes('auto_increment') && { identity: 'default' as const }),
      isInvisible: extra.includes('INVISIBLE'),
      hasDefault: defaultValue !== null || /on update/i.test(extra),
    };
  });
}

async function listIndexes(session: MysqlSession, table: string): Promise<Index[]> {
  /** The fields of SHOW INDEX that are used here, by position. MySQL's field 14 is a functional index's expression. */
  type Row = unknown[] & { 2: string; 4: string | null; 10: string };
  const indexes = new Map<string, Index>();
  for (const row of await session.rows<Row>(`SHOW INDEX FROM ${identifier(table)}`)) {
    const [, nonUnique, name, , column, order, , prefix, , , type] = row;
    const kind = name === 'PRIMARY' ? 'primary' : Number(nonUnique) === 0 ? 'unique' : 'plain';
    const method = ['FULLTEXT', 'SPATIAL'].includes(type) ? type.toLowerCase() : undefined;
    const constraint = kind === 'unique' && { isConstraint: true };
    const index = indexes.get(name) ?? { name, kind, ...constraint, method, parts: [] };
    indexes.set(name, index);
    index.parts.push({
      // MySQL escapes an index's expression once more than it does in the table's definition.
      ...(column === null
        ? { expression: standardExpression(String(row[14]).replace(/\\(.)/gs, '$1')) }
        : { column }),
      ...(order === 'D' && { descending: true }),
      ...(prefix !== null && !method && { prefix: Number(prefix) }),
    });
  }
  return [...indexes.values()];
}

export async function readDeclared(session: MysqlSession, table: string): Promise<TableDefinition> {
  const definition = await definitionOf(session, table);
  const described = await listColumns(session, table, definition);
  const columns: Column[] = [];
  const leftOut: LeftOut[] = [];
  for (const { hasDefault, isInvisible, ...column } of described) {
    columns.push(column);
    if (hasDefault) leftOut.push({ kind: 'default', name: `${table}.${column.name}` });
    if (isInvisible) leftOut.push({ kind: INVISIBILITY, name: `${table}.${column.name}` });
  }
  for (const { check, isEnforced } of allChecksIn(definition))
    if (!isEnforced) leftOut.push({ kind: 'unenforced check', name: `${table}.${check.name}` });
  const triggers = await session.rows<[string]>(
    `SELECT trigger_name FROM information_schema.triggers WHERE event_object_schema = DATABASE() AND event_object_table = ${literal(table)} ORDER BY 1`,
  );
  leftOut.push(...triggers.map(([name]) => ({ kind: 'trigger', name: `${table}.${name}` })));
  const partitions = await readPartitions(session, table, columns);
  if (partitions && !partitions.partitioning) leftOut.push({ kind: 'partitioning', name: table });
  else if (partitions?.hasSubpartitions) leftOut.push({ kind: 'subpartitioning', name: table });

  const indexes = await listIndexes(session, table);
  return shareableDefinition({ table }, 'mysql', columns, {
    indexes,
    foreignKeys: foreignKeysIn(definition),
    checks: checksIn(definition).filter(({ sql }) => !JSON_CHECK.test(sql)),
    partitioning: partitions?.partitioning,
    // InnoDB keeps rows in the order of their primary key.
    sortedBy: indexes.find(({ kind }) => kind === 'primary')?.parts[0]?.column,
    leftOut,
  });
}

export async function listRoutines(session: MysqlSession): Promise<LeftOut[]> {
  const rows = await session.rows<[string]>(
    'SELECT routine_name FROM information_schema.routines WHERE routine_schema = DATABASE() ORDER BY 1',
  );
  return rows.map(([name]) => ({ kind: 'routine', name }));
}

export async function listComments(session: MysqlSession, table: string): Promise<[string, string][]> {
  const rows = await session.rows<[string, Text]>(
    `SELECT column_name, column_comment FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = ${literal(table)} AND column_comment <> ''`,
  );
  return rows.map(([name, comment]) => [name, comment.toString()]);
}
