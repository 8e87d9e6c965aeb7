// Builds the SQL for URLs, IP and MAC addresses, slugs, file names and MIME types. Every host name is under a reserved
// domain.

import { domains } from './companies.js';
import { compose, type TextLayout, type Recipe, type Recipes } from './compose.js';
import { buildList, sample, shuffled } from './dictionary.js';
import type { Locale } from './locale.js';
import { decimalDigits, oneOf, type TextDictionary } from './pieces.js';
import { asciiWords } from './words.js';

const TAG = { kind: 'tag', before: '-' } as const;
const OCTETS = buildList(256, String);
/** No private, loopback, link-local or multicast address begins with one of these. */
const FIRST_OCTETS = OCTETS.slice(1, 224).filter(
  (octet) => !/^(10|100|127|169|172|192|198|203)$/.test(octet),
);
const EXTENSIONS = ['pdf', 'csv', 'png', 'txt', 'jpg', 'json', 'docx', 'zip', 'xlsx', 'html', 'mp4', 'xml'];
const MIME_TYPES = [
  ...['application/pdf', 'text/csv', 'image/png', 'text/plain', 'image/jpeg', 'application/json'],
  'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
  'application/zip',
  'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  ...['text/html', 'video/mp4', 'application/xml'],
];
/** Any name before one of these makes a reserved domain. */
const SUFFIXES = ['example', 'example.com', 'example.org', 'example.net'];
const FOLDERS = ['/srv/files', '/var/data', '/home/shared', '/mnt/archive', '/opt/exports', '/data/uploads'];

const word = (locale: Locale, name: string): TextDictionary => oneOf(name, asciiWords(locale));
const octet = (locale: Locale, name: string, entries: string[]): TextDictionary =>
  oneOf(name, shuffled(locale, name, entries));

function hexGroup(locale: Locale, name: string, format: (digits: string) => string): TextDictionary {
  const entries = sample(
    locale,
    name,
    (faker) => format(faker.number.int(0xffff).toString(16).padStart(4, '0')),
    1024,
  );
  return oneOf(name, entries);
}

function fileNames(locale: Locale): TextLayout[] {
  const ending = [{ kind: 'tag', before: '_' }, '.', oneOf('extension', EXTENSIONS)] as const;
  return [
    [word(locale, 'file'), '_', word(locale, 'file 2'), ...ending],
    [word(locale, 'file'), ...ending],
  ];
}

/** A narrow column gets the reserved domain `test`, since a truncated `example.com` could be a real domain. */
const withNarrowFallback =
  (recipe: Recipe): Recipe =>
  (locale, longest) =>
    longest < 'https://example.com'.length
      ? compose(longest, ['http://', word(locale, 'page'), TAG, '.test'])
      : recipe(locale, longest);

const url: Recipe = (locale, longest) => {
  const hosts = domains(locale).map((form) =>
    form.filter((piece) => typeof piece === 'string' || piece.kind !== 'tag'),
  );
  const page = ['/', word(locale, 'page'), TAG];
  return compose(
    longest,
    ...hosts.map((host) => ['https://', ...host, '/', word(locale, 'section'), ...page]),
    ['https://example.com', ...page],
  );
};

function image(folder: string): Recipe {
  const file = [{ kind: 'tag', untagged: decimalDigits(folder, 9) }, '.jpg'] as const;
  return withNarrowFallback((_, longest) =>
    compose(longest, [`https://images.example.com/${folder}/`, ...file], ['https://example.com/', ...file]),
  );
}

const ipv4: Recipe = (locale, longest) =>
  compose(longest, [
    ...[octet(locale, 'octet 1', FIRST_OCTETS), '.', octet(locale, 'octet 2', OCTETS), '.'],
    ...[octet(locale, 'octet 3', OCTETS), '.', octet(locale, 'octet 4', OCTETS.slice(1, -1))],
  ]);

export const WEB: Recipes = {
  'internet.url': withNarrowFallback(url),
  'internet.domainSuffix': (_, longest) => compose(longest, [oneOf('suffix', SUFFIXES)], ['example']),
  'internet.ip': ipv4,
  'internet.ipv4': ipv4,
  // 2001:db8::/32 is reserved for documentation.
  'internet.ipv6': (locale, longest) => {
    const groups = buildList(6, (index) => `group ${index}`).map((name) =>
      hexGroup(locale, name, (digits) => `:${digits}`),
    );
    return compose(longest, ['2001:0db8', ...groups], ['2001:db8:', ...groups.slice(0, 2)]);
  },
  'internet.mac': (locale, longest) => {
    const layout = (gap: string): TextLayout =>
      buildList(3, (index) => `mac ${index}`).flatMap((name, index) => [
        index === 0 ? '' : gap,
        hexGroup(locale, name, (digits) => digits.slice(0, 2) + gap + digits.slice(2)),
      ]);
    return compose(longest, layout(':'), layout(''));
  },
  'lorem.slug': (locale, longest) => {
    const [a, b, c] = [word(locale, 'slug'), word(locale, 'slug 2'), word(locale, 'slug 3')];
    return compose(longest, [a, '-', b, '-', c, TAG], [a, '-', b, TAG]);
  },
  'image.url': image('photos'),
  'image.urlLoremFlickr': image('photos'),
  'image.urlPicsumPhotos': image('photos'),
  'image.avatar': image('avatars'),
  'image.avatarGitHub': image('avatars'),
  'image.personPortrait': image('portraits'),
  'system.fileName': (locale, longest) => compose(longest, ...fileNames(locale)),
  'system.commonFileName': (locale, longest) => compose(longest, ...fileNames(locale)),
  'system.commonFileExt': (_, longest) => compose(longest, [oneOf('extension', EXTENSIONS)]),
  'system.commonMimeType': (_, longest) => compose(longest, [oneOf('extension', MIME_TYPES)]),
  'system.filePath': (locale, longest) =>
    compose(longest, ...fileNames(locale).map((name) => [oneOf('folder', FOLDERS), '/', ...name])),
};
