export * from '../duckdb/canonical.js';
