// Handles the DDL statements other than CREATE TABLE and ALTER TABLE that affect a table: types, domains, indexes,
// drops, renames, comments and the current schema. Each function starts reading after its statement's keywords.
import type { Cursor } from '../cursor.js';
import { checkFields } from '../fields.js';
import { structOf } from '../parts.js';
import type { SchemaColumn } from '../../../src/schema/table-schema.js';
import { native } from '../type-names.js';
import { TypeParser } from '../type-parser.js';
import { dropConstraint } from './alter-table.js';
import type { Catalog } from './catalog.js';
import { readClauses, readType } from './column.js';
import { readIndex } from './constraints.js';
import { findColumn, newDraft } from './draft.js';
import { printFormula } from './formula.js';

function define(catalog: Catalog, path: string[], type: Omit<SchemaColumn, 'name'>): void {
  for (const name of [path.join('.'), path.at(-1) ?? '']) catalog.types.set(name.toLowerCase(), type);
}

export function createType(at: Cursor, catalog: Catalog): void {
  at.take('if not exists');
  const path = catalog.path(at);
  const name = path.at(-1) ?? '';
  const parser = new TypeParser(at, catalog.typeNames);
  if (at.take('as enum')) {
    const labels = at.list(() => at.text());
    define(catalog, path, { type: { kind: 'enum', labels, name }, nullable: true });
  } else if (at.take('as') && !at.sees('range')) {
    const part = at.sees('(') ? structOf(at.list(() => parser.field([name], 1))) : parser.type([name]);
    checkFields([{ name, ...part }], (error) => at.fail(error));
    define(catalog, path, part);
  } else define(catalog, path, { type: native(name), nullable: true });
}

/** Adds or renames an enum's label. The type is changed in place, because columns may already refer to it. */
export function alterType(at: Cursor, catalog: Catalog): void {
  const type = catalog.types.get(catalog.path(at).at(-1)?.toLowerCase() ?? '')?.type;
  const change = at.take('add value if not exists', 'add value', 'rename value');
  if (type?.kind !== 'enum' || !change) return;
  const { labels } = type;
  const label = at.text();
  const side = at.take('before', 'after', 'to');
  const other = side && at.text();
  if (side === 'to') type.labels = labels.map((one) => (one === label ? (other ?? one) : one));
  else if (!labels.includes(label))
    labels.splice(
      other === undefined ? labels.length : labels.indexOf(other) + Number(side === 'after'),
      0,
      label,
    );
}

export function createDomain(at: Cursor, catalog: Catalog): void {
  const path = catalog.path(at);
  const name = path.at(-1) ?? '';
  at.take('as');
  const [column, draft] = [readType(at, catalog, name), newDraft({ table: name }, at.offset)];
  readClauses(at, catalog, draft, column);
  if (!at.isDone) at.failExpecting('the end of the domain');
  const { type, nullable, fields, items, domain } = column;
  checkFields([column], (error) => at.fail(error));
  const checks = draft.checks.map((check, index) => ({
    name: check.name ?? `${name}_check${index || ''}`,
    sql: printFormula(check.formula),
  }));
  define(catalog, path, {
    type,
    nullable,
    fields,
    items,
    domain: { name, checks: [...(domain?.checks ?? []), ...checks] },
  });
}

export function createIndex(at: Cursor, catalog: Catalog, modifiers: string[]): void {
  at.take('concurrently');
  at.take('if not exists');
  const name = at.sees('on') ? undefined : catalog.path(at).at(-1);
  if (at.take('using')) at.skip();
  at.expect('on');
  at.take('only', 'table');
  const method = modifiers.find((word) => word === 'fulltext' || word === 'spatial');
  const kind = modifiers.includes('unique') ? 'unique' : 'plain';
  catalog
    .target(at, catalog.tableName(at))
    ?.indexes.push(readIndex(at, catalog, { name, kind, ...(method && { method }) }));
}

export function dropIndex(at: Cursor, catalog: Catalog): void {
  at.take('concurrently');
  at.take('if exists');
  const name = catalog.path(at).at(-1) ?? '';
  const owner = at.take('on') && catalog.find(catalog.tableName(at));
  for (const draft of owner ? [owner] : catalog.tables) dropConstraint(catalog, draft, name);
}

export function dropTable(at: Cursor, catalog: Catalog): void {
  at.take('if exists');
  do {
    const draft = catalog.exact(catalog.tableName(at));
    if (draft) catalog.tables.delete(draft);
  } while (at.take(','));
}

export function renameTable(at: Cursor, catalog: Catalog): void {
  do {
    const draft = catalog.target(at, catalog.tableName(at));
    at.expect('to');
    const { table } = catalog.tableName(at);
    if (draft) catalog.put(draft, table);
  } while (at.take(','));
}

export function commentOnColumn(at: Cursor, catalog: Catalog): void {
  const path = catalog.path(at);
  const draft = catalog.find(catalog.tableAt(path.slice(0, -1)));
  const column = draft && findColumn(draft, path.at(-1) ?? '');
  at.expect('is');
  if (column) column.description = at.take('null') ? undefined : at.text();
}

/** Reads what follows USE or SET search_path. */
export function useSchema(at: Cursor, catalog: Catalog): void {
  at.take('to', '=', 'schema', 'database', 'catalog');
  const token = at.peek();
  const name = token && catalog.nameOf(token).split(',')[0]?.trim();
  catalog.schema = name && !['public', '$user', 'default', 'pg_catalog'].includes(name) ? name : undefined;
}
