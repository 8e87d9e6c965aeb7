import { resolve } from 'node:path';
import { isUrl } from '../../../src/backend/url.js';

/** A path as Spark is to read it. With no scheme it is this machine's, and not on the cluster's default file system. */
export function sparkUrl(path: string): string {
  return isUrl(path) ? path : `file:${resolve(path)}`;
}

/** The same for reading, where Spark takes every path for a pattern. */
export function literalUrl(path: string): string {
  return literalName(sparkUrl(path));
}

export function literalName(name: string): string {
  return name.replace(/[\\*?[\]{}]/g, '\\$&');
}

/** The parts of `catalog://db/table`, or of `catalog://db`. Undefined for any other place. */
export function catalogParts(place: string): string[] | undefined {
  return /^catalog:\/\/(.*)$/is.exec(place)?.[1]?.split('/').filter(Boolean);
}
