// Cases built from single nodes. Each is `name: [expression, its first values]`, over the row numbers 0 to 11.
// The values are worked out by hand or by JavaScript. Past them, the engines must still agree.
import { createHash } from 'node:crypto';
import * as e from '../../dist/src/plan/expr.js';
import { ROW } from '../../dist/src/plan/plan.js';
import { BIGINT, BOOLEAN, DOUBLE, TEXT } from '../../dist/src/schema/types.js';

export const NUMBERS = Array.from({ length: 12 }, (_, index) => index);

const { cast, constant } = e;
const texts = (...values) => e.pick(values, ROW);
const integers = (...values) => e.integerAt(values, ROW);
const typed = (type, ...values) => cast(texts(...values), type);
const doubles = (...values) => typed(DOUBLE, ...values.map(String));
const text = (value) => cast(value, TEXT);
const json = (value) => text(e.toJson(value));
const listOf = (...items) => e.list({ kind: 'list', element: items[0].type }, items);
const record = (fields) => e.struct(Object.entries(fields).map(([name, value]) => ({ name, value })));
const decimal = (precision, scale) => ({ kind: 'decimal', precision, scale });
const words = (all) => all.split(' ');

const [FLOAT, DATE, INT] = [
  { kind: 'float', bits: 32 },
  { kind: 'date' },
  { kind: 'integer', bits: 32, signed: true },
];
const [MOMENT, INSTANT] = [false, true].map((zoned) => ({ kind: 'timestamp', precision: 6, zoned }));
const [TIME, ZONED_TIME] = [false, true].map((zoned) => ({ kind: 'time', precision: 6, zoned }));
const [MOST, LEAST] = [2n ** 63n - 1n, -(2n ** 63n)];
const [outer, inner] = [e.positionAt(1), e.positionAt(2)];
const square = e.shared(e.multiply(ROW, ROW));
const tens = e.shared(e.multiply(e.add(outer, 1), 10));
const grid = e.each(outer, e.modulo(ROW, 3), e.each(inner, 2, e.add(tens, e.shared(e.add(inner, square)))));
const micros = integers(
  0,
  1,
  -1,
  1_500_000,
  -62_135_596_800_000_000n,
  253_402_300_799_999_999n,
  -12_219_292_800_000_001n,
);
const MOMENTS = ['1970-01-01 00:00:00', '1970-01-01 00:00:00.000001', '1969-12-31 23:59:59.999999', '1970-01-01 00:00:01.5',
  '0001-01-01 00:00:00', '9999-12-31 23:59:59.999999', '1582-10-14 23:59:59.999999']; // prettier-ignore

// prettier-ignore
export const AWKWARD = [
  "it's", '"quoted"', '`ticks`', 'back\\slash\\', "\\'", '\\u0041\\n', '${x} ${env:HOME} $1 $$', 'a;b;\n;', '-- a\n/* b */ # c',
  '/*+ hint', 'line\r\nbreak\ttab', '😀𝒳é\u0301İß', '\0\x01\x0b\x1f\x7f\x85\u2028\ufeff', '%s %_ \\% @p ? :n {a}|[b]', "''' \"\"\"", ' ', '',
];
const [someAwkward, moreAwkward] = [AWKWARD.slice(0, 9), AWKWARD.slice(9)];
const NAMES = [...AWKWARD.filter((name) => name !== '' && !name.includes('\0')), 'select', 'a.b'];
const named = e.struct(NAMES.map((name, index) => ({ name, value: e.add(ROW, index) })));
const jsonOf = (value) =>
  JSON.stringify(value).replace(/\\u00([01].)/g, (all, code) => `\\u00${code.toUpperCase()}`);

// prettier-ignore
export const GROUPS = {
  arithmetic: {
    'the widest integers': [integers(MOST, LEAST), [MOST, LEAST].map(String)],
    'a negative constant': [e.subtract(ROW, -5), ['5', '6']],
    'the least constant': [e.add(ROW, LEAST), [String(LEAST)]],
    'a product past 32 bits': [e.multiply(e.add(ROW, 2 ** 31 - 1), 2 ** 31 - 1), ['4611686014132420609']],
    'division past 53 bits': [e.divide(e.subtract(MOST, ROW), 3), ['3074457345618258602']],
    'a remainder': [e.modulo(e.subtract(MOST, ROW), 1000), ['807', '806']],
    bits: [e.xor(e.and(e.shiftRight(e.subtract(MOST, ROW), 33), 0xff0), ROW), ['4080', '4081']],
    bounds: [e.least(e.greatest(ROW, 1), 2), ['1', '1', '2', '2']],
    tests: [e.when(e.less(ROW, 1), e.equal(ROW, 0), e.isNull(integers(1, 2))), [true, false, true]],
    nulls: [e.coalesce(e.when(e.equal(ROW, 0), e.nullOf(BIGINT), ROW), -1), ['-1', '1']],
    'a shared value': [e.add(square, square), ['0', '2', '8']],
    'a long table': [e.integerAt(Array.from({ length: 5000 }, (_, i) => -i * 2 ** 40), e.multiply(ROW, 500)), ['0', String(-500 * 2 ** 40)]],
    'decimals from units': [e.unscale(integers(5, -150, 10n ** 18n - 1n), 2), ['0.05', '-1.5', '9999999999999999.99']],
    'fine decimals': [e.unscale(integers(5, 10n ** 18n - 1n), 17), ['0.00000000000000005', '9.99999999999999999']],
    'floats from units': [e.toFloat(integers(1, 3, -123_456_789), -1), [0.1, 0.3, -12_345_678.9]],
    'large floats': [e.toFloat(integers(3, 7), 22), [3e22, 7e22]],
    'steps of 38 digits': [e.addSteps(cast(constant('-1.5'), decimal(38, 19)), integers(0, 10n ** 18n + 1n), cast(constant('1.0000000000000000001'), decimal(38, 19))), ['-1.5', '999999999999999999.6000000000000000001']],
    days: [e.epochDays(integers(0, -719_162, 2_932_896)), ['0', '-719162', '2932896']],
    moments: [e.epochMicros(micros, false), ['0', '1', '-1']],
    instants: [e.epochMicros(micros, true), ['0', '1', '-1']],
    'times of day': [e.dayMicros(integers(0, 86_399_999_999, 1_500_000)), ['00:00:00', '23:59:59.999999', '00:00:01.5']],
    intervals: [e.seconds(integers(0, 90_000, 259_200_000_000)), ['0', '90000000000', '259200000000000000']],
    'SQL for each engine': [e.native(BIGINT, { duckdb: '$0 // 2', spark: '$0 div 2', bigquery: 'DIV($0, 2)' }, ROW), ['0', '0', '1']],
  },
  text: {
    'awkward constants': [listOf(...AWKWARD.map((one) => constant(one))), [AWKWARD]],
    'awkward choices': [texts(...moreAwkward), moreAwkward],
    'awkward choices in a long table': [texts(...someAwkward, ...Array(3000).fill('x'), ...moreAwkward), someAwkward],
    'a long table that ends in empty text': [e.pick([...Array(3000).fill('x'), '', ''], e.add(ROW, 2999)), ['x', '', '', null]],
    'awkward text in JSON': [json(listOf(...AWKWARD.map((one) => constant(one)))), [jsonOf(AWKWARD)]],
    'awkward names': [named, [NAMES.map((_, index) => String(index))]],
    'awkward names in a null': [e.when(e.equal(ROW, 0), e.nullOf(named.type), named), [null]],
    'awkward names in JSON': [json(named), [jsonOf(Object.fromEntries(NAMES.map((name, index) => [name, index])))]],
    'joining a null': [e.concat('<', texts('a'), '>'), ['<a>', null]],
    slices: [e.slice('a😀éb', ROW, 2), ['a😀', '😀é', 'éb', 'b', '']],
    'a slice to the end': [e.slice(texts('\\xab'), 2, 2 ** 31), ['ab']],
    'cutting bytes': [e.cutBytes(texts('abcde', 'abcdef', 'a😀b', 'ab😀', 'abc€', 'éééé', '????é', '😀😀', 'abcd😀', 'abcde😀'), 5), ['abcde', 'abcde', 'a😀', 'ab', 'abc', 'éé', '????', '😀', 'abcd', 'abcde']],
    repeats: [e.upper(e.repeat(texts('ab', ''), 2)), ['ABAB', '']],
    padding: [e.padStart(text(ROW), 3, '0'), ['000', '001']],
    'base 36': [e.base36(integers(0, 35, 36n ** 12n - 1n), 12), ['000000000000', '00000000000z', 'zzzzzzzzzzzz']],
    'base 36 of 63 bits': [e.base36(integers(MOST), 13), [MOST.toString(36)]],
    hex: [e.hex(integers(255, MOST), 16), ['00000000000000ff', '7fffffffffffffff']],
    'hex past its width': [e.hex(integers(0, 4096), 1), ['0', '1000']],
    'bytes from hex': [e.unhex(texts('00ff', '')), ['00ff', '']],
    'bytes of text': [e.bytes(texts(...someAwkward)), someAwkward.map((one) => Buffer.from(one).toString('hex'))],
    digests: [e.digest(texts(...moreAwkward)), moreAwkward.map((one) => String(BigInt(`0x${createHash('sha256').update(one).digest('hex').slice(0, 15)}`)))],
  },
  formats: {
    '%+06d': [e.printf('%+06d', integers(5, -5, LEAST)), ['+00005', '-00005', String(LEAST), null]],
    '% -4d': [e.printf('% -4d', integers(5, -5)), [' 5  ', '-5  ']],
    '%04x': [e.printf('%04x', integers(255, -255, MOST)), ['00ff', 'ffffffffffffff01', '7fffffffffffffff', null]],
    '%-4X': [e.printf('%-4X', integers(255, LEAST)), ['FF  ', '8000000000000000']],
    '%o': [e.printf('%o', integers(8, -8)), ['10', '1777777777777777777770']],
    '%4.2s': [e.printf('%4.2s', texts('😀éa', '')), ['  😀é', '    ', null]],
    '%-3s': [e.printf('%-3s', texts('😀', 'long')), ['😀  ', 'long']],
    '%.2f': [e.printf('%.2f', doubles(0.125, 0.375, 1.005, 2.675, 0.005, -0.001, 0, 1e12, 8.345)), [...words('0.12 0.38 1.00 2.67 0.01 -0.00 0.00 1000000000000.00 8.35'), null]],
    '%+08.0f': [e.printf('%+08.0f', doubles(0.5, 1.5, -2.5)), words('+0000000 +0000002 -0000002')],
    '%.1e': [e.printf('%.1e', doubles(125, 135, 0.00115, 0, -9.96, 1e300)), words('1.2e+02 1.4e+02 1.1e-03 0.0e+00 -1.0e+01 1.0e+300')],
  },
  spelling: {
    doubles: [text(doubles(1, 0.1, -1e15, 1e16, 1e-4, 1.5e-5, 2e23, 123456789.012345, 0, 'NaN', '-Infinity', 1e100)), words('1.0 0.1 -1000000000000000.0 1e+16 0.0001 1.5e-05 2e+23 123456789.012345 0.0 nan -inf 1e+100')],
    floats: [text(cast(doubles(0.1, 16777217, 16777219, 262144.13, 1e-5, 3.4e38, 1234.5678), FLOAT)), words('0.1 16777216.0 16777220.0 262144.125 1e-05 3.4e+38 1234.5677')],
    decimals: [text(typed(decimal(38, 10), '1.5', '-0.0000000001', '0')), words('1.5000000000 -0.0000000001 0.0000000000')],
    'decimals with no whole part': [text(typed(decimal(2, 2), '0.5', '-0.05')), ['.50', '-.05']],
    booleans: [text(e.less(ROW, 1)), ['true', 'false']],
    dates: [text(e.epochDays(integers(-719_162, 2_932_896))), ['0001-01-01', '9999-12-31']],
    moments: [text(e.epochMicros(micros, false)), MOMENTS],
    instants: [text(e.epochMicros(micros, true)), MOMENTS.map((moment) => `${moment}+00`)],
    times: [text(e.dayMicros(integers(0, 3_723_500_000))), ['00:00:00', '01:02:03.5']],
    intervals: [text(e.seconds(integers(0, 61, 86_400, 180_001))), ['00:00:00', '00:01:01', '1 day', '2 days 02:00:01']],
    bytes: [text(e.unhex(texts('00415c27227e7fff20', ''))), [String.raw`\x00A\x5C\x27\x22~\x7F\xFF `, '', null]],
  },
  json: {
    doubles: [json(doubles(1, 1e-6, 1.5e-7, 1e20, 1e21)), [...words('1.0 0.000001 1.5e-7 100000000000000000000.0 1e21'), null]],
    decimals: [json(listOf(typed(decimal(5, 2), '1.50', '2'))), ['[1.5]', '[2.0]', '[null]']],
    'other single values': [
      json(record({ a: e.less(ROW, 1), b: e.unscale(ROW, 2), c: e.epochDays(ROW), d: e.epochMicros(ROW, true), e: e.seconds(ROW), f: e.bytes(texts('é')), g: typed({ kind: 'json' }, '{"z": [1, " \\" "], "a": null}'), h: e.dayMicros(ROW) })),
      [String.raw`{"a":true,"b":0.00,"c":"1970-01-01","d":"1970-01-01 00:00:00+00","e":"00:00:00","f":"\\xC3\\xA9","g":{"z":[1," \" "],"a":null},"h":"00:00:00"}`],
    ],
    'lists in lists': [json(grid), ['[]', '[[11,12]]', '[[14,15],[24,25]]']],
    maps: [json(e.map(ROW, listOf(texts('a')))), ['{"0":["a"]}', '{"1":[null]}']],
    'as a column': [e.toJson(record({ a: ROW })), [{ json: { a: 0 } }]],
    'inside a column': [listOf(record({ a: e.toJson(e.map(ROW, ROW)) })), [[[{ json: { 0: 0 } }]]]],
  },
  casts: {
    'double to integer': [cast(doubles(0.5, 1.5, 2.5, -2.5, 2.6), INT), words('0 2 2 -2 3')],
    'decimal to integer': [cast(e.unscale(integers(25, -25, 24), 1), BIGINT), words('3 -3 2')],
    'double to decimal': [cast(doubles(0.125, 1.005, -0.1), decimal(5, 2)), words('0.13 1 -0.1')],
    'decimal to decimal': [cast(e.unscale(integers(125, -125), 3), decimal(5, 2)), words('0.13 -0.13')],
    'text to decimal': [typed(decimal(5, 2), '1.005', '-7'), words('1.01 -7')],
    'decimal to double': [cast(e.unscale(integers(1, 123_456_789_012_345), 2), DOUBLE), [0.01, 1234567890123.45]],
    'decimal to float': [cast(e.unscale(integers(1, 1_677_721_701), 2), FLOAT), [0.01, 16777217.01].map(Math.fround)],
    'float to double': [cast(typed(FLOAT, '0.1', 'Infinity'), DOUBLE), [Math.fround(0.1), Infinity]],
    'text to boolean': [typed(BOOLEAN, 'true', 'false', 'T', '0'), [true, false, true, false, null]],
    'integer to boolean and back': [cast(cast(ROW, BOOLEAN), INT), words('0 1 1')],
    'text to 64 bits with no sign': [typed({ kind: 'integer', bits: 64, signed: false }, '18446744073709551615'), ['18446744073709551615']],
    'text to uuid': [typed({ kind: 'uuid' }, 'ABCDEF00-0000-4000-A000-000000000000'), ['abcdef00-0000-4000-a000-000000000000']],
    'text to date': [typed(DATE, '1970-01-02', '0001-01-01'), ['1', '-719162']],
    'text to moment': [text(typed(MOMENT, ...MOMENTS, '2000-01-01')), [...MOMENTS, '2000-01-01 00:00:00']],
    'text to instant': [typed(INSTANT, '1970-01-01 00:00:01', '1970-01-01 01:00:00+01'), ['1000000', '0']],
    'text to time': [typed(TIME, '01:02:03.50'), ['01:02:03.5']],
    'text to a time with a zone': [typed(ZONED_TIME, '01:02:03', '01:02:03+00'), ['01:02:03+00', '01:02:03+00']],
    'moment to date': [cast(e.epochMicros(micros, false), DATE), words('0 0 -1')],
    'moment to time': [cast(e.epochMicros(micros, false), TIME), ['00:00:00', '00:00:00.000001']],
    'date to instant': [cast(e.epochDays(ROW), INSTANT), ['0', '86400000000']],
    'instant to moment': [cast(e.epochMicros(micros, true), MOMENT), words('0 1 -1')],
    'a list': [cast(listOf(ROW), { kind: 'list', element: TEXT }), [['0']]],
    'a map of structs': [cast(e.map(ROW, record({ a: ROW })), e.map(text(ROW), record({ a: doubles(1) })).type), [[['0', [0]]]]],
  },
  nesting: {
    'the head of a list': [e.list({ kind: 'list', element: BIGINT }, [ROW, square], e.modulo(ROW, 3)), [[], ['1'], ['2', '4']]],
    'an element': [e.listAt(e.each(outer, ROW, tens), 1, BIGINT), [null, null, '20']],
    'lists in lists': [grid, [[], [['11', '12']], [['14', '15'], ['24', '25']]]],
    'a list of given lists': [listOf(listOf(ROW), listOf(square)), [[['0'], ['0']]]],
    'an element that is a list': [e.listAt(grid, 0, grid.type.element), [null, ['11', '12']]],
    'a map of lists': [e.zipMap(e.each(outer, e.modulo(ROW, 3), tens), grid, { kind: 'map', key: BIGINT, value: grid.type.element }), [[], [['10', ['11', '12']]]]],
    'a map of one entry': [e.map(text(ROW), record({ a: ROW, b: listOf(ROW) })), [[['0', ['0', ['0']]]]]],
  },
};
