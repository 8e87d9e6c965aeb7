// Lets the processes of a `--shard i/n` run share one folder on a disk as their output. part-sink.ts writes through it.
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { entriesOf } from '../../../src/disk/entries.js';
import { firstLineOf, statIfAny } from '../../../src/disk/paths.js';
import { Staging } from '../../../src/disk/staging.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { onPath } from '../../../src/errors/input-error.js';
import type { FileLayout } from './layout.js';
import { isReceipt, isReplaceable, runOf, shardReceipt, shardReceiptFor } from './ownership.js';
import type { SharedOutput } from './part-sink.js';

/**
 * A part's files are staged, and then moved in together. Each receipt moves before its shard, so no shard is seen
 * without one.
 */
export async function sharedFolder(duckdb: DuckDb, layout: FileLayout): Promise<SharedOutput> {
  const staging = await Staging.open(layout.folder, duckdb.janitor);
  const pathOf = (name: string): string => join(layout.folder, name);
  const staged: string[] = [];
  return {
    pathOf,
    async occupants(table) {
      const names: string[] = [];
      for (const entry of (await entriesOf(layout.folder)).filter((one) => layout.occupies(one, table))) {
        const isFolder = (await statIfAny(pathOf(entry)))?.isDirectory();
        names.push(
          ...(isFolder ? (await entriesOf(pathOf(entry))).map((file) => join(entry, file)) : [entry]),
        );
      }
      return names.filter((name) => !isReceipt(name));
    },
    async originOf(name) {
      const path = pathOf(name);
      try {
        const run = await runOf(path);
        if (run !== undefined) return { run };
        if (await isReplaceable(duckdb, path)) return 'twin';
      } catch (error) {
        if (await statIfAny(path)) throw error;
      }
      // Another part may have removed it meanwhile.
      return (await statIfAny(path)) ? 'foreign' : 'gone';
    },
    firstLineOf: (name) => firstLineOf(pathOf(name)),
    async draftOf(name) {
      await onPath('write to', pathOf(name), () => mkdir(dirname(staging.path(name)), { recursive: true }));
      return staging.path(name);
    },
    async put(draft, name, run) {
      if (run !== undefined) await writeFile(shardReceiptFor(draft), await shardReceipt(draft, run));
      staged.push(...(run === undefined ? [] : [shardReceiptFor(name)]), name);
    },
    commit: (removed) =>
      // Synchronous, so that no signal handler runs between two moves.
      onPath('write to', layout.folder, () => {
        for (const name of staged) {
          mkdirSync(dirname(pathOf(name)), { recursive: true });
          renameSync(staging.path(name), pathOf(name));
        }
        for (const name of removed.flatMap((one) => [one, shardReceiptFor(one)]))
          rmSync(pathOf(name), { force: true });
        return Promise.resolve();
      }),
  };
}
