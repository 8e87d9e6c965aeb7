import { asciiOf } from './ascii.js';
import { compose, composeName, type Form, type Recipe, type Recipes } from './compose.js';
import { distinct, numbered, shuffled } from './dictionary.js';
import { perLocale, type Locale } from './locale.js';
import { bySex, firstNames, lastNames, SEX } from './names.js';
import { oneOf, respelt, type Entries } from './part.js';

/** Reserved by RFC 2606, so that no mail reaches anyone. */
const DOMAINS = ['@example.com', '@example.org', '@example.net'];
const DOMAIN_WIDTH = '@example.com'.length;
const NUMBERS = numbered(100, (number) => (number === 0 ? '' : String(number)));
/** In fewer characters, a number would crowd out the name. */
const ROOM_FOR_NUMBER = 7;

const sexes = (female: string, male: string): Entries => ({
  kind: 'entries',
  choices: [SEX],
  entries: [female, male],
});

/** In the order and with the spacing of the locale's most usual pattern. */
const fullName = perLocale((locale): Form => {
  const patterns = (locale.definitions.person?.name ?? []).toSorted((a, b) => b.weight - a.weight);
  const [, lead, gap = ' '] =
    patterns
      .map(({ value }) => /^{{person\.(first|last)_?name[^}]*}}( ?){{person\.(?:first|last)/i.exec(value))
      .find(Boolean) ?? [];
  const [first, last] = [firstNames(locale), lastNames(locale)];
  return lead === 'last' ? [last, gap, first] : [first, gap, last];
});

function middleNames(locale: Locale): Entries {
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

function prefixes(locale: Locale): Entries {
  const { generic = ['Dr.'], female = generic, male = generic } = locale.definitions.person?.prefix ?? {};
  return bySex('prefix', female, male);
}

/** The name in lower-case ASCII, within `room` characters: whole, or as an initial and the start of the last name. */
function handles(locale: Locale, gap: string, room: number): Form[] {
  const [first, last] = [firstNames(locale), lastNames(locale)].map((names) =>
    respelt(names, (name) => asciiOf(locale)(name)),
  ) as [Entries, Entries];
  return [
    [first, gap, last],
    [respelt(first, (name) => name.charAt(0)), respelt(last, (name) => name.slice(0, Math.max(0, room - 1)))],
  ];
}

function account(gap: string, endings: string[], endingWidth: number): Recipe {
  return (locale, longest) => {
    const hasNumber = longest - endingWidth >= ROOM_FOR_NUMBER;
    const tails = (hasNumber ? NUMBERS : ['']).flatMap((number) => endings.map((ending) => number + ending));
    const slot = {
      kind: 'tag',
      untagged: oneOf(`number${gap}`, shuffled(locale, 'account', tails)),
      after: endings.length > 1 ? oneOf('mail domain', endings) : (endings[0] ?? ''),
    } as const;
    const room = longest - endingWidth - (hasNumber ? 2 : 0);
    return compose(longest, ...handles(locale, gap, room).map((handle) => [...handle, slot]));
  };
}

/** Cut short, `example.com` would be another domain, and not a reserved one. */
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
    compose(longest, [respelt(middleNames(locale), ([initial = '']) => initial)]),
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
      respelt(lastNames(locale), ([initial = '']) => `${initial}.`),
    ]),
};
