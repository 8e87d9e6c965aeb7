// An in-memory catalog of the tables and types that a DDL script has created so far. It also reads names from the
// script, and resolves them as the dialect's server would.
import type { DdlDialect } from '../../../src/backend/ddl-dialect.js';
import { backendNamed } from '../../../src/backend/lookup.js';
import type { LeftOut } from '../../../src/schema/structure.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import type { Cursor } from '../cursor.js';
import type { TypeNames } from '../scalar-parser.js';
import type { SchemaColumn } from '../../../src/schema/table-schema.js';
import type { Token } from '../../../src/sql/lexer.js';
import type { Draft } from './draft.js';

export class Catalog {
  readonly tables = new Set<Draft>();
  readonly types = new Map<string, Omit<SchemaColumn, 'name'>>();
  readonly typeNames: TypeNames;
  readonly notices: string[] = [];
  readonly leftOut: LeftOut[] = [];
  /** The schema of unqualified names, as set by USE or SET search_path. */
  schema?: string;
  /** An index by lower-case name. It may still list a table that was dropped or renamed. */
  private readonly byName = new Map<string, Draft[]>();

  constructor(
    readonly dialect: DdlDialect,
    /** Names the file and line of an offset. */
    private readonly place: (offset: number) => string,
  ) {
    this.typeNames = { ...dialect, defined: this.types };
  }

  notice(offset: number, text: string): void {
    this.notices.push(`${this.place(offset)}: ${text}`);
  }

  nameOf({ kind, value }: Token): string {
    return kind === 'word' && this.dialect.foldsNames
      ? value.replace(/[A-Z]+/g, (run) => run.toLowerCase())
      : value;
  }

  /** Reads a name. In SQLite a string may serve as one. */
  name(at: Cursor, what = 'a name'): string {
    const token = this.dialect.isLoose
      ? at.next(what, 'word', 'name', 'text')
      : at.next(what, 'word', 'name');
    return token.value === '' ? at.fail(`${what} is empty. Give one.`, token.start) : this.nameOf(token);
  }

  names(at: Cursor): string[] {
    return at.list(() => this.name(at, 'a column'));
  }

  /** Reads a dotted name. BigQuery allows dots inside backticks, and dashes outside them. */
  path(at: Cursor): string[] {
    const { quotesWholePaths } = backendNamed(this.dialect.system).syntax;
    const parts: string[] = [];
    do {
      let part = this.name(at);
      while (at.take('-')) part += `-${at.next('a name', 'word', 'number').value}`;
      parts.push(...(quotesWholePaths ? part.split('.', 4) : [part]));
    } while (at.take('.'));
    return parts;
  }

  tableAt(path: string[]): TableName {
    const schema = path.at(-2) ?? this.schema;
    return { table: path.at(-1) ?? '', schema: schema === 'public' ? undefined : schema };
  }

  tableName(at: Cursor): TableName {
    return this.tableAt(this.path(at));
  }

  /** Finds the table with this name and schema, preferring one whose case matches too. */
  exact(name: TableName): Draft | undefined {
    const alike = this.tablesNamed(name).filter(
      ({ schema }) => schema?.toLowerCase() === name.schema?.toLowerCase(),
    );
    return alike.find(({ table }) => table === name.table) ?? alike[0];
  }

  /**
   * Finds the table as `exact` does. Failing that, it accepts a single match where one of the two names is
   * unqualified.
   */
  find(name: TableName): Draft | undefined {
    const [only, ...others] = this.tablesNamed(name).filter(
      ({ schema }) => schema === undefined || name.schema === this.schema,
    );
    return this.exact(name) ?? (others.length === 0 ? only : undefined);
  }

  /**
   * Finds the table that a statement changes. If the script has not created it, adds a notice that the statement is
   * skipped.
   */
  target(at: Cursor, name: TableName): Draft | undefined {
    const draft = this.find(name);
    if (!draft && !this.leftOut.some((item) => item.name === name.table))
      this.notice(
        at.offset,
        `passed over a statement about ${fullName(name)}, which is not created before it.`,
      );
    return draft;
  }

  /** Returns the tables that have this name, in any case and any schema. */
  tablesNamed({ table }: TableName): Draft[] {
    return (this.byName.get(table.toLowerCase()) ?? []).filter(
      (draft) => this.tables.has(draft) && draft.table.toLowerCase() === table.toLowerCase(),
    );
  }

  /** Adds the table, or gives a new name to one that is there. */
  put(draft: Draft, table = draft.table): void {
    const others = this.tablesNamed({ table }).filter((other) => other !== draft);
    draft.table = table;
    this.byName.set(table.toLowerCase(), [...others, draft]);
    this.tables.add(draft);
  }
}
