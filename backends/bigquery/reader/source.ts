// Opens a BigQuery table or dataset as a source that DuckDB counts, as it does a database: BigQuery groups the rows,
// and the groups are downloaded. Fact tables and `profile --queries` read this way. Any other profile runs wholly in
// BigQuery.
import { isString } from '../../../src/schema/types.js';
import { connectBigQuery } from '../client/client.js';
import { queryJob } from '../client/jobs.js';
import { nameOf, parseName } from '../client/names.js';
import { identifier, tablePath } from '../sql/quote.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { refuseOptions } from '../../../src/options/options.js';
import { everyPartition } from './partitions.js';
import { fetchQuery } from './rows.js';
import { openBigQuery } from './store.js';
import { ONE_TABLE } from '../../../src/readers/source.js';
import type { Source, SourceOptions } from '../../../src/backend/source.js';
import type { Table, TalliedTable } from '../../../src/backend/table.js';
import { sourceTables, type SourceTable } from '../profile/tables.js';

const NOTICE =
  'With --queries, the keys and the columns that queries read are fetched from BigQuery, and hashed on this machine.';

export async function bigQuerySource(duckdb: DuckDb, url: string, options: SourceOptions): Promise<Source> {
  refuseOptions(
    options,
    ['where', 'outputTable', 'dryRun', 'maxBytesBilled', 'keysOnly'],
    'does not go with --queries for a source in BigQuery',
  );
  const named = parseName(url);
  const api = await connectBigQuery(options, { reads: named });
  const tableId = named.tableId ?? options.table;
  if (tableId !== undefined) refuseOptions(options, ['include', 'exclude'], ONE_TABLE);
  const { tables, leftOut } = await sourceTables(api, named, options);
  const tallied = await openBigQuery(duckdb, url, options);

  async function open({ ref: own, resource, ...described }: SourceTable): Promise<Table> {
    function fetch(items: [name: string, sql: string][], condition = 'TRUE'): Promise<string> {
      duckdb.report({ step: `querying ${nameOf(own)}`, rows: 0 });
      const query = `SELECT ${items.map(([name, sql]) => `${sql} AS ${name}`).join(', ')} FROM ${tablePath(own)} AS source
WHERE (${everyPartition(resource, 'source') ?? 'TRUE'}) AND ${condition}`;
      const job = { location: resource.location ?? '', configuration: queryJob(query) };
      const types = items.map(([name]): [string, string] => [name, 'BIGINT']);
      return fetchQuery(duckdb, api, job, types);
    }
    const valueOf = ({ name }: { name: string }): string => `source.${identifier(name)}`;
    return {
      ...described,
      ...((await tallied(own.tableId)) as TalliedTable),
      columns: described.columns,
      notices: [],
      async count() {
        const counts = described.columns.map((column) => `COUNTIF(${valueOf(column)} IS NOT NULL)`);
        const fetched = await fetch(['COUNT(*)', ...counts].map((sql, i) => [`count_${i}`, sql]));
        const [rows = 0, ...nonNull] = Object.values(await duckdb.row<object>(`FROM ${fetched}`)).map(Number);
        return { rows, nonNull };
      },
      sample(columns, share) {
        const texts = columns.map((column) =>
          isString(column.type)
            ? valueOf(column)
            : `IF(${valueOf(column)} IS NULL, NULL, TO_JSON_STRING(${valueOf(column)}))`,
        );
        const items = texts.flatMap((text, i): [string, string][] => [
          [`width_${i}`, `LENGTH(${text})`],
          [`digest_${i}`, `FARM_FINGERPRINT(${text})`],
        ]);
        return fetch(items, share < 1 ? `RAND() < ${share}` : undefined);
      },
    };
  }
  return {
    isWhole: tableId === undefined,
    tables: tables.map((table) => ({ name: table.table, open: () => open(table) })),
    leftOut,
    notices: [NOTICE],
    close: () => Promise.resolve(),
  };
}
