// Describes how a system's SQL is written and evaluated. The readers of workloads, catalogs and DDL scripts ask for
// these traits, and never test a system's name. A backend states only where it differs from STANDARD_SYNTAX.
import type { TextRule } from '../histogram/classes.js';
import type { Column, System } from '../schema/types.js';
import type { LexicalRules } from '../sql/lexer.js';
import type { DdlDialect } from './ddl-dialect.js';

/** Some SQL from a script or a statement log, and the line of its file on which it starts. */
export interface LogEntry {
  text: string;
  line: number;
  /** The values of `$1`, `$2` and so on, as the log prints them. */
  parameters?: string;
}

export interface StatementLog {
  entries: LogEntry[];
  /** The system whose SQL the entries are. If it is absent, they are read as the SQL of the source. */
  system?: System;
}

export interface Syntax {
  /** How the queries of a workload are split into tokens. */
  lexicalRules: LexicalRules;
  nameQuote: '"' | '`';
  /** Where a backslash can be an escape, keytwin doubles it and puts this prefix before the string literal. */
  escapedTextPrefix?: string;
  /** The only quoting that is accepted in a manifest's checks, index expressions and generated columns. */
  catalogQuoting: { nameQuote: '"' | '`'; doublesBackslashes?: boolean };
  /** One pair of quotes may hold a whole path, as in `project.dataset.table`. */
  quotesWholePaths?: boolean;
  /** The embedded DuckDB runs the system's queries, so they may have been written for any server. */
  hasNoServer?: boolean;
  /** Queries may use extensions such as index hints, `LIMIT a, b`, `WITH ROLLUP`, `REGEXP`, `DIV` and `<=>`. */
  hasVendorClauses?: boolean;
  /** A derived table is refused if two of its columns have the same name. */
  needsUniqueDerivedColumns?: boolean;

  /** Which differences between two values of a text column are ignored, judging by its collation and declared type. */
  collationRule(column: Column): TextRule;
  /** A backslash escapes the next character of a LIKE pattern that has no ESCAPE clause. */
  likeEscapesWithBackslash?: boolean;
  /** LIKE matches a CHAR value together with its trailing spaces. */
  likeSeesPadding?: boolean;
  /** `7 / 2` is 3. */
  hasIntegerDivision?: boolean;
  /** Text that is compared with a number is read as a number, so that '5x' equals 5. */
  comparesTextAsNumber?: boolean;
  /** A timestamp with no zone is taken to be in the session's zone when it meets an offset or an epoch. */
  assumesSessionZone?: boolean;
  /** The server setting that decides how `week()` numbers weeks, where those are not ISO weeks. */
  weekSetting?: string;
  /** A boolean column is an integer column that holds 0 or 1. */
  storesBooleansAsIntegers?: boolean;
  /** A row whose partition key is NULL lies in the first range partition. */
  putsNullsInFirstRange?: boolean;

  /** Extracts the SQL from one of the system's statement logs. Returns undefined if the text is not such a log. */
  readLog?(text: string): Promise<StatementLog | undefined>;
  /** Loads the rules for reading the system's CREATE TABLE scripts. */
  ddlDialect?(): Promise<DdlDialect>;
}

export const STANDARD_SYNTAX: Syntax = {
  lexicalRules: { hasNestedComments: true },
  nameQuote: '"',
  catalogQuoting: { nameQuote: '"' },
  // Readers record a collation only if it calls different bytes equal. PostgreSQL's citext type does so too.
  collationRule: ({ collation = '', declared = '' }) => ({
    ignoresCase: collation !== '' || /citext/.test(declared),
  }),
};
