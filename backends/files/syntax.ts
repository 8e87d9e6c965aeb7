// Describes the SQL syntax that is accepted in a workload's queries on files. They run in the embedded DuckDB, and may
// have been written for any server.
import { STANDARD_SYNTAX, type Syntax } from '../../src/backend/syntax.js';
import { DOLLAR_QUOTE, STANDARD_QUOTES } from '../../src/sql/lexer.js';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  lexicalRules: { quotes: [DOLLAR_QUOTE, ...STANDARD_QUOTES], hasNestedComments: true },
  hasNoServer: true,
  hasVendorClauses: true,
};
