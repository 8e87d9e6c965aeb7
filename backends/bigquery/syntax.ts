// How BigQuery's SQL differs from the standard.
import { STANDARD_SYNTAX, type Syntax } from '../../src/backend/syntax.js';
import { BACKSLASH_RULES } from '../../src/sql/lexer.js';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  lexicalRules: BACKSLASH_RULES,
  nameQuote: '`',
  quotesWholePaths: true,
  likeEscapesWithBackslash: true,
  ddlDialect: async () => (await import('./ddl-dialect.js')).ddlDialect,
};
