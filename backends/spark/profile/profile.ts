// Runs `profile --engine spark`. It finds the source's tables and their keys, and has Spark's executors group, hash
// and count the values and write each histogram.
import type { ProfileOptions, ProfileResult } from '../../../src/backend/profile.js';
import { chooseKeys } from '../../../src/discovery/keys.js';
import { overlapsFrom, type OverlapRow } from '../../../src/discovery/overlap.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { catalogParts } from '../client/locations.js';
import { literal } from '../sql/quote.js';
import { lazySpark, type Spark } from '../client/runner.js';
import { refuseOptions } from '../../../src/options/options.js';
import { SparkReader } from '../reader/reader.js';
import { findSparkSource } from '../reader/source.js';
import type { SparkTable } from '../reader/views.js';
import { MOST_ROWS_COUNTED_EXACTLY } from '../../../profilers/query/query.js';
import { resultOf, withLeftOut, type ProfiledTable } from '../../../profilers/result.js';
import { loadSecret } from '../../../profilers/secret.js';
import { columnNotices } from './notices.js';
import { openSparkOutput } from './output.js';
import { candidatesQuery, sparkTask } from './statements.js';

const SALT_VIEW = 'keytwin_salt';
/**
 * Exact distinct counts shuffle each row once per column, at the width of all columns, so they cost rows × columns².
 */
const MOST_CELLS_COUNTED_EXACTLY = 100_000_000;
const MOST_COLUMNS_COUNTED_EXACTLY = 50;

async function isLarge(spark: Spark, { relation, columns }: SparkTable): Promise<boolean> {
  if (columns.length > MOST_COLUMNS_COUNTED_EXACTLY) return true;
  const most = Math.floor(
    Math.min(MOST_ROWS_COUNTED_EXACTLY, MOST_CELLS_COUNTED_EXACTLY / columns.length ** 2),
  );
  return (await spark.rows(`SELECT 1 FROM ${relation} LIMIT 1 OFFSET ${most}`)).length > 0;
}

/** Profiles the source in the session that `start` returns, which is called only when Spark is first needed. */
async function profileIn(
  start: () => Promise<Spark>,
  duckdb: DuckDb,
  location: string,
  options: ProfileOptions,
): Promise<ProfileResult> {
  const reader = new SparkReader(start);
  const source = await findSparkSource(reader, location, options);
  const { isWhole } = source;
  if (isWhole) refuseOptions(options, ['where'], 'needs the table that it is for');
  const secret = await loadSecret(options.secretFile);
  const names = source.tables.map(({ name }) => name);
  const output = await openSparkOutput(duckdb, () => reader.spark(), options, names, secret.fingerprint);
  try {
    const spark = await reader.spark();
    const tables: SparkTable[] = [];
    for (const table of source.tables) tables.push(await table.open());
    const { choices, notices } = await chooseKeys(tables, { ...options, isWhole }, async (candidates) =>
      overlapsFrom(await spark.rows<OverlapRow>(candidatesQuery(candidates), { step: 'finding the keys' })),
    );

    await spark.createSecretView(SALT_VIEW, secret.salt);
    const hidden = { salt: `(SELECT value FROM ${SALT_VIEW})`, fingerprint: literal(secret.fingerprint) };
    const profiled: ProfiledTable[] = [];
    for (const [index, choice] of withLeftOut(choices, source.leftOut).entries()) {
      const mayEstimate = !options.keysOnly && (await isLarge(spark, choice.table));
      const task = sparkTask(choice, options, hidden, mayEstimate);
      await spark.run(task.before, { step: `hashing ${choice.table.table}` });
      const written = await output.write(index, task.query);
      profiled.push(written);
      for (const notice of await columnNotices(spark, choice, written.manifest, options))
        notices.push(isWhole ? `${choice.table.table}: ${notice}` : notice);
      await spark.run(task.after);
    }
    await output.publish();
    return resultOf(profiled, [...secret.notices, ...source.notices, ...notices], isWhole);
  } finally {
    await output.close();
  }
}

/** Groups, hashes and measures on Spark's executors, which also write the histogram's rows. */
export async function profileSpark(
  duckdb: DuckDb,
  location: string,
  options: ProfileOptions,
): Promise<ProfileResult> {
  const { inputTable, outputTable, output = '' } = options;
  const usesCatalog = (inputTable ?? outputTable) !== undefined || [location, output].some(catalogParts);
  const { spark, close } = lazySpark({ ...options, usesCatalog });
  try {
    return await profileIn(spark, duckdb, location, options);
  } finally {
    await close();
  }
}
