import { InputError } from '../../src/errors/input-error.js';

export type Path = readonly (string | number)[];

/** How errors and notices name a place in a spec. */
type Locator = (path: Path) => string;

export function pathText(path: Path): string {
  const step = (key: string | number): string =>
    typeof key === 'number'
      ? `[${key}]`
      : /^[\p{L}\d_-]+$/u.test(key)
        ? `.${key}`
        : `[${JSON.stringify(key)}]`;
  return path.map(step).join('').replace(/^\./, '') || 'the spec';
}

class SiteError extends InputError {}

/** A place in a spec, for the faults that are found there. */
export class Site {
  constructor(
    private readonly locator: Locator,
    private readonly path: Path = [],
  ) {}

  at(...keys: Path): Site {
    return new Site(this.locator, [...this.path, ...keys]);
  }

  get name(): string {
    return this.locator(this.path);
  }

  says(message: string): string {
    return `${this.name}: ${message}`;
  }

  fail(message: string): never {
    throw new SiteError(this.says(message));
  }

  /** Gives the place to an InputError that has none. */
  readonly rethrow = (error: unknown): never => {
    if (error instanceof InputError && !(error instanceof SiteError)) this.fail(error.message);
    throw error;
  };

  guard<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      return this.rethrow(error);
    }
  }
}
