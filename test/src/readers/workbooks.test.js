import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { profile, verify } from '../../../index.ts';
import { expectBadInput, workspace } from '../../support/files.js';
import { countsOf, profiled } from '../../support/hashes.js';
import { histogramOf } from '../../support/tables.js';
import { hasPythonPackage, PYTHON } from '../../support/tools.js';

const KEYS = ['id', 'city', 'price', 'day', 'seen', 'flag', 'zip', 'opens'];
const CSV = `${KEYS.join()}
1,Zürich <&> 😀,0.1,2024-01-02,2024-01-02 10:30:00,true,00123,09:00:00
2,"Köln, ""Süd""
Ost",1234.567,1999-12-03,2024-02-03 23:59:59.25,false,90210,17:05:00
2,,-0.0000001,2024-01-02,2024-03-04 00:00:00,true,00123,
`;

describe.skipIf(!hasPythonPackage('xlsxwriter'))('an Excel workbook', () => {
  let [folder, clean] = [];
  const book = (name) => join(folder, `${name}.xlsx`);
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'keytwin-test-'));
    execFileSync(PYTHON, [fileURLToPath(new URL('../../support/workbooks.py', import.meta.url)), folder]);
    return () => rmSync(folder, { recursive: true });
  });

  test.each(['plain', 'report', 'inline', 'openpyxl'])('%s has the histogram of its CSV', async (name) => {
    clean ??= await histogramOf(workspace().write('t.csv', CSV), KEYS);
    expect((await histogramOf(book(name), KEYS)).held).toEqual(clean.held);
  });

  test('has a table for each visible sheet, and verify finds them', async () => {
    const at = workspace();
    const { tables, notices } = await profile({ source: book('shop'), output: at('hist/') });
    expect(tables.map(({ table, rows }) => [table, rows])).toEqual([
      ['users', 3000],
      ['posts', 3],
    ]);
    expect(notices.join('\n')).toMatch(/hidden sheet "lookup"[^]*posts\.user_id.*users\.id/);
    const { ok, checks } = await verify({ histogram: at('hist'), source: book('shop') });
    expect(ok).toBe(true);
    expect(
      checks
        .filter(({ measure }) => measure === 'rows')
        .map(({ twin }) => Number(twin))
        .sort(),
    ).toEqual([3, 3000]);
  });

  test("gives the sheet that --sheet names, whose cells' numbers no decimal mark changes", async () => {
    const { counts, manifest } = await profiled(book('shop'), { sheet: 'lookup', decimalMark: ',' });
    expect([manifest.table, counts]).toEqual(['lookup', countsOf(['1.234', '5'])]);
  });

  test('in a folder gives way to its export', async () => {
    const bytes = readFileSync(book('plain'));
    const at = workspace({
      'in/a.csv': 'id\n1\n',
      'in/a.xlsx': bytes,
      'in/b.xlsx': bytes,
      'in/~$b.xlsx': 'lock',
    });
    const { tables, notices } = await profile({ source: at('in'), output: at('hist/') });
    expect(tables.map(({ table, rows }) => `${table} ${rows}`)).toEqual(['a 1', 'b 3']);
    expect(notices.join('\n')).toMatch(/Left out "a" in .*a\.xlsx/);
  });

  const same = (bytes) => bytes;
  const withWrongChecksum = (bytes) => {
    // A part's name is 30 bytes after its checksum in the directory at the archive's end.
    bytes[bytes.lastIndexOf('xl/worksheets/sheet1.xml') - 30] ^= 1;
    return bytes;
  };

  test.each([
    ['shop', same, {}, /several sheets: "users", "posts"\. Choose one with --sheet/],
    ['shop', same, { sheet: 'user' }, /no sheet "user"\. Did you mean "users"/],
    ['plain', same, { delimiter: ';' }, /--delimiter is for CSV/],
    ['uncomputed', same, {}, /cell A3: the formula has no saved result/],
    ['plain', (bytes) => bytes.subarray(0, 3000), {}, /not a whole Excel workbook/],
    ['plain', withWrongChecksum, {}, /fails its checksum/],
    ['plain', () => Buffer.from('d0cf11e0a1b11ae1', 'hex'), {}, /\.xls workbook, or one with a password/],
    ['plain', () => 'id\n1\n', {}, /is not an Excel workbook/],
  ])('is refused: $3', async (name, damage, options, message) => {
    const at = workspace({ 't.xlsx': damage(readFileSync(book(name))) });
    await expectBadInput(
      profile({ source: at('t.xlsx'), keyCols: ['id'], output: at('h/'), ...options }),
      message,
    );
    expect(at.list()).toEqual(['t.xlsx']);
  });
});
