// Reads a large text file as groups of whole lines, for the sinks that send a shard's rows as statements or messages.
import { createReadStream } from 'node:fs';

/** Yields the lines that each read of `bytes` completes. The file must end with a line break. */
export async function* lineGroupsOf(path: string, bytes: number): AsyncGenerator<string[]> {
  let rest = '';
  for await (const text of createReadStream(path, { encoding: 'utf8', highWaterMark: bytes })) {
    const lines = (rest + (text as string)).split('\n');
    rest = lines.pop() ?? '';
    if (lines.length > 0) yield lines;
  }
}
