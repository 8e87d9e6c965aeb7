// Describes a dialect of CREATE TABLE scripts: how to recognise it, what its type names mean, and how its server
// treats what a script leaves unsaid. Backends supply these, and the parser in generator/schemas/sql/ follows them.
import type { Index } from '../schema/structure.js';
import type { Column, ColumnType, System } from '../schema/types.js';
import type { LexicalRules } from '../sql/lexer.js';

/** Makes a type from the numbers in its brackets, such as the 10 and 2 of `decimal(10, 2)`. */
export type TypeConstructor = (first?: number, second?: number) => ColumnType;

/** The names that a server gives to constraints that a script leaves unnamed. `number` counts those from 1. */
export interface ConstraintNaming {
  index(table: string, columns: string[], index: Pick<Index, 'kind' | 'isConstraint'>): string;
  foreignKey(table: string, columns: string[], number: number): string;
  check(table: string, columns: string[], number: number): string;
}

export interface DialectTypes {
  /** The type names that have another meaning here than in most dialects. */
  ownTypes?: Map<string, TypeConstructor>;
  /** Gives a type to a name that nothing defines, where the dialect accepts such a name. */
  fallbackType?: (name: string, isQualified: boolean) => ColumnType | undefined;
  /** `int[][]` is the same type as `int[]`. */
  hasFlatArrays?: boolean;
}

export interface DdlDialect extends DialectTypes {
  /** A dialect that no backend can write to has the system `file`. */
  system: System;
  lexicalRules: LexicalRules;
  /** Matches the comment with which the system's dump tool starts a script. */
  banner?: RegExp;
  /**
   * Regular expressions that only this dialect's scripts match, once they are in lower case and without comments and
   * strings. The keys are ranks: among all dialects, the match with the lowest rank decides.
   */
  markers: Record<number, string[]>;
  /** A name without quotes stands for its lower case. */
  foldsNames?: boolean;
  /** Double quotes always make a name. Elsewhere they make a string if no column has that name. */
  quotesOnlyNames?: boolean;
  /** A column may have no type, and a string may serve as a name. */
  isLoose?: boolean;
  /** A table keeps its schema's name even if no other table has the same name. */
  keepsSchemas?: boolean;
  /** A column keeps its COLLATE clause. Set it only if the system's `collationRule` can interpret the name. */
  keepsCollations?: boolean;
  hasNonNullArrays?: boolean;
  /** A generated column is virtual unless it is declared STORED. */
  defaultsToVirtual?: boolean;
  /** SERIAL means an auto-increment column with a unique key, and not a default from a sequence. */
  serialIsAutoIncrement?: boolean;
  /** USING in an index is only a hint. */
  ignoresIndexMethods?: boolean;
  /** CREATE TABLE … LIKE copies keys and indexes without being asked to. */
  likeCopiesKeys?: boolean;
  constraintNaming?: ConstraintNaming;
  /** Rewrites a type as the system's catalog would print it, since a sink creates the column with that text. */
  catalogType?(lowerCase: string, column: Omit<Column, 'name'>): string;
}
