// Resolves a locale name such as `de-DE` to one of Faker's, and loads only that locale's data. It hands out seeded
// Faker instances, so dictionaries are the same in every run.

import { readdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { Faker, LocaleDefinition } from '@faker-js/faker';
import { InputError } from '../../src/errors/input-error.js';
import { quoted, suggestion } from '../../src/errors/wording.js';

/** Faker's data for one language and country. */
export interface Locale {
  name: string;
  definitions: LocaleDefinition;
  /** A new Faker whose draws depend on `purpose` alone, so that no dictionary depends on another. */
  fakerFor(purpose: string): Faker;
}

/** What `date.past` and its like count from, in place of today. */
const REFERENCE_DATE = '2025-01-01T00:00:00Z';

async function localeNames(): Promise<string[]> {
  const files = await readdir(dirname(createRequire(import.meta.url).resolve('@faker-js/faker/locale/en')));
  return files
    .filter((file) => file.endsWith('.js') && file !== 'base.js')
    .map((file) => file.slice(0, -'.js'.length))
    .sort();
}

/** The country that a language alone stands for: Japan for `ja`. */
export function likelyCountry(language: string): string | undefined {
  return /^[a-z]{2,3}$/.test(language) ? new Intl.Locale(language).maximize().region : undefined;
}

/** Returns Faker's name for a locale given in POSIX, BCP 47 or Faker's own notation. */
export async function resolveLocale(given: string): Promise<string> {
  const names = await localeNames();
  const wanted = given
    .toLowerCase()
    .replace(/\.utf-?8$/, '')
    .replaceAll('-', '_');
  const [language = ''] = wanted.split('_');
  const home = `${language}_${likelyCountry(language)?.toLowerCase()}`;
  const named = (spelling: string): string | undefined =>
    names.find((name) => name.toLowerCase() === spelling);
  const found =
    wanted === language || wanted === home
      ? (named(home) ?? named(language) ?? names.find((name) => name.startsWith(`${language}_`)))
      : (named(wanted) ?? names.find((name) => name.toLowerCase().startsWith(`${wanted}_`)));
  if (found !== undefined) return found;
  const advice = 'All are listed at https://fakerjs.dev/guide/localization.';
  throw new InputError(`there is no locale ${quoted(given)}. ${suggestion(wanted, names, advice)}`);
}

export async function loadLocale(name: string): Promise<Locale> {
  const { faker } = (await import(`@faker-js/faker/locale/${name}`)) as { faker: Faker };
  // Importing the class by its name would load every locale.
  const LocalFaker = faker.constructor as typeof Faker;
  return {
    name,
    definitions: faker.rawDefinitions,
    fakerFor(purpose) {
      const fresh = new LocalFaker({ locale: faker.rawDefinitions });
      fresh.seed([...Buffer.from(purpose)]);
      fresh.setDefaultRefDate(REFERENCE_DATE);
      return fresh;
    },
  };
}

/** Builds on first use, once for each locale. */
export function perLocale<T>(build: (locale: Locale) => T): (locale: Locale) => T {
  const built = new WeakMap<Locale, T>();
  return (locale) => {
    const value = built.get(locale) ?? build(locale);
    built.set(locale, value);
    return value;
  };
}
