// Builds the SQL for phone numbers in a locale's most common national format: a prefix sampled from Faker, followed by
// four random digits.

import { compose, type TextLayout, type Recipes } from './compose.js';
import { distinct, sample } from './dictionary.js';
import { perLocale } from './locale.js';
import { decimalDigits, oneOf } from './pieces.js';

/** The last four digits, with whatever stands between them. */
const TAIL = /\d(\D*\d){3}$/;

const shapeOf = (number: string): string => TAIL.exec(number)?.[0].replace(/\d/g, '#') ?? '';

/**
 * The first layout is the national format, since a spreadsheet reads a leading plus as a formula. The second has
 * digits alone, for narrow columns.
 */
const layouts = perLocale((locale): TextLayout[] => {
  const numbers = sample(locale, 'phone', (faker) =>
    faker.phone.number({ style: 'national' }).trim().replace(/^\+/, '00'),
  );
  const shapes = numbers.map(shapeOf);
  const countOf = (shape: string): number => shapes.filter((each) => each === shape).length;
  const usual = distinct(shapes).reduce((a, b) => (countOf(b) > countOf(a) ? b : a));
  const heads = numbers
    .filter((_, index) => shapes[index] === usual)
    .map((number) => number.replace(TAIL, ''));
  const line = decimalDigits('line', 4);
  const spaced = (): string[] =>
    sample(locale, 'line', (faker) => usual.replace(/#/g, () => String(faker.number.int(9))));
  return [
    [oneOf('exchange', distinct(heads)), usual === '####' ? line : oneOf('line', spaced())],
    [oneOf('exchange', distinct(heads.map((head) => head.replace(/\D/g, '')))), line],
  ];
});

export const PHONES: Recipes = {
  'phone.number': (locale, longest) => compose(longest, ...layouts(locale)),
};
