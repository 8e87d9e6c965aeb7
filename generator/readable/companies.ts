// Builds the SQL for company names, and for websites, domains and email addresses that match the name. A name is built
// from founders, a trade and a legal form, as in "Miller-Ortiz Logistics LLC".

import { asciiOf } from './ascii.js';
import { compose, composeName, type TextLayout, type Recipes } from './compose.js';
import { distinct, isFormulaSafe, sample } from './dictionary.js';
import { perLocale, type Locale } from './locale.js';
import { lastNames } from './names.js';
import { oneOf, mapEntries, type TextDictionary } from './pieces.js';

const MOST_FOUNDERS = 1200;
const LONGEST_PAIR = 15;
// prettier-ignore
const TRADES = oneOf('trade', [
  'Logistics', 'Foods', 'Systems', 'Energy', 'Media', 'Capital', 'Motors', 'Health', 'Labs', 'Textiles', 'Trading',
  'Software', 'Metals', 'Travel', 'Design', 'Marine', 'Retail', 'Pharma', 'Partners', 'Robotics', 'Freight', 'Optics',
  'Supply', 'Digital', 'Farms', 'Aviation', 'Plastics', 'Networks', 'Realty', 'Tools', 'Studios', 'Mining', 'Finance',
  'Packaging', 'Telecom', 'Ventures', 'Brands', 'Security', 'Analytics', 'Timber', 'Holdings', 'Solar', 'Imports',
  'Chemicals', 'Services', 'Apparel', 'Biotech', 'Press',
]);

/** One last name or two. */
const founders = perLocale((locale): TextDictionary => {
  const names = lastNames(locale).entries;
  const entries = sample(
    locale,
    'founders',
    ({ helpers }) => {
      const [first, second] = [helpers.arrayElement(names), helpers.arrayElement(names)];
      const pair = `${first}-${second}`;
      return first !== second && pair.length <= LONGEST_PAIR && helpers.maybe(() => true) ? pair : first;
    },
    MOST_FOUNDERS,
  );
  return oneOf('founders', entries);
});

function names(locale: Locale): TextLayout[] {
  const { legal_entity_type: types, name_pattern: patterns } = locale.definitions.company ?? {};
  // "and Sons" does not follow a trade.
  const usable = distinct((types ?? []) as string[]).filter(
    (type) => isFormulaSafe(type) && !/^(\p{Ll}+|&) /u.test(type),
  );
  const legal = oneOf('legal form', usable.length > 0 ? usable : ['Ltd']);
  const name = [founders(locale), ' ', TRADES];
  const leads = patterns?.every((pattern) => pattern.startsWith('{{company.legal_entity_type}}'));
  return [leads ? [legal, ' ', ...name] : [...name, ' ', legal], name];
}

/** Returns the layouts of a domain that matches the company's name, longest first, each with a slot for a tag. */
export function domains(locale: Locale): TextLayout[] {
  const stem = mapEntries(founders(locale), (name) =>
    name.split('-').map(asciiOf(locale)).filter(Boolean).join('-'),
  );
  const ending = [{ kind: 'tag' }, '.example'] as const;
  return [
    [stem, '-', mapEntries(TRADES, (trade) => trade.toLowerCase()), ...ending],
    [stem, ...ending],
  ];
}

const before = (start: string, forms: TextLayout[]): TextLayout[] => forms.map((form) => [start, ...form]);

export const COMPANIES: Recipes = {
  'company.name': (locale, longest) => composeName(longest, ...names(locale)),
  'company.website': (locale, longest) =>
    compose(longest, ...before('https://www.', domains(locale)), ...before('https://', domains(locale))),
  'company.email': (locale, longest) => compose(longest, ...before('info@', domains(locale))),
  'internet.domainName': (locale, longest) => compose(longest, ...domains(locale)),
};
