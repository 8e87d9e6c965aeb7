// The `profile` function, which turns the tables of a source into one histogram each. It parses the workload, opens the
// tables, chooses their keys, counts the queries, writes each histogram as a draft and then publishes them together.
import type { ProfileOptions, ProfileResult } from '../src/backend/profile.js';
import { chooseKeys } from '../src/discovery/keys.js';
import { measureOverlaps } from '../src/discovery/measure.js';
import { withDuckDb, type DuckDb } from '../src/duckdb/duckdb.js';
import { openSource } from '../src/readers/source.js';
import type { Table } from '../src/backend/table.js';
import { parseWorkload, refuseBadQueries } from '../src/workload/workload.js';
import { destinationsFor, type HistogramPaths } from './destination.js';
import { openFilterCheck } from './filter-check.js';
import { writeHistogram } from './histogram.js';
import { checkedSource, sourceBackend } from './options.js';
import { resultOf, withLeftOut, type ProfiledTable } from './result.js';
import { chooseColumns } from './roles.js';
import { loadSecret } from './secret.js';
import { applyWorkload } from './workload.js';
import { systemOf } from '../src/backend/lookup.js';

/** Profiles a source in DuckDB. The keys are hashed here, so the secret never leaves this machine. */
export async function profileEmbedded(
  duckdb: DuckDb,
  location: string,
  options: ProfileOptions,
): Promise<ProfileResult> {
  const { equality = 'source' } = options;
  const backend = sourceBackend(location, options);
  const parsed =
    options.queries === undefined
      ? undefined
      : await parseWorkload(duckdb, options.queries, systemOf(backend), options);
  if (parsed) refuseBadQueries(parsed.queries, options);
  const source = await openSource(duckdb, location, options, backend);
  try {
    const secret = await loadSecret(options.secretFile);
    const names = source.tables.map(({ name }) => name);
    const output = await destinationsFor(duckdb, options, names, secret.fingerprint);
    const tables: Table[] = [];
    for (const table of source.tables) tables.push(await table.open());
    const keys = await chooseKeys(tables, { ...options, isWhole: source.isWhole }, (candidates) =>
      measureOverlaps(duckdb, candidates),
    );
    const workload = parsed && (await applyWorkload(duckdb, source, keys.choices, parsed.queries, options));
    const checkFilters =
      source.runner &&
      workload &&
      (await openFilterCheck(duckdb, {
        runner: source.runner,
        tables,
        parsed: parsed.queries,
        results: workload.queries,
        queryTimeout: options.queryTimeout,
      }));
    const choices = withLeftOut((workload ?? keys).choices, source.leftOut);

    const profiled: (ProfiledTable & { notices: string[] })[] = [];
    for (const [index, { table, keyCols, keepCols, structure }] of choices.entries()) {
      const { path, draft } = output.destinations[index] as HistogramPaths;
      const job = {
        chosen: chooseColumns(table, keyCols, keepCols),
        structure,
        equality,
        secret,
        path: draft,
        workload: workload?.tables.get(table),
        checkFilters,
      };
      const written = await duckdb.withScratchTables(() => writeHistogram(duckdb, table, job));
      const notices = [...new Set([...table.notices, ...written.notices])].map((notice) =>
        source.isWhole ? `${table.table}: ${notice}` : notice,
      );
      profiled.push({ ...written, path, notices });
    }
    await output.publish();

    const notices = [secret, source, keys, parsed, workload, ...profiled].flatMap(
      (step) => step?.notices ?? [],
    );
    const result = resultOf(profiled, notices, source.isWhole);
    return workload ? { ...result, queries: workload.queries } : result;
  } finally {
    await source.close();
  }
}

export async function profile(options: ProfileOptions): Promise<ProfileResult> {
  const { source, engine } = await checkedSource(options);
  return withDuckDb(options, (duckdb) => engine.profile(duckdb, source, options));
}
