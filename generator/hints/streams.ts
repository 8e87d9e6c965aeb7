// Groups the columns that describe the same person, address, company or file, and gives each group one stream of random
// numbers. Columns that share a stream make the same random choices, so `email` matches `first_name`, and `billing_zip`
// lies in `billing_state` while `shipping_zip` is independent of both.

import type { ColumnHint } from './hint.js';
import type { NameMatch } from './match.js';
import { wordSet } from './rule.js';
import { COMPANIES, PERSONS } from './things.js';

const WITH_STATE = 'location.state location.stateCode location.fullAddress';

/** The Faker methods that agree when they share a stream, listed by what they describe. */
const SUBJECTS = Object.entries({
  person:
    wordSet(`person.firstName person.lastName person.middleName person.middleInitial person.fullName person.prefix
    person.sex internet.email internet.username internet.displayName`),
  address: wordSet(
    `${WITH_STATE} location.streetAddress location.street location.buildingNumber location.city location.zipCode
    location.country location.countryCode location.countryCode3 location.currencyCode`,
  ),
  company: wordSet('company.name company.website company.email internet.domainName'),
  file: wordSet('system.fileName system.filePath system.commonFileExt system.commonMimeType'),
});

/**
 * Faker's states are real ones of the locale's own country, so a country beside a state must be that country. Its
 * cities are invented, and need no such care.
 */
const HOME_METHODS = new Map([
  ['location.country', 'location.homeCountry'],
  ['location.countryCode', 'location.homeCountryCode'],
  ['location.countryCode3', 'location.homeCountryCode3'],
  ['location.currencyCode', 'location.homeCurrencyCode'],
]);

/** Qualifiers that do not point to another person, address, company or file. */
const NEUTRAL: Readonly<Record<string, ReadonlySet<string>>> = {
  person: wordSet('full legal work personal home business login account'),
  address: wordSet('address addr street city state province country nation postal iso'),
  company: wordSet('company business organization organisation org legal domain'),
  file: wordSet('file original'),
};
const ALWAYS_NEUTRAL = wordSet('1 primary main current');
/** In a table that is not itself about people, `customer_name` and a bare `email` are one person's. */
const USUAL_PERSONS = ['customer', 'user', 'client', 'contact', 'member'];
const SYNONYMS = new Map([
  ['ship', 'shipping'],
  ['bill', 'billing'],
  ['cust', 'customer'],
  ['emp', 'employee'],
  ['supp', 'supplier'],
]);

interface Subject {
  faker: string;
  subject: string;
  whose: string;
  isGiven?: boolean;
}

const fakerOf = ({ hint }: NameMatch): string | undefined =>
  hint.kind === 'options' ? hint.options.faker : undefined;
const canonical = (word: string): string => SYNONYMS.get(word) ?? word;

function describe(match: NameMatch, owner: string[], implied: string | undefined): Subject | undefined {
  const faker =
    match.words.startsWith('currency') && !fakerOf(match) ? 'location.currencyCode' : fakerOf(match);
  const [subject] = SUBJECTS.find(([, makers]) => makers.has(faker ?? '')) ?? [];
  if (faker === undefined || subject === undefined) return undefined;
  // In `manager` and `supplier`, the head noun itself says whose name it is.
  const role = PERSONS.has(match.words) || COMPANIES.has(match.words) ? [match.words] : [];
  const words = [...match.qualifier.filter((word, index) => word !== 'to' || index === 0), ...role].map(
    canonical,
  );
  const isNeutral = (word: string): boolean =>
    word === implied ||
    owner.includes(word) ||
    ALWAYS_NEUTRAL.has(word) ||
    NEUTRAL[subject]?.has(word) === true;
  const whose = words.filter((word) => !isNeutral(word)).join(' ');
  const isAboutCompany =
    words.length > 0 ? COMPANIES.has(words.at(-1) ?? '') : COMPANIES.has(owner.at(-1) ?? '');
  if (faker === 'internet.email' && isAboutCompany && !match.isGiven)
    return {
      faker: 'company.email',
      subject: 'company',
      whose: whose.replace(/^(company|organi[sz]ation)$/, ''),
    };
  return { faker, subject, whose, isGiven: match.isGiven };
}

/** Gives one stream to the columns about each person, address, company or file. */
export function withStreams(
  matches: (NameMatch | undefined)[],
  ownerName: string,
  ownerWords: string[],
): (ColumnHint | undefined)[] {
  const owner = ownerWords.map(canonical);
  const mentioned = new Set(
    matches.flatMap((match) => (match ? [...match.qualifier, match.words].map(canonical) : [])),
  );
  const implied = owner.some((word) => PERSONS.has(word))
    ? 'user'
    : USUAL_PERSONS.find((word) => mentioned.has(word));
  const all = matches.map((match) => match && describe(match, owner, implied));
  const local = wordSet(WITH_STATE);

  return matches.map((match, index) => {
    const own = all[index];
    const plain = match && { hint: match.hint, words: match.words };
    if (plain === undefined || own === undefined) return plain;
    const group = all.filter((other) => other?.subject === own.subject && other.whose === own.whose);
    const makers = group.map((other) => other?.faker ?? '');
    if (own.faker === 'location.currencyCode' && !makers.some((name) => name.startsWith('location.country')))
      return plain;
    const faker = makers.some((name) => local.has(name))
      ? (HOME_METHODS.get(own.faker) ?? own.faker)
      : own.faker;
    // A second column with the same method and stream would be a copy of the first, so it gets no stream.
    const same = group.filter((other) => other?.faker === own.faker);
    const isCopy = (same.find((other) => !other?.isGiven) ?? same[0]) !== own;
    const stream = [ownerName, own.subject, own.whose].filter(Boolean).join(': ');
    return { ...plain, hint: { kind: 'options', options: isCopy ? { faker } : { faker, stream } } };
  });
}
