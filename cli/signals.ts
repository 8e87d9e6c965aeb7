// Handles Ctrl-C, SIGTERM and SIGHUP: it undoes unfinished work on servers, removes temporary files, and ends the
// process.
import { withoutPasswords } from '../src/backend/url.js';
import { pendingUndos } from '../src/disk/interrupts.js';
import { sweepAll } from '../src/disk/janitor.js';
import { messageOf } from '../src/errors/input-error.js';
import { printLines } from './print.js';

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

let isStopping = false;

/** Whether a signal has come. Errors after that are its effects, and not worth printing. */
export const wasSignalled = (): boolean => isStopping;

const warn = (lines: string[]): void => printLines(lines.map(withoutPasswords), process.stderr);

function exitBySignal(signal: NodeJS.Signals): void {
  try {
    sweepAll();
  } finally {
    // Raising the signal again ends the process at once, whereas process.exit would wait for DuckDB's threads.
    process.removeAllListeners(signal).kill(process.pid, signal);
  }
}

function stop(signal: NodeJS.Signals): void {
  const undos = pendingUndos();
  const warnings = undos.flatMap(({ ifSkipped }) => ifSkipped ?? []);
  // A second Ctrl-C, from the user or passed on by npx, must not skip an undo such as re-enabling a table's triggers.
  if (isStopping && warnings.length > 0)
    return warn([`Still stopping. To end at once, run: kill -9 ${process.pid}`, ...warnings]);
  if (isStopping || undos.length === 0) return exitBySignal(signal);

  isStopping = true;
  // After SIGHUP the terminal is gone, and a failed write must not end the process.
  process.stderr.on('error', () => undefined);
  warn(undos.flatMap(({ doing }) => (doing ? `Stopping: ${doing}.` : [])));
  void Promise.all(
    undos.map((undo) => undo.run().catch((error: unknown) => warn([`error: ${messageOf(error)}`]))),
  ).finally(() => exitBySignal(signal));
}

export function handleSignals(): void {
  for (const signal of SIGNALS) process.on(signal, () => stop(signal));
}
