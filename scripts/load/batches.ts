// Packs the files of `bq-load-batches` into few load jobs, each within BigQuery's limits on bytes, number of URIs and
// request size. This is bin packing: next fit in order of name is tried first, and first-fit decreasing replaces it
// if that needs fewer jobs.
import { isGzipped } from './formats.js';
import type { ListedFile } from './listing.js';

interface BatchLimits {
  loadBytes: number;
  loadUris: number;
  loadUriBytes: number;
}

/**
 * The size of each file and of its URI, by position. Typed arrays are used because a million objects are slow to
 * visit out of order.
 */
interface FileSizes {
  bytes: Float64Array;
  uriBytes: Float64Array;
}

class Batch {
  readonly positions: number[] = [];
  private freeUriBytes: number;
  freeBytes: number;

  constructor(
    private readonly sizes: FileSizes,
    private readonly limits: BatchLimits,
  ) {
    this.freeBytes = limits.loadBytes;
    this.freeUriBytes = limits.loadUriBytes;
  }

  /**
   * Adds a file if it fits. An empty batch takes any file, so that one whose size was rounded up past the limit still
   * gets a job.
   */
  tryAdd(position: number): boolean {
    const bytes = this.sizes.bytes[position] as number;
    const uriBytes = this.sizes.uriBytes[position] as number;
    const { length } = this.positions;
    if (
      length > 0 &&
      (bytes > this.freeBytes || uriBytes > this.freeUriBytes || length === this.limits.loadUris)
    )
      return false;
    this.positions.push(position);
    this.freeBytes -= bytes;
    this.freeUriBytes -= uriBytes;
    return true;
  }
}

/**
 * Next fit: takes the files in order, and starts a new batch whenever one does not fit. With a limit of 10, the sizes
 * 6, 5, 4, 5 give three batches: [6], [5, 4] and [5].
 */
function nextFit(sizes: FileSizes, limits: BatchLimits): Batch[] {
  const batches: Batch[] = [];
  for (let position = 0; position < sizes.bytes.length;) {
    const batch = new Batch(sizes, limits);
    while (position < sizes.bytes.length && batch.tryAdd(position)) position++;
    batches.push(batch);
  }
  return batches;
}

/**
 * First-fit decreasing: each batch takes the largest remaining file that fits, until none does. With a limit of 10,
 * the sizes 6, 5, 4, 5 give two batches: [6, 4] and [5, 5].
 */
function firstFitDecreasing(sizes: FileSizes, limits: BatchLimits): Batch[] {
  const { bytes } = sizes;
  const order = Array.from(bytes.keys()).sort((a, b) => (bytes[b] as number) - (bytes[a] as number));
  const descending = bytes.toSorted().reverse();
  // A disjoint-set forest with path halving skips the packed files: each points to a later position in `order`.
  const next = new Int32Array(order.length + 1).map((_, index) => index);
  function firstUnpacked(from: number): number {
    let at = from;
    while (next[at] !== at) at = next[at] = next[next[at] as number] as number;
    return at;
  }
  /** Finds, by binary search, the position in `order` of the largest unpacked file that fits. */
  function largestThatFits(freeBytes: number): number {
    let low = 0;
    for (let high = order.length; low < high;) {
      const middle = (low + high) >> 1;
      if ((descending[middle] as number) > freeBytes) low = middle + 1;
      else high = middle;
    }
    return firstUnpacked(low);
  }

  const batches: Batch[] = [];
  while (firstUnpacked(0) < order.length) {
    const batch = new Batch(sizes, limits);
    for (
      let at = firstUnpacked(0);
      at < order.length && batch.tryAdd(order[at] as number);
      at = largestThatFits(batch.freeBytes)
    )
      next[at] = at + 1;
    batches.push(batch);
  }
  return batches;
}

function pack(files: ListedFile[], limits: BatchLimits): ListedFile[][] {
  const sizes = {
    bytes: new Float64Array(files.map(({ maxBytes }) => maxBytes)),
    uriBytes: new Float64Array(files.map(({ uri }) => Buffer.byteLength(JSON.stringify(uri)) + 1)),
  };
  // Name order wins a tie, because neighbouring files tend to share partitions, and a job may write to only so many.
  const byName = nextFit(sizes, limits);
  const lowerBound = Math.ceil(
    Math.max(sizes.bytes.reduce((a, b) => a + b, 0) / limits.loadBytes, files.length / limits.loadUris),
  );
  const bySize = byName.length > lowerBound ? firstFitDecreasing(sizes, limits) : byName;
  return (bySize.length < byName.length ? bySize : byName).map(({ positions }) =>
    positions.sort((a, b) => a - b).map((position) => files[position] as ListedFile),
  );
}

/** Returns the files of each job. The same files give the same batches, in whatever order they are listed. */
export function packBatches(files: ListedFile[], limits: BatchLimits): ListedFile[][] {
  // A job cannot mix gzipped files with others.
  return [files.filter((file) => !isGzipped(file)), files.filter(isGzipped)].flatMap((group) =>
    pack(
      group.sort((a, b) => (a.uri < b.uri ? -1 : 1)),
      limits,
    ),
  );
}
