// Uploads a local histogram file to a scratch table, so that a run inside BigQuery can make the twin's rows from it.
import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { freshId, runJob } from '../client/jobs.js';
import { jsonLoad } from '../client/tables.js';
import { tablePath } from '../sql/quote.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { literal } from '../../../src/duckdb/quote.js';
import { rowsAsText } from '../../../src/engines/portable/inline.js';
import type { ScratchTables } from './scratch.js';
import type { TwinTables } from './twins.js';

/** Returns the scratch table's name, and a function that loads it unless an earlier run has. */
export async function uploadOf(
  duckdb: DuckDb,
  { api, location }: TwinTables,
  scratch: ScratchTables,
  { path, tuples }: { path: string; tuples: number },
): Promise<{ relation: string; load: () => Promise<void> }> {
  const { query, columns } = await rowsAsText(duckdb, path);
  const { content } = await duckdb.row<{ content: string | null }>(
    `SELECT CAST(sum(hash(keytwin_row)) AS VARCHAR) AS content FROM (${query}) keytwin_row`,
  );
  const ref = scratch.refFor('histogram', columns, content);
  const fields = columns.map(({ name, isInteger }) => ({ name, type: isInteger ? 'INTEGER' : 'STRING' }));
  const layout = { schema: { fields } };
  scratch.knowSize(tablePath(ref), tuples * columns.length * 8);

  async function load(): Promise<void> {
    const found = await api.tableIfAny(ref);
    // DuckDB does not split the rows into the same files each time, so a partial load starts again.
    if (found && Number(found.numRows) !== tuples) await api.deleteTable(ref);
    if (Number((await scratch.create(ref, layout)).numRows) === tuples) return;
    duckdb.report({ step: 'loading the histogram', rows: 0 });
    const folder = duckdb.freshPath('upload');
    await duckdb.run(
      `COPY (${query}) TO ${literal(folder)} (FORMAT json, COMPRESSION 'gzip', FILE_SIZE_BYTES '1GB')`,
    );
    for (const name of await readdir(folder)) {
      const configuration = { load: jsonLoad(ref, layout) };
      await runJob(api, { id: freshId('histogram'), location, configuration, upload: join(folder, name) });
    }
    await rm(folder, { recursive: true });
  }
  return { relation: tablePath(ref), load };
}
