// Supports every Faker method that has no code of its own in this folder, by calling it many times and keeping the
// results as a dictionary. Host names in the results are replaced with example.com.

import type { Faker } from '@faker-js/faker';
import { InputError } from '../../src/errors/input-error.js';
import { quoted } from '../../src/errors/wording.js';
import { isFormulaSafe, sample } from './dictionary.js';
import type { Locale } from './locale.js';

export type FakerValueKind = 'text' | 'integer' | 'float' | 'boolean' | 'timestamp';

/** The results of one Faker method, as text. */
export interface Sampled {
  kind: FakerValueKind;
  entries: string[];
}

// prettier-ignore
const MODULES = [
  'airline', 'animal', 'book', 'color', 'commerce', 'company', 'database', 'datatype', 'date', 'finance', 'food', 'git',
  'hacker', 'image', 'internet', 'location', 'lorem', 'music', 'number', 'person', 'phone', 'science', 'string',
  'system', 'vehicle', 'word',
] as const;

type Method = (faker: Faker) => unknown;

/** Methods that give an object, of which a column wants one field. */
const FIELDS: Readonly<Record<string, Method>> = {
  'airline.airlineName': (faker) => faker.airline.airline().name,
  'airline.airportName': (faker) => faker.airline.airport().name,
  'airline.airportCode': (faker) => faker.airline.airport().iataCode,
  'location.languageName': (faker) => faker.location.language().name,
  'location.languageCode': (faker) => faker.location.language().alpha2,
};

/** The host of a URL or an email address, inside any text. */
const HOST = /(?<=:\/\/|\S@)[\w-]+(\.[\w-]+)+/g;
/** A name that is itself a domain, as some airlines' are. An SVG's namespace, which is followed by `%2F`, must stay. */
const BARE_DOMAIN = /\w(?<!example)\.(com|org|net)\b(?!%)/i;

export function methodsOf(locale: Locale): Map<string, Method> {
  const listing = locale.fakerFor('methods');
  const own = MODULES.flatMap((module) =>
    Object.entries(listing[module])
      .filter(([, member]) => typeof member === 'function')
      .map(([method]): [string, Method] => [
        `${module}.${method}`,
        (faker) => (faker[module] as unknown as Record<string, () => unknown>)[method]?.(),
      ]),
  );
  return new Map([...own, ...Object.entries(FIELDS)]);
}

function formatValue(value: unknown): [FakerValueKind, string] | undefined {
  if (value instanceof Date) return ['timestamp', value.toISOString().slice(0, 19).replace('T', ' ')];
  switch (typeof value) {
    case 'string':
      return ['text', value.replace(HOST, 'example.com').trim()];
    case 'boolean':
      return ['boolean', String(value)];
    case 'bigint':
    case 'number':
      return [typeof value === 'bigint' || Number.isInteger(value) ? 'integer' : 'float', String(value)];
    default:
      return undefined;
  }
}

export function sampleMethod(locale: Locale, name: string, method: Method): Sampled {
  const refusal = (reason: string): InputError =>
    new InputError(
      `the Faker method ${quoted(name)} ${reason}. Choose another, or give values or a template.`,
    );
  const kinds = new Set<FakerValueKind>();
  const entries = sample(locale, name, (faker) => {
    let value: unknown;
    try {
      value = method(faker);
    } catch {
      throw refusal(`needs arguments, or has no data in the locale ${locale.name}`);
    }
    if (value === undefined || value === null) return undefined;
    const [kind, text] = formatValue(value) ?? [];
    if (kind === undefined || text === undefined) throw refusal('gives a list or an object, not one value');
    kinds.add(kind);
    return kind !== 'text' || (isFormulaSafe(text) && !BARE_DOMAIN.test(text)) ? text : undefined;
  });
  const [kind] = kinds;
  if (kind === undefined || entries.length === 0) throw refusal(`has no data in the locale ${locale.name}`);
  return { kind: kinds.has('float') ? 'float' : kind, entries };
}
