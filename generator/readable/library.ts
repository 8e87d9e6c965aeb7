// The entry point for readable values such as names and addresses. Given a Faker method name, it returns a maker of SQL
// expressions, from this folder's own code for that method (a recipe) if there is any, and otherwise from a sample of
// Faker's results.

import { InputError } from '../../src/errors/input-error.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import type { TextMaker } from '../values/text-maker.js';
import { ADDRESSES } from './addresses.js';
import { CODES } from './codes.js';
import { COMPANIES } from './companies.js';
import { compose } from './compose.js';
import { COUNTRIES } from './countries.js';
import { entriesThatFit } from './dictionary.js';
import { loadLocale, resolveLocale, type Locale } from './locale.js';
import { oneOf } from './pieces.js';
import { PEOPLE } from './people.js';
import { PHONES } from './phones.js';
import { methodsOf, sampleMethod, type FakerValueKind, type Sampled } from './sampled.js';
import { TITLES } from './titles.js';
import { WEB } from './web.js';
import { words } from './words.js';

/** The readable values of one locale. */
export interface Library {
  /**
   * Returns the maker for a Faker method name, such as `person.firstName`. It always makes text, and prefers entries
   * and layouts of at most `longest` characters. The digits of a tag that makes values unique are not counted.
   */
  maker(name: string, longest?: number): TextMaker;
  /** What the maker's text may be cast to. */
  kindOf(name: string): FakerValueKind;
  /** Lower-case words, with no duplicates, spaces or punctuation. */
  words: string[];
  /** Every name that `maker` knows. */
  names: string[];
}

const RECIPES = new Map(
  [PEOPLE, ADDRESSES, COUNTRIES, COMPANIES, WEB, CODES, PHONES, TITLES].flatMap((recipes) =>
    Object.entries(recipes),
  ),
);

/** Whether an entry is words and not a code, so that it stays readable with a number appended. */
const isPlainWords = (entry: string): boolean => !/[\d/]/.test(entry) && !/^[A-Z]{1,4}$/.test(entry);

function libraryOf(locale: Locale): Library {
  const methods = methodsOf(locale);
  const names = [...new Set([...RECIPES.keys(), ...methods.keys()])].sort();
  const samples = new Map<string, Sampled>();

  function sampled(name: string): Sampled {
    const method = methods.get(name);
    if (method === undefined) {
      const module = names.filter((each) => each.startsWith(`${name.split('.')[0]}.`));
      const likely = names.find((each) =>
        each.toLowerCase().endsWith(`.${name.split('.').at(-1)?.replaceAll('_', '').toLowerCase()}`),
      );
      const advice = likely
        ? `Did you mean ${quoted(likely)}?`
        : suggestion(name, module.length > 0 ? module : names);
      throw new InputError(`there is no Faker method ${quoted(name)}. ${advice}`);
    }
    const result = samples.get(name) ?? sampleMethod(locale, name, method);
    samples.set(name, result);
    return result;
  }

  return {
    maker(name, longest = Infinity) {
      const recipe = RECIPES.get(name);
      if (recipe) return recipe(locale, longest);
      const { kind, entries } = sampled(name);
      const takesSuffix = kind === 'text' && entries.filter(isPlainWords).length > entries.length * 0.8;
      return { ...compose(Infinity, [oneOf(name, entriesThatFit(entries, longest))]), takesSuffix };
    },
    kindOf: (name) => (RECIPES.has(name) ? 'text' : sampled(name).kind),
    get words() {
      return words(locale);
    },
    names,
  };
}

const libraries = new Map<string, Promise<Library>>();

export async function openLibrary(locale: string): Promise<Library> {
  const name = await resolveLocale(locale);
  const library = libraries.get(name) ?? loadLocale(name).then(libraryOf);
  libraries.set(name, library);
  return library;
}
