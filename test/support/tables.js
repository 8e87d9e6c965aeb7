import { profile } from '../../index.ts';
import { readHistogram, workspace } from './files.js';

/** All that a table's histogram holds but the table's name, with any notices. */
export async function histogramOf(source, keyCols, options = {}) {
  const output = workspace()('h.parquet');
  const { notices } = await profile({ source, keyCols, output, threads: 1, ...options });
  const { rows, manifest } = await readHistogram(output);
  const columns = manifest.columns.map(({ name, declared, nullShare, distinct, meanWidth }) => ({
    name: name.toLowerCase(),
    declared,
    nullShare,
    distinct,
    meanWidth,
  }));
  return { held: { rows: rows.map(Object.values), columns }, notices: notices.join('\n'), output };
}
