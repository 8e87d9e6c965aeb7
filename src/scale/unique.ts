// Finds the columns and sets of columns that are unique in the source with no constraint, and that a scale would
// repeat. It refuses the scale for a single identifier, and gives a notice for anything else.
import { isNamedAsCode, isNamedAsKey } from '../discovery/names.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { identifier } from '../duckdb/quote.js';
import { InputError } from '../errors/input-error.js';
import { listed } from '../errors/wording.js';
import { rowsOf, type Histogram } from '../histogram/file.js';
import { FREQUENCY, storedColumns, type ManifestColumn } from '../histogram/manifest.js';
import { fullName } from '../schema/types.js';
import type { CopiedColumns } from './copied.js';
import type { KeyLink } from './references.js';

type Stored = ReturnType<typeof storedColumns>[number];

/**
 * Whether no two rows share these columns' values. As in a unique constraint, rows with a null do not count, and one
 * row alone is no evidence.
 */
async function isUnique(duckdb: DuckDb, histogram: Histogram, columns: Stored[]): Promise<boolean> {
  const { rows } = histogram.manifest;
  // The manifest's counts, which have two significant digits, rule out most sets without a query.
  const mostTuples = columns.reduce((product, { distinct }) => product * distinct * 1.06, 1);
  if (
    mostTuples < 2 ||
    mostTuples < rows * columns.reduce((share, { nullShare }) => share - nullShare - 0.01, 1)
  )
    return false;
  const query = (relation: string, quote: (name: string) => string): string => {
    const fields = columns.map(({ field }) => `histogram.${quote(field)}`);
    return `SELECT 1 AS found FROM (
      SELECT COUNT(*) AS tuples, MAX(n) AS most FROM (
        SELECT SUM(histogram.${FREQUENCY}) AS n FROM ${relation} AS histogram
        WHERE ${fields.map((field) => `${field} IS NOT NULL`).join(' AND ')} GROUP BY ${fields.join(', ')}) AS grouped) AS totals
      WHERE tuples > 1 AND most = 1`;
  };
  return (
    (await (histogram.external?.rows(query) ?? duckdb.rows(query(rowsOf(histogram), identifier)))).length > 0
  );
}

/**
 * Lists the sets of several columns that are worth testing. If any set is unique, then so is each wider one, in the
 * rows where that has no null. A sparse column can leave too few such rows, so the sparsest are taken away one by one.
 */
function widestSets(columns: Stored[]): Stored[][] {
  const byNulls = columns.toSorted((a, b) => a.nullShare - b.nullShare);
  return byNulls
    .map((_, last) => byNulls.slice(0, last + 1))
    .filter((set) => set.length > 1 && byNulls[set.length]?.nullShare !== 0);
}

/** Describes the first of the sets that is unique, as in `orders (user_id, shop_id)`. */
async function firstUnique(duckdb: DuckDb, histogram: Histogram, sets: Stored[][]): Promise<string[]> {
  for (const set of sets)
    if (await isUnique(duckdb, histogram, set))
      return [`${fullName(histogram.manifest)} (${set.map(({ name }) => name).join(', ')})`];
  return [];
}

/**
 * Fails if the copies would repeat an identifier that is unique on its own. Any other column, such as a kept amount,
 * and any set of columns, such as the dimension keys of a fact table, is often unique by chance and only gets a
 * notice. A set that a constraint declares unique has already been refused by `copiedColumns`.
 */
export async function checkUnique(
  duckdb: DuckDb,
  scaled: Histogram[],
  { copied, pinned }: CopiedColumns,
  links: KeyLink[],
): Promise<string[]> {
  const joined = new Set<ManifestColumn>(links.flatMap(({ pairs }) => pairs.flat()));
  const isIdentifier = (column: Stored): boolean =>
    column.role === 'key'
      ? pinned.has(column)
      : isNamedAsKey(column) || isNamedAsCode(column) || joined.has(column);
  const singly = (columns: Stored[]): Stored[][] => columns.map((column) => [column]);
  const [refused, repeated]: [string[], string[]] = [[], []];
  for (const histogram of scaled) {
    const uncopied = storedColumns(histogram.manifest).filter((column) => !copied.has(column));
    const [ids, others] = [uncopied.filter(isIdentifier), uncopied.filter((one) => !isIdentifier(one))];
    const sets = [...singly(others), ...widestSets(ids), ...(others.length > 0 ? widestSets(uncopied) : [])];
    refused.push(...(await firstUnique(duckdb, histogram, singly(ids))));
    if (refused.length === 0) repeated.push(...(await firstUnique(duckdb, histogram, sets)));
  }
  if (refused.length > 0)
    throw new InputError(
      `the copies would repeat the values of ${listed(refused)}, which are unique in the source. Those columns are kept, fixed, ` +
        'or joined to a fixed column. Name their table in --fixed too, or fix fewer. If they are unique only by chance, give --allow-repeats.',
    );
  return repeated.length === 0
    ? []
    : [`These are unique in the source, and repeat in each copy: ${listed(repeated)}.`];
}
