// Builds the SQL for streets, cities, states, zip codes and whole addresses in a locale. Where Faker has the data, a
// row's zip code lies in its state.

import { compose, composeName, type TextLayout, type Recipes } from './compose.js';
import { cyclicAt, distinct, isFormulaSafe, buildList, sample, shuffled } from './dictionary.js';
import { perLocale, type Locale } from './locale.js';
import { oneOf, mapEntries, type TextDictionary, type TextPiece } from './pieces.js';

const ZIPS_PER_STATE = 40;
/**
 * These locales put the zip code before the city. Faker has no address pattern for them, and would use the American
 * order.
 */
const ZIP_BEFORE_CITY = /^(cs|da|de|el|es|fi|fr|hr|it|mk|nb|nl|pl|pt_PT|ro|sk|sl|sr|sv|tr)/;
/** In these locales, Faker lists the states and their abbreviations in different orders. */
const UNPAIRED = /^(en_IN|fr_CH|ur|zh_CN)$/;
/** Faker knows one zip code in New York and ten in Maryland. */
const WIDER_ZIPS: Readonly<Record<string, { min: number; max: number }>> = {
  NY: { min: 10_001, max: 14_925 },
  MD: { min: 20_601, max: 21_930 },
};
const LARGEST_FIRST = /^(ja|ko|zh)/;

function placesOf(method: 'city' | 'street'): (locale: Locale) => TextDictionary {
  return perLocale((locale) => {
    const names = sample(locale, method, (faker) => [faker.location[method]().trim()].find(isFormulaSafe));
    return oneOf(method, names);
  });
}

const cities = placesOf('city');
const streets = placesOf('street');

const buildings = perLocale((locale) => {
  const numbers = sample(locale, 'building', (faker) => faker.location.buildingNumber(), 1000);
  return oneOf('building', numbers);
});

/** The names and codes of the states, or undefined where the country has none. */
const states = perLocale((locale): Record<'names' | 'codes', TextDictionary> | undefined => {
  const names = locale.definitions.location?.state?.map((name) => name.trim());
  if (!names) return undefined;
  const codes = locale.definitions.location?.state_abbr ?? [];
  // A locale with states and no abbreviations inherits the American ones.
  const areParallel =
    !UNPAIRED.test(locale.name) &&
    codes.length === names.length &&
    codes.includes('WY') === names.includes('Wyoming');
  const codeOf = (name: string): string =>
    areParallel
      ? cyclicAt(codes, names.indexOf(name))
      : Array.from(name).slice(0, 3).join('').trim().toUpperCase();
  const part = oneOf('state', shuffled(locale, 'state', distinct(names)));
  return { names: part, codes: mapEntries(part, codeOf) };
});

/** Zip codes, within the row's state where Faker knows the ranges. It is undefined where the country has none. */
const zips = perLocale((locale): TextDictionary | undefined => {
  const { postcode, postcode_by_state: ranges } = locale.definitions.location ?? {};
  const codes = states(locale)?.codes;
  if (!postcode) return undefined;
  if (!ranges || !codes?.entries.every((code) => code in ranges))
    return oneOf(
      'zip',
      sample(locale, 'zip', (faker) => faker.location.zipCode()),
    );
  // Some of the ranges overlap, and a zip code lies in one state.
  const taken = new Set<string>();
  const untaken = (zip: string): string | undefined => (taken.size < taken.add(zip).size ? zip : undefined);
  const lists = codes.entries.map((state) =>
    sample(
      locale,
      `zip in ${state}`,
      (faker) =>
        untaken(
          state in WIDER_ZIPS
            ? String(faker.number.int(WIDER_ZIPS[state]))
            : faker.location.zipCode({ state }),
        ),
      ZIPS_PER_STATE,
    ),
  );
  const entries = buildList(ZIPS_PER_STATE * lists.length, (index) =>
    cyclicAt(lists[index % lists.length] ?? [], Math.floor(index / lists.length)),
  );
  return { kind: 'entries', choices: [['zip', ZIPS_PER_STATE], ...codes.choices], entries };
});

/** A country with no states or zip codes still has to fill such a column. */
const stateOr = (locale: Locale, form: 'names' | 'codes'): TextDictionary =>
  states(locale)?.[form] ?? cities(locale);
const zipOr = (locale: Locale): TextDictionary => zips(locale) ?? oneOf('zip', ['00000']);

function streetAddress(locale: Locale): TextPiece[] {
  const pattern = locale.definitions.location?.street_address?.normal ?? '';
  const pieces = pattern.split(/({{.*?}})/).map((text) => {
    if (!text.startsWith('{{')) return text;
    return /building/i.test(text) ? buildings(locale) : streets(locale);
  });
  return pieces.filter((piece) => piece === streets(locale)).length === 1
    ? pieces
    : [buildings(locale), ' ', streets(locale)];
}

function fullAddresses(locale: Locale): TextLayout[] {
  const [street, city, state, zip] = [streetAddress(locale), cities(locale), states(locale), zips(locale)];
  const spaced = (...pieces: (TextPiece | undefined)[]): TextPiece[] =>
    pieces.flatMap((piece) => (piece === undefined ? [] : [' ', piece]));
  const short = [...street, ', ', city];
  if (LARGEST_FIRST.test(locale.name))
    return [
      [...spaced(zip, state?.names, city).slice(1), ' ', ...street],
      [city, ' ', ...street],
    ];
  if (ZIP_BEFORE_CITY.test(locale.name) && !/_(CA|MX)/.test(locale.name))
    return [[...street, ',', ...spaced(zip, city)], short];
  return [[...short, ',', ...spaced(/^(en|pt)/.test(locale.name) ? state?.codes : state?.names, zip)], short];
}

export const ADDRESSES: Recipes = {
  'location.street': (locale, longest) => composeName(longest, [streets(locale)]),
  'location.buildingNumber': (locale, longest) =>
    compose(longest, [mapEntries(buildings(locale), (number) => number.replace(/^[, ]+/, ''))]),
  'location.streetAddress': (locale, longest) => compose(longest, streetAddress(locale)),
  'location.city': (locale, longest) => composeName(longest, [cities(locale)]),
  'location.state': (locale, longest) =>
    longest <= 3
      ? compose(longest, [stateOr(locale, 'codes')])
      : composeName(longest, [stateOr(locale, 'names')]),
  'location.stateCode': (locale, longest) => compose(longest, [stateOr(locale, 'codes')]),
  'location.zipCode': (locale, longest) => compose(longest, [zipOr(locale)]),
  'location.fullAddress': (locale, longest) => compose(longest, ...fullAddresses(locale)),
};
