// Lists what an output folder already holds, so that a sink can refuse or replace it before it writes.
import { readdir } from 'node:fs/promises';
import { onPath } from '../errors/input-error.js';
import { statIfAny } from './paths.js';

/** Returns the names in an output folder. A folder that does not exist yet has none. */
export async function entriesOf(folder: string): Promise<string[]> {
  return (await statIfAny(folder)) ? onPath('write to', folder, () => readdir(folder)) : [];
}
