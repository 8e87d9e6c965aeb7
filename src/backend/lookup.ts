// Finds a backend by its name or by a location, as a driver manager finds a database driver.
// The backends import the code below them, so that code cannot import them: backends/registry.ts installs them here.
import { InputError } from '../errors/input-error.js';
import type { Backend, BackendName, Registry } from './backend.js';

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

/**
 * The backend of a path or a URL. `isUsable` tells which backends can do the caller's job, so that an unknown scheme is
 * refused with the ones that would work.
 */
export function backendAt(location: string, isUsable: (backend: Backend) => unknown): Backend {
  const scheme = /^([a-z][\w+:-]+):\/\//i.exec(location)?.[1]?.toLowerCase();
  if (scheme === undefined) return backendNamed('file');
  const backend = allBackends().find(({ schemes }) => schemes.includes(scheme));
  if (backend && isUsable(backend)) return backend;
  throw new InputError(`${scheme}:// is not supported. Give a path, or a ${schemesOf(isUsable)} URL.`);
}
