// How SQLite's SQL differs from the standard.
import { STANDARD_SYNTAX, type Syntax } from '../../src/backend/syntax.js';
import { BACKTICK_QUOTE } from '../../src/sql/lexer.js';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  lexicalRules: {
    quotes: [
      { kind: 'text', open: /(')/y },
      { kind: 'name', open: /(")/y },
      { kind: 'name', open: /\[/y, close: ']', isNeverDoubled: true },
      BACKTICK_QUOTE,
    ],
  },
  collationRule: ({ collation }) => ({
    ignoresCase: collation === 'NOCASE',
    ignoresPadding: collation === 'RTRIM',
  }),
  hasIntegerDivision: true,
  storesBooleansAsIntegers: true,
};
