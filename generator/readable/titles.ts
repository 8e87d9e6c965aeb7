// Builds the SQL for product names, such as "Rustic Steel Chair", and for short titles of filler words.

import { composeName, type Recipes } from './compose.js';
import { distinct, isFormulaSafe, shuffled } from './dictionary.js';
import type { Locale } from './locale.js';
import { oneOf, type TextDictionary } from './pieces.js';
import { capitalised, words } from './words.js';

function productPart(locale: Locale, part: 'adjective' | 'material' | 'product'): TextDictionary {
  const entries = distinct(locale.definitions.commerce?.product_name?.[part] ?? []).filter(isFormulaSafe);
  return oneOf(`product ${part}`, shuffled(locale, part, entries));
}

/** Languages that put the noun first. */
const NOUN_FIRST = /^(ar|es|fa|fr|he|pt|vi)/;

export const TITLES: Recipes = {
  'commerce.productName': (locale, longest) => {
    const [adjective, material, product] = [
      productPart(locale, 'adjective'),
      productPart(locale, 'material'),
      productPart(locale, 'product'),
    ];
    // A locale with no products of its own inherits the English ones.
    if (NOUN_FIRST.test(locale.name) && !product.entries.includes('Chair'))
      return composeName(longest, [product, ' ', material, ' ', adjective], [product, ' ', adjective]);
    return composeName(longest, [adjective, ' ', material, ' ', product], [adjective, ' ', product]);
  },
  'commerce.productMaterial': (locale, longest) => composeName(longest, [productPart(locale, 'material')]),
  'lorem.title': (locale, longest) => {
    const entries = distinct(words(locale).map(capitalised));
    const [a, b, c] = [oneOf('title', entries), oneOf('title 2', entries), oneOf('title 3', entries)];
    return composeName(longest, [a, ' ', b, ' ', c], [a, ' ', b]);
  },
};
