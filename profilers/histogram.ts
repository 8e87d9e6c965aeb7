// Writes the histogram of one table with DuckDB. It reads the table's key and kept columns once, hashes the keys,
// classifies the columns that a workload filters, measures each column's null share, distinct count and mean width, and
// writes the tuple counts with their manifest as a Parquet file.
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { identifier } from '../src/duckdb/quote.js';
import { InputError } from '../src/errors/input-error.js';
import {
  FORMAT_VERSION,
  FREQUENCY,
  PARTITION_FIELD,
  QUERIES_VERSION,
  type Manifest,
  type Shape,
} from '../src/histogram/manifest.js';
import { rowsOf, writeFile } from '../src/histogram/file.js';
import { valueName, type Equality, type Table, type Tally, type TallyRequest } from '../src/backend/table.js';
import { exceededLimit } from '../src/schema/limits.js';
import type { Structure } from '../src/schema/structure.js';
import { fullName } from '../src/schema/types.js';
import { planClasses, type ClassFields } from './predicate-classes.js';
import { refuseCollisions } from './dictionary.js';
import type { FilterCheck } from './filter-check.js';
import type { ChosenColumn } from './roles.js';
import type { Secret } from './secret.js';
import { measureShapes } from './shapes.js';
import { storeColumn, type DictionaryColumn } from './store-column.js';
import { groupedTuples, isNearlyUnique, sortedTuples } from './tuples.js';
import type { TableWorkload } from './workload.js';

/**
 * Returns the query for the histogram's rows: each distinct tuple of stored values, with its number of source rows.
 */
function histogramQuery(
  { threads }: DuckDb,
  tally: Tally,
  stored: DictionaryColumn[],
  classFields: ClassFields | undefined,
  manifest: Manifest,
): string {
  const { rows } = manifest;
  const fields = [
    ...stored.map(({ column, dictionary }) => ({ name: column.field, sql: `${dictionary.table}.stored` })),
    ...(classFields?.fields ?? []),
  ].map(({ name, sql }) => ({ name: identifier(name), sql }));
  if (fields.length === 0) return `SELECT CAST(${rows} AS BIGINT) AS ${FREQUENCY} WHERE ${rows} > 0`;
  const joins = [
    ...stored.map(({ column, dictionary: { table } }, i) => ({
      table,
      value: valueName(i),
      column: column.name,
    })),
    ...(classFields?.dictionaries ?? []),
  ].map(({ table, value, column }) => {
    const hasNulls = manifest.columns.some(({ name, nullShare }) => name === column && nullShare > 0);
    return `${hasNulls ? 'LEFT ' : ''}JOIN ${table} ON ${table}.raw = ${value}`;
  });
  const source = { from: `${tally.from} ${joins.join(' ')}`, fields, frequency: tally.frequency };
  const distinct = Math.max(0, ...stored.map(({ dictionary }) => dictionary.distinct));
  return !classFields && isNearlyUnique(source, { rows, distinct, threads })
    ? sortedTuples(source)
    : groupedTuples(source);
}

export async function writeHistogram(
  duckdb: DuckDb,
  table: Table,
  job: {
    chosen: ChosenColumn[];
    structure?: Structure;
    equality: Equality;
    secret: Secret;
    path: string;
    workload?: TableWorkload;
    checkFilters?: FilterCheck;
  },
): Promise<{ manifest: Manifest; tuples: number; notices: string[] }> {
  const { structure, secret, workload } = job;
  const excess = exceededLimit(fullName(table), table.columns);
  if (excess !== undefined) throw new InputError(excess);
  const { partitionColumn } = table;
  const chosen: ChosenColumn[] = [
    ...job.chosen,
    ...(partitionColumn ? [{ column: partitionColumn, role: 'kept', field: PARTITION_FIELD } as const] : []),
  ];
  const counts = await table.count();
  const requests = chosen.map(({ column, role }): TallyRequest => ({
    column,
    equality: role === 'key' ? job.equality : 'binary',
    isKey: role === 'key',
  }));
  const taken = chosen.map(({ field }) => field);
  const classify = workload && (await planClasses(duckdb, table, workload, requests, taken));
  const tally = await table.tally(requests);

  duckdb.report({ step: `hashing ${fullName(table)}`, rows: 0 });
  const stored: DictionaryColumn[] = [];
  for (const [index, choice] of chosen.entries()) {
    stored.push(await table.reading(() => storeColumn(duckdb, tally, index, choice, secret.salt)));
  }
  await refuseCollisions(
    duckdb,
    stored.filter(({ column }) => column.role === 'key').map(({ dictionary }) => dictionary.table),
  );

  const classFields = await classify?.(tally);
  if (classFields) await job.checkFilters?.(table, tally, classFields, counts.rows);

  const known = new Map([
    ...(classFields?.distinct ?? []),
    ...stored.map(({ column, dictionary }) => [column.name, dictionary.distinct] as const),
  ]);
  const shapes = await measureShapes(duckdb, table, counts, known);
  const manifest: Manifest = {
    version: workload ? QUERIES_VERSION : FORMAT_VERSION,
    table: table.table,
    schema: table.schema,
    system: table.system,
    timeZone: table.timeZone,
    rows: counts.rows,
    secretFingerprint: secret.fingerprint,
    columns: table.columns.map((column, index) => ({
      ...(stored.find((entry) => entry.column.name === column.name)?.column ?? { ...column, role: 'filler' }),
      ...(shapes[index] as Shape),
      ...(classFields?.classes.has(column.name) && { classes: classFields.classes.get(column.name) }),
      ...(workload?.grouped.includes(column.name) && { isGrouped: true }),
    })),
    structure,
    ...(workload && { comparisons: classFields?.comparisons, queries: workload.queries }),
  };

  await writeFile(duckdb, histogramQuery(duckdb, tally, stored, classFields, manifest), manifest, job.path);
  const written = await duckdb.row<{ tuples: bigint; total: bigint }>(
    `SELECT count(*) AS tuples, coalesce(sum(${FREQUENCY}), 0) AS total FROM ${rowsOf({ path: job.path })}`,
  );
  if (Number(written.total) !== counts.rows) {
    throw new Error(
      `${fullName(table)} gave ${counts.rows} rows and then ${written.total}. Profile a source that does not change meanwhile.`,
    );
  }
  return { manifest, tuples: Number(written.tuples), notices: stored.flatMap(({ notices }) => notices) };
}
