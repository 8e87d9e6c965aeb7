// Keeps the finished shards of a long run in a hidden folder of its output, so that --resume can reuse them after a
// crash.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { link, mkdir, rm, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { entriesOf } from '../../../src/disk/entries.js';
import { InputError } from '../../../src/errors/input-error.js';

async function checksumOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path, { highWaterMark: 1 << 20 }), hash);
  return hash.digest('hex');
}

/**
 * Each kept shard is a hard link to its staged file, named `<run>-<table>-<shard>-<SHA-256>`. So it takes no extra
 * space, and its name is all the record that is needed.
 */
export class KeptShards {
  private readonly folder: string;
  private readonly earlier = new Map<string, string>();
  /** The outermost folder that had to be created to keep shards. */
  private made: string | undefined;

  /** `stems` tell this output from others in the same folder. */
  constructor(
    private readonly output: string,
    stems: string[],
    private readonly run: string,
  ) {
    const id = createHash('sha256').update(JSON.stringify(stems)).digest('hex').slice(0, 12);
    this.folder = join(output, `.keytwin-resume-${id}`);
  }

  /** Finds what an earlier attempt at this run left. */
  async findEarlier(): Promise<void> {
    const entries = await entriesOf(this.folder);
    for (const entry of entries.filter((one) => one.startsWith(`${this.run}-`)))
      this.earlier.set(entry.replace(/-[^-]*$/, ''), entry);
    if (entries.length > 0 && this.earlier.size === 0)
      throw new InputError(
        `the unfinished run in ${this.output} had another input, seed, clock or format. Give the same, or leave out --resume to start again.`,
      );
  }

  /** Links an earlier attempt's shard to `path`, if there is one and its checksum is right. */
  async restore(table: number, shard: number, path: string): Promise<boolean> {
    const entry = this.earlier.get(`${this.run}-${table}-${shard}`);
    if (entry === undefined) return false;
    const kept = join(this.folder, entry);
    const isWhole = entry.endsWith(await checksumOf(kept));
    await (isWhole ? link(kept, path) : rm(kept));
    return isWhole;
  }

  async keep(table: number, shard: number, path: string): Promise<void> {
    const name = `${this.run}-${table}-${shard}-${await checksumOf(path)}`;
    try {
      const made = await mkdir(this.folder, { recursive: true });
      this.made ??= made;
      await link(path, join(this.folder, name));
    } catch {
      // Some file systems have no links. The run goes on, and a resumed one makes the shard again.
    }
  }

  async discard(): Promise<void> {
    await rm(this.folder, { recursive: true, force: true });
    // This fails unless the output holds nothing else.
    if (this.made !== undefined && this.made !== this.folder) await rmdir(this.output).catch(() => undefined);
  }
}
