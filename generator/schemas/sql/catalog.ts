import type { DdlDialect } from '../../../src/backend/ddl-dialect.js';
import { backendNamed } from '../../../src/backend/lookup.js';
import type { LeftOut } from '../../../src/schema/structure.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import type { Cursor } from '../cursor.js';
import type { TypeNames } from '../scalar-parser.js';
import type { SchemaColumn } from '../../../src/schema/table-schema.js';
import type { Token } from '../../../src/sql/lexer.js';
import type { Draft } from './draft.js';

/** What the statements of a script have made so far. */
export class Catalog {
  readonly tables = new Set<Draft>();
  readonly types = new Map<string, Omit<SchemaColumn, 'name'>>();
  readonly typeNames: TypeNames;
  readonly notices: string[] = [];
  readonly leftOut: LeftOut[] = [];
  /** Where a name with no schema belongs, after USE or SET search_path. */
  schema?: string;
  /** By names in lower case. It may still list a table that was dropped or renamed. */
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

  spell({ kind, value }: Token): string {
    return kind === 'word' && this.dialect.foldsNames
      ? value.replace(/[A-Z]+/g, (run) => run.toLowerCase())
      : value;
  }

  /** SQLite takes a string for a name too. */
  name(at: Cursor, what = 'a name'): string {
    const token = this.dialect.isLoose
      ? at.next(what, 'word', 'name', 'text')
      : at.next(what, 'word', 'name');
    return token.value === '' ? at.fail(`${what} is empty. Give one.`, token.start) : this.spell(token);
  }

  names(at: Cursor): string[] {
    return at.list(() => this.name(at, 'a column'));
  }

  /** BigQuery has dots inside backticks, and dashes outside them. */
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

  /** The table of just this name, in any case. */
  exact(name: TableName): Draft | undefined {
    const alike = this.called(name).filter(
      ({ schema }) => schema?.toLowerCase() === name.schema?.toLowerCase(),
    );
    return alike.find(({ table }) => table === name.table) ?? alike[0];
  }

  /** As `exact`, or else the only one that differs in that one of the two names has no schema. */
  find(name: TableName): Draft | undefined {
    const [only, ...others] = this.called(name).filter(
      ({ schema }) => schema === undefined || name.schema === this.schema,
    );
    return this.exact(name) ?? (others.length === 0 ? only : undefined);
  }

  /** The table that a statement changes. If the script has not made it, says that the statement does nothing. */
  subject(at: Cursor, name: TableName): Draft | undefined {
    const draft = this.find(name);
    if (!draft && !this.leftOut.some((item) => item.name === name.table))
      this.notice(
        at.offset,
        `passed over a statement about ${fullName(name)}, which is not created before it.`,
      );
    return draft;
  }

  /** The tables of this name in any case and any schema. */
  called({ table }: TableName): Draft[] {
    return (this.byName.get(table.toLowerCase()) ?? []).filter(
      (draft) => this.tables.has(draft) && draft.table.toLowerCase() === table.toLowerCase(),
    );
  }

  /** Adds the table, or gives a new name to one that is there. */
  put(draft: Draft, table = draft.table): void {
    const others = this.called({ table }).filter((other) => other !== draft);
    draft.table = table;
    this.byName.set(table.toLowerCase(), [...others, draft]);
    this.tables.add(draft);
  }
}
