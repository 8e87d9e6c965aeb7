// Refuses files that belong to a Delta Lake, Iceberg or Hudi table. A load job reads every row of every file, and
// would bring back the rows that the table has deleted or replaced.
import { InputError } from '../../src/errors/input-error.js';
import {
  describeLakeTable,
  lakeTableOf,
  lakeTablesByFileNames,
  lakeTablesIn,
} from '../../backends/files/reader/table-formats.js';

/**
 * `neighbours` are nearby objects, such as a `_delta_log` folder, that are not loaded but can reveal such a table.
 */
export function refuseLakeTables(uris: string[], neighbours: string[]): void {
  // Only Delta Lake writes deletion vectors under this name, in the table's folder or one below it.
  const logs = uris.flatMap(
    (uri) => /^.*\/(?=deletion_vector_[\da-f-]{36}\.bin$)/.exec(uri)?.[0].concat('_delta_log/') ?? [],
  );
  const tables = [...lakeTablesIn([...uris, ...neighbours, ...logs]), ...lakeTablesByFileNames(uris)];
  for (const uri of tables.length > 0 ? uris : []) {
    const table = lakeTableOf(uri, tables);
    if (table)
      throw new InputError(
        `${describeLakeTable(table)}. Its files also hold rows that were deleted or replaced, and a load job would bring those back. ` +
          'Query it from BigQuery as an external table, or export its current rows as plain Parquet files and load those.',
      );
  }
}
