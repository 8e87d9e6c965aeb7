// Parses a CREATE TABLE statement into the draft of a table, including the forms that take columns from an earlier
// table: LIKE, CLONE, INHERITS and PARTITION OF.
import { quoted } from '../../../src/errors/wording.js';
import { fullName } from '../../../src/schema/types.js';
import type { Cursor } from '../cursor.js';
import { MOST_FIELDS, TOO_WIDE } from '../../../src/schema/limits.js';
import type { Catalog } from './catalog.js';
import { readColumn } from './column.js';
import { readConstraint, startsConstraint } from './constraints.js';
import { findColumn, newDraft, type Draft } from './draft.js';
import { readBound, readPartitionBy } from './partitions.js';

function earlierTable(at: Cursor, catalog: Catalog): Draft {
  const [offset, name] = [at.offset, catalog.tableName(at)];
  return (
    catalog.find(name) ??
    at.fail(`the table ${quoted(fullName(name))} is not created before this. Add it.`, offset)
  );
}

function copyTable(draft: Draft, { columns, checks, indexes }: Draft, hasKeys: boolean): void {
  draft.columns.push(...columns.map((column) => ({ ...column })));
  if (!hasKeys) return;
  draft.checks.push(...checks);
  draft.indexes.push(...indexes.map((index) => ({ ...index, name: undefined })));
}

/** Reads one item of the table's list: a column, a constraint, or LIKE another table. */
export function readElement(at: Cursor, catalog: Catalog, draft: Draft): void {
  if (startsConstraint(at)) readConstraint(at, catalog, draft);
  else if (catalog.tables.size > 0 && at.take('like')) {
    const source = earlierTable(at, catalog);
    const asksKeys = at.until().some(({ value }) => /^(all|indexes)$/i.test(value));
    copyTable(draft, source, asksKeys || !!catalog.dialect.likeCopiesKeys);
  } else draft.columns.push(readColumn(at, catalog, draft));
  if (draft.columns.length > MOST_FIELDS) at.fail(`${draft.table} ${TOO_WIDE}`);
}

function inherit(draft: Draft, parents: Draft[]): void {
  const own = draft.columns.splice(0);
  for (const column of [...parents.flatMap(({ columns }) => columns), ...own]) {
    const same = findColumn(draft, column.name);
    if (same) same.nullable &&= column.nullable;
    else draft.columns.push({ ...column });
  }
  const inherited = parents.flatMap(({ checks }) => checks);
  draft.checks = [...new Set([...draft.checks, ...inherited])];
  draft.leftOut.push(...parents.map(({ table }) => ({ kind: 'inheritance', name: table })));
}

/**
 * In Hive, PARTITIONED BY defines additional columns. In Spark, it may instead name columns that the table already
 * has.
 */
function readPartitionColumn(at: Cursor, catalog: Catalog, draft: Draft): void {
  if (['(', ',', ')'].includes(at.keyword(1))) at.until();
  else draft.columns.push(readColumn(at, catalog, draft));
}

function readOptions(at: Cursor, catalog: Catalog, draft: Draft): void {
  while (!at.isDone && !at.sees('as select', 'as with', 'as (')) {
    if (at.sees('create', 'alter table', ')'))
      at.failExpecting('the end of the statement', 'Check the brackets, or add a semicolon');
    if (at.take('inherits'))
      inherit(
        draft,
        at.list(() => earlierTable(at, catalog)),
      );
    else if (at.take('partitioned by')) at.list(() => readPartitionColumn(at, catalog, draft));
    else if (at.take('partition by')) draft.partitionBy = readPartitionBy(at, catalog);
    else at.skip();
  }
}

/** Reads what follows CREATE TABLE. */
export function createTable(at: Cursor, catalog: Catalog, replaces: boolean): void {
  const ifNotExists = at.take('if not exists');
  const draft = newDraft(catalog.tableName(at), at.offset);
  // SQLite's internal tables are skipped, as are the shadow tables of a virtual table, whose names it prints as
  // strings.
  const isShadow =
    at.peek(-1)?.kind === 'text' &&
    /_(data|idx|content|docsize|config|segments|segdir|stat)$/.test(draft.table);
  if (catalog.dialect.isLoose && (isShadow || draft.table.startsWith('sqlite_'))) return;
  if (at.take('cluster by')) while (!at.isDone && at.peek(-1)?.value !== ')') at.skip();

  if (at.take('partition of')) {
    const parent = earlierTable(at, catalog);
    copyTable(draft, parent, false);
    parent.children.push(draft);
    if (at.sees('(')) at.skip();
    draft.bound = readBound(at);
  } else if (at.take('like', 'clone', 'copy')) copyTable(draft, earlierTable(at, catalog), true);
  else if (at.sees('(') && !at.sees('( select')) at.list(() => readElement(at, catalog, draft));
  else if (at.isDone) at.failExpecting('the list of columns');
  readOptions(at, catalog, draft);
  if (draft.columns.length === 0) {
    catalog.notice(
      draft.offset,
      `passed over the table ${draft.table}, since its statement lists no columns.`,
    );
    return;
  }

  const earlier = catalog.exact(draft);
  if (earlier && ifNotExists) return;
  if (earlier && !replaces)
    at.fail(`the table ${quoted(fullName(draft))} is created twice. Rename or remove one.`, draft.offset);
  if (earlier) catalog.tables.delete(earlier);
  catalog.put(draft);
}
