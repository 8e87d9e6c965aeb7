import { faker, labels, nothing, setOf, type Context, type Rule } from './rule.js';

export const PERSONS = setOf(`
  customer cust user person people employee emp staff member client contact author actor student teacher patient doctor
  manager owner sender recipient receiver buyer seller driver passenger rider guest agent player subscriber reviewer
  assignee reporter creator clerk cashier salesperson rep director composer writer editor supervisor spouse parent holder
  cardholder applicant candidate lead tenant instructor nurse physician beneficiary payer payee profile visitor donor`);

export const COMPANIES = setOf(`
  company supplier supp vendor manufacturer mfgr organization organisation org business employer merchant firm partner
  store shop brand bank carrier shipper publisher agency distributor retailer studio provider
  restaurant hotel`);

const title = faker('lorem.title');

/** What the name of each thing is. */
const NAMES: readonly (readonly [ReadonlySet<string>, Rule])[] = [
  [PERSONS, faker('person.fullName')],
  [setOf('ship shipping bill billing legal maiden'), faker('person.fullName')],
  [COMPANIES, faker('company.name')],
  [setOf('product item part article sku good merchandise'), faker('commerce.productName')],
  [setOf('country nation'), faker('location.country')],
  [setOf('city town'), faker('location.city')],
  [setOf('state province'), faker('location.state')],
  [setOf('county'), faker('location.county')],
  [setOf('street road'), faker('location.street')],
  [setOf('region continent'), faker('location.continent')],
  [setOf('category subcategory'), faker('commerce.department')],
  [setOf('department dept division'), faker('person.jobArea')],
  [setOf('job position occupation'), faker('person.jobTitle')],
  [setOf('language'), faker('location.languageName')],
  [setOf('currency'), faker('finance.currencyName')],
  [setOf('color colour'), faker('color.human')],
  [setOf('genre'), faker('music.genre')],
  [setOf('artist band'), faker('music.artist')],
  [setOf('album'), faker('music.album')],
  [setOf('track song'), faker('music.songName')],
  [setOf('book'), faker('book.title')],
  [setOf('airline'), faker('airline.airlineName')],
  [setOf('airport'), faker('airline.airportName')],
  [setOf('pet dog cat'), faker('animal.petName')],
  [setOf('account'), faker('finance.accountName')],
  [setOf('file attachment document upload'), faker('system.fileName')],
  [setOf('host domain server site'), faker('internet.domainName')],
  [setOf('tag label keyword'), faker('lorem.word')],
  [setOf('month'), faker('date.month')],
  [setOf('day weekday'), faker('date.weekday')],
  [setOf('quarter'), labels('Q1, Q2, Q3, Q4')],
  [setOf('column field table schema key'), nothing],
  [
    setOf(`film movie playlist project event course campaign promotion promo team group plan task post page report type
      warehouse device sensor app application service channel topic game territory role location station center place venue`),
    title,
  ],
];

function ruleFor(words: readonly string[]): Rule | undefined {
  return words
    .map((word) => NAMES.find(([things]) => things.has(word))?.[1])
    .findLast((rule) => rule !== undefined);
}

/**
 * `supplier_name` is a company's wherever it stands. A bare `name` is its owner's, or else a person's.
 * Beside an email it is a person's, unless the owner is a company.
 */
export function nameOfThing(context: Context): ReturnType<Rule> {
  const { qualifier, owner } = context;
  const isBare = qualifier.every((word) => /^(full|short|long|official|common|.|\d+)$/.test(word));
  const isPerson = context.hasEmail && !owner.some((word) => COMPANIES.has(word));
  const bare = (isPerson ? undefined : ruleFor(owner)) ?? faker('person.fullName');
  return (ruleFor(qualifier) ?? (isBare ? bare : title))(context);
}

/** A person's title is a job, and that of most other things is a few words. */
export function titleOfThing(context: Context): ReturnType<Rule> {
  const thing = context.qualifier.at(-1) ?? context.owner.at(-1) ?? '';
  if (PERSONS.has(thing)) return faker('person.jobTitle')(context);
  return (/^(album|track|song|book|product|item|job)$/.test(thing) ? (ruleFor([thing]) ?? title) : title)(
    context,
  );
}

export const THING_WORDS = NAMES.flatMap(([things]) => [...things]);
