import { createReadStream } from 'node:fs';

/** Copies a file to standard output. It waits until the bytes have left, so that a slow reader slows the run. */
export async function printFile(path: string): Promise<void> {
  for await (const bytes of createReadStream(path, { highWaterMark: 1 << 20 }))
    await new Promise<void>((resolve, reject) =>
      process.stdout.write(bytes as Buffer, (error) => (error ? reject(error) : resolve())),
    );
}
