// Lets the processes of a `--shard i/n` run share one bucket as their output. part-sink.ts writes through it, and
// bucket.ts also uses its listing of the objects that are there.
import { rm } from 'node:fs/promises';
import { sep } from 'node:path';
import type { ObjectStore, StoredObject } from '../../../src/backend/object-store.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { TWIN_MARK } from '../../../src/backend/sink.js';
import type { FileLayout } from './layout.js';
import type { SharedOutput } from './part-sink.js';

export const MARK = { keytwin: TWIN_MARK };

/** The objects that stand where a table's files go. `folder` is empty or ends in a slash. */
export async function occupantsIn(
  bucket: ObjectStore,
  folder: string,
  layout: FileLayout,
  table: string,
): Promise<StoredObject[]> {
  const objects = await bucket.list(folder + layout.stem(table));
  return objects.filter(({ name }) => layout.occupies(name.slice(folder.length).split('/')[0] ?? '', table));
}

export async function firstLineIn(bucket: ObjectStore, name: string): Promise<string | undefined> {
  const exists = (await bucket.list(name)).some((object) => object.name === name);
  return exists ? (await bucket.read(name)).toString().split('\n')[0] : undefined;
}

/** An object appears whole, so each shard is uploaded to its place as soon as it is made. */
export function sharedBucket(
  duckdb: DuckDb,
  bucket: ObjectStore,
  folder: string,
  layout: FileLayout,
): SharedOutput {
  const objectOf = (name: string): string => folder + name.replaceAll(sep, '/');
  const listed = new Map<string, StoredObject['metadata']>();
  return {
    pathOf: (name) => bucket.url(objectOf(name)),
    async occupants(table) {
      return (await occupantsIn(bucket, folder, layout, table)).map(({ name, metadata }) => {
        listed.set(name, metadata);
        return name.slice(folder.length).replaceAll('/', sep);
      });
    },
    originOf(name) {
      const { keytwin, keytwinRun: run } = listed.get(objectOf(name)) ?? {};
      return Promise.resolve(typeof run === 'string' ? { run } : keytwin === TWIN_MARK ? 'twin' : 'foreign');
    },
    firstLineOf: (name) => firstLineIn(bucket, objectOf(name)),
    draftOf: () => Promise.resolve(duckdb.freshPath('shard')),
    async put(draft, name, run) {
      await bucket.upload(draft, objectOf(name), { ...MARK, ...(run !== undefined && { keytwinRun: run }) });
      await rm(draft);
    },
    async commit(removed) {
      for (const name of removed) await bucket.delete(objectOf(name));
    },
  };
}
