// Writes the HTML report of `verify --report` to its file. The file is replaced atomically, and only if it is an
// earlier report.
import { open, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { Janitor } from '../../src/disk/janitor.js';
import { statIfAny } from '../../src/disk/paths.js';
import { Staging } from '../../src/disk/staging.js';
import { InputError, onPath } from '../../src/errors/input-error.js';
import { withQueries } from '../queries/report.js';
import { contentsOf, type ReportInput } from './contents.js';
import { OPENING, pageOf } from './page.js';

async function beginsAsReport(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    const { buffer } = await file.read(Buffer.alloc(OPENING.length), 0, OPENING.length, 0);
    return buffer.toString() === OPENING;
  } finally {
    await file.close();
  }
}

/** Whether an earlier report is at the path. Anything else there is an error. */
async function hasEarlierReport(path: string): Promise<boolean> {
  const stats = await statIfAny(path);
  if (stats?.isDirectory() || /(^|[\\/])\.{0,2}$/.test(path))
    throw new InputError(`--report ${path} is a folder. Name a file, such as report.html.`);
  if (stats === undefined) return false;
  if (stats.isFile() && (await onPath('read', path, () => beginsAsReport(path)))) return true;
  throw new InputError(
    `${path} exists and is not a keytwin report. Remove it, or give --report another path.`,
  );
}

/** Checks the path, before any work is done, and gives the function that writes the report there. */
export async function openReport(
  path: string,
  janitor: Janitor,
): Promise<(input: ReportInput) => Promise<void>> {
  if (/^[a-z][\w+:-]+:\/\//i.test(path))
    throw new InputError('--report takes a local path, not a URL. Name a file, such as report.html.');
  await hasEarlierReport(path);
  const name = basename(path);
  const staging = await Staging.open(dirname(path), janitor);
  const stage = (page: string): Promise<void> =>
    onPath('write', path, () => writeFile(staging.path(name), page));
  // Writing an empty file now finds a name that the file system rejects, before the checks are run.
  await stage('');
  return async (input) => {
    await stage(await pageOf(withQueries(contentsOf(input), input.queries)));
    await staging.publish([name], (await hasEarlierReport(path)) ? [name] : []);
  };
}
