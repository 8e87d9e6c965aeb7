// Reads from a histogram file how often the keys of one column occur, for a spec's `histogram` distribution.

import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { identifier } from '../../src/duckdb/quote.js';
import { InputError } from '../../src/errors/input-error.js';
import { listed, quoted, suggestion } from '../../src/errors/wording.js';
import { rowsOf } from '../../src/histogram/file.js';
import { FREQUENCY, keyColumns, type KeyColumn, type Manifest } from '../../src/histogram/manifest.js';
import { openHistograms } from '../../src/readers/histograms.js';
import type { Frequencies, HistogramColumn } from './frequencies.js';

function keyOf(manifest: Manifest, { file, column }: HistogramColumn): KeyColumn {
  const keys = keyColumns(manifest);
  const names = keys.map(({ name }) => name);
  if (keys.length === 0)
    throw new InputError(`the histogram ${file} has no key column. Profile its source with --key-cols.`);
  if (column === undefined && keys.length > 1) {
    throw new InputError(
      `the histogram ${file} has several key columns: ${listed(names.map(quoted))}. Name one with "column".`,
    );
  }
  const key = keys.find(({ name }) => name === (column ?? name));
  if (key) return key;
  throw new InputError(
    `the histogram ${file} has no key column ${quoted(column ?? '')}. ${suggestion(column ?? '', names)}`,
  );
}

/**
 * Counts the keys that have each frequency. N rows have fewer than √(2N) different frequencies, so the result
 * is small however many keys there are.
 */
export async function readFrequencies(duckdb: DuckDb, source: HistogramColumn): Promise<Frequencies> {
  const { file } = source;
  const [histogram, ...others] = (await openHistograms(duckdb, { histogram: file })).histograms;
  if (!histogram || others.length > 0)
    throw new InputError(`${file} holds several histograms. Name the file of one.`);
  const key = keyOf(histogram.manifest, source);
  const field = identifier(key.field);
  const runs = await duckdb.rows<Frequencies['runs'][number]>(`
    SELECT total::DOUBLE AS frequency, count(*)::DOUBLE AS keys
    FROM (SELECT sum(${FREQUENCY}) AS total FROM ${rowsOf(histogram)} WHERE ${field} IS NOT NULL GROUP BY ${field})
    GROUP BY total ORDER BY total DESC`);
  if (runs.length === 0) {
    throw new InputError(
      `the histogram ${file} has no keys in ${quoted(key.name)}, which is empty or all null. Choose another.`,
    );
  }
  return { keys: runs.reduce((sum, run) => sum + run.keys, 0), runs };
}
