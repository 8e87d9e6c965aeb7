// Measures one side of a comparison in SQL: row counts, each column's frequency spectrum, checksums, and join sizes.
// No measurement depends on the key values themselves, so a correct twin gives the same figures as its histograms.
// Each query covers all tables at once, and its `place` column numbers the table, column or join that a result row is
// about.
import type { Measurer, Side } from '../src/backend/verify.js';
import { asBigint, quotient } from '../src/dialect/dialect.js';
import { FREQUENCY, storedColumns, type Manifest } from '../src/histogram/manifest.js';
import { planJoins, type JoinPlan } from './join-plan.js';
import { COLUMNS_PER_TABLE, keyId, type Join, type KeyAt, type KeyPair } from './joins.js';
import type { Spectrum, ColumnMeasures, TableMeasures, Overlap } from './measurements.js';
import { pairsToCount } from './pairs.js';
import { idName } from './tuples.js';

export interface Measures {
  tables: TableMeasures[];
  overlaps: Overlap[];
  /** The joins on several columns, and the size of each. */
  plan: JoinPlan;
  joinRows: bigint[];
}

/** The sets of columns that are checked together: all the keys, and those with the kept columns. */
export function tuplesOf(manifest: Manifest): number[][] {
  const stored = storedColumns(manifest);
  const keys = [...stored.keys()].filter((index) => stored[index]?.role === 'key');
  return [keys, ...(stored.length > keys.length ? [[...stored.keys()]] : [])].filter(
    (columns) => columns.length > 1,
  );
}

/** Two key ids are packed into one number, as its two digits in this radix. */
const PAIR_RADIX = 2 ** 32;
/** The inverse of `keyId`. */
const keyAt = (place: bigint): KeyAt => ({
  table: Math.floor(Number(place) / COLUMNS_PER_TABLE),
  column: Number(place) % COLUMNS_PER_TABLE,
});

function total({ measurer }: Side): string {
  return asBigint(measurer.dialect, `COALESCE(SUM(${FREQUENCY}), 0)`);
}

/** SQL for a sum of products that may exceed 64 bits, as a string of digits. */
function wideSum({ dialect }: Measurer, a: string, b: string): string {
  return `CAST(SUM(CAST(${a} AS ${dialect.wideInteger}) * ${b}) AS STRING)`;
}

/**
 * SQL that groups by these columns. `n` is a group's rows, and `times` is how many identical groups it stands for at
 * a scale.
 */
function groupsOf(side: Side, manifest: Manifest, relation: string, columns: number[]): string {
  const { measurer, times } = side;
  const ids = columns.map(idName).join(', ');
  const keys = columns.filter((index) => storedColumns(manifest)[index]?.role === 'key');
  const isPlain = times === undefined || keys.length === 0;
  const many = isPlain ? '1' : `GREATEST(${['1', ...keys.map((index) => times(idName(index)))].join(', ')})`;
  const n = isPlain ? total(side) : quotient(measurer.dialect, total(side), many);
  return `(SELECT ${ids}, ${many} AS times, ${n} AS n FROM ${relation} GROUP BY ${ids})`;
}

/** The rows of each table. */
export async function countRows(side: Side): Promise<bigint[]> {
  const found = await side.measurer.rows(
    ['place', 'total'],
    side.relations.map(
      (relation, table) => `SELECT ${table} AS place, ${total(side)} AS total FROM ${relation}`,
    ),
  );
  return found.sort((a, b) => Number(a.place - b.place)).map((row) => row.total);
}

/** A relation of each value of each column: its `place`, `is_key`, `id`, `times` and `n`. */
function countValues(side: Side, manifests: Manifest[]): Promise<string> {
  const selects = manifests.flatMap((manifest, table) =>
    storedColumns(manifest).map(
      ({ role }, column) =>
        `SELECT ${keyId({ table, column })} AS place, ${Number(role === 'key')} AS is_key, ${idName(column)} AS id, times, n
         FROM ${groupsOf(side, manifest, side.relations[table] as string, [column])}`,
    ),
  );
  return side.measurer.store(['place', 'is_key', 'id', 'times', 'n'], selects);
}

async function columnMeasures({ measurer }: Side, counts: string): Promise<(at: KeyAt) => ColumnMeasures> {
  const levels = await measurer.rows(
    ['place', 'n', 'kinds', 'missing', 'checksum'],
    [
      `SELECT place, n, SUM(IF(id IS NULL, 0, times)) AS kinds, SUM(IF(id IS NULL, n, 0)) AS missing,
       ${wideSum(measurer, `IF(is_key = 1, 0, ${measurer.dialect.checksum(['id', 'n'])})`, '1')} AS checksum
     FROM ${counts} GROUP BY place, n`,
    ],
  );
  const columns = new Map<number, ColumnMeasures>();
  const at = (place: number): ColumnMeasures =>
    columns.get(place) ?? { nulls: 0n, spectrum: new Map(), checksum: 0n };
  for (const { place, n, kinds, missing, checksum } of levels) {
    const column = at(Number(place));
    if (kinds > 0n) column.spectrum.set(n, kinds);
    columns.set(Number(place), {
      ...column,
      nulls: column.nulls + missing,
      checksum: column.checksum + checksum,
    });
  }
  return (key) => at(keyId(key));
}

async function tupleSpectra(side: Side, manifests: Manifest[]): Promise<Spectrum[][]> {
  const levels = await side.measurer.rows(
    ['place', 'n', 'kinds'],
    manifests.flatMap((manifest, table) =>
      tuplesOf(manifest).map(
        (together, column) => `SELECT ${keyId({ table, column })} AS place, n, SUM(times) AS kinds
          FROM ${groupsOf(side, manifest, side.relations[table] as string, together)} GROUP BY n`,
      ),
    ),
  );
  const spectra = manifests.map((manifest) => tuplesOf(manifest).map((): Spectrum => new Map()));
  for (const { place, n, kinds } of levels) spectra[keyAt(place).table]?.[keyAt(place).column]?.set(n, kinds);
  return spectra;
}

/**
 * Returns for each table a checksum of which kinds of key share a row, where a key's kind is its frequency in every
 * key column of every table. This is one round of colour refinement (Weisfeiler-Leman). Replacing keys one to one
 * keeps the checksum. Moving keys between rows changes it, even when every spectrum and every two-way join stays the
 * same.
 */
async function patternsOf(
  { measurer, relations }: Side,
  manifests: Manifest[],
  keys: string,
): Promise<bigint[]> {
  const kinds = await measurer.store(
    ['id', 'kind'],
    [`SELECT id, BIT_XOR(${measurer.dialect.checksum(['place', 'n'])}) AS kind FROM ${keys} GROUP BY id`],
  );
  const selects = manifests.map((manifest, table) => {
    const stored = storedColumns(manifest);
    const own = [...stored.keys()].filter((index) => stored[index]?.role === 'key');
    const parts = stored.map(({ role }, i) => (role === 'key' ? `kinds_${i}.kind` : idName(i)));
    // Which of a row's keys are equal, as in a row that is its own parent.
    const repeats = own.slice(1).map((i) => {
      const cases = own.filter((j) => j < i).map((j) => `WHEN ${idName(j)} THEN ${j}`);
      return `CASE ${idName(i)} ${cases.join(' ')} END`;
    });
    const joins = own.map((i) => `LEFT JOIN ${kinds} AS kinds_${i} ON kinds_${i}.id = ${idName(i)}`);
    return `SELECT ${table} AS place, ${wideSum(measurer, measurer.dialect.checksum(['0', ...parts, ...repeats]), FREQUENCY)} AS checksum
      FROM ${relations[table]} AS tuples ${joins.join(' ')}`;
  });
  const found = await measurer.rows(['place', 'checksum'], selects);
  return found.sort((a, b) => Number(a.place - b.place)).map(({ checksum }) => checksum);
}

async function overlapsOf(
  { measurer }: Side,
  keys: string,
  pairs: KeyPair[] | undefined,
): Promise<Overlap[]> {
  const codes = pairs?.map((pair) => {
    const places = pair.map(keyId);
    return BigInt(Math.min(...places)) * BigInt(PAIR_RADIX) + BigInt(Math.max(...places));
  });
  // Each key is matched with its wanted partners before the join, so that keys which overlap only by chance are never
  // joined.
  const left = codes
    ? await measurer.store(
        ['place', 'id', 'times', 'n', 'partner'],
        [
          `SELECT place, id, times, n, code - place * ${PAIR_RADIX} AS partner
           FROM ${keys} AS own JOIN ${measurer.dialect.codes([...new Set(codes)])} AS pairs ON ${quotient(measurer.dialect, 'code', String(PAIR_RADIX))} = place`,
        ],
      )
    : keys;
  const found = await measurer.rows(
    ['low', 'high', 'joined', 'lefts', 'rights'],
    [
      `SELECT a.place AS low, b.place AS high, ${wideSum(measurer, 'a.n * a.times', 'b.n')} AS joined,
       SUM(a.n * a.times) AS lefts, SUM(b.n * b.times) AS rights
     FROM ${left} AS a JOIN ${keys} AS b ON a.id = b.id AND a.place < b.place${codes ? ' AND a.partner = b.place' : ''}
     GROUP BY a.place, b.place`,
    ],
  );
  return found.map(({ low, high, joined, lefts, rights }) => ({
    left: keyAt(low),
    right: keyAt(high),
    joinRows: joined,
    leftMatched: lefts,
    rightMatched: rights,
  }));
}

/** The size of a join on several columns, as the rows of a query with the columns `n` and `m` to multiply and sum. */
function joinedGroups(side: Side, manifests: Manifest[], { steps }: Join): string {
  const groups = (keys: KeyAt[]): string => {
    const { table } = keys[0] as KeyAt;
    const columns = [...new Set(keys.map(({ column }) => column))];
    return groupsOf(side, manifests[table] as Manifest, side.relations[table] as string, columns);
  };
  const id = (alias: string, { column }: KeyAt): string => `${alias}.${idName(column)}`;
  const pairs = steps.flat();
  if (steps.length === 1)
    return `SELECT a.n * a.times AS n, b.n AS m
      FROM ${groups(pairs.map(([a]) => a))} AS a JOIN ${groups(pairs.map(([, b]) => b))} AS b
      ON ${pairs.map(([a, b]) => `${id('a', a)} = ${id('b', b)}`).join(' AND ')}`;
  // Grouping the first join makes every engine do that one first. At a scale, the keys that are copied tie all
  // their tables to one copy, so the cycle occurs once in each copy if any of its keys is copied.
  const [[ab, ba], [bc, cb], [ca, ac]] = pairs as [KeyPair, KeyPair, KeyPair];
  return `SELECT two.n AS n, c.n * GREATEST(two.times, c.times) AS m
    FROM (
      SELECT ${id('a', ac)} AS head, ${id('b', bc)} AS tail, GREATEST(a.times, b.times) AS times, SUM(CAST(a.n AS ${side.measurer.dialect.wideInteger}) * b.n) AS n
      FROM ${groups([ac, ab])} AS a JOIN ${groups([ba, bc])} AS b ON ${id('a', ab)} = ${id('b', ba)} GROUP BY 1, 2, 3
    ) AS two JOIN ${groups([cb, ca])} AS c ON two.tail = ${id('c', cb)} AND two.head = ${id('c', ca)}`;
}

async function joinSizes(side: Side, manifests: Manifest[], joins: Join[]): Promise<bigint[]> {
  const found = await side.measurer.rows(
    ['place', 'joined'],
    joins.map(
      (join, index) =>
        `SELECT ${index} AS place, ${wideSum(side.measurer, 'n', 'm')} AS joined FROM (${joinedGroups(side, manifests, join)}) AS pairs`,
    ),
  );
  return joins.map((_, index) => found.find(({ place }) => Number(place) === index)?.joined ?? 0n);
}

/** If no table has more rows than this, the engine may hold many joins in memory at once. */
const SMALL_TABLE_ROWS = 1000n;

/**
 * `known` has the side's row counts, if they were already taken, and the other side's join plan, which both must
 * follow.
 */
export async function measure(
  given: Side,
  manifests: Manifest[],
  known?: { rows: bigint[]; plan: JoinPlan },
): Promise<Measures> {
  const totals = known?.rows ?? (await countRows(given));
  const { forSmallTables: measurer } = given.measurer;
  const side = measurer && totals.every((rows) => rows <= SMALL_TABLE_ROWS) ? { ...given, measurer } : given;
  const counts = await countValues(side, manifests);
  const keys = `(SELECT * FROM ${counts} WHERE is_key = 1 AND id IS NOT NULL)`;
  const columnAt = await columnMeasures(side, counts);
  const spectra = await tupleSpectra(side, manifests);
  const patterns = await patternsOf(side, manifests, keys);
  const tables = manifests.map((manifest, table) => ({
    rows: totals[table] ?? 0n,
    columns: storedColumns(manifest).map((_, column) => columnAt({ table, column })),
    tuples: spectra[table] ?? [],
    pattern: patterns[table] ?? 0n,
  }));
  const overlaps = await overlapsOf(side, keys, pairsToCount(manifests));
  const plan = known?.plan ?? planJoins(manifests, tables, overlaps);
  return { tables, overlaps, plan, joinRows: await joinSizes(side, manifests, plan.joins) };
}
