import { isGzipped } from './formats.js';
import type { ListedFile } from './listing.js';

interface BatchLimits {
  loadBytes: number;
  loadUris: number;
  loadUriBytes: number;
}

/** Of each file, by its position. Typed arrays, since a million objects are slow to visit out of order. */
interface Sizes {
  bytes: Float64Array;
  uriBytes: Float64Array;
}

class Batch {
  readonly positions: number[] = [];
  private uriRoom: number;
  room: number;

  constructor(
    private readonly sizes: Sizes,
    private readonly limits: BatchLimits,
  ) {
    this.room = limits.loadBytes;
    this.uriRoom = limits.loadUriBytes;
  }

  /** An empty batch takes any file, so that one whose size was rounded up to the limit still gets a job. */
  take(position: number): boolean {
    const bytes = this.sizes.bytes[position] as number;
    const uriBytes = this.sizes.uriBytes[position] as number;
    const { length } = this.positions;
    if (length > 0 && (bytes > this.room || uriBytes > this.uriRoom || length === this.limits.loadUris))
      return false;
    this.positions.push(position);
    this.room -= bytes;
    this.uriRoom -= uriBytes;
    return true;
  }
}

function inOrder(sizes: Sizes, limits: BatchLimits): Batch[] {
  const batches: Batch[] = [];
  for (let position = 0; position < sizes.bytes.length;) {
    const batch = new Batch(sizes, limits);
    while (position < sizes.bytes.length && batch.take(position)) position++;
    batches.push(batch);
  }
  return batches;
}

/** First fit decreasing: each batch takes the largest file that it has room for, until none is left that fits. */
function largestFirst(sizes: Sizes, limits: BatchLimits): Batch[] {
  const { bytes } = sizes;
  const order = Array.from(bytes.keys()).sort((a, b) => (bytes[b] as number) - (bytes[a] as number));
  const falling = bytes.toSorted().reverse();
  // For a file that is taken, a later place in `order` to look at.
  const next = new Int32Array(order.length + 1).map((_, index) => index);
  function firstFree(from: number): number {
    let at = from;
    while (next[at] !== at) at = next[at] = next[next[at] as number] as number;
    return at;
  }
  function firstWithin(room: number): number {
    let low = 0;
    for (let high = order.length; low < high;) {
      const middle = (low + high) >> 1;
      if ((falling[middle] as number) > room) low = middle + 1;
      else high = middle;
    }
    return firstFree(low);
  }

  const batches: Batch[] = [];
  while (firstFree(0) < order.length) {
    const batch = new Batch(sizes, limits);
    for (
      let at = firstFree(0);
      at < order.length && batch.take(order[at] as number);
      at = firstWithin(batch.room)
    )
      next[at] = at + 1;
    batches.push(batch);
  }
  return batches;
}

function pack(files: ListedFile[], limits: BatchLimits): ListedFile[][] {
  const sizes = {
    bytes: new Float64Array(files.map(({ mostBytes }) => mostBytes)),
    uriBytes: new Float64Array(files.map(({ uri }) => Buffer.byteLength(JSON.stringify(uri)) + 1)),
  };
  // Neighbours by name tend to share partitions, of which a job may touch only so many.
  const ordered = inOrder(sizes, limits);
  const fewest = Math.ceil(
    Math.max(sizes.bytes.reduce((a, b) => a + b, 0) / limits.loadBytes, files.length / limits.loadUris),
  );
  const tight = ordered.length > fewest ? largestFirst(sizes, limits) : ordered;
  return (tight.length < ordered.length ? tight : ordered).map(({ positions }) =>
    positions.sort((a, b) => a - b).map((position) => files[position] as ListedFile),
  );
}

/** Few batches, each within the limits. The same files give the same batches, in whatever order they are listed. */
export function packBatches(files: ListedFile[], limits: BatchLimits): ListedFile[][] {
  // A job cannot mix gzipped files with others.
  return [files.filter((file) => !isGzipped(file)), files.filter(isGzipped)].flatMap((group) =>
    pack(
      group.sort((a, b) => (a.uri < b.uri ? -1 : 1)),
      limits,
    ),
  );
}
