// Finds a backend by its name or by a location, as a driver manager finds a database driver.
// The backends import the code below them, so that code cannot import them: backends/registry.ts installs them here.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { InputError } from '../errors/input-error.js';
import type { Backend, BackendName, Registry } from './backend.js';
import type { CloudOptions } from '../options/cloud.js';
import { SYSTEMS, type System } from '../schema/types.js';
import type { ObjectLocation } from './object-store.js';

let installed: Registry | undefined;

export function installBackends(registry: Registry): void {
  installed = registry;
}

function registry(): Registry {
  if (!installed) throw new Error('no backend is installed, since backends/registry.ts was not imported');
  return installed;
}

export function backendNamed<Name extends BackendName>(name: Name): Registry[Name] {
  return registry()[name];
}

export function allBackends(): Backend[] {
  return Object.values(registry());
}

/** The URL schemes of the backends that pass a test, for a message or a help text: "postgres://, mysql:// or bq://". */
export function schemesOf(test: (backend: Backend) => unknown): string {
  const schemes = allBackends().flatMap((backend) => (test(backend) ? backend.schemes.slice(0, 1) : []));
  return schemes
    .map((scheme) => `${scheme}://`)
    .join(', ')
    .replace(/, (?=[^,]*$)/, ' or ');
}

/** The same with the database files that backends claim, as in "a SQLite file, or a postgres:// or mysql:// URL". */
export function databasesOf(test: (backend: Backend) => unknown): string {
  const files = allBackends().filter((backend) => backend.claims && test(backend));
  return `${files.map(({ label }) => `a ${label} file, `).join('')}or a ${schemesOf(test)} URL`;
}

function schemeOf(location: string): string | undefined {
  return /^([a-z][\w+:-]+):\/\//i.exec(location)?.[1]?.toLowerCase();
}

/** Unlike `backendAt`, this refuses nothing: it gives undefined for a path or an unknown scheme. */
function backendOfUrl(location: string): Backend | undefined {
  return allBackends().find(({ schemes }) => schemes.includes(schemeOf(location) ?? ''));
}

/** Whether a backend's claim covers a local path. A path that cannot be read is left to the files backend to report. */
function isClaimed(path: string, { firstBytes, extensions }: NonNullable<Backend['claims']>): boolean {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats && !stats.isFile()) return false;
    if (!stats?.size) return extensions.some((extension) => path.toLowerCase().endsWith(extension));
    const [file, start] = [openSync(path, 'r'), Buffer.alloc(firstBytes.length)];
    const length = readSync(file, start);
    closeSync(file);
    return start.toString('latin1', 0, length) === firstBytes;
  } catch {
    return false;
  }
}

/**
 * The backend of a path or a URL. `isUsable` tells which backends can do the caller's job, so that an unknown scheme is
 * refused with the ones that would work.
 */
export function backendAt(location: string, isUsable: (backend: Backend) => unknown): Backend {
  const scheme = schemeOf(location);
  const backend = allBackends().find(({ schemes, claims }) =>
    scheme === undefined ? claims && isClaimed(location, claims) : schemes.includes(scheme),
  );
  if (backend && isUsable(backend)) return backend;
  if (scheme !== undefined)
    throw new InputError(`${scheme}:// is not supported. Give a path, or a ${schemesOf(isUsable)} URL.`);
  if (!backend) return backendNamed('file');
  throw new InputError(
    `${location} is a ${backend.label} file, which is not supported here. Give another path.`,
  );
}

/** Whether tables can be read from a backend. */
export function isReadable({ openStore, openSource, openBucket }: Backend): boolean {
  return (openStore ?? openSource ?? openBucket) !== undefined;
}

/** Whether `--schema-from` can read a backend's catalog. */
export function hasCatalog({ openStore, readSchema }: Backend): boolean {
  return (openStore ?? readSchema) !== undefined;
}

/** Whether `--histogram` can name a location in a backend. */
export function holdsHistograms({ findHistograms, openBucket }: Backend): boolean {
  return (findHistograms ?? openBucket) !== undefined;
}

/** The backend that reads the tables at a location. For a bucket that is the files backend. */
export function readerAt(location: string): Backend {
  const backend = backendAt(location, isReadable);
  return backend.openBucket ? backendNamed('file') : backend;
}

/** Whether a location names files, on disk or in a bucket, and not a database. */
export function namesFiles(location: string): boolean {
  return readerAt(location) === backendNamed('file');
}

/** The system whose column types and SQL the tables of a backend have. */
export function systemOf(backend: Backend): System {
  return SYSTEMS.find((system) => backendNamed(system) === backend) ?? 'file';
}

/** Opens the bucket that a location names. Gives undefined for any other location. */
export async function bucketAt(location: string, options: CloudOptions): Promise<ObjectLocation | undefined> {
  return backendOfUrl(location)?.openBucket?.(location, options);
}

export function namesWarehouse(location: string): boolean {
  return backendOfUrl(location)?.isWarehouse ?? false;
}
