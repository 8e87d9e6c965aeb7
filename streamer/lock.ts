// Locks a checkpoint, so that two runs cannot use it at once. Each run creates a lock file that has its process id in
// its name, and proceeds only if it then finds no lock file of another live process.
import { randomUUID } from 'node:crypto';
import { readdir, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Janitor } from '../src/disk/janitor.js';
import { codeOf, InputError } from '../src/errors/input-error.js';

/** A run that was killed a moment ago may still seem alive, so locking is retried. */
const ATTEMPTS = 10;
const held = new Set<string>();

function isAlive(pid: number, claim: string): boolean {
  // In a container, a run may have the same process id as the one before it.
  if (pid === process.pid) return held.has(claim);
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Takes the lock, and returns the function that releases it. */
export async function lock(path: string, janitor: Janitor): Promise<() => Promise<void>> {
  const [folder, prefix] = [dirname(path), `.${basename(path)}.lock-`];
  const own = join(folder, `${prefix}${process.pid}-${randomUUID()}`);
  const release = (): Promise<void> => (held.delete(own), rm(own, { force: true }));
  janitor.watch(own);
  for (let attempt = 1; ; attempt++) {
    held.add(own);
    await writeFile(own, '');
    let holder: number | undefined;
    for (const name of await readdir(folder)) {
      const [claim, pid] = [join(folder, name), parseInt(name.slice(prefix.length))];
      if (!name.startsWith(prefix) || claim === own) continue;
      if (isAlive(pid, claim)) holder = pid;
      else await rm(claim, { force: true });
    }
    if (holder === undefined) return release;
    await release();
    if (attempt === ATTEMPTS)
      throw new InputError(
        `another run (process ${holder}) is using the checkpoint ${path}. Stop it, or give another checkpoint.`,
      );
    await setTimeout(50 + 100 * Math.random());
  }
}
