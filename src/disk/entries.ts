import { readdir } from 'node:fs/promises';
import { onPath } from '../errors/input-error.js';
import { statIfAny } from './paths.js';

/** The names in a folder of the output. One that does not exist yet has none. */
export async function entriesOf(folder: string): Promise<string[]> {
  return (await statIfAny(folder)) ? onPath('write to', folder, () => readdir(folder)) : [];
}
