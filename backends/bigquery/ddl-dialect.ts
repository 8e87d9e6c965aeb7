// The rules for reading BigQuery's CREATE TABLE statements.
import { clock, typeNames } from '../../generator/schemas/type-names.js';
import type { DdlDialect } from '../../src/backend/ddl-dialect.js';
import { BIGINT, DOUBLE } from '../../src/schema/types.js';
import { BACKSLASH_RULES, STANDARD_QUOTES } from '../../src/sql/lexer.js';

export const ddlDialect: DdlDialect = {
  system: 'bigquery',
  lexicalRules: { ...BACKSLASH_RULES, quotes: [{ kind: 'text', open: /('''|""")/y }, ...STANDARD_QUOTES] },
  markers: {
    30: [
      '[ <](int64|float64|bignumeric)\\b',
      '\\boptions ?\\( ?description\\b|\\btable (if not exists )?`[\\w-]+\\.',
    ],
  },
  keepsCollations: true,
  hasNonNullArrays: true,
  ownTypes: typeNames({
    'int, integer, smallint, tinyint, byteint': BIGINT,
    float: DOUBLE,
    timestamp: clock('timestamp', true),
  }),
};
