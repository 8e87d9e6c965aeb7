// The sink that writes a twin as files in an object store's bucket, with the same names as on a disk.
import { writeFile } from 'node:fs/promises';
import { extname, posix, sep } from 'node:path';
import { digestOf } from '../../../src/disk/digest.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import type { Plan } from '../../../src/plan/plan.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import { parseRunPart } from '../../../src/sinks/run-parts.js';
import { schemaScript } from '../../../src/sinks/schema/script.js';
import { streamShards } from '../../../src/sinks/shards.js';
import { TWIN_MARK, type Sink, type SinkOptions, type Written } from '../../../src/backend/sink.js';
import { fileEncoding } from './encoding.js';
import { layoutFor } from './layout.js';
import { existsAlreadyError, notTwinError } from './ownership.js';
import { partSink } from './part-sink.js';
import { firstLineIn, MARK, occupantsIn, sharedBucket } from './shared-bucket.js';
import { bucketAt } from '../../../src/backend/lookup.js';
import type { ObjectLocation } from '../../../src/backend/object-store.js';

/**
 * Uploads each shard as it is made, under a hidden name, and copies them into place once all are there: a
 * bucket has no rename. A later run removes what a killed one left hidden.
 */
export async function openBucketSink(
  duckdb: DuckDb,
  url: string,
  options: SinkOptions,
  tables: TableName[],
): Promise<Sink> {
  const { bucket, name } = (await bucketAt(url, options)) as ObjectLocation;
  const layout = await layoutFor(options, name, name.endsWith('/') || extname(name) === '', tables.length);
  const folder = `${posix.normalize(layout.folder)}/`.replace(/^\.\/$|(?<=\/)\/$/, '');
  const part = parseRunPart(options);
  if (part) return partSink(duckdb, sharedBucket(duckdb, bucket, folder, layout), layout, part, options);
  const hidden = (table: string): string => `${folder}_keytwin_partial_${digestOf(layout.stem(table))}/`;

  async function toReplace(): Promise<string[]> {
    const found: string[] = [];
    for (const table of tables.map(fullName)) {
      for (const object of await occupantsIn(bucket, folder, layout, table)) {
        if (!options.overwrite) throw existsAlreadyError(bucket.url(object.name));
        if (object.metadata.keytwin !== TWIN_MARK) throw notTwinError(bucket.url(object.name));
        found.push(object.name);
      }
    }
    return found;
  }

  async function publish(moves: { from: string; to: string }[]): Promise<void> {
    const earlier = await toReplace();
    const added: string[] = [];
    try {
      for (const { from, to } of moves) {
        if (!earlier.includes(to)) added.push(to);
        await bucket.copy(from, to);
      }
    } catch (error) {
      await Promise.allSettled(added.map((object) => bucket.delete(object)));
      throw error;
    }
    for (const object of earlier) if (!moves.some(({ to }) => to === object)) await bucket.delete(object);
  }

  await toReplace();
  const notices: string[] = [];
  return {
    notices,
    async write(plans) {
      const moves: { from: string; to: string }[] = [];
      const written: Written[] = [];
      for (const plan of plans) {
        const table = fullName(plan);
        const names = layout.files(plan).map((file) => folder + file.replaceAll(sep, '/'));
        const waiting = [...names];
        const encoding = await fileEncoding(plan, layout.format, notices);
        await streamShards(duckdb, plan, encoding, names.length, async (path) => {
          const move = { from: `${hidden(table)}${moves.length}`, to: waiting.shift() ?? '' };
          await bucket.upload(path, move.from, MARK);
          moves.push(move);
        });
        written.push({ table, rows: plan.rows, files: names.map((object) => bucket.url(object)) });
      }
      const script =
        layout.isFolder &&
        (await schemaScript(plans, options.dialect, notices, (one) => firstLineIn(bucket, folder + one)));
      if (script && script.text !== undefined) {
        const [path, from] = [duckdb.freshPath('sql'), `${hidden(fullName(plans[0] as Plan))}schema`];
        await writeFile(path, script.text);
        await bucket.upload(path, from, MARK);
        moves.push({ from, to: folder + script.name });
      }
      await publish(moves);
      if (script && script.hasEarlier && script.text === undefined) await bucket.delete(folder + script.name);
      return written;
    },
    async close() {
      try {
        for (const table of tables)
          for (const object of await bucket.list(hidden(fullName(table)))) await bucket.delete(object.name);
      } catch {
        notices.push(`Could not remove ${bucket.url(folder)}_keytwin_partial_*. You may delete it.`);
      }
    },
  };
}
