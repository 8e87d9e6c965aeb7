// How the SQL of MySQL and MariaDB differs from the standard.
import { STANDARD_SYNTAX, type Syntax } from '../../src/backend/syntax.js';
import { BACKSLASH_RULES } from '../../src/sql/lexer.js';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  lexicalRules: BACKSLASH_RULES,
  nameQuote: '`',
  escapedTextPrefix: '',
  catalogQuoting: { nameQuote: '`', doublesBackslashes: true },
  hasVendorClauses: true,
  needsUniqueDerivedColumns: true,
  // A collation's name tells its rules: utf8mb4_0900_as_ci is accent-sensitive, case-insensitive and NO PAD.
  collationRule: ({ collation = '' }) => ({
    ignoresCase: /_ci$/.test(collation),
    ignoresAccents: /_ci$/.test(collation) && !/_as_/.test(collation),
    ignoresPadding: !/nopad|_0900_/.test(collation),
  }),
  likeEscapesWithBackslash: true,
  comparesTextAsNumber: true,
  assumesSessionZone: true,
  weekSetting: 'default_week_format',
  storesBooleansAsIntegers: true,
  putsNullsInFirstRange: true,
  readLog: async (text) => (await import('./statement-log.js')).readLog(text),
  ddlDialect: async () => (await import('./ddl-dialect.js')).ddlDialect,
};
