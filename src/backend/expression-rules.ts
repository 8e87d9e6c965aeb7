// Describes the expressions of an engine whose parser keytwin does not have. A spec may give SQL for such an engine,
// and generator/sql/foreign.ts uses these rules to check that the SQL reads nothing but its own row.
import type { LexicalRules } from '../sql/lexer.js';

export interface ExpressionRules {
  lexicalRules: LexicalRules;
  /** Matches an escape inside a quoted name, and captures the character that it stands for. */
  nameEscape: RegExp;
  /** The pure functions that the engine has besides the common ones, separated by white space. */
  functions: string;
  /** Matches a prefix that may stand before any function. */
  callPrefix?: RegExp;
  /** The words that qualify a function's name, such as `net` in `net.host(url)`. */
  namespaces?: string[];
  hasLambdas?: boolean;
  /** Matches the string literals that read the engine's clock when they are cast to a date or a timestamp. */
  clockLiterals?: RegExp;
  /** Tells whether a word is a unit such as `day`, given the call that it is in and its position there, from 0. */
  isUnit(word: string, argument: { call: string; position: number; isLast: boolean }): boolean;
  /** Rewrites a string literal, quotes included, into the form in which the engine must get it. */
  printText?(literal: string): string;
}
