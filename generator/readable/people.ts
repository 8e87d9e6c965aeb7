// Builds the SQL for people's names, titles, sexes, user names and email addresses. They share their random choices, so
// a row's email address matches its name.

import { asciiOf } from './ascii.js';
import { compose, composeName, type TextLayout, type Recipe, type Recipes } from './compose.js';
import { distinct, buildList, shuffled } from './dictionary.js';
import { perLocale, type Locale } from './locale.js';
import { bySex, firstNames, lastNames, SEX } from './names.js';
import { oneOf, mapEntries, type TextDictionary } from './pieces.js';

/** Reserved by RFC 2606, so that no mail reaches anyone. */
const DOMAINS = ['@example.com', '@example.org', '@example.net'];
const DOMAIN_WIDTH = '@example.com'.length;
const NUMBERS = buildList(100, (number) => (number === 0 ? '' : String(number)));
/** In fewer characters, a number would crowd out the name. */
const MIN_WIDTH_FOR_NUMBER = 7;

const sexes = (female: string, male: string): TextDictionary => ({
  kind: 'entries',
  choices: [SEX],
  entries: [female, male],
});

/** A full name, in the order and with the spacing of the locale's most usual pattern. */
const fullName = perLocale((locale): TextLayout => {
  const patterns = (locale.definitions.person?.name ?? []).toSorted((a, b) => b.weight - a.weight);
  const [, lead, gap = ' '] =
    patterns
      .map(({ value }) => /^{{person\.(first|last)_?name[^}]*}}( ?){{person\.(?:first|last)/i.exec(value))
      .find(Boolean) ?? [];
  const [first, last] = [firstNames(locale), lastNames(locale)];
  return lead === 'last' ? [last, gap, first] : [first, gap, last];
});

function middleNames(locale: Locale): TextDictionary {
  const { female, male } = locale.definitions.person?.middle_name ?? {};
  const usable = (names: readonly string[]): string[] => shuffled(locale, 'middle name', distinct(names));
  // A locale with no middle names inherits the English ones, and its own first names suit it better.
  if (female && male && !male.includes('James')) return bySex('middle name', usable(female), usable(male));
  const first = firstNames(locale);
  return {
    ...first,
    choices: first.choices.map((choice) => (choice === SEX ? SEX : ['middle name', choice[1]])),
  };
}

function prefixes(locale: Locale): TextDictionary {
  const { generic = ['Dr.'], female = generic, male = generic } = locale.definitions.person?.prefix ?? {};
  return bySex('prefix', female, male);
}

/** The name in lower-case ASCII: whole, or as an initial and the start of the last name within `width` characters. */
function handles(locale: Locale, gap: string, width: number): TextLayout[] {
  const [first, last] = [firstNames(locale), lastNames(locale)].map((names) =>
    mapEntries(names, (name) => asciiOf(locale)(name)),
  ) as [TextDictionary, TextDictionary];
  return [
    [first, gap, last],
    [
      mapEntries(first, (name) => name.charAt(0)),
      mapEntries(last, (name) => name.slice(0, Math.max(0, width - 1))),
    ],
  ];
}

function account(gap: string, endings: string[], endingWidth: number): Recipe {
  return (locale, longest) => {
    const hasNumber = longest - endingWidth >= MIN_WIDTH_FOR_NUMBER;
    const tails = (hasNumber ? NUMBERS : ['']).flatMap((number) => endings.map((ending) => number + ending));
    const slot = {
      kind: 'tag',
      untagged: oneOf(`number${gap}`, shuffled(locale, 'account', tails)),
      after: endings.length > 1 ? oneOf('mail domain', endings) : (endings[0] ?? ''),
    } as const;
    const width = longest - endingWidth - (hasNumber ? 2 : 0);
    return compose(longest, ...handles(locale, gap, width).map((handle) => [...handle, slot]));
  };
}

/** A narrow column gets the reserved domain `test`, since a truncated `example.com` could be a real domain. */
const email: Recipe = (locale, longest) =>
  (longest > DOMAIN_WIDTH ? account('.', DOMAINS, DOMAIN_WIDTH) : account('.', ['@test'], '@test'.length))(
    locale,
    longest,
  );
const username = account('_', [''], 0);
const sexType: Recipe = (_, longest) => compose(longest, [sexes('female', 'male')], [sexes('F', 'M')]);

export const PEOPLE: Recipes = {
  'person.firstName': (locale, longest) => composeName(longest, [firstNames(locale)]),
  'person.lastName': (locale, longest) => composeName(longest, [lastNames(locale)]),
  'person.middleName': (locale, longest) => composeName(longest, [middleNames(locale)]),
  'person.middleInitial': (locale, longest) =>
    compose(longest, [mapEntries(middleNames(locale), ([initial = '']) => initial)]),
  'person.fullName': (locale, longest) => composeName(longest, fullName(locale)),
  'person.prefix': (locale, longest) => compose(longest, [prefixes(locale)]),
  // Faker's words for the sexes come in no fixed order, so nothing tells which of a locale's is which.
  'person.sex': sexType,
  'person.sexType': sexType,
  'internet.email': email,
  'internet.exampleEmail': email,
  'internet.username': username,
  'internet.displayName': (locale, longest) =>
    composeName(longest, [
      firstNames(locale),
      ' ',
      mapEntries(lastNames(locale), ([initial = '']) => `${initial}.`),
    ]),
};
