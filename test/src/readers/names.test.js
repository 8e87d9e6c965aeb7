// A value never passes for a name, and `inspect` shows every string that a histogram holds.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { inspect, match, profile, stream, verify } from '../../../index.ts';
import { withoutValues } from '../../../src/errors/without-values.ts';
import { whyNotHeader } from '../../../backends/files/reader/header.ts';
import { keytwin } from '../../support/cli.js';
import { duckdb, expectBadInput, readHistogram, text, workspace } from '../../support/files.js';

function judged(csv) {
  const [first, ...rows] = csv.split('\n').map((line) => line.split(','));
  return whyNotHeader(first, rows);
}

describe('a first row', () => {
  test.each([
    '1001,Ann\n1002,Bob',
    'Ann,ann@mail.example',
    'Ann,+44 20 7946 0000\nBob,none',
    'Ann,(555) 010-0199',
    'Ann,000-00-0001',
    'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11,x',
    'Ann,2024-01-31\nBob,2024-02-01',
    'Ann,31 Jan 2024',
    'Ann,https://shop.example/a',
    'Ann,192.0.2.1',
    'Ann,2001:db8::1',
    'Ann,$12.50\nBob,$3',
    'Ann,1985,2020\nBob,1990,2021',
    'N/A,12\n5,13',
    'Bonaire,BQ\nAruba,AW\nAngola,AO',
    'ORD-1,Ann\nORD-22,Bob',
    'Ann,active\nBob,closed\nCy,active',
  ])('is data in %j', (csv) => expect(judged(csv)).toMatch(/^field \d+ is /));

  test.each([
    'id,2023,2024\n1,5,6',
    'country,2023,2024\nPeru,5,6',
    'region,1/22/20,1/23/20\nnorth,0,4',
    'id,10,20\n1,5,6',
    'name,ISO\nAruba,ABW\nAngola,AGO',
    'address1,address2\n1 Main St,Flat 2',
    'a,b\nx,y\na,b\nz,w',
    '@timestamp,user.id,std::size,e-mail',
  ])('is a header in %j', (csv) => expect(judged(csv)).toBeUndefined());
});

const HEADLESS = '1001,first@mail.example\n1002,second@mail.example\n';

test.each([
  ['t.csv', { 't.csv': HEADLESS }],
  ['t.tsv.gz', { 't.tsv.gz': gzipSync(HEADLESS.replaceAll(',', '\t')) }],
  ['t', { 't/part-0.csv': HEADLESS }],
  ['t', { 't/part-0.csv': 'id,mail\n1,x\n', 't/part-1.csv': HEADLESS }],
])('%s with no header is refused without quoting it', async (name, files) => {
  const at = workspace(files);
  await expectBadInput(profile({ source: at(name), output: at('h/') }), /^(?!.*first@).*--columns/);
});

test('both ways out of the refusal work, and the twin of an odd header is verified with no flag', async () => {
  const at = workspace({ 'none.csv': HEADLESS, 'odd.csv': 'size,10,20\nS,1,2\n' });
  await profile({
    source: at('none.csv'),
    columns: ['id', 'mail'],
    keyCols: ['id'],
    output: at('a.parquet'),
  });
  expect((await readHistogram(at('a.parquet'))).manifest.rows).toBe(2);

  const options = { source: at('odd.csv'), keyCols: ['size'], output: at('b.parquet') };
  await expectBadInput(profile(options), /--has-header/);
  await profile({ ...options, hasHeader: true });
  await match({ histogram: at('b.parquet'), output: at('twin.csv') });
  expect(readFileSync(at('twin.csv'), 'utf8')).toMatch(/^size,10,20\r?\n/);
  expect((await verify({ histogram: at('b.parquet'), twin: at('twin.csv') })).ok).toBe(true);
});

test('a watched file with no header is refused', async () => {
  const at = workspace({ 'in/a.csv': HEADLESS });
  const spec = { tables: { t: { columns: { n: { type: 'int' } } } } };
  await expectBadInput(stream({ spec, watch: at('in') }).next(), /--columns/);
});

const jsonLines = (documents) => documents.map((one) => `${JSON.stringify(one)}\n`).join('');

test('the keys of a JSON dictionary stay out of the histogram', async () => {
  const names = ['alice', 'bruno', 'chiara', 'dmitri', 'esther'];
  const at = workspace({
    'top.jsonl': jsonLines([{ 'ann@mail.example': 1 }]),
    'nested.jsonl': jsonLines(
      names.map((name, id) => ({
        id,
        mails: { 'ann@mail.example': 1 },
        deep: [{ ids: { 77123: true } }],
        people: { [name]: 1 },
        address: { line1: 'x', line2: 'y' },
      })),
    ),
  });
  await expectBadInput(profile({ source: at('top.jsonl'), output: at('h/') }), /^(?!.*ann@).*--has-header/);
  await profile({ source: at('nested.jsonl'), keyCols: ['id'], output: at('h.parquet') });
  const manifest = JSON.stringify((await readHistogram(at('h.parquet'))).manifest);
  expect(manifest).not.toMatch(/ann@|77123|alice/);
  expect(manifest).toContain('line2');
});

test.each([
  ['t/mail=ann@mail.example', 't/mail=ann@mail.example/part-0.csv'],
  ['t/mail=ann@mail.example/*.csv', 't/mail=ann@mail.example/part-0.csv'],
  ['t', 't/ann@mail.example/part-0.csv'],
])('the folder of %s does not name a table by a value', async (source, file) => {
  const at = workspace({ [file]: 'id\n1\n' });
  await profile({ source: at(source), output: at('h/') });
  expect(at.list('h')).toEqual(['t.parquet']);
});

test('inspect lists a marker wherever it is planted, also in a member that keytwin does not know', async () => {
  const at = workspace();
  const db =
    await duckdb(`COPY (SELECT range AS id, 'MARK_value_' || range || repeat('x', 40) AS kept, 1 AS MARK_column,
    [{'MARK_field': {'MARK_inner': 1}}] AS nested FROM range(6)) TO ${text(at('MARK_table.parquet'))}`);
  await profile({
    source: at('MARK_table.parquet'),
    keyCols: ['id'],
    keepCols: ['kept'],
    output: at('h.parquet'),
  });
  const { manifest } = await readHistogram(at('h.parquet'));
  const planted = JSON.stringify({ ...manifest, later: [{ MARK_key: 0, note: 'MARK_note' }] });
  await db.rows(
    `COPY (FROM ${text(at('h.parquet'))}) TO ${text(at('planted.parquet'))} (KV_METADATA {keytwin: ${text(planted)}})`,
  );

  const markers = [
    ...['table', 'column', 'field', 'inner', 'key', 'note'].map((name) => `MARK_${name}`),
    ...(await db.column(`SELECT kept FROM ${text(at('MARK_table.parquet'))}`)),
  ];
  const { stdout } = await keytwin(['inspect', at('planted.parquet')]);
  for (const shown of [stdout, JSON.stringify(await inspect({ histogram: at('planted.parquet') }))])
    expect(markers.filter((marker) => !shown.includes(marker))).toEqual([]);
});

test.each([
  ["Could not convert string 'it's private' to INT32", 'Could not convert string …'],
  [
    'Invalid string encoding found in Parquet file: value "private" is not valid UTF8',
    'Invalid string encoding found in Parquet file …',
  ],
  ['Type INT64 with value 5550100 is out of range', 'Type INT64 with value …'],
  ["the file isn't whole", "the file isn't whole"],
])('%j is cut where it quotes data', (message, cut) => expect(withoutValues(message)).toBe(cut));

test('a Parquet value that is not UTF-8 is not shown', async () => {
  const at = workspace();
  await duckdb(`COPY (SELECT 'privateX' AS id) TO ${text(at('t.parquet'))} (COMPRESSION uncompressed)`);
  at.write(
    't.parquet',
    Buffer.from(readFileSync(at('t.parquet'), 'latin1').replaceAll('privateX', 'private\xff'), 'latin1'),
  );
  await expectBadInput(
    profile({ source: at('t.parquet'), keyCols: ['id'], output: at('h/') }),
    /^cannot read (?!.*private)/,
  );
});
