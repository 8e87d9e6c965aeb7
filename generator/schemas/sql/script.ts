// Reads the tables that a SQL script defines, such as a database dump or a series of migrations. It detects the
// dialect and applies each statement to an in-memory catalog. Nothing is run on a server.
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import { leftOutNotices } from '../../../src/schema/structure.js';
import { Cursor } from '../cursor.js';
import type { FoundSchemas } from '../../../src/schema/table-schema.js';
import { keywordOf, tokensOf, type Script } from '../../../src/sql/lexer.js';
import { alterTable } from './alter-table.js';
import { Catalog } from './catalog.js';
import { createTable, readElement } from './create-table.js';
import * as definitions from './definitions.js';
import { codeIn, detectDialect, SPARK } from './dialects.js';
import { newDraft } from './draft.js';
import { finishTable } from './finish.js';
import { statementsOf } from './statements.js';

type Statement = (at: Cursor, catalog: Catalog, modifiers: string[]) => void;

const skipStatement: Statement = () => undefined;

function createView(at: Cursor, catalog: Catalog): void {
  at.take('if not exists');
  catalog.leftOut.push({ kind: 'view', name: catalog.tableName(at).table });
}

const CREATIONS = new Map<string, Statement>([
  [
    'table',
    (at, catalog, modifiers) => {
      if (at.sees('function')) return;
      if (modifiers.includes('virtual'))
        catalog.leftOut.push({ kind: 'virtual table', name: catalog.tableName(at).table });
      else createTable(at, catalog, modifiers.includes('replace'));
    },
  ],
  ['index', definitions.createIndex],
  ['type', definitions.createType],
  ['domain', definitions.createDomain],
  ['view', createView],
  ...`function procedure trigger schema database sequence extension role user rule policy aggregate operator cast event
    collation server publication subscription statistics search language tablespace wrapper macro model stage format warehouse`
    .split(/\s+/)
    .map((kind) => [kind, skipStatement] as const),
]);

/**
 * The most tokens between CREATE and the kind of object. It allows for mysqldump's ALGORITHM, DEFINER and SQL
 * SECURITY.
 */
const MAX_MODIFIERS = 20;

function create(at: Cursor, catalog: Catalog): void {
  const words = at.tokens.slice(at.index, at.index + MAX_MODIFIERS).map(keywordOf);
  const index = words.findIndex((word) => CREATIONS.has(word));
  const creation = CREATIONS.get(words[index] ?? '');
  if (!creation)
    return catalog.notice(
      at.offset,
      `passed over CREATE ${at.keyword().toUpperCase()}, which keytwin does not know.`,
    );
  at.index += index + 1;
  creation(at, catalog, words.slice(0, index));
}

const STATEMENTS = new Map<string, Statement>([
  ['create', create],
  ['alter table', alterTable],
  ['alter foreign table', alterTable],
  ['alter type', definitions.alterType],
  ['drop table', definitions.dropTable],
  ['drop index', definitions.dropIndex],
  ['rename table', definitions.renameTable],
  ['comment on column', definitions.commentOnColumn],
  ['set search_path', definitions.useSchema],
  ['use', definitions.useSchema],
]);

/** The commands that act on a table without changing its definition. */
const IGNORED_COMMANDS = [
  'lock',
  'unlock',
  'truncate',
  'analyze',
  'optimize',
  'check',
  'repair',
  'flush',
  'refresh',
  'cache',
  'describe',
  'desc',
  'show',
];

/** Detects a nested CREATE TABLE, as in CREATE SCHEMA s CREATE TABLE t (…). One in a routine's body does not count. */
function hasNestedCreateTable({ tokens }: Cursor): boolean {
  const words = tokens.map(keywordOf);
  const index = words.findIndex((word, i) => i > 0 && word === 'create' && words[i + 1] === 'table');
  return (
    index > 0 &&
    !words.slice(0, index).some((word) => /^(grant|revoke|show|procedure|function|trigger|event)$/.test(word))
  );
}

function run(at: Cursor, catalog: Catalog): void {
  if (hasNestedCreateTable(at) && !at.sees('create table'))
    catalog.notice(at.offset, 'passed over a CREATE TABLE that stands inside another statement.');
  const statement = STATEMENTS.get(at.take(...STATEMENTS.keys()) ?? '');
  if (statement) statement(at, catalog, []);
  else if (at.keyword(1) === 'table' && !at.sees(...IGNORED_COMMANDS))
    at.fail(
      `keytwin does not understand ${quoted(`${at.peek()?.value} TABLE`)}. Check its spelling, or remove the statement.`,
    );
}

function readColumnList(script: Script, catalog: Catalog, table: string): void {
  const at = new Cursor(script, tokensOf(script));
  const draft = newDraft({ table }, 0);
  do readElement(at, catalog, draft);
  while (at.take(',') && !at.isDone);
  if (!at.isDone) at.failExpecting('a comma');
  catalog.put(draft);
}

/**
 * Returns a function from an offset to its line. It resumes where it stopped, so that many notices take linear time.
 */
function lineFinder(text: string): (offset: number) => number {
  let [reached, line] = [0, 1];
  return (offset) => {
    if (offset < reached) [reached, line] = [0, 1];
    for (; reached < offset; reached++) if (text[reached] === '\n') line++;
    return line;
  };
}

/**
 * Reads SQL statements, or a bare list of columns that becomes the table `unnamed`. `source` names the text in errors.
 */
export async function readSql(text: string, source: string, unnamed: string): Promise<FoundSchemas> {
  const code = codeIn(text);
  const isScript =
    /\bcreate (\w+ ){0,4}table\b|; ?\S|^ ?(create|insert into|select|alter table) /.test(code) ||
    code.trim() === '';
  const dialect = isScript ? await detectDialect(text, code) : SPARK;
  const lineAt = lineFinder(text);
  const hasLines = text.trimEnd().includes('\n');
  const place = (offset: number): string =>
    `${source}, ${hasLines ? `line ${lineAt(offset)}` : `character ${offset + 1}`}`;
  const script: Script = {
    text: isScript ? text : text.trimEnd().replace(/;$/, ''),
    rules: dialect.lexicalRules,
    fail(offset, error) {
      throw new InputError(`${place(offset)}: ${error}`);
    },
  };
  const catalog = new Catalog(dialect, place);
  if (isScript) for (const at of statementsOf(script)) run(at, catalog);
  else readColumnList(script, catalog, unnamed);

  const tables = [...catalog.tables]
    .filter(({ bound }) => !bound)
    .map((draft) => finishTable(script, catalog, draft));
  if (tables.length === 0)
    throw new InputError(
      [
        `${source} creates no table. Give CREATE TABLE statements with their columns.`,
        ...catalog.notices.slice(0, 1),
      ].join(' '),
    );
  return { tables, notices: [...catalog.notices, ...leftOutNotices(catalog.leftOut)] };
}
