// Builds the query that profiles one BigQuery table, by giving the shared profile query BigQuery's dialect and
// canonical text.
import { LIMITS } from '../client/limits.js';
import { nameOf } from '../client/names.js';
import { bigQueryDialect } from '../sql/dialect.js';
import type { ProfileOptions } from '../../../src/backend/profile.js';
import type { Choice } from '../../../src/discovery/keys.js';
import { tablePath } from '../sql/quote.js';
import { InputError } from '../../../src/errors/input-error.js';
import { canonicalSqlOf } from '../reader/canonical.js';
import { everyPartition } from '../reader/partitions.js';
import {
  MOST_ROWS_COUNTED_EXACTLY,
  profileQuery,
  SOURCE,
  type SecretSql,
} from '../../../profilers/query/query.js';
import { chooseColumns } from '../../../profilers/roles.js';
import type { ProfileTask } from './output.js';
import type { SourceTable } from './tables.js';

function hasKnownSize({ type = 'TABLE', numRows }: SourceTable['resource']): boolean {
  return numRows !== undefined && (type === 'TABLE' || type === 'SNAPSHOT');
}

/** The query for one table. Unless `secret` says otherwise, it takes the parameters `salt` and `fingerprint`. */
export function taskFor(
  { table: source, keyCols, keepCols, structure }: Choice<SourceTable>,
  isWhole: boolean,
  options: Pick<ProfileOptions, 'where' | 'equality' | 'keysOnly'>,
  secret: SecretSql = { salt: '@salt', fingerprint: '@fingerprint' },
): ProfileTask {
  const { table, ref, resource, columns } = source;
  const chosen = chooseColumns(source, keyCols, keepCols);
  const { sql } = profileQuery(bigQueryDialect, {
    from: `${tablePath(ref)} AS ${SOURCE}`,
    spell: canonicalSqlOf,
    system: 'bigquery',
    secret,
    table,
    columns,
    chosen,
    structure,
    where: isWhole ? everyPartition(resource, SOURCE) : options.where,
    equality: options.equality ?? 'source',
    keysOnly: options.keysOnly ?? false,
    // A view or an external table states no size, and an exact count of each column may not fit BigQuery's memory.
    isLarge: !hasKnownSize(resource) || Number(resource.numRows) > MOST_ROWS_COUNTED_EXACTLY,
  });
  if (sql.length > LIMITS.queryCharacters)
    throw new InputError(
      `${nameOf(ref)} has too many columns for one query. Give --keys-only, or profile a narrower view.`,
    );
  return { table, sql, chosen };
}
