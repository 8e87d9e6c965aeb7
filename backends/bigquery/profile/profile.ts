// Runs `profile` on a BigQuery table or dataset. It chooses the keys, estimates each query's cost with a dry run, and
// then has BigQuery group and hash the values, so that no raw key leaves BigQuery.
import { connectBigQuery } from '../client/client.js';
import { nameOf, parseName, parseTable, type BigQueryName } from '../client/names.js';
import type { ProfileOptions, ProfileResult } from '../../../src/backend/profile.js';
import { chooseKeys } from '../../../src/discovery/keys.js';
import { overlapsFrom, type OverlapRow } from '../../../src/discovery/overlap.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { refuseOptions } from '../../../src/options/options.js';
import { fetchQuery } from '../reader/rows.js';
import { destinationsFor, type HistogramPaths } from '../../../profilers/destination.js';
import { typeNotices } from '../../../profilers/value-notices.js';
import { resultOf, withLeftOut, type ProfiledTable } from '../../../profilers/result.js';
import { loadSecret } from '../../../profilers/secret.js';
import { checkHistogramTable, profileIntoFile, profileIntoTable } from './output.js';
import { ProfileQueries, asInputError } from './queries.js';
import { candidatesQuery, sourceTables } from './tables.js';
import { taskFor } from './task.js';

export function targetOf({ output = '', outputTable }: ProfileOptions): BigQueryName | undefined {
  if (outputTable !== undefined) return parseTable(outputTable);
  return /^bq:/i.test(output) ? parseName(output) : undefined;
}

async function run(duckdb: DuckDb, source: string, options: ProfileOptions): Promise<ProfileResult> {
  const { where, dryRun, overwrite = false } = options;
  const [named, target] = [parseName(source), targetOf(options)];
  const api = await connectBigQuery(options, { writes: target, reads: named });
  const isWhole = (named.tableId ?? options.table) === undefined;
  if (isWhole) refuseOptions(options, ['where'], 'needs the table that it is for');
  else refuseOptions(options, ['include', 'exclude'], 'is for a dataset');
  if (isWhole && target?.tableId !== undefined)
    throw new InputError(
      'each table of a dataset has a histogram of its own. Give -o a folder, or bq://project/dataset.',
    );
  const { tables, leftOut } = await sourceTables(api, named, options);
  const location = tables[0]?.resource.location ?? (await api.locationOf(api.resolve(named)));
  const queries = new ProfileQueries(api, location, options.maxBytesBilled);

  const refs =
    target && tables.map(({ table }) => ({ ...api.resolve(target), tableId: target.tableId ?? table }));
  const unchecked: string[] = [];
  for (const one of refs ?? []) unchecked.push(...(await checkHistogramTable(queries, one, overwrite)));
  const secret = dryRun ? undefined : await loadSecret(options.secretFile);
  const names = tables.map(({ table }) => table);
  const files =
    secret && !refs ? await destinationsFor(duckdb, options, names, secret.fingerprint) : undefined;

  const { choices, notices } = await chooseKeys(tables, { ...options, isWhole }, async (candidates) => {
    const sql = candidatesQuery(candidates);
    await queries.check(sql, `measure the keys of ${nameOf(named)}`);
    if (dryRun) return overlapsFrom([]);
    const types = ['child', 'parent', 'found', 'total'].map((name): [string, string] => [name, 'BIGINT']);
    const fetched = await fetchQuery(duckdb, api, queries.jobRequest(sql), types);
    return overlapsFrom(await duckdb.rows<OverlapRow>(`FROM ${fetched}`));
  });
  const tasks = withLeftOut(choices, leftOut).map((choice) => taskFor(choice, isWhole, options));
  for (const { table, sql } of tasks)
    await queries.check(sql, `profile ${table}${where === undefined ? '' : ' with this --where'}`);
  if (secret === undefined) {
    const unmeasured =
      queries.jobs.length > tasks.length &&
      'The first query was not run, so the others lack any keys that it would find.';
    const warnings = [unmeasured, queries.budgetNotice()].flatMap((notice) => notice || []);
    return { tables: [], reveals: [], jobs: queries.jobs, notices: warnings };
  }

  for (const { table, chosen } of tasks)
    notices.push(...chosen.flatMap(typeNotices).map((notice) => (isWhole ? `${table}: ${notice}` : notice)));
  queries.enforceBudget();
  const profiled: ProfiledTable[] = [];
  for (const [index, task] of tasks.entries()) {
    duckdb.report({ step: `querying ${task.table}`, rows: 0 });
    const into = refs?.[index];
    profiled.push(
      await (into
        ? profileIntoTable(duckdb, queries, task, secret, into, overwrite)
        : profileIntoFile(duckdb, queries, task, secret, files?.destinations[index] as HistogramPaths)),
    );
  }
  await files?.publish();
  return {
    ...resultOf(profiled, [...secret.notices, ...unchecked, ...notices], isWhole),
    jobs: queries.jobs,
  };
}

/** Profiles the source, and reports a job that failed on bad input as an InputError. */
export const profileBigQuery: typeof run = (...args) =>
  run(...args).catch((error: unknown) => {
    throw asInputError(error);
  });
