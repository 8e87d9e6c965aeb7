import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Starts Node. `done` gives its exit code, signal and output. */
export function startNode(args, { cwd = ROOT, env } = {}) {
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, KEYTWIN_DEBUG: '', ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  return { child, done: once(child, 'close').then(([code, signal]) => ({ code, signal, ...output })) };
}

/** Each is told the arguments and the standard error of every run of the CLI. */
export const messageListeners = [];

/** Runs the built CLI. */
export async function keytwin(args, options) {
  const result = await startNode([MAIN, ...args], options).done;
  for (const listener of messageListeners) listener(args, result.stderr);
  return result;
}
