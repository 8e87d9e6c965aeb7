// Builds the Spark SQL that profiles one table, and the query by which key discovery measures the overlap between
// candidate key columns. Nothing here runs a statement, so printed scripts use it too.
import { sparkDialect } from '../sql/dialect.js';
import type { ProfileOptions } from '../../../src/backend/profile.js';
import type { Choice } from '../../../src/discovery/keys.js';
import { overlapQuery } from '../../../src/discovery/overlap.js';
import type { Candidate } from '../../../src/discovery/propose.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import type { SparkTable } from '../reader/views.js';
import { HASHED, profileQuery, SOURCE, type SecretSql } from '../../../profilers/query/query.js';
import { chooseColumns } from '../../../profilers/roles.js';

interface SparkTask {
  /** Caches the hashed groups on the executors. `query` reads them, and `after` drops them. */
  before: string;
  query: string;
  after: string;
}

export function sparkTask(
  { table, keyCols, keepCols, structure }: Choice<SparkTable>,
  { where, equality = 'source', keysOnly = false }: Pick<ProfileOptions, 'where' | 'equality' | 'keysOnly'>,
  secret: SecretSql,
  isLarge: boolean,
): SparkTask {
  const chosen = chooseColumns(table, keyCols, keepCols);
  const local = chosen.find(({ column, role }) => role === 'key' && table.local?.includes(column.name));
  if (local)
    throw new InputError(
      `${quoted(local.column.name)} in ${table.table} looks like dates or numbers in a local spelling, which only the embedded engine converts. Use --engine duckdb, or hash it as it is spelled with --text-cols.`,
    );
  const { hashed, rest } = profileQuery(sparkDialect, {
    table: table.table,
    system: 'file',
    columns: table.columns,
    chosen,
    from: `${table.relation} AS ${SOURCE}`,
    read: (column) => table.read(column, SOURCE),
    spell: table.spell,
    structure,
    where,
    equality,
    keysOnly,
    secret,
    isLarge,
  });
  return { before: `CACHE TABLE ${HASHED} AS\n${hashed}`, query: rest, after: `DROP VIEW ${HASHED}` };
}

/** One query that measures how far the candidate columns' values overlap. It returns only counts. */
export function candidatesQuery(candidates: (Candidate & { table: SparkTable })[]): string {
  const selects = [...new Set(candidates.map(({ table }) => table))].map((table) => {
    const cells = [...candidates.entries()]
      .filter(([, candidate]) => candidate.table === table)
      .map(([number, { column }]) => {
        const { group, canonical } = table.spell(column, 'source');
        return `${number}, ${canonical(group(table.read(column, SOURCE)))}`;
      });
    return `SELECT col, SHIFTRIGHTUNSIGNED(XXHASH64(text), 1) AS v, COUNT(*) AS n
  FROM (SELECT STACK(${cells.length}, ${cells.join(', ')}) AS (col, text) FROM ${table.relation} AS ${SOURCE})
  WHERE text IS NOT NULL GROUP BY 1, 2`;
  });
  return overlapQuery(selects.join('\nUNION ALL '), candidates);
}
