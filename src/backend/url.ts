import { InputError } from '../errors/input-error.js';
import type { System } from '../schema/types.js';

type Place = System | 'storage';

const SCHEMES = new Map<string, Place>([
  ['bq', 'bigquery'],
  ['gs', 'storage'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
]);

/** What kind of place a source, output or twin is. */
export function systemAt(location: string): Place {
  const scheme = /^([a-z][\w+:-]+):\/\//i.exec(location)?.[1]?.toLowerCase();
  const system = scheme === undefined ? 'file' : SCHEMES.get(scheme);
  if (system !== undefined) return system;
  throw new InputError(
    `${scheme}:// is not supported. Give a path, or a postgres://, mysql://, bq:// or gs:// URL.`,
  );
}

/** Whether the place holds files, on disk or in a bucket, and not tables. */
export function holdsFiles(place: Place): place is 'file' | 'storage' {
  return place === 'file' || place === 'storage';
}

/** Hides the password of every URL in the text, also where the URL is too broken to parse. */
export function withoutPasswords(text: string): string {
  return text
    .replace(/(password\d?|passphrase|pwd)=[^&\s]*/gi, '$1=***')
    .replace(/((?<!\b(?:bq|gs)):\/+[^:/\s]*):[^\n]*@/g, '$1:***@');
}

export const URL_ADVICE = 'Percent-encode any @, /, ? or # in the password';
