// Measures the free space of a folder's file system, and formats sizes for messages about it.
import { statfs } from 'node:fs/promises';

/** Returns Infinity where the file system reports no size, as some network and FUSE ones do not. */
export async function freeBytes(folder: string): Promise<number> {
  const space = await statfs(folder).catch(() => undefined);
  return space && space.blocks > 0 ? space.bavail * space.bsize : Infinity;
}

export function gigabytes(bytes: number): string {
  return `${(bytes / 1e9).toLocaleString('en-US', { maximumSignificantDigits: 3 })} GB`;
}
