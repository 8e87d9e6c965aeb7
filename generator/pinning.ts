// Refuses `generate --shard` when the rows depend on a random seed or on the current time. Each shard is made
// by a separate run, so the shards would not fit together.

import { InputError } from '../src/errors/input-error.js';

/**
 * Recognises the notice of a drawn seed or of a clock read, by its closing advice on how to repeat the run.
 */
const ADVICE = /\. (To pin (it|them)|For the same rows again), /;

export function refuseUnpinned(notices: readonly string[]): void {
  const unpinned = notices.find((notice) => ADVICE.test(notice));
  if (unpinned !== undefined)
    throw new InputError(`--shard needs every part to have the same seed and clock. ${unpinned}`);
}
