// Splits the columns of a very wide table into batches, each of which is read by one query. DuckDB plans a query in
// time that grows with the square of its expressions, and reserves memory for 2,048 rows of each.

const BATCH_COLUMNS = 500;

export function columnBatches<Column>(columns: Column[]): Column[][] {
  return Array.from({ length: Math.ceil(columns.length / BATCH_COLUMNS) }, (_, index) =>
    columns.slice(index * BATCH_COLUMNS, (index + 1) * BATCH_COLUMNS),
  );
}
