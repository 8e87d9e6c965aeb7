// Shows a running command's progress on one line of standard error: its step, the percentage, the rate and the time
// left.
import type { Progress } from '../index.js';
import { printable } from './print.js';

export const CLEAR_LINE = '\r\u001b[K';
const SECONDS_FOR_A_RATE = 0.3;

export function describeProgress(
  { step, rows, totalRows }: Progress,
  seconds: number,
  firstRows = 0,
): string {
  if (!totalRows || rows <= firstRows || seconds < SECONDS_FOR_A_RATE) return `${step}…`;
  const rate = (rows - firstRows) / seconds;
  const left = Math.ceil((totalRows - rows) / rate);
  const time = left < 120 ? `${left} s` : `${Math.round(left / 60)} min`;
  return `${step}: ${Math.floor((100 * rows) / totalRows)}%, ${Math.round(rate).toLocaleString('en-US')} rows/s, ${time} left`;
}

/** Runs a command with a progress line on standard error, if that is a terminal. */
export async function withProgress<T>(
  run: (onProgress?: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  if (!stderr.isTTY) return run();
  let current = { step: '', start: 0, rows: 0 };
  try {
    return await run((progress) => {
      if (progress.step !== current.step)
        current = { step: progress.step, start: performance.now(), rows: progress.rows };
      const line = printable(
        describeProgress(progress, (performance.now() - current.start) / 1000, current.rows),
      );
      stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
    });
  } finally {
    stderr.write(CLEAR_LINE);
  }
}
