// Copies the objects at a bucket's URL into the scratch folder, so that they can be read as local files. It also
// fetches the metadata of any Delta Lake, Iceberg or Hudi table that they belong to, so that the copy is still
// recognised as one.

import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import type { CloudOptions } from '../../../src/options/cloud.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { isNeverLakeData } from './lake.js';
import { lakeTableOf, lakeTablesIn, type LakeTable } from './table-formats.js';
import { findObjects, type ObjectStore, type StoredObject } from '../../../src/backend/object-store.js';
import { bucketAt } from '../../../src/backend/lookup.js';

const METADATA_PREFIXES = ['_delta_log/', '.hoodie/hoodie.properties', 'metadata/'];

/** The metadata of the Delta Lake, Iceberg and Hudi tables that hold these objects, which `name` itself may not match. */
export async function metadataAround(
  bucket: ObjectStore,
  name: string,
  objects: StoredObject[],
): Promise<StoredObject[]> {
  if (objects.every((object) => isNeverLakeData(object.name))) return [];
  const [fixed = ''] = name.split(/[*?[]/);
  const folders = ['', ...[...fixed.matchAll(/\//g)].map(({ index }) => fixed.slice(0, index + 1))];
  const prefixes = folders.flatMap((folder) => METADATA_PREFIXES.map((prefix) => folder + prefix));
  const around: StoredObject[][] = [];
  for (const prefix of fixed === name ? prefixes : [...prefixes, fixed]) {
    // The user may have the right to list only the folder that they named.
    const listed = await bucket.list(prefix).catch((error: unknown) => {
      if (error instanceof InputError) return [];
      throw error;
    });
    around.push(listed);
  }
  const holdsObjects = ({ root }: LakeTable): boolean => objects.some((one) => one.name.startsWith(root));
  return around.flat().filter((object) => lakeTablesIn([object.name]).some(holdsObjects));
}

/**
 * A local path or pattern for the same files. Objects in a bucket are copied into the scratch folder.
 * `orPrefix` also takes the shards whose names start with the URL.
 */
export async function localCopy(
  duckdb: DuckDb,
  location: string,
  options: CloudOptions,
  orPrefix = false,
): Promise<string> {
  const opened = await bucketAt(location, options);
  if (!opened) return location;
  const { bucket, name } = opened;
  let objects = await findObjects(bucket, name);
  if (objects.length === 0 && orPrefix) objects = await bucket.list(`${name}-`);
  if (objects.length === 0) throw new InputError(`nothing is at ${location}. Check the URL.`);

  const root = duckdb.freshPath('bucket');
  duckdb.nameAs(root + sep, bucket.url(''));
  const all = new Map(
    [...objects, ...(await metadataAround(bucket, name, objects))].map((one) => [one.name, one]),
  );
  const refused = lakeTablesIn(all.keys()).filter(({ format }) => format !== 'Delta Lake');
  for (const object of all.values()) {
    const path = join(root, object.name);
    if (!path.startsWith(root + sep))
      throw new InputError(`${bucket.url(object.name)} has a name that no file can have. Rename it.`);
    duckdb.report({ step: `downloading ${bucket.url(object.name)}`, rows: 0 });
    await mkdir(dirname(path), { recursive: true });
    // Such a table is refused when it is opened, for which the names of its files are enough.
    if (lakeTableOf(object.name, refused) && !isNeverLakeData(path)) await writeFile(path, '');
    else await bucket.download(object.name, path);
  }
  return join(root, name);
}
