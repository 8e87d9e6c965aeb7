// Answers questions about local paths: whether one exists, whether an output path means a folder, and which file name
// is safe for a table's name.
import type { Stats } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { codeOf, onPath } from '../errors/input-error.js';

export async function statIfAny(path: string): Promise<Stats | undefined> {
  return onPath('reach', path, () =>
    stat(path).catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw error;
    }),
  );
}

/** Whether an output path means a folder: it ends in a separator, is one already, or is new and has no extension. */
export async function namesFolder(path: string): Promise<boolean> {
  return /[\\/]$/.test(path) || ((await statIfAny(path))?.isDirectory() ?? extname(path) === '');
}

/**
 * Percent-encodes a table's name into one path segment that is valid and not hidden on any operating system.
 * Different names stay different: `a/b` becomes `a%2Fb`.
 */
export function fileNameOf(table: string): string {
  return table.replace(/^\.|[. ]$|[\p{Cc}/\\:*?"<>|%]/gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

/** Returns a file's first line. It is undefined if the path does not exist, and empty for a folder. */
export async function firstLineOf(path: string): Promise<string | undefined> {
  const stats = await statIfAny(path);
  return stats && (stats.isFile() ? (await readFile(path, 'utf8')).split('\n')[0] : '');
}
