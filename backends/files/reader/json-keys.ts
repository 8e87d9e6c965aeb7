// Tells a JSON object whose keys are field names from a dictionary, whose keys are data such as e-mail addresses or
// ids. Field names go into the manifest unhashed, so a dictionary's keys must never be taken for them.

import { InputError } from '../../../src/errors/input-error.js';
import type { ColumnType } from '../../../src/schema/types.js';
import { identifierKind, isYear, valueKind } from '../../../src/schema/value-like.js';
import { areKnownNames } from './csv-layout.js';
import type { FileOptions } from '../../../src/options/text.js';

/** With fewer distinct keys than this, their being rare is no evidence of a dictionary. */
const LEAST_RARE_KEYS = 5;

type JsonObject = Record<string, unknown>;

function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The values that the sampled objects have for a key. */
export function valuesOf(sample: unknown[], key: string): unknown[] {
  return sample.filter(isJsonObject).flatMap((object) => (Object.hasOwn(object, key) ? [object[key]] : []));
}

/** Parses the documents at the start of a file: one on each complete line, or the elements of a single array. */
export function documentsIn(head: string): unknown[] {
  return (/^\s*\[/.test(head) ? [head] : head.split('\n')).flatMap((text): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      // The start may end within a line. A line that is malformed is reported when the file is read.
      return [];
    }
  });
}

/**
 * Why these keys look like values, if they do. `sample` holds some of the objects that have them, and may be empty.
 * The reason quotes no key.
 */
export function whyNotFieldNames(keys: string[], sample: unknown[]): string | undefined {
  const identifier = keys.map(identifierKind).find(Boolean);
  if (identifier) return `one is ${identifier}`;

  const objects = sample.filter(isJsonObject);
  const entries = objects.flatMap((object) => Object.entries(object));
  const times = new Map<string, number>();
  for (const [key] of entries) times.set(key, (times.get(key) ?? 0) + 1);

  // A number that most objects have, beside ordinary names, is a name too.
  const values = keys.filter((key) => valueKind(key) !== undefined && !isYear(key));
  const isRare = (key: string): boolean => objects.length > 1 && (times.get(key) ?? 0) <= objects.length / 2;
  const value = values.length === keys.length ? values[0] : values.find(isRare);
  if (value !== undefined) return `one is ${valueKind(value)}`;

  // The values of a dictionary are all of one kind, and those of a record seldom are.
  const kinds = new Set(entries.map(([, one]) => (isJsonObject(one) ? Object.keys(one).join() : typeof one)));
  if (kinds.size !== 1) return undefined;
  const isSparse = times.size >= LEAST_RARE_KEYS && objects.length > 2 && entries.length < 1.5 * times.size;
  if (isSparse && keys.every(isRare)) return 'they differ from one object to the next';
  const isIndex =
    entries.length > 1 &&
    entries.every(([key, one]) => /\d\d/.test(key) && !isYear(key) && isJsonObject(one));
  return isIndex ? 'they are codes that each hold a record' : undefined;
}

/** Whether a type that was inferred from JSON takes a dictionary, at any depth, for a struct. */
export function holdsDictionary(type: ColumnType, sample: unknown[]): boolean {
  if (type.kind === 'list') return holdsDictionary(type.element, sample.flat());
  if (type.kind !== 'struct') return false;
  const names = type.fields.map(({ name }) => name);
  if (whyNotFieldNames(names, sample) !== undefined) return true;
  return type.fields.some((field) => holdsDictionary(field.type, valuesOf(sample, field.name)));
}

/** Refuses a file whose documents are dictionaries, since their keys would become the names of columns. */
export function refuseValuesAsColumns(
  file: string,
  keys: string[],
  sample: unknown[],
  options: FileOptions,
): void {
  const reason = areKnownNames(keys, options) ? undefined : whyNotFieldNames(keys, sample);
  if (reason === undefined) return;
  throw new InputError(
    `the keys of the objects in ${file} look like data and not like column names, since ${reason}. ` +
      `Make each key a value, as with: jq -c 'to_entries[]'. If they are the names of columns, give --has-header.`,
  );
}
