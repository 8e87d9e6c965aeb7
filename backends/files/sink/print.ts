// Copies a finished shard or batch to standard output, for `-o -`.
import { createReadStream } from 'node:fs';

/** It waits until each chunk has been flushed, so that a slow reader slows the run and no output piles up in memory. */
export async function printFile(path: string): Promise<void> {
  for await (const bytes of createReadStream(path, { highWaterMark: 1 << 20 }))
    await new Promise<void>((resolve, reject) =>
      process.stdout.write(bytes as Buffer, (error) => (error ? reject(error) : resolve())),
    );
}
