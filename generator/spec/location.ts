// A location in a spec, such as `shop.yaml:12: tables.orders.columns.id`. Planning carries one with every
// table and rule, so that each error and notice can say where in the spec it applies.

import { InputError } from '../../src/errors/input-error.js';

export type SpecPath = readonly (string | number)[];

/** Prints a path for a message. For a YAML file it adds the file name and the line. */
type Locator = (path: SpecPath) => string;

export function pathText(path: SpecPath): string {
  const step = (key: string | number): string =>
    typeof key === 'string' && /^[\p{L}\d_-]+$/u.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
  return path.map(step).join('').replace(/^\./, '') || 'the spec';
}

/** An InputError whose message already starts with a location. */
class LocatedError extends InputError {}

export class SpecLocation {
  constructor(
    private readonly locator: Locator,
    private readonly path: SpecPath = [],
  ) {}

  at(...keys: SpecPath): SpecLocation {
    return new SpecLocation(this.locator, [...this.path, ...keys]);
  }

  get name(): string {
    return this.locator(this.path);
  }

  /** Prefixes the message with this location. */
  describe(message: string): string {
    return `${this.name}: ${message}`;
  }

  fail(message: string): never {
    throw new LocatedError(this.describe(message));
  }

  /** Rethrows an error, adding this location to an InputError that has none yet. */
  readonly rethrow = (error: unknown): never => {
    if (error instanceof InputError && !(error instanceof LocatedError)) this.fail(error.message);
    throw error;
  };

  /** Runs the action, and adds this location to any InputError that it throws. */
  guard<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      return this.rethrow(error);
    }
  }
}
