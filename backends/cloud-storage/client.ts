// Implements `ObjectStore` for Google Cloud Storage, with Google's client library. Every transfer is checked against
// the object's CRC32C, and a request that fails for a transient reason is sent again.
import { stat } from 'node:fs/promises';
import { IdempotencyStrategy, Storage, type Bucket as ClientBucket } from '@google-cloud/storage';
import { InputError } from '../../src/errors/input-error.js';
import { requireCredentials } from '../google-cloud/credentials.js';
import type { CloudOptions } from '../../src/options/cloud.js';
import { endpointOf } from '../google-cloud/endpoint.js';
import { RetryingCaller } from '../google-cloud/retry.js';
import type { ObjectLocation, ObjectStore, StoredObject } from '../../src/backend/object-store.js';

/** A larger file is uploaded in chunks of this size, so that an upload that breaks resumes from its last chunk. */
const CHUNK_BYTES = 16 << 20;

class Bucket implements ObjectStore {
  private readonly caller = new RetryingCaller('Cloud Storage');

  constructor(private readonly bucket: ClientBucket) {}

  url(name: string): string {
    return `gs://${this.bucket.name}/${name}`;
  }

  async list(prefix: string): Promise<StoredObject[]> {
    const objects: StoredObject[] = [];
    let pageToken: string | undefined;
    do {
      const query = { prefix, autoPaginate: false, maxResults: 1000, ...(pageToken && { pageToken }) };
      const [files = [], next] =
        (await this.caller.call(`list ${this.url(prefix)}`, () => this.bucket.getFiles(query))) ?? [];
      for (const { name, metadata } of files) {
        const [bytes, own] = [Number(metadata.size ?? 0), metadata.metadata ?? {}];
        // Tools that append to an object or rewrite it may carry its metadata over to rows that keytwin did not write.
        const isUnchanged = Number(own.keytwinBytes ?? bytes) === bytes;
        if (!name.endsWith('/')) objects.push({ name, bytes, metadata: isUnchanged ? own : {} });
      }
      pageToken = (next as { pageToken?: string } | null)?.pageToken;
    } while (pageToken);
    return objects;
  }

  async download(name: string, destination: string): Promise<void> {
    await this.caller.call(`read ${this.url(name)}`, () =>
      this.bucket.file(name).download({ destination, validation: 'crc32c' }),
    );
  }

  async read(name: string): Promise<Buffer> {
    const content = await this.caller.call(`read ${this.url(name)}`, () =>
      this.bucket.file(name).download({ validation: 'crc32c' }),
    );
    return content?.[0] ?? Buffer.alloc(0);
  }

  /** A resumable upload. If its CRC32C differs from the file's, it is deleted and sent again. */
  async upload(path: string, destination: string, metadata: Record<string, string>): Promise<void> {
    const { size } = await stat(path);
    const chunking = size > CHUNK_BYTES && { chunkSize: CHUNK_BYTES };
    await this.caller.call(`write ${this.url(destination)}`, () =>
      this.bucket.upload(path, {
        destination,
        resumable: true,
        validation: 'crc32c',
        ...chunking,
        metadata: { metadata: { ...metadata, keytwinBytes: String(size) } },
      }),
    );
  }

  async copy(from: string, to: string): Promise<void> {
    await this.caller.call(`write ${this.url(to)}`, () => this.bucket.file(from).copy(this.bucket.file(to)));
  }

  async delete(name: string): Promise<void> {
    await this.caller.call(`delete ${this.url(name)}`, () => this.bucket.file(name).delete(), [404]);
  }
}

/** The bucket of a `gs://` URL, and the name inside it. */
export async function openBucket(url: string, options: CloudOptions): Promise<ObjectLocation> {
  const [, bucket, name = ''] = /^gs:\/\/([a-z\d][a-z\d._-]+)(?:\/(.*))?$/s.exec(url) ?? [];
  if (bucket === undefined)
    throw new InputError(
      `${url} does not name a bucket. Write gs://bucket/path, with the bucket in lower case.`,
    );
  const { url: apiEndpoint, isLoopback } = endpointOf('storage', options);
  const storage = new Storage({
    apiEndpoint,
    useAuthWithCustomEndpoint: !isLoopback,
    // Without this, the client does not resume an upload. Every write that keytwin makes is safe to repeat.
    retryOptions: { idempotencyStrategy: IdempotencyStrategy.RetryAlways },
    // No request here names a project, and with none the client would go looking for one.
    projectId: options.project ?? 'unused',
  });
  // The client lets STORAGE_EMULATOR_HOST win over an endpoint that it is given.
  if (apiEndpoint !== undefined) storage.baseUrl = `${apiEndpoint}/storage/v1`;
  if (!isLoopback) await requireCredentials(storage.authClient);
  return { bucket: new Bucket(storage.bucket(bucket)), name };
}
