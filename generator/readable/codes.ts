// Builds the SQL for machine-made codes: UUIDs, hexadecimal hashes, and barcodes with a valid check digit.

import { add, cast, divide, modulo, multiply, shared, subtract } from '../../src/plan/expr.js';
import { TEXT } from '../../src/schema/types.js';
import { compose, type TextLayout, type Recipe, type Recipes } from './compose.js';
import { hexDigits, hexFrom, type Digits } from './pieces.js';

function uuid(dash: string): TextLayout {
  return [
    ...[...hexDigits('uuid a', 8), dash, ...hexDigits('uuid b', 4), dash],
    ...[hexFrom('uuid c', 0x4000, 12), dash, hexFrom('uuid d', 0x8000, 14), dash],
    ...hexDigits('uuid e', 12),
  ];
}

/** A narrow column gets fewer digits. Truncating the text instead could make two different values equal. */
function hash(name: string, digits: number, prefix = ''): Recipe {
  return (_, longest) =>
    compose(longest, [prefix, ...hexDigits(name, Math.max(1, Math.min(digits, longest - prefix.length)))]);
}

/**
 * One of `count` numbers from `least`, followed by the GS1 check digit that ISBN-13, EAN and UPC share. Digits are
 * weighted 3, 1, 3... from the right, and the check digit brings their sum to a multiple of 10.
 */
function barcode(name: string, least: number, count: number): Recipe {
  const places = String(least).length;
  const digits: Digits = {
    kind: 'digits',
    width: places + 1,
    make(choose) {
      const body = shared(add(choose(name, count), least));
      // Only the sum's last digit counts, so a term may keep the digits above its own.
      const terms = Array.from({ length: places }, (_, place) =>
        multiply(divide(body, 10 ** place), place % 2 === 0 ? 3 : 1),
      );
      const sum = terms.reduce((a, b) => add(a, b));
      const check = modulo(subtract(10, modulo(sum, 10)), 10);
      return cast(add(multiply(body, 10), check), TEXT);
    },
  };
  return (_, longest) => compose(longest, [digits]);
}

export const CODES: Recipes = {
  'string.uuid': (_, longest) => compose(longest, uuid('-'), uuid('')),
  'string.md5': hash('md5', 32),
  'string.sha1': hash('sha1', 40),
  'string.sha256': hash('sha256', 64),
  'git.commitSha': hash('commit', 40),
  'database.mongodbObjectId': hash('object id', 24),
  'finance.ethereumAddress': hash('wallet', 40, '0x'),
  'finance.ethereumHash': hash('ethereum hash', 64, '0x'),
  'color.rgb': hash('color', 6, '#'),
  'commerce.isbn': barcode('isbn', 978e9, 2e8),
  'commerce.ean': barcode('ean', 400e9, 2e9),
  'commerce.upc': barcode('upc', 7e10, 2e9),
};
