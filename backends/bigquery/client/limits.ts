/** BigQuery's documented limits. */
export const LIMITS = {
  loadBytes: 15e12,
  loadUris: 10_000,
  /** A request may have 10 MB, and the rest of it needs some. */
  loadUriBytes: 9e6,
  /** For a file that one worker must read: gzipped CSV or JSON, or CSV whose values may hold line breaks. */
  unsplitFileBytes: 4e9,
  textFileBytes: 5e12,
  /** The two daily limits hold for load and copy jobs, and not for DML. */
  tableChangesPerDay: 1500,
  partitionChangesPerDay: 30_000,
  /** For a load or a query. */
  partitionsPerJob: 4000,
  partitionsPerTable: 10_000,
  queryCharacters: 1e6,
};
