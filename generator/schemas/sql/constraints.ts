// Parses the primary keys, unique keys, foreign keys, checks and indexes of a DDL script, and adds them to the draft
// of their table.
import { ACTIONS, type Deferral } from '../../../src/schema/structure.js';
import type { Cursor } from '../cursor.js';
import { TYPE_NAMES } from '../type-names.js';
import type { Catalog } from './catalog.js';
import type { Draft, DraftIndex, DraftKey, DraftPart } from './draft.js';

/** The phrases that may follow a constraint and have no effect on the rows to generate. */
const IGNORED_PHRASES = [
  'not enforced',
  'enforced',
  'not valid',
  'no inherit',
  'norely',
  'rely',
  'novalidate',
  'enable',
  'disable',
  'not deferrable',
  'match simple',
  'match partial',
];

export function readDeferral(at: Cursor, constraint: { deferrable?: Deferral }): boolean {
  const phrase = at.take('deferrable', 'initially deferred', 'initially immediate', ...IGNORED_PHRASES);
  if (phrase === 'initially deferred') constraint.deferrable = 'deferred';
  if (phrase === 'deferrable') constraint.deferrable ??= 'immediate';
  return phrase !== undefined;
}

/** Reads what follows REFERENCES. */
export function readReference(at: Cursor, catalog: Catalog, columns: string[], name?: string): DraftKey {
  const [offset, parent] = [at.offset, catalog.tableName(at)];
  const references = at.sees('(') ? catalog.names(at) : [];
  const key: DraftKey = { name, offset, columns, parent, references, target: catalog.find(parent) };
  for (;;) {
    const phrase = at.take('on delete', 'on update', 'match full');
    if (phrase === 'match full') key.matchFull = true;
    else if (phrase) {
      const action = ACTIONS.find((one) => at.take(one.toLowerCase()));
      if (!action && !at.take('no action'))
        at.failExpecting('an action such as CASCADE', 'Check its spelling');
      if (at.sees('(')) at.skip();
      key[phrase === 'on delete' ? 'onDelete' : 'onUpdate'] = action;
    } else if (!readDeferral(at, key)) return key;
  }
}

function readPart(at: Cursor, catalog: Catalog): DraftPart {
  const isPrefix = at.keyword(1) === '(' && at.peek(2)?.kind === 'number' && at.keyword(3) === ')';
  const isColumn = !at.sees('(') && (isPrefix || !/^[(.|+*/-]$/.test(at.keyword(1)));
  const part: DraftPart = isColumn
    ? { column: catalog.name(at, 'a column') }
    : { formula: at.until('asc', 'desc', 'nulls') };
  if (isPrefix) part.prefix = Number(at.group().peek()?.value);
  if (at.take('collate')) catalog.path(at);
  if (at.peek()?.kind === 'word' && !at.sees('asc', 'desc', 'nulls', 'autoincrement'))
    part.operatorClass = catalog.path(at).at(-1);
  if (at.take('asc', 'desc') === 'desc') part.descending = true;
  if (at.take(part.descending ? 'nulls last' : 'nulls first')) part.nullsSwapped = true;
  at.until();
  return part;
}

/** Reads the rest of an index, starting at its USING clause or its list of columns. */
export function readIndex(
  at: Cursor,
  catalog: Catalog,
  head: Omit<DraftIndex, 'parts' | 'offset'>,
): DraftIndex {
  const offset = at.offset;
  const method = at.take('using') && catalog.name(at).toLowerCase();
  const index: DraftIndex = { ...head, offset, parts: at.list(() => readPart(at, catalog)) };
  if (index.parts.length === 0) at.fail('a key or an index has no columns. Name them.', offset);
  if (method && method !== 'btree' && !catalog.dialect.ignoresIndexMethods) index.method = method;
  while (!at.isDone && !at.sees(',', ')')) {
    if (at.take('include')) index.include = catalog.names(at);
    else if (at.take('nulls not distinct')) index.nullsNotDistinct = true;
    else if (at.take('where')) index.condition = at.until();
    else if (startsConstraint(at) || at.sees('references')) at.failExpecting('a comma');
    else if (!readDeferral(at, index)) at.skip();
  }
  return index;
}

/** Tells whether a constraint comes next. The hard case is to tell `KEY name (a)` from the column `key varchar(9)`. */
export function startsConstraint(at: Cursor): boolean {
  if (
    at.sees('constraint', 'primary key', 'foreign key', 'check (', 'exclude using', 'exclude (', 'period for')
  )
    return true;
  if (!at.sees('unique', 'key', 'index', 'fulltext', 'spatial')) return false;
  if (['(', 'key', 'index', 'using', 'nulls'].includes(at.keyword(1)) || at.keyword(2) === 'using')
    return true;
  const isNested = ['struct', 'map', 'row', 'array'].includes(at.keyword(1));
  const isSize =
    at.peek(3)?.kind === 'number' ||
    at.peek(3)?.kind === 'text' ||
    (at.keyword(3) === 'max' && TYPE_NAMES.has(at.keyword(1)));
  return at.keyword(2) === '(' && !isNested && !isSize;
}

/** Reads a table-level constraint or index. */
export function readConstraint(at: Cursor, catalog: Catalog, draft: Draft): void {
  const offset = at.offset;
  const isNamed = at.take('constraint') && !at.sees('primary key', 'foreign key', 'unique', 'check');
  const name = isNamed ? catalog.name(at) : undefined;
  const kind = at.take(
    'primary key',
    'foreign key',
    'unique',
    'check',
    'key',
    'index',
    'fulltext',
    'spatial',
    'exclude',
    'period',
    'not null',
  );
  if (kind === undefined) at.failExpecting('PRIMARY KEY, FOREIGN KEY, UNIQUE or CHECK', 'Check its spelling');
  if (kind === 'check') {
    const check = { name, offset, formula: at.group().tokens };
    draft.checks.push(check);
    while (readDeferral(at, {}));
  } else if (kind === 'exclude' || kind === 'period' || kind === 'not null') {
    draft.leftOut.push({
      kind: kind === 'exclude' ? 'exclusion constraint' : 'constraint',
      name: name ?? kind,
    });
    at.until();
  } else {
    at.take('key', 'index');
    at.take('clustered', 'nonclustered');
    const nullsNotDistinct =
      at.take('nulls not distinct', 'nulls distinct') === 'nulls not distinct' || undefined;
    const own = at.sees('(', 'using') ? undefined : catalog.name(at);
    if (kind === 'foreign key') {
      const columns = catalog.names(at);
      at.expect('references');
      draft.foreignKeys.push(readReference(at, catalog, columns, name));
    } else if (at.take('using index')) {
      const wanted = catalog.name(at);
      const index =
        draft.indexes.find((one) => one.name === wanted) ??
        at.fail(`there is no index ${wanted}. Create it first.`);
      Object.assign(
        index,
        { name: name ?? wanted },
        kind === 'unique' ? { isConstraint: true } : { kind: 'primary' },
      );
      while (readDeferral(at, index));
    } else
      draft.indexes.push(
        readIndex(at, catalog, {
          name: own ?? name,
          kind: kind === 'primary key' ? 'primary' : kind === 'unique' ? 'unique' : 'plain',
          ...(kind === 'unique' && { isConstraint: true, nullsNotDistinct }),
          ...((kind === 'fulltext' || kind === 'spatial') && { method: kind }),
        }),
      );
  }
}
