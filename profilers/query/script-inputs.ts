// What the engines' profile scripts share: SQL that derives the salt from the secret when the script runs,
// and the choice of one table's columns and keys.

import type { ProfileScriptOptions } from '../../src/backend/profile.js';
import type { Dialect } from '../../src/dialect/dialect.js';
import { chooseKeys, type Choice, type Described } from '../../src/discovery/keys.js';
import { InputError } from '../../src/errors/input-error.js';
import type { SecretSql } from './query.js';
import { FINGERPRINT, SALT } from '../secret.js';

export const ONE_TABLE = 'a script is for one table. Name it, and its keys without the table in front.';

/** Spaces and line breaks at either end, as a pattern that all three engines read alike. */
export const PADDING = String.raw`^\s+|\s+$`;

/**
 * SQL for the salt and the fingerprint that `loadSecret` would derive, given SQL for the trimmed secret. An
 * empty secret stops the script.
 */
export function secretSql({ sha256, literal, error }: Dialect, secret: string, advice: string): SecretSql {
  const checked = `CASE WHEN LENGTH(${secret}) > 0 THEN ${secret} ELSE ${error}(${literal(`keytwin: the secret is missing. ${advice}`)}) END`;
  const derived = ({ prefix, digits }: typeof SALT): string =>
    `SUBSTR(${sha256(`${literal(prefix)} || ${checked}`)}, 1, ${digits})`;
  return { salt: derived(SALT), fingerprint: derived(FINGERPRINT) };
}

export async function choiceFor<T extends Described>(
  table: T,
  options: ProfileScriptOptions,
): Promise<Choice<T>> {
  const { choices } = await chooseKeys([table], { ...options, isWhole: false }, () => {
    throw new InputError(ONE_TABLE);
  });
  return choices[0] as Choice<T>;
}
