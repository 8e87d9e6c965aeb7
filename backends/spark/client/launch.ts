// Finds `spark-submit` and runs it as a child process. A small watchdog process stops Spark if keytwin is killed.
import { spawn } from 'node:child_process';
import { accessSync, constants, realpathSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { InputError, messageOf, onPath } from '../../../src/errors/input-error.js';

export interface SparkProcess {
  /** Resolves when Spark has exited, with its exit code or signal and the end of its log. */
  ended: Promise<{ ending: string; log: string }>;
  /** Tells the watchdog that the driver has connected. The driver then gets 30 seconds to stop Spark by itself. */
  connected(): void;
  /** Lets the watchdog stop Spark, in case the driver does not. */
  release(): void;
}

const LOG_TAIL_LENGTH = 64_000;

// The watchdog's standard input closes when keytwin exits, however it exits. $0 is Spark's process group.
const WATCHDOG = 'if read -r _; then read -r _; sleep 30; fi; kill -s TERM -- "-$0"';

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Finds `spark-submit` in SPARK_HOME. Without that, it looks on PATH, and then beside the `spark-sql` on PATH. */
export function findSpark(): string {
  const { SPARK_HOME, PATH = '' } = process.env;
  if (process.platform === 'win32') throw new InputError('--engine spark needs Linux or macOS. Use WSL.');
  const folders = SPARK_HOME ? [join(SPARK_HOME, 'bin')] : PATH.split(delimiter).filter(Boolean);
  const beside = folders
    .map((folder) => join(folder, 'spark-sql'))
    .filter(isProgram)
    .map((path) => dirname(realpathSync(path)));
  const found = [...folders, ...beside].map((folder) => join(folder, 'spark-submit')).find(isProgram);
  if (found !== undefined) return found;
  throw new InputError(
    SPARK_HOME
      ? `SPARK_HOME is ${SPARK_HOME}, which has no bin/spark-submit. Set it to Spark's folder, or unset it.`
      : "--engine spark needs Spark's spark-submit, which comes with spark-sql, and it is not on PATH. " +
          'Add it there or set SPARK_HOME. "pip install pyspark" installs it.',
  );
}

/** Starts Spark in a process group of its own, so that Ctrl-C leaves the driver time to clean up. */
export async function launch(program: string, args: string[]): Promise<SparkProcess> {
  const { KEYTWIN_SPARK_LOG: logPath } = process.env;
  const file = logPath ? await onPath('write to', logPath, () => open(logPath, 'a', 0o600)) : undefined;
  const copy = file?.createWriteStream().on('error', () => undefined);
  const env = { ...process.env, KEYTWIN_SECRET: undefined };
  const child = spawn(program, args, { detached: true, stdio: ['ignore', 'pipe', 'pipe'], env });
  let log = '';
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text: string) => {
      log = (log + text).slice(-LOG_TAIL_LENGTH);
      copy?.write(text);
    });

  const watchdog =
    child.pid === undefined
      ? undefined
      : spawn('/bin/sh', ['-c', WATCHDOG, String(child.pid)], {
          detached: true,
          stdio: ['pipe', 'ignore', 'ignore'],
          env,
        });
  watchdog?.on('error', () => undefined).stdin.on('error', () => undefined);
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(messageOf(error)));
    child.on('close', (code, signal) => resolve(signal ?? `exit code ${code}`));
  }).then((ending) => {
    if (watchdog?.pid !== undefined && (watchdog.exitCode ?? watchdog.signalCode) === null)
      process.kill(-watchdog.pid);
    copy?.end();
    return { ending, log };
  });
  return { ended, connected: () => watchdog?.stdin.write('\n'), release: () => watchdog?.stdin.end() };
}
