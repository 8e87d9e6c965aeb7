// Decides what a `name` or `title` column holds from the noun that it belongs to. `supplier_name` gets a company
// name, and `name` in the table `products` gets a product name.

import { faker, labels, noHint, wordSet, type HintContext, type HintRule } from './rule.js';

export const PERSONS = wordSet(`
  customer cust user person people employee emp staff member client contact author actor student teacher patient doctor
  manager owner sender recipient receiver buyer seller driver passenger rider guest agent player subscriber reviewer
  assignee reporter creator clerk cashier salesperson rep director composer writer editor supervisor spouse parent holder
  cardholder applicant candidate lead tenant instructor nurse physician beneficiary payer payee profile visitor donor`);

export const COMPANIES = wordSet(`
  company supplier supp vendor manufacturer mfgr organization organisation org business employer merchant firm partner
  store shop brand bank carrier shipper publisher agency distributor retailer studio provider
  restaurant hotel`);

const title = faker('lorem.title');

/** The rule for the name of each kind of thing. */
const NAMES: readonly (readonly [ReadonlySet<string>, HintRule])[] = [
  [PERSONS, faker('person.fullName')],
  [wordSet('ship shipping bill billing legal maiden'), faker('person.fullName')],
  [COMPANIES, faker('company.name')],
  [wordSet('product item part article sku good merchandise'), faker('commerce.productName')],
  [wordSet('country nation'), faker('location.country')],
  [wordSet('city town'), faker('location.city')],
  [wordSet('state province'), faker('location.state')],
  [wordSet('county'), faker('location.county')],
  [wordSet('street road'), faker('location.street')],
  [wordSet('region continent'), faker('location.continent')],
  [wordSet('category subcategory'), faker('commerce.department')],
  [wordSet('department dept division'), faker('person.jobArea')],
  [wordSet('job position occupation'), faker('person.jobTitle')],
  [wordSet('language'), faker('location.languageName')],
  [wordSet('currency'), faker('finance.currencyName')],
  [wordSet('color colour'), faker('color.human')],
  [wordSet('genre'), faker('music.genre')],
  [wordSet('artist band'), faker('music.artist')],
  [wordSet('album'), faker('music.album')],
  [wordSet('track song'), faker('music.songName')],
  [wordSet('book'), faker('book.title')],
  [wordSet('airline'), faker('airline.airlineName')],
  [wordSet('airport'), faker('airline.airportName')],
  [wordSet('pet dog cat'), faker('animal.petName')],
  [wordSet('account'), faker('finance.accountName')],
  [wordSet('file attachment document upload'), faker('system.fileName')],
  [wordSet('host domain server site'), faker('internet.domainName')],
  [wordSet('tag label keyword'), faker('lorem.word')],
  [wordSet('month'), faker('date.month')],
  [wordSet('day weekday'), faker('date.weekday')],
  [wordSet('quarter'), labels('Q1, Q2, Q3, Q4')],
  [wordSet('column field table schema key'), noHint],
  [
    wordSet(`film movie playlist project event course campaign promotion promo team group plan task post page report type
      warehouse device sensor app application service channel topic game territory role location station center place venue`),
    title,
  ],
];

function ruleFor(words: readonly string[]): HintRule | undefined {
  return words
    .map((word) => NAMES.find(([things]) => things.has(word))?.[1])
    .findLast((rule) => rule !== undefined);
}

/**
 * A qualifier decides first, so `supplier_name` is a company name in any table. A bare `name` follows the table's
 * name, and is otherwise a person's. Beside an email column it is a person's, unless the table is about companies.
 */
export function nameOfThing(context: HintContext): ReturnType<HintRule> {
  const { qualifier, owner } = context;
  const isBare = qualifier.every((word) => /^(full|short|long|official|common|.|\d+)$/.test(word));
  const isPerson = context.hasEmail && !owner.some((word) => COMPANIES.has(word));
  const bare = (isPerson ? undefined : ruleFor(owner)) ?? faker('person.fullName');
  return (ruleFor(qualifier) ?? (isBare ? bare : title))(context);
}

/** A person's title is a job, and that of most other things is a few words. */
export function titleOfThing(context: HintContext): ReturnType<HintRule> {
  const thing = context.qualifier.at(-1) ?? context.owner.at(-1) ?? '';
  if (PERSONS.has(thing)) return faker('person.jobTitle')(context);
  return (/^(album|track|song|book|product|item|job)$/.test(thing) ? (ruleFor([thing]) ?? title) : title)(
    context,
  );
}

export const THING_WORDS = NAMES.flatMap(([things]) => [...things]);
