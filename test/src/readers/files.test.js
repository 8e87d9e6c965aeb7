import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { profile } from '../../../index.ts';
import { duckdb, expectBadInput, text, workspace } from '../../support/files.js';
import { countsOf, profiled } from '../../support/hashes.js';

const CSV = 'k,note\n1,café\n1,"b,""c"""\n,d\n22,e\n';
const JSONL = '{"k":1,"note":"café"}\n{"note":"b","k":1}\n\n{"note":null}\n{"k":22}\n';
const KEYS = countsOf(['1', '1', null, '22']);
const utf16 = (content) => Buffer.from(`\uFEFF${content}`, 'utf16le');

describe('the same rows give the same histogram', () => {
  test.each([
    ['CSV', { 't.csv': CSV }, 't.csv'],
    ['gzipped CSV', { 't.csv.gz': gzipSync(CSV) }, 't.csv.gz'],
    ['gzip with no extension', { t: gzipSync(CSV) }, 't'],
    ['TSV', { 't.tsv': 'k\tnote\n1\ta,b\n1\tb\n\tc\n22\td\n' }, 't.tsv'],
    ['semicolons', { 't.csv': 'k;note\n1;a,b\n1;b\n;c\n22;d\n' }, 't.csv'],
    ['a stated delimiter', { 't.txt': 'k::note\n1::a\n1::b\n::c\n22::d\n' }, 't.txt', { delimiter: '::' }],
    ["Excel's delimiter line", { 't.csv': 'sep=;\r\nk;note\r\n1;a\r\n1;b\r\n;c\r\n22;d\r\n' }, 't.csv'],
    ['a byte-order mark and CRLF', { 't.csv': `\uFEFF${CSV.replaceAll('\n', '\r\n')}` }, 't.csv'],
    ['mixed line endings', { 't.csv': CSV.replace('café\n', 'café\r\n') }, 't.csv'],
    ['mixed line endings, key last', { 't.csv': 'note,k\r\na,1\nb,1\r\nc,\nd,22\r\n' }, 't.csv'],
    ['blank lines', { 't.csv': `\n\n${CSV.replace(',d\n', ',d\n\n')}\n` }, 't.csv'],
    ['a line of only spaces', { 't.csv': CSV.replace(',d\n', ',d\n   \n') }, 't.csv'],
    ['JSON Lines with CR endings', { 't.jsonl': JSONL.replaceAll('\n', '\r') }, 't.jsonl'],
    ['UTF-16', { 't.csv': utf16(CSV) }, 't.csv'],
    ['Windows-1252', { 't.csv': Buffer.from(CSV, 'latin1') }, 't.csv', { encoding: 'windows-1252' }],
    [
      'no header',
      { 't.dat': '1,a\n1,b\n\\N,c\n22,d' },
      't.dat',
      { columns: ['k', 'note'], nullString: '\\N' },
    ],
    ['every field quoted', { 't.csv': '"k","note"\n"1","a"\n"1","b"\n"","c"\n"22","d"\n' }, 't.csv'],
    ['spaces after commas', { 't.csv': 'note, K\na, 1\nb, 1\nc, \nd, 22\n' }, 't.csv'],
    ['backslash escapes', { 't.csv': 'k,note\n1,"a\\"b"\n1,b\n,c\n22,d\n' }, 't.csv', { escape: '\\' }],
    ['no quoting', { 't.tsv': 'k\tnote\n1\t"a\n1\tb"\n\tc\n22\td\n' }, 't.tsv', { quote: '' }],
    ['ids saved as floats', { 't.csv': 'k,note\n1.0,a\n1.0,b\n,c\n22.0,d\n' }, 't.csv'],
    ['a name that looks like a pattern', { 't[1].csv': CSV, 't1.csv': 'k\n9\n' }, 't[1].csv'],
    ['JSON Lines', { 't.jsonl': JSONL }, 't.jsonl'],
    ['gzipped JSON Lines', { 't.ndjson.gz': gzipSync(JSONL) }, 't.ndjson.gz'],
    ['JSON Lines in UTF-16', { 't.jsonl': utf16(JSONL) }, 't.jsonl'],
    ['JSON Lines with a byte-order mark', { 't.jsonl': `\uFEFF${JSONL}` }, 't.jsonl'],
    ['a JSON array', { 't.json': '[{"k":1},\n {"k":1}, {}, {"k":22}]' }, 't.json'],
    [
      'a glob',
      { 't-1.csv': 'k,n\n1,a\n22,b\n', 't-2.csv': 'k,n\n1,a\n,b\n', 'u.csv': 'k,n\n5,a\n' },
      't-*.csv',
    ],
    [
      'a folder of shards',
      {
        't/a.csv': 'k,n\n1,a\n22,b\n',
        't/b.csv.gz': gzipSync('k,n\n1,a\n,b\n'),
        't/c.csv': '',
        't/_SUCCESS': '',
        't/.a.crc': 'x',
      },
      't',
    ],
    [
      'partition folders',
      {
        't/k=1/a.csv': 'n\na\nb\n',
        't/k=22/a.csv': 'n\nc\n',
        't/k=__HIVE_DEFAULT_PARTITION__/a.csv': 'n\nd\n',
      },
      't',
    ],
  ])('%s', async (_, files, source, options) => {
    const { counts, manifest } = await profiled(workspace(files)(source), options);
    expect(counts).toEqual(KEYS);
    expect(manifest.table).toMatch(/^t(\[1\])?$/);
  });

  test('Parquet shards whose integers differ in width, one of them gzipped', async () => {
    const at = workspace({ 't/_SUCCESS': '' });
    await duckdb(`COPY (SELECT 1::TINYINT k, 'a' n) TO ${text(at('t/a.parquet'))};
      COPY (SELECT 'b' n, unnest([1, NULL, 4000000000]) k) TO ${text(at('b.parquet'))}`);
    at.write('t/b.parquet.gz', gzipSync(readFileSync(at('b.parquet'))));
    expect((await profiled(at('t'))).counts).toEqual(countsOf(['1', '1', null, '4000000000']));
  });
});

describe("a CSV column's type", () => {
  const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';

  test.each([
    [['007', '7'], 'VARCHAR'],
    [['NA', 'null', 'NULL', 'None', 'nan'], 'VARCHAR'],
    [['1e5', '10e4', '100000'], 'VARCHAR'],
    [['+5', '5'], 'VARCHAR'],
    [['t', 'f'], 'VARCHAR'],
    [['01/02/2024', '2024-02-30'], 'VARCHAR'],
    [['1'.repeat(50), `${'1'.repeat(49)}2`], 'VARCHAR'],
    [['9007199254740992', '9007199254740993'], 'BIGINT'],
    [['9223372036854775808', '9223372036854775809'], 'DECIMAL(38,0)'],
    [['9007199254740993', '9007199254740992', '0.5'], 'DOUBLE'],
    [['1.50', '.5', '1e-07', '2.5E3', 'inf'], 'DOUBLE', ['1.5', '0.5', '0.0000001', '2500', 'Infinity']],
    [['True', 'FALSE'], 'BOOLEAN', ['true', 'false']],
    [[UUID.toUpperCase()], 'UUID', [UUID]],
    [['2024-02-29'], 'DATE'],
    [['10:00:00.50'], 'TIME', ['10:00:00.5']],
    [
      ['2024-02-29', '2024-02-29T10:00', '2024-02-29 10:00:00.123456789'],
      'TIMESTAMP',
      ['2024-02-29', '2024-02-29 10:00:00', '2024-02-29 10:00:00.123456789'],
    ],
    [
      [
        '2024-02-29T05:45:00+05:45',
        '2024-02-29T00:00:00.000Z',
        '2024-02-29 00:00:00 UTC',
        '2024-02-28 19:00:00.5 -0500',
      ],
      'TIMESTAMPTZ',
      ['2024-02-29', '2024-02-29', '2024-02-29', '2024-02-29 00:00:00.5'],
    ],
  ])('of %j is %s, and no key is changed', async (values, declared, canonical = values) => {
    const { counts, manifest } = await profiled(workspace().write('t.csv', `k\n${values.join('\n')}\n`));
    expect(manifest.columns[0].declared).toBe(declared);
    expect(counts).toEqual(countsOf(canonical));
  });

  test('follows from the whole file, not its first 150,000 rows', async () => {
    const values = [...Array.from({ length: 150_000 }, (_, i) => String(i % 3)), '02', 'x'];
    const { counts, manifest } = await profiled(workspace().write('t.csv', `k\n${values.join('\n')}\n`));
    expect(manifest.columns[0].declared).toBe('VARCHAR');
    expect(counts).toEqual(countsOf(values));
  });

  test('that merges two spellings says so, and --text-cols keeps them apart', async () => {
    const source = workspace().write('t.csv', 'k\n1.1\n1.10\n');
    expect((await profiled(source)).notices).toEqual([
      expect.stringMatching(/"k" was read as DOUBLE.*--text-cols/),
    ]);
    expect((await profiled(source, { textCols: ['k'] })).counts).toEqual(countsOf(['1.1', '1.10']));
  });

  test.each([
    [['\\N', 'x'], /give it as --null-string/],
    [['""', 'x'], /empty text/],
    [['x ', 'x'], /outer spaces/],
    [['e\u0301'], /decomposed accents/],
    [['15/01/2024', '01/15/2024'], /looks like dates/],
    [['"1,234"', 'x'], /numbers with separators/],
    [['1', '2', 'Total'], /mostly numbers/],
  ])('of %j stays text, with a notice that --text-cols ends', async (values, notice) => {
    const source = workspace().write('t.csv', `k\n${values.join('\n')}\n`);
    expect((await profiled(source)).notices).toEqual([expect.stringMatching(notice)]);
    expect((await profiled(source, { textCols: ['k'] })).notices).toEqual([]);
  });

  test('of ordinary codes draws no notice', async () => {
    expect((await profiled(workspace().write('t.csv', 'k\nFRA\n007\n2B\nNA\nSKU-12\n'))).notices).toEqual([]);
  });

  test('text tells NULL from an empty string, and from a quoted null string', async () => {
    const at = workspace({ 'a.csv': 'k,n\n,1\n"",2\nx,3\n', 'b.csv': 'k,n\nNA,1\n"NA",2\n,3\n' });
    expect((await profiled(at('a.csv'))).counts).toEqual(countsOf([null, '', 'x']));
    expect((await profiled(at('b.csv'), { nullString: 'NA' })).counts).toEqual(countsOf([null, 'NA', '']));
  });
});

test('JSON keeps long numbers, and strings that spell numbers', async () => {
  const at = workspace({
    'a.jsonl': '{"k":12345678901234567890123}\n{"k":12345678901234567890124}\n{"k":1e22}\n',
    'c.jsonl':
      '{"s":":1.5,\\"2","k":0.12345678901234567891}\n{"k":0.12345678901234567892,"s":"-"}\n{"k":9007199254740993.0}\n',
    'b.jsonl': '{"k":"1.0","K":1,"a/b":{"c":[1]}}\n{"k":"1"}\n',
  });
  expect((await profiled(at('a.jsonl'))).counts).toEqual(
    countsOf(['12345678901234567890123', '12345678901234567890124', `1${'0'.repeat(22)}`]),
  );
  expect((await profiled(at('c.jsonl'))).counts).toEqual(
    countsOf(['0.12345678901234567891', '0.12345678901234567892', '9007199254740993']),
  );
  const { counts, manifest } = await profiled(at('b.jsonl'));
  expect(counts).toEqual(countsOf(['1.0', '1']));
  expect(manifest.columns.map(({ name, declared }) => `${name} ${declared}`)).toEqual([
    'k VARCHAR',
    'K BIGINT',
    'a/b STRUCT("c" BIGINT[])',
  ]);
});

describe('a broken source is refused, and leaves nothing behind', () => {
  const long = `k,n\n${Array.from({ length: 50_000 }, (_, i) => `${i},${i * 7919}`).join('\n')}\n`;

  test.each([
    [
      { 't.csv': 'k,n\n1,"two\nlines"\n\n2,b,private\n' },
      't.csv',
      /t\.csv, line 5: the row has more fields than the table's 2 columns(?!.*private)/,
    ],
    [{ 't.csv': `${long}7\n` }, 't.csv', /line 50002: the row has 1 field for/],
    [{ 't/a.csv': 'k,n\n1,a\n', 't/b.csv': 'k,n\n1,a\n2\n' }, 't', /b\.csv, line 3/],
    [{ 't.csv': 'k,n\n1,a\n2,"open\n3,c\n' }, 't.csv', /line 3: a quoted value does not end/],
    [
      { 't.csv': Buffer.from(CSV, 'latin1') },
      't.csv',
      /line 2: the text is not UTF-8/,
      { encoding: 'utf-8' },
    ],
    [{ 't.csv': 'Sales report\nk,n\n1,a\n' }, 't.csv', /line 2.*--skip-lines/, { skipLines: 0 }],
    [{ 't.csv': 'k,k\n1,2\n' }, 't.csv', /two columns named "k"/],
    [{ 't.csv': '' }, 't.csv', /no readable header.*--columns/],
    [
      { 't.csv': '1,2,3\n' },
      't.csv',
      /line 1: the row has 3 fields, and --columns names 2/,
      { columns: ['k', 'n'] },
    ],
    [{ 't.csv': 'kk,n\n1,2\n' }, 't.csv', /t has no column "k". Did you mean "kk"\?/],
    [{ 't.csv.gz': gzipSync(long).subarray(0, 150_000) }, 't.csv.gz', /broken gzip file/],
    [{ 't.jsonl': '{"k":1}\n\n{"k":\n' }, 't.jsonl', /line 3: this is not a whole JSON object/],
    [{ 't.jsonl': '{"k":1}\n[2]\n' }, 't.jsonl', /line 2/],
    [{ 't.jsonl': '{"k":[1]}\n' }, 't.jsonl', /only a scalar column can be a key/],
    [{ 't.jsonl': JSONL }, 't.jsonl', /--delimiter is for CSV/, { delimiter: ';' }],
    [{ 't.parquet': 'PAR1 and no more' }, 't.parquet', /not a whole Parquet file/],
    [{ 't.xlsx': 'PK\u0003\u0004' }, 't.xlsx', /Excel workbook/],
    [{ 't/a.csv': 'k,n\n1,a\n', 't/b.csv': 'n,k\na,1\n' }, 't', /not shards of one table/],
    [{ 't/a.csv': CSV, 't/b.jsonl': JSONL }, 't', /different formats/],
    [{ 't/_SUCCESS': '' }, 't', /holds no data files/],
    [{}, 'gone.csv', /gone\.csv does not exist/],
    [{}, '*.csv', /no file matches/],
    [{ 't.csv': CSV }, 't.csv', /--where is for database tables/, { where: 'k = 1' }],
    [{ 't.csv': CSV }, 't.csv', /--encoding klingon is not known/, { encoding: 'klingon' }],
  ])('%#: $2', async (files, source, message, options) => {
    const at = workspace(files);
    const before = at.list();
    await expectBadInput(
      profile({ source: at(source), keyCols: ['k'], output: at('new', 'hist/'), ...options }),
      message,
    );
    expect(at.list()).toEqual(before);
  });

  test('Parquet with a damaged page', async () => {
    const at = workspace();
    await duckdb(`COPY (SELECT md5(range::VARCHAR) AS k FROM range(20000)) TO ${text(at('t.parquet'))}`);
    at.write('t.parquet', readFileSync(at('t.parquet')).fill(0xff, 4, 2000));
    await expectBadInput(
      profile({ source: at('t.parquet'), keyCols: ['k'], output: at('h/') }),
      /cannot read .*t\.parquet/,
    );
  });
});

test('each of 600 columns gets its own type', async () => {
  const kinds = [
    ['7', 'integer'],
    [' 2025-01-31', 'date'],
    ['x', 'text'],
  ];
  const line = (cell) => Array.from({ length: 600 }, (_, i) => cell(i)).join();
  const source = workspace().write(
    'wide.csv',
    `${line((i) => (i ? `c${i}` : 'k'))}\n${line((i) => kinds[i % 3][0])}\n`,
  );
  const { manifest } = await profiled(source);
  expect(manifest.columns.map(({ type }) => type.kind).join()).toBe(line((i) => kinds[i % 3][1]));
});
