import { resolve } from 'node:path';

/** Whether a place has a scheme, as `hdfs://host/x` and `file:/x` have. */
export function isUrl(place: string): boolean {
  return /^[a-z][a-z\d+.-]+:\//i.test(place);
}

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

/** The parts of `db.table`. A part with a dot in it goes in backticks. */
export function nameParts(name: string): string[] {
  return [...name.matchAll(/`((?:[^`]|``)*)`|[^.]+/g)].map(
    ([bare, inTicks]) => inTicks?.replaceAll('``', '`') ?? bare,
  );
}
