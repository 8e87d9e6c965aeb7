// The rules for reading PostgreSQL's CREATE TABLE scripts, such as the output of pg_dump.
import { columnOfType, decimal, float, native, typeNames } from '../../generator/schemas/type-names.js';
import type { DdlDialect } from '../../src/backend/ddl-dialect.js';
import type { Column } from '../../src/schema/types.js';
import { DOLLAR_QUOTE, STANDARD_QUOTES } from '../../src/sql/lexer.js';
import { toPostgres } from './types.js';

const EXTENSION_TYPES = /^(vector|halfvec|sparsevec|cube|earth|lquery|raster|isbn|seg)$/;

/** The types whose names must be kept, because each shares its `ColumnType` with another PostgreSQL type. */
const OWN_NAMES = /^(jsonb?|money|oid|name|citext|interval\b.*?)(\[\d*\])*$/;

function catalogType(lowerCase: string, { type, domain }: Omit<Column, 'name'>): string {
  const bare = lowerCase.replace(/^\w+\./, '');
  const [, own, brackets] = OWN_NAMES.exec(bare) ?? [];
  if (own) return own + (brackets ? '[]' : '');
  const { kind } = type.kind === 'list' ? type.element : type;
  if (domain || ['native', 'enum', 'struct', 'map'].includes(kind)) return bare;
  return toPostgres(type, '').replace(
    /^(timestamp|time)(tz)?(\(\d\))?/,
    (_, name: string, zone?: string, digits?: string) =>
      `${name}${digits ?? ''} ${zone ? 'with' : 'without'} time zone`,
  );
}

export const ddlDialect: DdlDialect = {
  system: 'postgres',
  lexicalRules: { quotes: [DOLLAR_QUOTE, ...STANDARD_QUOTES], hasNestedComments: true },
  banner: /^-- PostgreSQL database (cluster )?dump/m,
  markers: {
    10: ['\\bpg_catalog\\.|\\bfrom stdin\\b|\\bplpgsql\\b|\\bcreate (extension|domain)\\b'],
    90: [
      columnOfType('(big|small)?serial[248]?|bytea|jsonb|timestamptz|citext|tsvector|character varying'),
      '\\b(as enum|partition of|table only|as identity)\\b',
      '::\\w|\\bpublic\\.|\\binherits ?\\(|\\\\c(onnect)? ',
    ],
  },
  foldsNames: true,
  quotesOnlyNames: true,
  keepsSchemas: true,
  hasFlatArrays: true,
  ownTypes: typeNames({
    float,
    'numeric, decimal, dec': decimal({}),
    name: { kind: 'text', length: 63 },
    geometry: native('geometry'),
  }),
  fallbackType: (name, isQualified) => (isQualified || EXTENSION_TYPES.test(name) ? native(name) : undefined),
  catalogType,
};
