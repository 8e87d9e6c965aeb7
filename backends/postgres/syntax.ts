// How PostgreSQL's SQL differs from the standard.
import { STANDARD_SYNTAX, type Syntax } from '../../src/backend/syntax.js';
import { DOLLAR_QUOTE, STANDARD_QUOTES } from '../../src/sql/lexer.js';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  lexicalRules: { quotes: [DOLLAR_QUOTE, ...STANDARD_QUOTES], hasNestedComments: true },
  // An E string has the same value whatever standard_conforming_strings is set to.
  escapedTextPrefix: ' E',
  likeEscapesWithBackslash: true,
  likeSeesPadding: true,
  hasIntegerDivision: true,
  readLog: async (text) => (await import('./statement-log.js')).readLog(text),
  ddlDialect: async () => (await import('./ddl-dialect.js')).ddlDialect,
};
