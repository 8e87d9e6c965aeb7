// Moves finished files into place atomically and flushes them with fsync, so that a crash or a power cut never leaves
// half of a file under its final name.
import { link, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../errors/input-error.js';

/** Waits until a file, or a folder's list of names, is on the disk. */
async function flush(path: string, mode: 'r' | 'r+'): Promise<void> {
  const handle = await open(path, mode);
  await handle.sync().finally(() => handle.close());
}

async function flushName(path: string): Promise<void> {
  // Windows cannot open a folder.
  if (process.platform !== 'win32') await flush(dirname(path), 'r');
}

/** Moves a finished file into place, over any that is there. A power cut leaves one of the two, whole. */
export async function moveOver(from: string, to: string): Promise<void> {
  await flush(from, 'r+');
  await rename(from, to);
  await flushName(to);
}

/**
 * Moves a finished file into place unless the name is taken. Of two processes that want one name, exactly one gets
 * true.
 */
export async function moveIfFree(from: string, to: string): Promise<boolean> {
  await flush(from, 'r+');
  try {
    await link(from, to);
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
  await Promise.all([rm(from), flushName(to)]);
  return true;
}
