// What Ctrl-C, SIGTERM and SIGHUP do: undo unfinished work on servers, remove temporary files, and end the process.
import { withoutPasswords } from '../src/backend/url.js';
import { pendingUndos } from '../src/disk/interrupts.js';
import { sweepAll } from '../src/disk/janitor.js';
import { messageOf } from '../src/errors/input-error.js';
import { printLines } from './print.js';

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

let isStopping = false;

/** Whether a signal has come. Errors after that are its effects, and not worth printing. */
export const wasSignalled = (): boolean => isStopping;

const tell = (lines: string[]): void => printLines(lines.map(withoutPasswords), process.stderr);

function dieOf(signal: NodeJS.Signals): void {
  try {
    sweepAll();
  } finally {
    // Dying of the signal does not wait for the engine's threads, as process.exit would.
    process.removeAllListeners(signal).kill(process.pid, signal);
  }
}

function stop(signal: NodeJS.Signals): void {
  const undos = pendingUndos();
  const warnings = undos.flatMap(({ ifSkipped }) => ifSkipped ?? []);
  // An impatient second Ctrl-C, or the one that npx passes on, must not cost the user a trigger.
  if (isStopping && warnings.length > 0)
    return tell([`Still stopping. To end at once, run: kill -9 ${process.pid}`, ...warnings]);
  if (isStopping || undos.length === 0) return dieOf(signal);

  isStopping = true;
  // After SIGHUP the terminal is gone, and a failed write must not end the process.
  process.stderr.on('error', () => undefined);
  tell(undos.flatMap(({ doing }) => (doing ? `Stopping: ${doing}.` : [])));
  void Promise.all(
    undos.map((undo) => undo.run().catch((error: unknown) => tell([`error: ${messageOf(error)}`]))),
  ).finally(() => dieOf(signal));
}

export function handleSignals(): void {
  for (const signal of SIGNALS) process.on(signal, () => stop(signal));
}
