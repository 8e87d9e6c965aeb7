import { expect, test } from 'vitest';
import { generate } from '../../index.ts';
import { keytwin } from '../support/cli.js';
import { expectBadInput, workspace } from '../support/files.js';

/** The column `a` is on line 5. */
const withColumn = (a, more = '') => `tables:\n  t:\n    rows: 300\n    columns:\n      a: ${a}\n${more}`;

async function expectRefused(text, message) {
  const at = workspace({ 'spec.yaml': text });
  await expectBadInput(generate({ spec: at('spec.yaml'), output: at('out/') }), message);
  expect(at.list()).toEqual(['spec.yaml']);
}

test.each([
  ['{ type: int, uniqe: 5 }', /no option "uniqe"\. Did you mean "unique"/],
  ['{ type: integr }', /integr/],
  ['{ type: byte, range: [0, 300] }', /range.*300/],
  ['{ type: long, range: [0, 9223372036854775808] }', /range.*9223372036854775808/],
  ["{ type: 'decimal(3,1)', range: [0, 100] }", /range.*100/],
  ['{ type: int, range: [9, 1] }', /range.*above/],
  ['{ type: date, range: [2025-02-30, 2025-03-01] }', /2025-02-30/],
  ['{ values: [x, y], weights: [1, 2, 3] }', /3 weights for 2 values/],
  ['{ type: byte, values: [1, 999] }', /999/],
  ['{ type: byte, unique: 257 }', /257 different values.*256/],
  ['{ type: string, length: 1, unique: 100 }', /100 different values/],
  ['{ type: int, seeds: [0, 9], distribution: distinct }', /distinct/],
  ['{ type: int, range: [1, 2], values: [1] }', /conflicts with/],
  ['{ type: int, seeds: [1, 2], unique: 2 }', /conflicts with/],
  ['{ type: int, length: 3 }', /length is not for/],
  ['{ type: int, weights: [1] }', /needs values/],
  ['{ type: int, nulls: 2 }', /from 0 to 1/],
  ['{ type: int, distribution: zipff }', /Did you mean "zipf"/],
  ['{ type: int, from: b }', /no column "b"/],
  ['{ references: u.id }', /no column "u.id"/],
  ['{ faker: person.frstName }', /firstName/],
  ["{ type: string, format: '%q' }", /%q is not a conversion/],
  ["{ expr: 'b + 1' }", /"b"/],
])('%s is refused with its line and path', async (column, message) => {
  await expectRefused(
    withColumn(column),
    new RegExp(String.raw`spec\.yaml:5: tables\.t\.columns\.a.*${message.source}`),
  );
});

const laughs = Array.from({ length: 9 }, (_, n) => `x${n + 1}: &x${n + 1} [${Array(9).fill(`*x${n}`)}]`).join(
  '\n',
);

test.each([
  [
    'a cycle',
    withColumn('{ type: int, from: b }', "      b: { expr: 'c + 1' }\n      c: { type: int, from: a }\n"),
    /a.*b.*c.*a/,
  ],
  ['a name given twice', withColumn('int', '      a: long\n'), /spec\.yaml:6: .*twice/],
  ['broken YAML', withColumn('{ type: int'), /spec\.yaml:\d: this is not valid YAML/],
  ['a later version', `version: 2\n${withColumn('int')}`, /spec\.yaml:1: .*later keytwin/],
  ['an empty file', '', /spec\.yaml/],
  ['aliases without end', `x0: &x0 [1]\n${laughs}\n`, /aliases expand/],
  ['an alias inside itself', withColumn('&a { items: *a }'), /nested more than|itself/],
  [
    'deep nesting',
    withColumn(`${'{ items: '.repeat(5000)}int${' }'.repeat(5000)}`),
    /nested more than 100 levels/,
  ],
  ['a huge file', `# ${'x'.repeat(2_100_000)}\n`, /larger than the 2 MB/],
  [
    'too many columns',
    withColumn('{ type: int, repeat: 9000 }', '      b: { type: int, repeat: 9000 }\n'),
    /10,?000/,
  ],
  [
    'arrays too large together',
    withColumn('{ length: 1000, items: { length: 1000, items: int } }'),
    /10,?000/,
  ],
])('%s is refused', (_, text, message) => expectRefused(text, message));

test('the CLI gives one line and exit code 2', async () => {
  const at = workspace({ 'spec.yaml': withColumn('{ type: byte, range: [0, 300] }') });
  const { code, stderr } = await keytwin(['generate', '--spec', 'spec.yaml', '-o', 'out/'], { cwd: at() });
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/^error: spec\.yaml:5: tables\.t\.columns\.a\.range: .*\n$/),
  ]);
});
