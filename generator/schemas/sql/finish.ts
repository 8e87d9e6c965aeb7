// Turns the draft of a table into its final schema once a DDL script has ended. It resolves column names and foreign
// keys, names the constraints, and leaves out those that refer to dropped columns.
import { quoted } from '../../../src/errors/wording.js';
import { columnsOf, type ForeignKey, type Index } from '../../../src/schema/structure.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import { checkFields } from '../fields.js';
import type { SchemaColumn, UnboundedTable } from '../../../src/schema/table-schema.js';
import type { Script, Token } from '../../../src/sql/lexer.js';
import type { Catalog } from './catalog.js';
import {
  findColumn,
  noSuchColumn,
  type Draft,
  type DraftColumn,
  type DraftIndex,
  type DraftKey,
} from './draft.js';
import { printFormula } from './formula.js';
import { constraintNames } from './naming.js';
import { partitioningOf } from './partitions.js';

/** Returns the foreign keys that every partition declares for itself, since those hold for the whole table. */
function keysOfAllPartitions({ children, foreignKeys }: Draft): DraftKey[] {
  const sameAs = (key: DraftKey) => (other: DraftKey) =>
    fullName(other.parent) === fullName(key.parent) && other.columns.join() === key.columns.join();
  return (children[0]?.foreignKeys ?? []).filter(
    (key) => !foreignKeys.some(sameAs(key)) && children.every((child) => child.foreignKeys.some(sameAs(key))),
  );
}

/** A schema's name is kept only if the dialect asks for it, or if it is needed to tell two tables apart. */
function nameOf(catalog: Catalog, { table, schema }: TableName): TableName {
  const isNeeded =
    catalog.dialect.keepsSchemas || catalog.tablesNamed({ table }).some((other) => other.schema !== schema);
  return schema !== undefined && isNeeded ? { table, schema } : { table };
}

export function finishTable(script: Script, catalog: Catalog, given: Draft): UnboundedTable {
  const { dialect } = catalog;
  const draft = { ...given, foreignKeys: [...given.foreignKeys, ...keysOfAllPartitions(given)] };
  const name = nameOf(catalog, draft);
  const fail = (error: string, offset = draft.offset): never => script.fail(offset, error);
  checkFields(draft.columns, (error) => fail(`in ${draft.table}, ${error}`));
  const names = constraintNames(draft, dialect);
  const resolve = (owner: Draft, written: string, offset: number): string =>
    findColumn(owner, written)?.name ?? fail(noSuchColumn(owner, written), offset);
  const isDropped = (written: string | undefined, owner: Draft = draft): boolean =>
    written !== undefined && owner.former.size > 0 && findColumn(owner, written) === null;
  const usesDropped = (formula: Token[] = []): boolean =>
    formula.some(({ kind, value }) => kind !== 'text' && isDropped(value));
  const print = (formula: Token[]): string =>
    printFormula(formula, dialect, ({ value }) => findColumn(draft, value)?.name);

  function finishIndex(item: DraftIndex): Index[] {
    const { offset, condition, parts, include, ...index } = item;
    if (usesDropped(condition) || parts.some((part) => isDropped(part.column) || usesDropped(part.formula)))
      return [];
    const own = (column: string): string => resolve(draft, column, offset);
    return [
      {
        ...index,
        name: names.get(item) ?? '',
        parts: parts.map(({ formula, column = '', ...part }) =>
          formula ? { ...part, expression: print(formula) } : { ...part, column: own(column) },
        ),
        ...(include && { include: include.filter((column) => !isDropped(column)).map(own) }),
        ...(condition && { where: print(condition) }),
      },
    ];
  }

  function finishKey(item: DraftKey): ForeignKey[] {
    const { offset, target, ...key } = item;
    const parent = target && catalog.tables.has(target) ? target : catalog.find(key.parent);
    if (
      key.columns.some((one) => isDropped(one)) ||
      (parent && key.references.some((one) => isDropped(one, parent)))
    )
      return [];
    const own = {
      ...key,
      name: names.get(item) ?? '',
      columns: key.columns.map((one) => resolve(draft, one, offset)),
    };
    if (!parent) return [{ ...own, parent: nameOf(catalog, key.parent) }];
    const primary = parent.indexes
      .find(({ kind }) => kind === 'primary')
      ?.parts.flatMap(({ column }) => column ?? []);
    const references =
      (key.references.length > 0 ? key.references : primary) ??
      fail(`${draft.table} references ${parent.table}, which has no primary key. Name its columns.`, offset);
    if (references.length !== key.columns.length)
      fail(
        `the foreign key ${quoted(own.name)} has not as many columns as it references. Make the lists match.`,
        offset,
      );
    return [
      {
        ...own,
        parent: nameOf(catalog, parent),
        references: references.map((one) => resolve(parent, one, offset)),
      },
    ];
  }

  const indexes = draft.indexes
    .flatMap(finishIndex)
    .sort((a, b) => Number(b.kind === 'primary') - Number(a.kind === 'primary'));
  const [primary, second] = indexes.filter(({ kind }) => kind === 'primary').map(columnsOf);
  if (second)
    fail(`${draft.table} has two primary keys. List their columns in one, as in PRIMARY KEY (a, b).`);
  const leftOut = [...draft.leftOut];

  function finishColumn({ formula, hasDefault, collation, ...column }: DraftColumn): SchemaColumn {
    if (hasDefault) leftOut.push({ kind: 'default', name: column.name });
    if (column.type.kind === 'enum' && column.type.labels.length === 0)
      fail(`${quoted(column.name)} is an enum with no labels. Give it some.`);
    const isRepeated = dialect.hasNonNullArrays && column.type.kind === 'list';
    return {
      ...column,
      nullable: column.nullable && !isRepeated && !primary?.includes(column.name),
      ...(formula && { generated: print(formula) }),
      ...(collation !== undefined && dialect.keepsCollations && { collation }),
    };
  }

  const columns = draft.columns.map(finishColumn);
  if (columns.length === 0) fail(`${draft.table} is left with no columns. Add one.`);
  const partitioning = partitioningOf(draft);
  return {
    ...name,
    system: dialect.system,
    columns,
    structure: {
      indexes,
      foreignKeys: draft.foreignKeys.flatMap(finishKey),
      checks: draft.checks.flatMap((check) =>
        usesDropped(check.formula) ? [] : { name: names.get(check) ?? '', sql: print(check.formula) },
      ),
      ...(partitioning && { partitioning }),
      leftOut: [
        ...leftOut.map((item) => ({ ...item, name: `${fullName(name)}.${item.name}` })),
        ...(draft.partitionBy && !partitioning ? [{ kind: 'partitioning', name: fullName(name) }] : []),
      ],
    },
  };
}
