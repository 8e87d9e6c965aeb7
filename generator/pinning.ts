import { InputError } from '../src/errors/input-error.js';

/** Each notice of a drawn seed or a clock that was read ends with how to have the same rows again. */
const ADVICE = /\. (To pin (it|them)|For the same rows again), /;

/** The parts of a run are made apart, so all that their rows depend on must be given. */
export function refuseUnpinned(notices: readonly string[]): void {
  const unpinned = notices.find((notice) => ADVICE.test(notice));
  if (unpinned !== undefined)
    throw new InputError(`--shard needs every part to have the same seed and clock. ${unpinned}`);
}
