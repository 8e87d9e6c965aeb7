// Publishes a command's output files all together or not at all. They are written into a hidden staging folder and
// then renamed into place, and the renames are rolled back if one fails.
import { existsSync, renameSync } from 'node:fs';
import { mkdir, mkdtemp } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { InputError, onPath } from '../errors/input-error.js';
import type { Janitor } from './janitor.js';
import { statIfAny } from './paths.js';

/** A hidden folder on the output's file system, from which finished files move into place. */
export class Staging {
  private constructor(
    private readonly root: string,
    private readonly folder: string,
  ) {}

  static async open(folder: string, janitor: Janitor): Promise<Staging> {
    // Files are staged in the nearest folder that exists, so that a failed run leaves no empty folders.
    let parent = resolve(folder);
    while ((await statIfAny(parent)) === undefined) parent = dirname(parent);
    const root = await onPath('write to', folder, () => mkdtemp(join(parent, '.keytwin-partial-')));
    janitor.watch(root);
    await Promise.all(['new', 'old'].map((name) => mkdir(join(root, name))));
    return new Staging(root, folder);
  }

  path(name: string): string {
    return join(this.root, 'new', name);
  }

  /** Removes the entries in `replaced` and moves in those in `added`. Either all of that happens, or none. */
  async publish(added: readonly string[], replaced: readonly string[]): Promise<void> {
    await onPath('write to', this.folder, () => mkdir(this.folder, { recursive: true }));
    const moves = [
      ...replaced.map((name) => [join(this.folder, name), join(this.root, 'old', name)] as const),
      ...added.map((name) => [this.path(name), join(this.folder, name)] as const),
    ];
    const done: typeof moves = [];
    // The moves are synchronous, so that no signal handler runs between two of them.
    try {
      for (const [from, to] of moves) {
        if (existsSync(to) || !existsSync(from)) {
          throw new InputError(
            `${this.folder} changed during the run. Let one run at a time write a table there.`,
          );
        }
        renameSync(from, to);
        done.unshift([from, to]);
      }
    } catch (error) {
      for (const [from, to] of done) renameSync(to, from);
      throw error;
    }
  }
}
