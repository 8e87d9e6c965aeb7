// A short digest for naming what a run leaves behind while it works: jobs, scratch tables and hidden folders.
import xxhash from 'xxhash-wasm';

const xx = await xxhash();

/** 64 bits in hexadecimal. A second run finds the jobs of the first by their names, so this may never change. */
export function digestOf(...parts: unknown[]): string {
  return xx.h64ToString(JSON.stringify(parts));
}
