// The interface of a bucket in an object store, such as Google Cloud Storage. Everything that reads or writes objects
// goes through it, so another object store needs only a backend whose `openBucket` returns one.
import { InputError } from '../errors/input-error.js';

export interface StoredObject {
  name: string;
  bytes: number;
  /** What `upload` was given. It is empty if another tool has changed the object's size since then. */
  metadata: Record<string, unknown>;
}

/** One bucket. Every transfer is verified with a checksum, and an object appears whole or not at all. */
export interface ObjectStore {
  url(name: string): string;
  /** The objects whose names start with the prefix, in order of name, without the empty ones that stand for folders. */
  list(prefix: string): Promise<StoredObject[]>;
  read(name: string): Promise<Buffer>;
  download(name: string, path: string): Promise<void>;
  upload(path: string, name: string, metadata: Record<string, string>): Promise<void>;
  /** The copy keeps the metadata. */
  copy(from: string, to: string): Promise<void>;
  /** Deleting an object that does not exist is not an error. */
  delete(name: string): Promise<void>;
}

/** What a URL names: a bucket, and an object, a folder or a pattern in it. */
export interface ObjectLocation {
  bucket: ObjectStore;
  name: string;
}

const WILDCARD = /[*?[]/;

/** As in `gcloud storage`: `*` stays within a folder, and `**` does not. */
function globPattern(glob: string): RegExp {
  const source = glob.replace(/\*\*\/|\*\*|\[!?[\w-]+\]|[^\w/]/gu, (token) => {
    const wildcard = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' }[token];
    if (wildcard !== undefined) return wildcard;
    return /^\[./.test(token) ? token.replace('[!', '[^') : `\\u{${token.codePointAt(0)?.toString(16)}}`;
  });
  try {
    return new RegExp(`^${source}$`, 'su');
  } catch {
    throw new InputError(`${glob} is not a valid pattern. Check what is between [ and ].`);
  }
}

/** The object of that name, or else those that it matches as a pattern, or else those in that folder. */
export async function findObjects(bucket: ObjectStore, name: string): Promise<StoredObject[]> {
  const all = await bucket.list(name.split(WILDCARD)[0] ?? '');
  const exact = all.filter((object) => object.name === name);
  if (exact.length > 0) return exact;
  const pattern = globPattern(WILDCARD.test(name) ? name : name.replace(/(?<=[^/])$/, '/') + '**');
  return all.filter((object) => pattern.test(object.name));
}
