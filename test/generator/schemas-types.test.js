import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseColumns, parseType, printType } from '../../generator/schemas/type-text.ts';
import { InputError } from '../../src/errors/input-error.ts';

test.each([
  ['TINYINT', 'byte'],
  ['Integer', 'int'],
  ['INT64', 'long'],
  ['int8', 'long'],
  ['int(11) unsigned zerofill', 'uint32'],
  ['UBIGINT', 'uint64'],
  ['real', 'float'],
  ['float(53)', 'double'],
  ['DOUBLE  PRECISION', 'double'],
  ['numeric', 'decimal(38,9)'],
  ['numeric(5)', 'decimal(5,0)'],
  ['bignumeric', 'decimal(76,38)'],
  ['character varying(20)', 'varchar(20)'],
  ['STRING(20)', 'varchar(20)'],
  ['char', 'char(1)'],
  ['BYTES(8)', 'varbinary(8)'],
  ['datetime', 'timestamp'],
  ['timestamp(3) with time zone', 'timestamptz(3)'],
  ['timestamp_ltz', 'timestamptz'],
  ['interval day to second(3)', 'interval'],
  ['RANGE<DATE>', 'daterange'],
  ["enum('it''s', 'a\\'b')", "enum('it''s', 'a''b')"],
  ['multipoint', "native('wkt:multipoint')"],
  ['int[][3]', 'array<array<int>>'],
  ['MAP(VARCHAR, STRUCT("a b" INT))', 'map<string, struct<`a b`: int>>'],
])('%s is %s', (text, printed) => {
  expect(printType(parseType(text).type)).toBe(printed);
});

const size = fc.integer({ min: 1, max: 300 });
const word = fc.oneof(
  fc.string({ minLength: 1, unit: 'binary' }),
  fc.stringMatching(/^[a-c'"`\\ .<>,:-]{1,6}$/),
  fc.constantFrom('not', 'array', 'null', '1'),
);
const record = (kind, fields = {}, optional = {}) =>
  fc.record(
    { kind, ...fields, ...optional },
    { requiredKeys: ['kind', ...Object.keys(fields)], noNullPrototype: true },
  );
const kinds = fc.constantFrom;

const { type } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3 },
    record(kinds('boolean', 'year', 'uuid', 'date', 'interval', 'json', 'text', 'binary')),
    record(kinds('integer'), { bits: kinds(8, 16, 24, 32, 64), signed: kinds(true) }),
    record(kinds('integer'), { bits: fc.integer({ min: 1, max: 64 }), signed: kinds(false) }),
    record(kinds('decimal'), { precision: size, scale: size }).filter((t) => t.scale <= t.precision),
    record(kinds('float'), { bits: kinds(32, 64) }),
    record(kinds('text'), {}, { length: size, fixed: kinds(true) }),
    record(kinds('binary'), { length: size }, { fixed: kinds(true) }),
    record(kinds('time', 'timestamp'), { precision: fc.nat(9), zoned: fc.boolean() }),
    record(kinds('enum', 'set'), { labels: fc.uniqueArray(word, { minLength: 1, maxLength: 3 }) }),
    record(
      kinds('native'),
      { name: fc.oneof(word, kinds('point', 'wkt:point', 'geometry', 'bit', 'varbit', 'inet', 'hugeint')) },
      { length: size },
    ),
    record(kinds('list'), { element: tie('type') }),
    record(kinds('map'), { key: tie('type'), value: tie('type') }),
    record(kinds('struct'), {
      fields: fc.uniqueArray(fc.record({ name: word, type: tie('type') }, { noNullPrototype: true }), {
        minLength: 1,
        maxLength: 3,
        selector: ({ name }) => name.toLowerCase(),
      }),
    }),
  ),
}));

test('a printed type reads back as itself', () => {
  fc.assert(
    fc.property(type, (one) => void expect(parseType(printType(one)).type).toEqual(one)),
    { seed: 5, numRuns: 1000 },
  );
});

test('fields may be null unless they say otherwise, and elements may not', () => {
  expect(
    parseColumns(
      "a string, b array<struct<x:int, y string NOT NULL COMMENT 'why'>> not null, `c d` map<string,int> comment 'x'",
    ),
  ).toMatchObject([
    { name: 'a', nullable: true, declared: 'string' },
    {
      name: 'b',
      nullable: false,
      items: { nullable: false, fields: [{ nullable: true }, { nullable: false, description: 'why' }] },
    },
    { name: 'c d', nullable: true, description: 'x', items: { nullable: false } },
  ]);
});

const deep = (levels) => `a ${'array<'.repeat(levels)}int${'>'.repeat(levels)}`;
const wide = (count) => Array.from({ length: count }, (_, i) => `c${i} int`).join();

test('32 levels and 10,000 fields are within the limits', () => {
  expect(parseColumns(deep(32))).toHaveLength(1);
  expect(parseColumns(wide(10_000))).toHaveLength(10_000);
});

test.each([
  ['a int, b struct<c: strng>', /character 20: "b.c" has the unknown type "strng". Did you mean "string"\?/],
  ['a array', /"a" has the bare type "array".*array<int>/],
  ['a array<int', /">" is missing/],
  ['a', /"a" has no type/],
  ['a int b int', /"b" stands where a comma should be/],
  ['a decimal(2,5)', /"a" has an impossible precision/],
  ['a varchar(-1)', /Give a whole number/],
  ["a enum('x', 'x')", /"a" has the label "x" twice/],
  ['a struct<>', /"a" is an empty struct/],
  ['a int, A long', /two fields are named "A"/],
  ['a array<struct<b int, B int>>', /two fields are named "a.B"/],
  ["a int comment 'x", /a quote never ends/],
  [deep(33), /"a" is nested more than 32 levels/],
  [deep(12_000), /"a" is nested more than 32 levels/],
  [`a int${'[]'.repeat(12_000)}`, /"a" is nested more than 32 levels/],
  [wide(10_001), /more than 10,000 fields/],
])('bad columns %# are refused', (ddl, message) => {
  expect(() => parseColumns(ddl)).toThrow(InputError);
  expect(() => parseColumns(ddl)).toThrow(message);
});
