// Defines the canonical text of a value, as DuckDB macros. A key is hashed in this form, so that 1.50 in PostgreSQL
// and 1.5 in a CSV file get one hash. The forms are part of the histogram format: a change to one changes hashes.

export * from '../duckdb/canonical.js';
