// Removes a run's temporary files and folders when the run ends, even if its process is killed. A small watcher
// process is told each path, and deletes them all when its input closes.
import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Writable } from 'node:stream';

// The watcher is a second process, because no handler runs in this one after SIGKILL or a crash in native code. Its
// input closes when this process ends, however it ends.
const WATCHER_IN_NODE = `
  let input = '';
  process.stdin.setEncoding('utf8').on('data', (text) => (input += text)).on('end', () => {
    for (const path of input.split('\\0').filter(Boolean))
      require('node:fs').rmSync(path, { recursive: true, force: true, maxRetries: 5 });
  });`;

/** The watcher is a shell where there is one, because a shell starts in a hundredth of Node's time. */
const WATCHER: [string, string[]] =
  process.platform === 'win32'
    ? [process.execPath, ['-e', WATCHER_IN_NODE]]
    : ['/bin/sh', ['-c', 'exec xargs -0 rm -rf --']];

const active = new Set<Janitor>();

/** Removes the temporary paths of one run when the run ends, or when its process dies. */
export class Janitor {
  private readonly paths: string[] = [];
  private readonly watcher: ChildProcessByStdio<Writable, null, null>;

  constructor() {
    this.watcher = spawn(...WATCHER, {
      detached: true,
      windowsHide: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      env: { ...process.env, NODE_OPTIONS: '' },
    });
    // The watcher is only a fallback, so the run goes on even if it cannot start.
    this.watcher.on('error', () => undefined).stdin.on('error', () => undefined);
    this.watcher.unref();
    active.add(this);
  }

  watch(path: string): void {
    this.paths.push(resolve(path));
    this.watcher.stdin.write(`${resolve(path)}\0`);
  }

  sweep(): void {
    for (const path of this.paths) rmSync(path, { recursive: true, force: true, maxRetries: 5 });
    this.watcher.stdin.end();
    active.delete(this);
  }
}

/** Lets a signal handler clean up before the process ends. The watchers would do so only just after. */
export function sweepAll(): void {
  for (const janitor of active) janitor.sweep();
}
