// Finds lines that are too long for DuckDB's CSV reader, which drops such a line without an error if it is the
// last.

import { open } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { InputError } from '../../../src/errors/input-error.js';

export const LONGEST_LINE = 16_000_000;
export const TOO_LONG = 'the row is longer than 16 MB. Shorten or remove it, or export the table as Parquet';

const [LF, CR] = [10, 13];
const PROBE_BYTES = 1 << 16;

/**
 * Whether an uncompressed file may have a long line, judged from a few small reads. A line of over 16 MB must cover
 * one of the blocks at 8 MB, 16 MB, 24 MB and so on, so there is none if each of those blocks holds a line break.
 */
export async function mayHaveLongLine(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    const block = Buffer.alloc(PROBE_BYTES);
    for (let offset = LONGEST_LINE / 2; ; offset += LONGEST_LINE / 2) {
      if ((await file.read(block, 0, PROBE_BYTES, offset)).bytesRead < PROBE_BYTES) return false;
      if (!block.includes(LF) && !block.includes(CR)) return true;
    }
  } finally {
    await file.close();
  }
}

/** The offset of the first line that is too long, if any is. It reads the content to its end or to that line. */
async function longLineOffset(content: Readable): Promise<number | undefined> {
  let [start, offset] = [0, 0];
  for await (const chunk of content as AsyncIterable<Buffer>) {
    const breaks = [chunk.indexOf(LF), chunk.indexOf(CR)].filter((at) => at >= 0);
    if (offset + Math.min(chunk.length, ...breaks) - start > LONGEST_LINE) return start;
    if (breaks.length > 0) start = offset + Math.max(chunk.lastIndexOf(LF), chunk.lastIndexOf(CR)) + 1;
    offset += chunk.length;
  }
  return undefined;
}

async function lineAt(content: Readable, offset: number): Promise<number> {
  let [left, feeds, returns] = [offset, 0, 0];
  for await (const chunk of content as AsyncIterable<Buffer>) {
    const text = chunk.toString('latin1', 0, left);
    feeds += text.split('\n').length - 1;
    returns += text.split('\r').length - 1;
    if ((left -= chunk.length) <= 0) break;
  }
  return (feeds || returns) + 1;
}

export async function refuseLongLines(name: string, content: () => Readable): Promise<void> {
  const offset = await longLineOffset(content());
  if (offset !== undefined)
    throw new InputError(`${name}, line ${await lineAt(content(), offset)}: ${TOO_LONG}.`);
}
