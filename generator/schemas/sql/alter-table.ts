// Applies an ALTER TABLE statement to the draft of a table, so that a dump or a series of migrations yields the
// table's final definition. A change that is not understood is skipped with a notice.
import type { Cursor } from '../cursor.js';
import { readModifier } from '../modifiers.js';
import type { Catalog } from './catalog.js';
import { readClauses, readColumn, readDefault, readType } from './column.js';
import { readConstraint, startsConstraint } from './constraints.js';
import { findColumn, replaceName, requireColumn, type Draft, type DraftColumn } from './draft.js';
import { constraintNames } from './naming.js';
import { readBound } from './partitions.js';

/** Applies one action of the statement. It returns false if it does not understand the action. */
type Change = (at: Cursor, catalog: Catalog, draft: Draft) => unknown;

/** Puts a column at this index, unless MySQL's FIRST or AFTER says otherwise. */
function insertColumn(at: Cursor, catalog: Catalog, draft: Draft, column: DraftColumn, index: number): void {
  const after = at.take('after') && requireColumn(at, draft, catalog.name(at));
  draft.columns.splice(after ? draft.columns.indexOf(after) + 1 : at.take('first') ? 0 : index, 0, column);
}

const add: Change = (at, catalog, draft) => {
  const one = (): void => {
    if (startsConstraint(at)) return readConstraint(at, catalog, draft);
    const ifNotExists = at.take('if not exists');
    const column = readColumn(at, catalog, draft);
    if (!ifNotExists || !findColumn(draft, column.name))
      insertColumn(at, catalog, draft, column, draft.columns.length);
  };
  if (at.sees('partition', 'if not exists partition')) return false;
  at.take('column', 'columns');
  if (at.sees('(')) at.list(one);
  else one();
  return true;
};

function redefine(isRenamed: boolean): Change {
  return (at, catalog, draft) => {
    at.take('column');
    const start = at.index;
    const old = requireColumn(at, draft, catalog.name(at));
    if (!isRenamed) at.index = start;
    const [column, index] = [readColumn(at, catalog, draft), draft.columns.indexOf(old)];
    draft.columns.splice(index, 1);
    replaceName(draft, old.name, column.name);
    insertColumn(at, catalog, draft, column, index);
  };
}

const alterColumn: Change = (at, catalog, draft) => {
  const column = requireColumn(at, draft, catalog.name(at));
  if (at.take('set data type', 'type')) {
    const { type, declared, fields, items, domain } = readType(at, catalog, column.name);
    Object.assign(column, { type, declared, fields, items, domain });
  } else if (at.take('set default')) readDefault({ at, catalog, draft, column });
  else if (at.take('drop not null')) column.nullable = true;
  else if (at.take('drop default')) column.hasDefault = false;
  else if (at.take('drop identity')) column.identity = undefined;
  else if (at.take('add')) readClauses(at, catalog, draft, column);
  else return at.take('set') ? (readModifier(at, column), true) : readModifier(at, column);
  return true;
};

export function dropConstraint(catalog: Catalog, draft: Draft, wanted: string): boolean {
  const names = constraintNames(draft, catalog.dialect);
  const stays = (item: object): boolean => names.get(item)?.toLowerCase() !== wanted.toLowerCase();
  draft.indexes = draft.indexes.filter(stays);
  draft.foreignKeys = draft.foreignKeys.filter(stays);
  draft.checks = draft.checks.filter(stays);
  return ![...names.keys()].every(stays);
}

const drop: Change = (at, catalog, draft) => {
  if (at.take('primary key')) return (draft.indexes = draft.indexes.filter(({ kind }) => kind !== 'primary'));
  if (at.sees('partition')) return false;
  const isConstraint = at.take('constraint', 'foreign key', 'index', 'key', 'check');
  at.take('column');
  const [ifExists, name] = [at.take('if exists') !== undefined, catalog.name(at)];
  if (isConstraint) return dropConstraint(catalog, draft, name) || ifExists;
  const column = ifExists ? findColumn(draft, name) : requireColumn(at, draft, name);
  if (column) replaceName(draft, column.name, null);
  return (draft.columns = draft.columns.filter((other) => other !== column));
};

const rename: Change = (at, catalog, draft) => {
  if (at.take('to', 'as') ?? at.peek(1) === undefined) {
    catalog.put(draft, catalog.tableName(at).table);
    return true;
  }
  if (at.sees('constraint', 'index', 'key')) return false;
  at.take('column');
  const column = requireColumn(at, draft, catalog.name(at));
  at.expect('to');
  const name = catalog.name(at);
  replaceName(draft, column.name, name);
  return (column.name = name);
};

const attach: Change = (at, catalog, draft) => {
  const child = catalog.target(at, catalog.tableName(at));
  if (!child || child === draft) return;
  child.bound = readBound(at);
  draft.children.push(child);
};

const CHANGES = new Map<string, Change>([
  ['add', add],
  ['with check add', add],
  ['modify', redefine(false)],
  ['change', redefine(true)],
  ['alter column', alterColumn],
  ['alter constraint', () => false],
  ['alter', alterColumn],
  ['drop', drop],
  ['rename', rename],
  ['attach partition', attach],
  ['set schema', (at, catalog, draft) => (draft.schema = catalog.tableAt([catalog.name(at), '']).schema)],
]);

/** The actions that leave the columns and constraints as they are. */
const IGNORED_ACTIONS = [
  'owner',
  'enable',
  'disable',
  'engine',
  'auto_increment',
  'comment',
  'set',
  'reset',
  'cluster',
  'replica',
  'force',
  'no force',
  'validate',
  'default',
  'convert',
  'character',
  'collate',
  'algorithm',
  'lock',
  'row_format',
];

/** Reads what follows ALTER TABLE. */
export function alterTable(at: Cursor, catalog: Catalog): void {
  const ifExists = at.take('if exists');
  at.take('only');
  const name = catalog.tableName(at);
  // pg_dump also uses ALTER TABLE on views and sequences, and with --clean it drops constraints before it creates
  // tables.
  if (!catalog.find(name) && (ifExists ?? at.sees('drop', ...IGNORED_ACTIONS))) return;
  const draft = catalog.target(at, name);
  if (!draft) return;
  do {
    const offset = at.offset;
    const change = CHANGES.get(at.take(...CHANGES.keys()) ?? '');
    if (change ? change(at, catalog, draft) === false : !at.sees(...IGNORED_ACTIONS))
      catalog.notice(offset, `passed over a change to ${draft.table} that keytwin cannot follow.`);
    at.until();
  } while (at.take(','));
  if (!at.isDone) at.failExpecting('the end of the statement');
}
