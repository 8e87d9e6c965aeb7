import { expect, test } from 'vitest';
import { hintsFor } from '../../generator/hints/hints.ts';
import { TEXT_RULES } from '../../generator/hints/vocabulary.ts';
import { wordsOf } from '../../generator/hints/words.ts';
import { openLibrary } from '../../generator/readable/library.ts';
import { BIGINT, BOOLEAN, DOUBLE, TEXT } from '../../src/schema/types.ts';

const TYPES = {
  text: TEXT,
  char1: { kind: 'text', length: 1 },
  int: BIGINT,
  tiny: { kind: 'integer', bits: 8, signed: true },
  float: DOUBLE,
  bool: BOOLEAN,
  date: { kind: 'date' },
};

/** `columns` as `name:type`, where text is the default. Gives the hints by name. */
function hinted(columns, owner = 'data') {
  const parts = columns.split(' ').map((column) => {
    const [name, type = 'text'] = column.split(':');
    return { name, type: TYPES[type] };
  });
  const hints = hintsFor(parts, owner);
  return Object.fromEntries(parts.map(({ name }, index) => [name, hints[index]]));
}

function summary({ hint } = {}) {
  if (hint === undefined) return 'none';
  if (hint.kind === 'number') return hint.range.join('..');
  if (hint.kind !== 'options')
    return [hint.kind, hint.form, hint.yearsAgo && 'birth'].filter(Boolean).join(' ');
  const { faker, template, values } = hint.options;
  return faker ?? template ?? values?.[0] ?? 'prose';
}

test.each([
  ['IPAddress', 'ip address'],
  ['userID', 'user id'],
  ['userIDs', 'user ids'],
  ['address2', 'address 2'],
  ['FIRST_NAME', 'first name'],
  ['first-name', 'first name'],
  ['HTTPStatusCode', 'http status code'],
  ['größeInCm', 'größe in cm'],
])('the words of %s are %s', (name, words) => expect(wordsOf(name)).toEqual(words.split(' ')));

test.each([
  // The first five are the faults of Google's tool.
  ['email_address', 'internet.email'],
  ['capacity', 'none'],
  ['username', 'internet.username'],
  ['mean_price:float', '1..1000'],
  ['is_idle:int', '0..1'],
  ['is_idle:bool email_verified valid paid monkey turkey key_name ethnicity postage:float', 'none'],
  ['city:int email:bool weight order_by created_at:tiny constructor', 'none'],
  [
    'id city_id:int userID lo_part_key custkey:int l_orderkey:int customerid user_ids c_customer_sk:int',
    'key',
  ],
  ['emails EMAIL eMail contactEmail email2', 'internet.email'],
  ['firstname FirstName given_name c_first_name', 'person.firstName'],
  ['ip_address IPAddress client_ip IPv4', 'internet.ipv4'],
  ['phone_numbers phone_home fax', 'phone.number'],
  ['uuid rowguid', 'string.uuid'],
  ['country_code', 'location.countryCode'],
  ['country_of_origin', 'location.country'],
  ['zip postalCode', 'location.zipCode'],
  ['zip:int', '10000..99999'],
  ['address', 'location.fullAddress'],
  ['address2 address_line_2', 'location.secondaryAddress'],
  ['c_mktsegment', 'consumer'],
  ['status:char1', 'A'],
  ['tags', 'lorem.word'],
  ['sku', 'AAA-ddddd'],
  ['phone_type', 'standard'],
  ['price unit_cost', '1..1000'],
  ['api_key id_token', 'string.sha256'],
  ['description l_comment notes', 'prose'],
  ['price_per_unit:float l_extendedprice:float price_usd:int', '1..1000'],
  ['num_orders:int number_of_items:int view_count:int', '0..1000'],
  ['discount:float', '0..0.3'],
  ['discount:int', '0..30'],
  ['payment_type:int', '1..5'],
  ['pickup_lat:float', '-90..90'],
  ['response_time_ms:int wait_time:int', '1..3600'],
  ['anything:date date_key:date', 'moment'],
  ['created_at timestamp last_login', 'moment timestamp'],
  ['order_date lo_orderdate date_created', 'moment date'],
  ['timestamp:int time_sec:int created_at:int', 'moment seconds'],
  ['event_time_ms:int', 'moment milliseconds'],
  ['date_of_birth:date dob:date birthdate:date', 'moment birth'],
])('%s: %s', (columns, expected) => {
  const each = columns.split(' ').map((column) => [column, summary(Object.values(hinted(column))[0])]);
  expect(each).toEqual(each.map(([column]) => [column, expected]));
});

test.each([
  ['customers', 'name', 'person.fullName'],
  ['data', 'name', 'person.fullName'],
  ['Suppliers', 'name', 'company.name'],
  ['products', 'name', 'commerce.productName'],
  ['countries', 'name', 'location.country'],
  ['nation', 'n_name n_comment', 'location.country'],
  ['orders', 'supplier_name', 'company.name'],
  ['employee', 'title', 'person.jobTitle'],
  ['film', 'title', 'lorem.title'],
  ['country', 'code', 'location.countryCode'],
  ['name', 'first', 'person.firstName'],
  ['customers', 'address city', 'location.streetAddress'],
  ['customers', 'country state', 'location.homeCountry'],
  ['customers', 'country city zip', 'location.country'],
  ['record_field', 'name email', 'person.fullName'],
  ['accounts', 'name email_address', 'person.fullName'],
  ['projects', 'name owner_email', 'lorem.title'],
  ['suppliers', 'name email', 'company.name'],
  ['customers', 'birth_country state', 'location.country'],
  ['customers', 'currency country', 'location.currencyCode'],
  ['customers', 'state zip', 'location.state'],
  ['tickets', 'state', 'active'],
  ['transactions', 'to_address gas:int', 'finance.ethereumAddress'],
])('in %s, the first of %s is %s', (owner, columns, expected) =>
  expect(summary(Object.values(hinted(columns, owner))[0])).toBe(expected),
);

test.each([
  ['customers', ['first_name customer_email username gender', 'manager_name manager_email']],
  ['customer', ['c_name c_email', 'c_address']],
  ['orders', ['customer_name email', 'billing_city billing_zip', 'ship_to_city shipping_address_line_1']],
  ['messages', ['sender sender_email', 'recipient_name']],
  ['suppliers', ['company_name website email', 'contact_name contact_email']],
])('in %s, each group shares a stream of its own: %j', (owner, groups) => {
  const hints = hinted(groups.join(' '), owner);
  const streams = groups.map((group) => [
    ...new Set(group.split(' ').map((name) => hints[name].hint.options.stream)),
  ]);
  expect(streams).toEqual(groups.map(() => [expect.any(String)]));
  expect(new Set(streams.flat()).size).toBe(groups.length);
});

test('neither a second email nor a second struct is a copy of the first', () => {
  const streamOf = (hints, name) => hints[name].hint.options.stream;
  const both = hinted('email work_email');
  expect(streamOf(both, 'work_email')).not.toBe(streamOf(both, 'email'));
  expect(streamOf(hinted('city', 'billing'), 'city')).not.toBe(streamOf(hinted('city', 'shipping'), 'city'));
});

test.each([
  ['created_at updated_at', 'date'],
  ['createdAt last_login', 'text'],
  ['start_time end_time', 'int'],
  ['order_date ship_date delivery_date', 'date'],
  ['l_shipdate l_receiptdate', 'date'],
  ['valid_from valid_to', 'date'],
  ['birth_date hire_date termination_date', 'date'],
  ['tpep_pickup_datetime tpep_dropoff_datetime', 'date'],
  ['rental_date return_date', 'date'],
  ['min_x max_x', 'float'],
  ['price_min price_max', 'float'],
])('each of %s follows the one before', (columns, type) => {
  const names = columns.split(' ');
  const hints = hinted(
    names
      .map((name) => `${name}:${type}`)
      .reverse()
      .join(' '),
  );
  expect(names.map((name) => hints[name].after)).toEqual([undefined, ...names.slice(0, -1)]);
});

test('an end follows its own start, and no two columns follow each other', () => {
  expect(hinted('plan_start:date trial_start:date trial_end:date').trial_end.after).toBe('trial_start');
  expect(hinted('min_price:float max_age:int').max_age.after).toBeUndefined();
  const crossed = Object.values(hinted('created_end:date updated_start:date'));
  expect(crossed.filter(({ after }) => after !== undefined)).toHaveLength(1);
});

test('every maker that a rule names exists', async () => {
  const { names } = await openLibrary('en');
  const owners =
    'data supplier product country category language currency genre artist album track book airline airport pet';
  const makers = [...TEXT_RULES.keys()]
    .map((phrase) => hinted(phrase.replaceAll(' ', '_')))
    .concat(owners.split(' ').map((owner) => hinted('name', owner)))
    .flatMap((hints) => Object.values(hints)[0]?.hint.options?.faker ?? []);
  expect(makers.length).toBeGreaterThan(150);
  expect(makers.filter((name) => !names.includes(name))).toEqual([]);
});
