// BigQuery's documented limits on load jobs, queries and partitions, which keytwin plans its jobs to stay within.

export const LIMITS = {
  loadBytes: 15e12,
  loadUris: 10_000,
  /** The total length of a load job's URIs. A request may have 10 MB, of which its other parts need some. */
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
