import { toPostgres } from '../../../backends/postgres/types.js';
import { hasLabels, type Column, type System } from '../../../src/schema/types.js';
import type { Token } from '../../../src/sql/lexer.js';
import { printType } from '../type-printer.js';
import { printFormula } from './formula.js';

/** PostgreSQL's types that a portable type does not tell from their neighbours. */
const OWN_NAMES = /^(jsonb?|money|oid|name|citext|interval\b.*?)(\[\d*\])*$/;

const MYSQL_SYNONYMS = new Map([
  ['integer', 'int'],
  ['numeric', 'decimal'],
  ['serial', 'bigint unsigned'],
  ['varchar', 'text'],
  ['varbinary', 'blob'],
]);

/** A sink of the same system creates a column with this text, so it must be that system's own spelling. */
export function declaredAs(system: System, { type, domain }: Omit<Column, 'name'>, tokens: Token[]): string {
  if (tokens.length === 0) return printType(type);
  const written = printFormula(tokens, system, () => undefined);
  if (system === 'file' || system === 'bigquery' || hasLabels(type)) return written;
  const lower = written.toLowerCase().replace(/ ?([(,]) ?| (?=\))/g, '$1');
  if (system === 'mysql') return MYSQL_SYNONYMS.get(lower) ?? lower;
  const bare = lower.replace(/^\w+\./, '');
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
