// Translates the locations that a user gives (local paths, URLs and `catalog://db/table`) into the URLs, glob
// patterns and table names that Spark takes.
import { resolve } from 'node:path';
import { isUrl } from '../../../src/backend/url.js';

/** The URL of a path. One with no scheme gets `file:`, or Spark would look on the cluster's default file system. */
export function sparkUrl(path: string): string {
  return isUrl(path) ? path : `file:${resolve(path)}`;
}

/** The URL of a path to read. Spark takes every such path for a glob pattern, so its wildcards are escaped. */
export function globEscapedUrl(path: string): string {
  return escapeGlob(sparkUrl(path));
}

export function escapeGlob(name: string): string {
  return name.replace(/[\\*?[\]{}]/g, '\\$&');
}

/** Splits `catalog://db/table` or `catalog://db` into its names. Returns undefined for any other location. */
export function catalogParts(location: string): string[] | undefined {
  return /^catalog:\/\/(.*)$/is.exec(location)?.[1]?.split('/').filter(Boolean);
}
