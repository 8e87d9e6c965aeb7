// Quotes names, texts and file paths for DuckDB's SQL.

import { resolve, sep } from 'node:path';

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function literal(text: string): string {
  // A NUL would end the statement's text.
  const parts = text.split('\0').map((part) => `'${part.replaceAll("'", "''")}'`);
  return parts.length === 1 ? parts.join('') : `(${parts.join(' || chr(0) || ')})`;
}

/**
 * A list of paths that DuckDB reads literally. It would otherwise take `*`, `?` and `[` for a pattern, and
 * `s3://` for a service.
 */
export function fileList(paths: readonly string[]): string {
  const exactly = (path: string): string =>
    // DuckDB splits a pattern at backslashes too, so only `?` can stand for one in a file's name.
    sep === '/' && path.includes('\\') && /[*?[]/.test(path)
      ? path.replace(/[*?[]/g, '[$&]').replaceAll('\\', '?')
      : path.replace(/[*?[]/g, '[$&]');
  return `[${paths.map((path) => literal(exactly(resolve(path)))).join(', ')}]`;
}
