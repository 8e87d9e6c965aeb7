// keytwin's own parsers, on mangled input. CREATE TABLE scripts are in schemas-files, and manifests in untrusted.
import { expect, test } from 'vitest';
import { parseColumns, parseType, printType } from '../generator/schemas/type-text.ts';
import { rows } from '../index.ts';
import { parseListing } from '../scripts/load/listing.ts';
import { fuzz, mangled, unlessRefused } from './support/fuzz.js';

const AWKWARD = [
  '\0',
  '\r',
  '\n',
  '\uFEFF',
  '\uD800',
  '😀',
  "'",
  '"',
  '`',
  '\\',
  '9'.repeat(400),
  '-1',
  '1e9',
  ' ',
];

test('a listing gives files of whole sizes that it names, or is refused', async () => {
  const listing = `gs://b/day=1/:
      2276224  2024-03-02T19:25:17Z  gs://b/day=1/a b.avro#1360383693620000  metageneration=1
     1.50 MiB  2024-03-02T19:25:17Z  gs://b/c.avro
    12 gs://b/d.avro
    TOTAL: 3 objects, 3849100 bytes (3.67 MiB)`;
  await fuzz(2000, mangled([listing], AWKWARD), async (text) => {
    const files = (await unlessRefused(() => parseListing(text, 'files.txt'))) ?? [];
    const wrong = files.filter(
      ({ uri, bytes, maxBytes }) => !text.includes(uri) || !Number.isSafeInteger(bytes) || maxBytes < bytes,
    );
    expect(wrong).toEqual([]);
  });
});

test('a DDL string gives types that print and read back as themselves, or is refused', async () => {
  const ddl = [
    'a string, b array<int> not null, `c d` struct<x: decimal(10, 2), y map<string, timestamp>>',
    "id bigint comment 'the id', v varchar(20), e enum('a', 'b'), t time(3), n numeric(38, 9)[]",
  ];
  await fuzz(2000, mangled(ddl, AWKWARD), async (text) => {
    for (const column of (await unlessRefused(() => parseColumns(text))) ?? [])
      expect(parseType(printType(column.type)).type).toEqual(column.type);
  });
});

test.each([
  ['template', ['AA-dddddd', String.raw`\w.\W@\n.\N|kkxxXX\d\v`], { from: 'base' }],
  ['format', ['0x%016x', '%-8s|%%', '%+.2e', '%05d'], { from: 'base' }],
])('a %s gives text, or is refused', async (option, texts, more) => {
  await fuzz(25, mangled(texts, AWKWARD), async (text) => {
    const columns = { base: { type: 'long' }, made: { type: 'string', [option]: text, ...more } };
    const spec = { version: 1, tables: { t: { rows: 3, columns } } };
    for (const { made } of (await unlessRefused(() => rows({ spec }).take(3))) ?? [])
      expect(made).toBeTypeOf('string');
  });
});
