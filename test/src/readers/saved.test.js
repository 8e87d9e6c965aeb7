import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { generate, profile, verify } from '../../../index.ts';
import { readDocument } from '../../../src/readers/document.ts';
import { titleLines } from '../../../backends/files/reader/title.ts';
import { csvReadConfig } from '../../../backends/spark/reader/views.ts';
import { expectBadInput, workspace } from '../../support/files.js';
import { countsOf, profiled } from '../../support/hashes.js';
import { histogramOf } from '../../support/tables.js';

const KEYS = ['id', 'city', 'price', 'day'];
const CLEAN = `id,city,price,day
1,Zürich,1234.5,2024-01-02
2,“Köln” €,0.25,2024-12-31
2,,-3,2024-01-02
`;
const WINDOWS = { '“': '\x93', '”': '\x94', '€': '\x80' };
const western = (text) =>
  Buffer.from(
    text.replace(/[“”€]/g, (sign) => WINDOWS[sign]),
    'latin1',
  );
/** As Excel saves a report in Germany. */
const GERMAN = western(
  'Umsätze 2024;;;;\r\n;;;;\r\nID ; City;PRICE;Day;\r\n1;Zürich;1.234,5;02.01.2024;\r\n;;;;\r\n' +
    '2;“Köln” €;0,25;31.12.2024;\r\n2;;-3;02.01.2024;\r\n;;;;\r\n',
);
const column = (values, delimiter = ';') =>
  workspace().write('t.csv', `k${delimiter}n\n${values.map((value) => `${value}${delimiter}x\n`).join('')}`);

describe('a file as people save it', () => {
  test('gives the histogram of the clean file, and says what it assumed', async () => {
    const at = workspace({ 'clean.csv': CLEAN, 'german.csv': GERMAN });
    const [clean, german] = [
      await histogramOf(at('clean.csv'), KEYS),
      await histogramOf(at('german.csv'), KEYS),
    ];
    expect(german.held).toEqual(clean.held);
    expect(clean.notices).toBe('');
    expect(german.notices).toMatch(
      /Windows-1252[^]*2 lines above[^]*day first[^]*decimal comma[^]*Left out 2 rows/,
    );
    expect((await verify({ histogram: clean.output, source: at('german.csv') })).ok).toBe(true);
  });

  test('may have a space after each delimiter, which a stated delimiter keeps', async () => {
    const at = workspace({
      'clean.csv': 'n,k,z\n1,a,x\n2,"b, c",x\n3,,\n4,,\n',
      'typed.csv': 'n, k, z\n1, a, x\n2, "b, c", x\n3, , \n4,,\n',
      'stray.csv': 'n, k\n1, a\n2,b\n',
      'plain.csv': 'n, k\n1, a\n',
    });
    const [clean, typed] = [
      await histogramOf(at('clean.csv'), ['n', 'k', 'z']),
      await histogramOf(at('typed.csv'), ['n', 'k', 'z']),
    ];
    expect(typed.held).toEqual(clean.held);
    expect(typed.notices).toMatch(/A space follows each delimiter/);
    expect((await profiled(at('stray.csv'))).counts).toEqual(countsOf([' a', 'b']));
    expect((await profiled(at('plain.csv'))).counts).toEqual(countsOf(['a']));
    expect((await profiled(at('plain.csv'), { delimiter: ',' })).counts).toEqual(countsOf([' a']));
  });

  test('with such spaces is refused on Spark, unless its delimiter is stated', () => {
    const reading = (options) => csvReadConfig({ first: 't.csv', isOne: true }, 'n, k\n', options);
    expect(() => reading({})).toThrow(/t\.csv has a space after each delimiter.*--delimiter/);
    expect(reading({ delimiter: ', ' }).options.sep).toBe(', ');
  });

  test('gives a fact table the keys of the clean file', async () => {
    const at = workspace({ 'german.csv': GERMAN, 't.sql': 'CREATE TABLE t (day date NOT NULL)' });
    await generate({
      schemaFile: at('t.sql'),
      numRecords: 20,
      factTable: at('german.csv'),
      sourceJoiningKeyCol: 'day',
      destJoiningKeyCol: 'day',
      output: at('out.csv'),
    });
    const days = new Set(readFileSync(at('out.csv'), 'utf8').trim().split('\n').slice(1));
    expect([...days].sort()).toEqual(['2024-01-02', '2024-12-31']);
  });

  test('is verified with the flags that it was profiled with', async () => {
    const at = workspace({
      'clean.csv': 'k\n2024-02-01\n2024-04-03\n',
      'local.csv': 'k\n01/02/2024\n03/04/2024\n',
    });
    const { output: histogram } = await histogramOf(at('clean.csv'), [], { keepCols: ['k'] });
    const source = at('local.csv');
    await expectBadInput(verify({ histogram, source }), /"k" in .* is ambiguous.*--date-order/);
    expect((await verify({ histogram, source, dateOrder: 'dmy' })).ok).toBe(true);
    expect((await verify({ histogram, source, dateOrder: 'mdy' })).ok).toBe(false);
  });

  test('keeps its line numbers in errors', async () => {
    const source = workspace().write('t.csv', `sep=;\nA "title"\n\nk;n\n${'1;a\n'.repeat(9)}2\n`);
    await expectBadInput(profiled(source), /line 14: the row has 1 field/);
  });

  test('may have empty fields past the last column, and no others', async () => {
    const at = workspace({ 'a.csv': 'k,n\n1,a,,\n2,b\n', 'b.csv': 'k,n\n1,a\n2,b,,c\n' });
    expect((await profiled(at('a.csv'))).counts).toEqual(countsOf(['1', '2']));
    await expectBadInput(profiled(at('b.csv')), /line 3: the row has more fields/);
  });

  test('may be shards with other titles and headers in another case', async () => {
    const at = workspace({ 't/a.csv': 'January\nk,n\n1,a\n', 't/b.csv': 'K ,N\n2,b\nTotal,c\n' });
    const { counts, notices } = await profiled(at('t'), { textCols: ['k'] });
    expect(counts).toEqual(countsOf(['1', '2', 'Total']));
    expect(notices.at(-1)).toMatch(/last row of .*b\.csv looks like totals/);
  });
});

test.each([
  ['k,n\n1,a\n', 0],
  [',a,b\nx,y,z\nu,v,w\n', 0],
  ['a,b\nrow,x,y\nline,u,v\n', 0],
  ['k,n\nx,y,,\nu,v,,\n', 0],
  ['name;price\nA, B;1,5\nC, D;2,5\n', 0],
  ['k,,\n1,2,3\n4,5,6\n', 0],
  ['k\n\nx\ny\n', 0],
  ['Sales\nk,n\n1,a\n', 1],
  ['"Sales\nby day",,\n,,\nk,n,m\n1,a,\n', 3],
  ['Sales, 2024\nk;n\n1;2,5\n2;3,5\n', 1],
  ['\nFrom:,Shop\nOn:,2024-01-31\n\nk,n,m\n1,a,b\n', 4],
  ['Source,Bank\n\nCountry,2023,2024\nChad,1,2\n', 2],
  ['Who,,What,\nid,name,item,price\n1,a,b,2\n', 1],
  [',,\n,k,n\n,1,a\n', 1],
])('%j has %i lines above its header', (head, lines) => {
  expect(titleLines({ head, format: 'csv' }, {})).toBe(lines);
});

describe('a row with every field empty', () => {
  test.each([
    ['is a row of NULLs where every column has others', 'k,n\n1,\n,b\n,\n', {}, ['1', null, null]],
    ['is one with --blank-rows keep', 'k,n\n1,a\n,\n', { blankRows: 'keep' }, ['1', null]],
    ['is none with --blank-rows skip', 'k\n1\n\n\n', { blankRows: 'skip' }, ['1']],
    [
      'is not a row of null strings',
      'k,n\n1,a\n,\n\\N,\\N\n',
      { nullString: '\\N', blankRows: 'skip' },
      ['1', null],
    ],
  ])('%s', async (_, content, options, keys) => {
    expect((await profiled(workspace().write('t.csv', content), options)).counts).toEqual(countsOf(keys));
  });
});

describe('dates and numbers in local spellings', () => {
  // prettier-ignore
  test.each([
    [['1/31/2024 12:05 AM', '2/1/2024 12:05:07.5 pm', '2/1/2024, 1:05\u202FPM', '2/1/2024'], {}, 'TIMESTAMP',
      ['2024-01-31 00:05:00', '2024-02-01 12:05:07.5', '2024-02-01 13:05:00', '2024-02-01']],
    [['2 Jan 2024', '02-JAN-2024', 'Tuesday, January 2nd, 2024', '02JAN2024', '2024/1/2', '2024年1月2日', '2024-01-02'], {}, 'DATE',
      Array(7).fill('2024-01-02')],
    [['31/01/2024 10:00 +01:00'], {}, 'TIMESTAMPTZ', ['2024-01-31 09:00:00']],
    [['01/02/68', '3-Apr-69'], { dateOrder: 'mdy' }, 'DATE', ['2068-01-02', '1969-04-03']],
    [['1 234,50', '1.000.000', '\u22120,5', '1,5E-03'], {}, 'DOUBLE', ['1234.5', '1000000', '-0.5', '0.0015']],
    [['1,234,567', '12,34,567', "1'000", '7'], {}, 'BIGINT', ['1234567', '1234567', '1000', '7']],
    [['1.200', '5'], { decimalMark: ',' }, 'BIGINT', ['1200', '5']],
    [['192.168.100.200', '192.168.100.201'], {}, 'VARCHAR'],
    [['1.2.10', '1.2.3'], {}, 'VARCHAR'],
  ])('%j are read with %j as %s', async (values, options, declared, canonical = values) => {
    const { counts, manifest } = await profiled(column(values), options);
    expect([manifest.columns[0].declared, counts]).toEqual([declared, countsOf(canonical)]);
  });

  test.each([
    [['01/02/2024', '03/04/2024'], ';', /day or the month first.*--date-order dmy or mdy/],
    [['31/01/24'], ';', /years have two digits.*--date-order/],
    [['1,234', '5'], ';', /thousands or decimals.*--decimal-mark/],
    [['1.234', '5'], ';', /thousands or decimals.*--decimal-mark/],
    [['"1,2"', '3'], ',', /lists or numbers/],
  ])('%j are refused as a key', async (values, delimiter, message) => {
    await expectBadInput(profiled(column(values, delimiter)), message);
  });

  test('are settled by a late row or by another column', async () => {
    const rows = `${'01/02/2024\t1.200\t0,5\t03/04/2024\n'.repeat(3000)}01/02/2024\t1.200\t0,5\t12/31/2024\n`;
    const at = workspace({
      't.tsv': `day\tk\tshare\tlater\n${rows}`,
      'clean.csv': `day,k\n${'2024-01-02,1200\n'.repeat(3001)}`,
    });
    const local = await histogramOf(at('t.tsv'), ['day', 'k']);
    expect(local.held.rows).toEqual((await histogramOf(at('clean.csv'), ['day', 'k'])).held.rows);
    expect((await verify({ histogram: local.output, source: at('t.tsv') })).ok).toBe(true);
  });

  test('need no settling in a column that is no key', async () => {
    const { manifest, notices } = await profiled(
      workspace().write('t.csv', 'k,day,order_date\n1,01/02/2024,45322\n'),
    );
    expect(manifest.columns.map(({ declared }) => declared)).toEqual(['BIGINT', 'DATE', 'BIGINT']);
    expect(notices).toEqual([expect.stringMatching(/"order_date".*serial dates/)]);
  });
});

describe('text that is not UTF-8', () => {
  const filler = 'x'.repeat(999);

  test.each([
    ['t.csv', `n,k\n${`${filler},a\n`.repeat(2100)}y,café €\n`, 2100],
    ['t.jsonl', `${`{"n":"${filler}","k":"a"}\n`.repeat(300)}{"k":"café €"}\n`, 300],
  ])('is read as Windows-1252 when it comes late in %s', async (name, content, before) => {
    const { counts } = await profiled(workspace().write(name, western(content)));
    expect(counts).toEqual(countsOf([...Array(before).fill('a'), 'café €']));
  });

  test.each([
    ['Windows-1251', 'cceef1eae2e0'],
    ['Windows-1250', '5772 6f63 b361 77'],
    ['Shift JIS', '938c 8b9e 9373 8d60'],
    ['Mac Roman', '5a9f 7269 6368'],
    ['UTF-8 and Windows-1252', 'c3a9 20 e9'],
  ])('is refused by its line if it is %s', async (_, hex) => {
    const content = Buffer.concat([Buffer.from('k\na\n'), Buffer.from(hex.replaceAll(' ', ''), 'hex')]);
    const at = workspace({ 't.csv': content });
    await expectBadInput(profile({ source: at('t.csv'), output: at('h/') }), /line 3: .*--encoding/);
    await expectBadInput(readDocument(at('t.csv'), {}), /Save it as UTF-8/);
  });

  const TEXT = '“Größe” €\nzwölf Boxkämpfer\n';
  const utf16 = Buffer.from(`\uFEFF${TEXT}`, 'utf16le');
  const SAVED = {
    marked: `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`,
    little: utf16,
    big: Buffer.from(utf16).swap16(),
    western: western(TEXT),
  };

  test.each(Object.keys(SAVED))('is the same schema, spec, listing, queries or hints: %s', async (name) => {
    expect(await readDocument(workspace(SAVED)(name), {})).toBe(TEXT);
  });

  test('is the same secret', async () => {
    const at = workspace({ ...SAVED, clean: TEXT, 't.csv': 'k\n1\n' });
    const counts = async (name) => (await profiled(at('t.csv'), { secretFile: at(name) })).counts;
    expect(await counts('western')).toEqual(await counts('clean'));
  });
});
