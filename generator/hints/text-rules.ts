// These rules guess from a text column's name what it holds about people, places or commerce. Each maps the phrases
// that a name may end in to a Faker method, a list of labels or a template.

import { onChain } from './content-rules.js';
import {
  hasSibling,
  either,
  faker,
  labels,
  lengthOf,
  mentions,
  noHint,
  template,
  type HintContext,
  type HintRules,
} from './rule.js';
import { nameOfThing, titleOfThing } from './things.js';

const isNarrow =
  (most: number) =>
  ({ type }: HintContext): boolean =>
    lengthOf(type) <= most;
/** True for `created_by`, and false for `order_by`. */
const isAfterVerb = ({ qualifier }: HintContext): boolean => qualifier.some((word) => word.endsWith('ed'));

const street = either(
  hasSibling('city town zip zipcode postal postcode'),
  faker('location.streetAddress'),
  faker('location.fullAddress'),
);
const status = either(
  mentions('order shipment shipping delivery lineitem'),
  labels('delivered, shipped, processing, pending, cancelled, returned'),
  either(
    mentions('payment invoice transaction charge'),
    labels('paid, pending, failed, refunded'),
    labels('active, inactive, pending, suspended, closed'),
  ),
);
const isPlace = (context: HintContext): boolean =>
  hasSibling('city country zip zipcode postal postcode street address county')(context) ||
  mentions('address billing shipping home')(context);

export const PEOPLE: HintRules = {
  'name, nm': nameOfThing,
  title: titleOfThing,
  'first name, given name, forename, fname, name first, preferred name': faker('person.firstName'),
  'last name, family name, surname, lname, name last': faker('person.lastName'),
  'middle name': faker('person.middleName'),
  'middle initial': faker('person.middleInitial'),
  'person, author, owner, manager, customer, employee, contact, assignee, reporter, reviewer, clerk, composer, director, sender, recipient':
    faker('person.fullName'),
  'salutation, honorific, name prefix, courtesy title': faker('person.prefix'),
  'sex, gender': faker('person.sex'),
  'marital status': labels('married, single, divorced, widowed'),
  'email, e mail, mail, email address, e mail address, email addr, mail address': faker('internet.email'),
  'user name, login, login name, handle, screen name, user': faker('internet.username'),
  by: either(isAfterVerb, faker('internet.username'), noHint),
  'display name, nickname, nick name': faker('internet.displayName'),
  'phone, telephone, tel, mobile, cell phone, fax, phone number, phone no, phone num, telephone number, mobile number, fax number, contact number':
    faker('phone.number'),
  // No number with the area 900 or above is ever issued.
  'ssn, social security number': template('9dd-dd-dddd'),
  'job title, job, occupation, profession, designation': faker('person.jobTitle'),
  role: labels('member, viewer, editor, admin, owner'),
  'bio, biography': faker('person.bio'),
};

export const PLACES: HintRules = {
  'address, addr': onChain('finance.ethereumAddress', street),
  'full address, formatted address, location': faker('location.fullAddress'),
  'street address, address line, addr line, street': faker('location.streetAddress'),
  'address 2, addr 2, address line 2, addr line 2, street 2, address 3, address line 3, apartment, apt, suite, suite number':
    faker('location.secondaryAddress'),
  'street number, house number, building number': faker('location.buildingNumber'),
  'city, town, municipality, locality, birthplace, birth place': faker('location.city'),
  state: either((context) => isPlace(context) || isNarrow(2)(context), faker('location.state'), status),
  'province, prefecture, state province': faker('location.state'),
  'state code, state abbr, state abbreviation, province code': faker('location.stateCode'),
  region: either(
    hasSibling('postal zip postcode'),
    faker('location.state'),
    labels('North, South, East, West, Central'),
  ),
  'county, district': faker('location.county'),
  'zip, zip code, postal code, postcode, post code, postal': faker('location.zipCode'),
  'country, nation, nationality, citizenship': faker('location.country'),
  'country code, country iso, country iso code, iso 2, alpha 2, country code 2':
    faker('location.countryCode'),
  'iso 3, alpha 3, country code 3': faker('location.countryCode3'),
  continent: faker('location.continent'),
  'currency, currency code, ccy': either(
    ({ owner }) => owner.includes('currency'),
    faker('finance.currencyCode'),
    labels('USD, EUR, GBP, JPY, CAD, AUD, CHF, CNY, INR, BRL'),
  ),
  language: either(isNarrow(5), faker('location.languageCode'), faker('location.languageName')),
  'language code, lang': faker('location.languageCode'),
  locale: labels('en-US, en-GB, de-DE, fr-FR, es-ES, pt-BR, ja-JP, zh-CN'),
  'time zone, tz': faker('location.timeZone'),
  'airport, airport code, iata, iata code': faker('airline.airportCode'),
  airline: faker('airline.airlineName'),
};

export const TRADE: HintRules = {
  'company, supplier, vendor, manufacturer, mfgr, organization, organisation, employer, merchant, brand, publisher':
    faker('company.name'),
  'department, dept, division': faker('person.jobArea'),
  'product, item': faker('commerce.productName'),
  'category, subcategory': faker('commerce.department'),
  'color, colour': either(({ type }) => lengthOf(type) === 7, faker('color.rgb'), faker('color.human')),
  'color code, color hex, hex color, colour code': faker('color.rgb'),
  material: faker('commerce.productMaterial'),
  genre: faker('music.genre'),
  artist: faker('music.artist'),
  'sku, product code, item code, part number, product number, model number': template('AAA-ddddd'),
  'order number, invoice number, ticket number, reference number, order no, invoice no':
    template('AA-Dddddddd'),
  'serial number, tracking number, tracking code': template('AAdddddddddd'),
  'coupon, coupon code, promo code, voucher code, discount code, confirmation code': template('KKKKKKKK'),
  'isbn, isbn 13': faker('commerce.isbn'),
  'ean, barcode, gtin': faker('commerce.ean'),
  upc: faker('commerce.upc'),
  iban: faker('finance.iban'),
  'bic, swift code': faker('finance.bic'),
  'account number, account no': template('Dddddddddd'),
  'card number, credit card': faker('finance.creditCardNumber'),
  'card type': faker('finance.creditCardIssuer'),
  vin: faker('vehicle.vin'),
  'license plate, licence plate, plate number': faker('vehicle.vrm'),
  'status, status code': status,
  priority: labels('medium, low, high, urgent'),
  'severity, log level': labels('info, debug, warning, error, critical'),
  segment: labels('consumer, corporate, small business, government, education'),
  'tier, plan': labels('free, basic, standard, premium, enterprise'),
  channel: labels('web, mobile, store, phone, partner'),
  'payment method, payment type': labels('credit card, debit card, bank transfer, cash, voucher'),
  'ship mode, shipping mode, ship method, shipping method': labels('ground, air, express, rail, sea, mail'),
  flag: labels('N, Y'),
  'event type, action': labels('view, click, search, login, purchase, signup, logout'),
  'type, kind': labels('standard, basic, special, custom, other'),
  'utm source, traffic source': labels('direct, search, newsletter, social, partner'),
  'utm medium': labels('organic, cpc, email, referral, display'),
  code: template('AAAddd'),
  'number, no': template('Ddddddddd'),
  'make, vehicle make': faker('vehicle.manufacturer'),
};
