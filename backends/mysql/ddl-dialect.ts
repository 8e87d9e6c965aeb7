// The rules for reading the CREATE TABLE scripts of MySQL and MariaDB, such as the output of mysqldump.
import {
  columnOfType,
  decimal,
  float,
  integer,
  SPATIAL_TYPES,
  string,
  typeNames,
} from '../../generator/schemas/type-names.js';
import type { DdlDialect } from '../../src/backend/ddl-dialect.js';
import { DOUBLE } from '../../src/schema/types.js';
import { BACKSLASH_RULES } from '../../src/sql/lexer.js';
import { fromMysql } from './types.js';

const SYNONYMS = new Map([
  ['integer', 'int'],
  ['numeric', 'decimal'],
  ['serial', 'bigint unsigned'],
  ['varchar', 'text'],
  ['varbinary', 'blob'],
]);

export const ddlDialect: DdlDialect = {
  system: 'mysql',
  lexicalRules: { ...BACKSLASH_RULES, hasExecutableComments: true },
  banner: /^-- (MySQL|MariaDB|phpMyAdmin SQL) dump/im,
  markers: {
    40: [
      '\\b(auto_increment|on update current_timestamp)\\b|(int|\\)) unsigned\\b',
      '\\b(engine|charset) ?=|/\\*!\\d|\\bdelimiter (;;|//|\\$\\$)',
      columnOfType('(tiny|medium|long)(text|blob)|mediumint'),
    ],
    100: ['`', columnOfType('enum'), ', ?(unique )?key \\w+ ?\\([a-z]'],
  },
  keepsCollations: true,
  defaultsToVirtual: true,
  serialIsAutoIncrement: true,
  ignoresIndexMethods: true,
  likeCopiesKeys: true,
  constraintNaming: {
    index: (_, [first = 'index'], { kind }) => (kind === 'primary' ? 'PRIMARY' : first),
    foreignKey: (table, _, number) => `${table}_ibfk_${number}`,
    check: (table, _, number) => `${table}_chk_${number}`,
  },
  catalogType: (lowerCase) => SYNONYMS.get(lowerCase) ?? lowerCase,
  ownTypes: typeNames({
    ...SPATIAL_TYPES,
    ...Object.fromEntries(
      ['time', 'datetime', 'timestamp', 'bit'].map((name) => [
        name,
        (size?: number) => fromMysql(size === undefined ? name : `${name}(${size})`),
      ]),
    ),
    'decimal, numeric, dec, fixed': decimal({ precision: 10, scale: 0 }),
    float: (size = 24, scale) => (scale === undefined ? float(size) : decimal({})(size, scale)),
    'double, double precision, real': (size, scale) =>
      scale === undefined ? DOUBLE : decimal({})(size, scale),
    binary: string('binary', true, 1),
    serial: integer(64, false),
  }),
};
