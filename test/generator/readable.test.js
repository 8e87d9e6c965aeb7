import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, expect, test } from 'vitest';
import { openLibrary } from '../../generator/readable/library.ts';
import { loadLocale, resolveLocale } from '../../generator/readable/locale.ts';
import { proseMaker } from '../../generator/readable/prose.ts';
import { methodsOf, sampleMethod } from '../../generator/readable/sampled.ts';
import { compile } from '../../src/dialect/dialect.ts';
import { duckdbDialect } from '../../src/duckdb/dialect.ts';
import { InputError } from '../../src/errors/input-error.ts';
import { drawBelow, lanesOf } from '../../src/plan/draw.ts';
import { cast, constant, divide, input, modulo, shared } from '../../src/plan/expr.ts';
import { BIGINT, TEXT } from '../../src/schema/types.ts';

const connection = await (await DuckDBInstance.create()).connect();
afterAll(() => connection.closeSync());

const english = await openLibrary('en');
const ROW = input('range', BIGINT);
const lanes = lanesOf(ROW);
const drawn = (name, count) => shared(drawBelow(count, { lanes, path: [name] }));

async function select(exprs, rows, wrap = (value) => value) {
  const { values, from } = compile(duckdbDialect, exprs, `range(${rows})`);
  return (await connection.runAndReadAll(`SELECT ${values.map(wrap).join(', ')} FROM ${from}`)).getRows();
}

const rowsOf = (library, names, longest) =>
  select(
    names.map((name) => library.maker(name, longest).make(drawn)),
    300,
  );
const valuesOf = async (maker) => (await select([maker.make(drawn)], 300)).flat();
const failing = (values, pattern) => values.filter((value) => !pattern.test(value));
const countDistinct = async (expr, rows) =>
  Number((await select([expr], rows, (value) => `count(DISTINCT ${value})`))[0][0]);

const EMAIL = /^[a-z]+(\.[a-z]+)?\d*@example\.(com|org|net)$/;
const RESERVED_URL = /^https:\/\/([a-z.-]+\.example|([a-z]+\.)?example\.com)(\/[\w./-]+)?$/;

test.each([
  ['string.uuid', /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/],
  ['git.commitSha', /^[\da-f]{40}$/],
  ['finance.ethereumAddress', /^0x[\da-f]{40}$/],
  ['internet.ipv4', /^((25[0-5]|2[0-4]\d|1?\d?\d)(\.|$)){4}$/],
  ['internet.ipv6', /^2001:0db8(:[\da-f]{4}){6}$/],
  ['internet.mac', /^[\da-f]{2}(:[\da-f]{2}){5}$/],
  ['phone.number', /^\(\d{3}\) \d{3}-\d{4}$/],
  ['location.fullAddress', /^\d+ [^,]+, [^,]+, [A-Z]{2} \d{5}$/],
  ['system.filePath', /^(\/[a-z]+){2}\/[a-z]+_[a-z]+\.\w+$/],
  ['lorem.slug', /^[a-z]+-[a-z]+-[a-z]+$/],
  ['image.avatar', RESERVED_URL],
])('%s has its format, and seldom repeats', async (name, pattern) => {
  const values = await valuesOf(english.maker(name));
  expect(failing(values, pattern)).toEqual([]);
  expect(new Set(values).size).toBeGreaterThan(295);
});

test('a UUID has 122 free bits', () => {
  let bits = 0;
  english.maker('string.uuid').make((_, count) => ((bits += Math.log2(count)), constant(0)));
  expect(bits).toBe(122);
});

test.each([
  ['commerce.isbn', /^978\d{10}$/],
  ['commerce.upc', /^\d{12}$/],
])('%s has a valid check digit', async (name, pattern) => {
  const sum = (code) =>
    [...code].reverse().reduce((total, digit, place) => total + digit * (place % 2 ? 3 : 1), 0);
  const codes = await valuesOf(english.maker(name));
  expect(codes.filter((code) => !pattern.test(code) || sum(code) % 10 !== 0)).toEqual([]);
});

test('the columns about one person agree', async () => {
  const { first_name: given } = (await loadLocale('en')).definitions.person;
  const names = ['firstName', 'lastName', 'fullName', 'sex', 'prefix'].map((name) => `person.${name}`);
  const plain = (name) => name.toLowerCase().replace(/[^a-z]/g, '');
  for (const [first, last, full, sex, prefix, email, user] of await rowsOf(english, [
    ...names,
    'internet.email',
    'internet.username',
  ])) {
    expect(full).toBe(`${first} ${last}`);
    expect(given[sex].includes(first)).toBe(true);
    expect(prefix === 'Mr.').toBe(sex === 'male');
    expect(email.replace(/\d*@.*/, '')).toBe(`${plain(first)}.${plain(last)}`);
    expect(user.replace(/\d+/, '')).toBe(`${plain(first)}_${plain(last)}`);
  }
});

test('a Russian last name follows the sex', async () => {
  const { last_name: family } = (await loadLocale('ru')).definitions.person;
  const rows = await rowsOf(await openLibrary('ru'), ['person.sex', 'person.lastName']);
  expect(rows.filter(([sex, last]) => !family[sex].includes(last))).toEqual([]);
});

test('the columns about one address agree', async () => {
  const names = ['fullAddress', 'streetAddress', 'city', 'state', 'stateCode', 'zipCode', 'homeCountry'];
  const rows = await rowsOf(
    english,
    names.map((name) => `location.${name}`),
  );
  for (const [full, street, city, , code, zip, country] of rows)
    expect([full, country]).toEqual([`${street}, ${city}, ${code} ${zip}`, 'United States']);
  const texan = rows.filter((row) => row[3] === 'Texas').map((row) => `${row[4]} ${row[5][0]}`);
  expect(new Set(texan)).toEqual(new Set(['TX 7']));
});

test('a country has its own codes and currency, and a company its own website', async () => {
  const names = ['country', 'countryCode', 'countryCode3', 'currencyCode'];
  const rows = await select(
    names.map((name) => english.maker(`location.${name}`).make((_, count) => modulo(ROW, count))),
    250,
  );
  expect(rows).toContainEqual(['Japan', 'JP', 'JPN', 'JPY']);
  expect(rows).toContainEqual(['Germany', 'DE', 'DEU', 'EUR']);
  for (const [name, site] of await rowsOf(english, ['company.name', 'company.website']))
    expect(site).toBe(
      `https://www.${name.replaceAll("'", '').split(' ').slice(0, 2).join('-').toLowerCase()}.example`,
    );
});

test.each(['de', 'pt_BR', 'ja', 'ru'])(
  'in %s, addresses on the internet are ASCII and reserved',
  async (locale) => {
    const names = [
      'internet.email',
      'internet.username',
      'internet.url',
      'internet.domainName',
      'phone.number',
    ];
    const rows = await rowsOf(await openLibrary(locale), names);
    const patterns = [EMAIL, /^[a-z]+_[a-z]+\d*$/, RESERVED_URL, /^[a-z-]+\.example$/, /^[\d(]/];
    expect(
      patterns.flatMap((pattern, index) =>
        failing(
          rows.map((row) => row[index]),
          pattern,
        ),
      ),
    ).toEqual([]);
  },
);

test('an address inside any other text is reserved too', async () => {
  const hosts = (await valuesOf(english.maker('git.commitEntry'))).map((entry) => /@(.*)>/.exec(entry)[1]);
  expect(new Set(hosts)).toEqual(new Set(['example.com']));
});

test.each([
  ['internet.email', 20, EMAIL],
  ['internet.email', 15, EMAIL],
  ['internet.url', 30, RESERVED_URL],
  ['person.fullName', 14, /^\S{2,} \S{2,}$/],
  ['location.streetAddress', 20, /^\d+ \S+/],
  ['location.state', 2, /^[A-Z]{2}$/],
  ['person.sex', 1, /^[FM]$/],
  ['phone.number', 10, /^\d{10}$/],
  ['string.uuid', 32, /^[\da-f]{32}$/],
  ['color.human', 4, /^[a-z]{3,4}$/],
])('%s fits %i characters whole', async (name, longest, pattern) => {
  const values = await valuesOf(english.maker(name, longest));
  expect(values.filter((value) => value.length > longest || !pattern.test(value))).toEqual([]);
});

test.each([
  ['person.fullName', undefined, true],
  ['person.fullName', 12, false],
  ['person.prefix', undefined, false],
  ['internet.email', undefined, true],
  ['internet.email', 20, false],
  ['internet.username', undefined, true],
  ['location.country', undefined, true],
  ['location.currencyCode', undefined, false],
  ['location.zipCode', undefined, true],
  ['location.streetAddress', undefined, true],
  ['company.name', undefined, true],
  ['commerce.productName', undefined, true],
  ['phone.number', undefined, true],
])('%s within %s characters is one to one: %s', async (name, longest, claim) => {
  const maker = english.maker(name, longest);
  let combinations = 1;
  const expr = maker.make((_, count) => {
    combinations *= count;
    return shared(modulo(divide(ROW, combinations / count), count));
  });
  const rows = Math.min(combinations, 100_000);
  expect([maker.isOneToOne, (await countDistinct(expr, rows)) === rows]).toEqual([claim, claim]);
});

test.each([
  ['internet.email', EMAIL],
  ['internet.username', /^[a-z]+_[a-z]+\d+$/],
  ['internet.url', RESERVED_URL],
  ['internet.domainName', /^[a-z-]+\d+\.example$/],
  ['lorem.slug', /^[a-z-]+-\d+$/],
])('%s stays valid with a tag, which is its only number', async (name, pattern) => {
  const rows = await select([english.maker(name).tagged(drawn, cast(ROW, TEXT)), ROW], 300);
  expect(
    rows.filter(([value, tag]) => !pattern.test(value) || value.replace(/\D/g, '') !== String(tag)),
  ).toEqual([]);
});

test.each([
  ['number.int', 'integer', 'BIGINT'],
  ['location.latitude', 'float', 'DOUBLE'],
  ['date.past', 'timestamp', 'TIMESTAMP'],
  ['datatype.boolean', 'boolean', 'BOOLEAN'],
])('%s casts to its kind, %s', async (name, kind, type) => {
  const [[count]] = await select(
    [english.maker(name).make(drawn)],
    300,
    (value) => `count(CAST(${value} AS ${type}))`,
  );
  expect([english.kindOf(name), count]).toEqual([kind, 300n]);
});

test('a dictionary depends neither on those built before it nor on today', async () => {
  const build = async (names) => {
    const locale = await loadLocale('en');
    return names.map((name) => sampleMethod(locale, name, methodsOf(locale).get(name)).entries).at(-1);
  };
  const alone = await build(['date.past']);
  expect(await build(['color.human', 'date.past'])).toEqual(alone);
  expect(failing(alone, /^2024-/)).toEqual([]);
});

test.each([
  ['person.fristName', 'Did you mean "person.firstName"?'],
  ['first_name', 'Did you mean "person.firstName"?'],
  ['helpers.fake', 'there is no Faker method'],
  ['person.constructor', 'there is no Faker method'],
  ['constructor', 'there is no Faker method'],
  ['date.between', 'needs arguments'],
  ['finance.currency', 'gives a list or an object'],
])('the method %s is refused', (name, message) => {
  expect(() => english.maker(name)).toThrow(InputError);
  expect(() => english.maker(name)).toThrow(message);
});

test('a locale may be spelt in several ways, and a wrong one is refused', async () => {
  const given = ['de_DE', 'de-de', 'de_AT.UTF-8', 'pt', 'ja_JP', 'en', 'sr_RS'];
  expect(await Promise.all(given.map(resolveLocale))).toEqual([
    'de',
    'de',
    'de_AT',
    'pt_BR',
    'ja',
    'en_US',
    'sr_RS_latin',
  ]);
  await expect(openLibrary('pt_BT')).rejects.toThrow(/no locale "pt_BT". Did you mean "pt_/);
  await expect(openLibrary('../index')).rejects.toThrow(InputError);
});

const WORDS = (count) => `\\p{Ll}+( \\p{Ll}+){${count}}`;
const SENTENCE = `\\p{Lu}\\p{Ll}*( \\p{Ll}+){3,11}\\.`;
const PARAGRAPH = `${SENTENCE}( ${SENTENCE}){2,5}`;

test.each([
  [{ words: 1 }, WORDS(0), ' ', [1]],
  [{ words: [0, 6] }, `(${WORDS('0,5')})?`, ' ', [0, 1, 2, 3, 4, 5, 6]],
  [{ words: 500 }, WORDS(499), ' ', [500]],
  [{ sentences: [0, 3] }, `(${SENTENCE}( ${SENTENCE})*)?`, '. ', [0, 1, 2, 3]],
  [{ sentences: 2, words: 2 }, '\\w+ \\w+\\. \\w+ \\w+\\.', '. ', [2]],
  [{ paragraphs: [1, 3] }, `${PARAGRAPH}(\n\n${PARAGRAPH})*`, '\n\n', [1, 2, 3]],
])('the text %j has its form and each of its counts', async (text, form, gap, counts) => {
  const values = await valuesOf(proseMaker(text, english));
  expect(failing(values, new RegExp(`^${form}$`, 'u'))).toEqual([]);
  expect(new Set(values.map((value) => (value === '' ? 0 : value.split(gap).length)))).toEqual(
    new Set(counts),
  );
});

test('text in another script is cut between words, and short text seldom repeats', async () => {
  const russian = await openLibrary('ru');
  const values = await valuesOf(proseMaker({ words: 8 }, russian));
  const known = new Set(russian.words);
  expect(values.flatMap((value) => value.split(' ')).filter((word) => !known.has(word))).toEqual([]);
  expect(await countDistinct(proseMaker({ sentences: 1 }, english).make(drawn), 20_000)).toBeGreaterThan(
    19_990,
  );
});

test('the longest text is small as SQL, and a longer one is refused', () => {
  const { values, from } = compile(duckdbDialect, [proseMaker({ words: 10_000 }, english).make(drawn)], 't');
  expect((values[0] + from).length).toBeLessThan(250_000);
  expect(() => proseMaker({ paragraphs: 200 }, english)).toThrow(
    'up to 14,400 words, and the limit is 10,000',
  );
  expect(() => proseMaker({ sentences: 2, words: [0, 3] }, english)).toThrow(InputError);
});
