import { readFileSync, rmSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { match, profile, verify } from '../../index.ts';
import { Janitor } from '../../src/disk/janitor.ts';
import { curvesOf } from '../../verifier/report/curves.ts';
import { openReport } from '../../verifier/report/report.ts';
import { cellsOf, hasChromium, openPage } from '../support/browser.js';
import { keytwin } from '../support/cli.js';
import { expectBadInput, name, text, workspace } from '../support/files.js';
import { histogramsOf, twinOf } from '../support/histograms.js';
import { warehouse } from '../support/warehouse.js';

const SHOP = {
  items: ['SELECT range + 1 AS id FROM range(30)', ['id']],
  sales: [
    `SELECT nullif(600 // (range + 20), 0) AS item, 'shop ' || range % 4 AS shop, 'private ' || range % 3 AS status FROM range(1100)`,
    ['item', 'shop'],
    { keepCols: ['status'] },
  ],
  shops: ["SELECT 'shop ' || range AS code FROM range(1)", ['code']],
};

const spelled = (count) => Number(count).toLocaleString('en-US');
const card = (page, key) => page.locator('figure', { has: page.getByText(key, { exact: true }) });

async function shop() {
  const { at, histogram, source } = await histogramsOf(SHOP);
  const written = await match({ histogram, output: at('twin/') });
  return { at, source, written, options: { histogram, twin: at('twin'), report: at('report.html') } };
}

async function reportOf(input) {
  const path = workspace()('report.html');
  const janitor = new Janitor();
  await openReport(path, janitor)
    .then((write) => write(input))
    .finally(() => janitor.sweep());
  return path;
}

/** Reads a line back from its pixels, by where the ticks 1 and 10 are on each axis. */
async function plotted(figure, side) {
  await figure.locator('.plot svg').waitFor();
  return figure.locator('.plot svg').evaluate((svg, side) => {
    const valueAt = (axis, pixel) => {
      const [one, ten] = [...svg.querySelectorAll(`[aria-label="${axis}-axis tick label"] text`)].map(
        (tick) => tick.transform.baseVal[0].matrix[axis === 'x' ? 'e' : 'f'],
      );
      return Math.round(10 ** ((pixel - one) / (ten - one)));
    };
    const points = svg.querySelector(`.${side} path`).getAttribute('d').slice(1).split('L');
    return points.map((point) => point.split(',')).map(([x, y]) => [valueAt('x', x), valueAt('y', y)]);
  }, side);
}

/** The first and last rank of each frequency of `sales.item`. */
async function cornersIn(db) {
  const rows = await db.rows(`
    WITH counts AS (SELECT count(*) AS n FROM sales WHERE item IS NOT NULL GROUP BY item),
      ranked AS (SELECT row_number() OVER (ORDER BY n DESC) AS rank, n FROM counts)
    SELECT DISTINCT unnest([min(rank), max(rank)]) AS corner, n FROM ranked GROUP BY n ORDER BY corner`);
  return rows.map((row) => row.map(Number));
}

function expectCurve(points, corners) {
  expect(corners).toEqual(expect.arrayContaining(points));
  expect([points[0], points.at(-1)]).toEqual([corners[0], corners.at(-1)]);
  expect(points.length).toBeGreaterThan(corners.length * 0.8);
}

describe.skipIf(!hasChromium)('the page', () => {
  test("shows the source's figures by plain SQL, and no path or value", async () => {
    const { at, source, options } = await shop();
    const { checks } = await verify(options);
    const page = await openPage(options.report);

    expect(await page.locator('header').textContent()).toMatch(
      `matches its histogramsAll ${checks.length} checks passed.`,
    );
    for (const side of ['expected', 'found'])
      expectCurve(await plotted(card(page, 'sales.item'), side), await cornersIn(source));
    const [figures] = await source.rows(`
      SELECT count(item), sum(n) FILTER (item IS NULL), max(n) FILTER (item IS NOT NULL)
      FROM (SELECT item, count(*) AS n FROM sales GROUP BY item)`);
    expect((await cellsOf(card(page, 'sales.item').locator('tr'))).slice(1)).toEqual([
      ['histogram', ...figures.map(spelled)],
      ['twin', ...figures.map(spelled)],
    ]);
    const byItem = spelled(await source.count('sales JOIN items ON id = item'));
    const byShop = spelled(await source.count('sales JOIN shops ON code = shop'));
    expect(await cellsOf(page.locator('#joins tbody tr'))).toEqual([
      ['items.id = sales.item', byItem, byItem, '✓ ok'],
      ['sales.shop = shops.code', byShop, byShop, '✓ ok'],
    ]);
    expect([await page.locator('.node').count(), await page.locator('.edge').count()]).toEqual([3, 2]);
    expect(await page.locator('#disclosure').textContent()).toMatch('The real values of sales.status');
    for (const secret of [at(), process.cwd(), 'private 1', 'shop 1'])
      expect(readFileSync(options.report, 'utf8')).not.toContain(secret);
  });

  test('puts the differences of a failing twin first, and still discloses a missing table', async () => {
    const { at, source, written, options } = await shop();
    const twin = await twinOf(written);
    await twin.rows(`
      DELETE FROM sales WHERE rowid % 2 = 0 AND item = (SELECT mode(item) FROM sales);
      COPY sales TO ${text(written.tables.find(({ table }) => table === 'sales').files[0])}`);
    rmSync(at('twin', 'shops'), { recursive: true });
    const failed = (await verify(options)).checks.filter(({ ok }) => !ok);
    const page = await openPage(options.report);

    expect(await page.title()).toMatch('differs');
    expect(await page.locator('h2').first().textContent()).toBe('Differences');
    const listed = await cellsOf(page.locator('#differences tbody tr'));
    expect(listed.map((cells) => cells.slice(0, 2))).toEqual(
      [
        ...failed.filter(({ measure }) => measure !== 'pattern'),
        ...failed.filter(({ measure }) => measure === 'pattern'),
      ].map((one) => [one.subject, one.measure]),
    );
    expect(failed).toContainEqual(expect.objectContaining({ subject: 'items', measure: 'pattern' }));
    expect(await page.locator('.node.differs title').allTextContents()).toEqual([
      'sales: 1,100 rows, differs',
    ]);
    const sizes = await Promise.all([source, twin].map((db) => db.count('sales JOIN items ON id = item')));
    expect(listed).toContainEqual(['items.id = sales.item', 'join rows', ...sizes.map(spelled)]);
    expect(await page.locator('figcaption').first().textContent()).toBe('sales.item✕ differs');
    expectCurve(await plotted(card(page, 'sales.item'), 'expected'), await cornersIn(source));
    expectCurve(await plotted(card(page, 'sales.item'), 'found'), await cornersIn(twin));
    expect(await page.locator('.edge.differs').count()).toBe(1);
    expect(await cellsOf(page.locator('#tables tbody tr'))).toContainEqual([
      'shops',
      '1',
      '1',
      'not measured',
      '✕ differs',
    ]);
    expect(await page.locator('#disclosure').textContent()).toMatch('shops.code');
  });

  test('keeps awkward names as text', async () => {
    const table = `</script><b id="a">'$& = .(`;
    const columns = ['<!--<script>', '"><img src=x>\u2028&amp;', '__proto__'];
    const at = workspace({ 't.csv': `${columns.map(name)}\n1,1,2\n2,1,2\n` });
    await profile({ source: at('t.csv'), table, keyCols: columns, output: at('hist/') });
    await verify({ histogram: at('hist'), twin: at('t.csv'), report: at('report.html') });
    const page = await openPage(at('report.html'));

    await page.locator('.node circle').click();
    expect(await page.getByLabel('Filter').inputValue()).toBe(`"${table}"`);
    const keys = columns.map((column) => `${table}.${column}`);
    expect(await page.locator('figcaption .name').allTextContents()).toEqual(keys);
    expect((await cellsOf(page.locator('#joins tbody tr'))).map(([join]) => join)).toEqual([
      `${keys[0]} = ${keys[1]}`,
      `${keys[0]} = ${keys[2]}`,
    ]);
    expect(await page.locator('#disclosure li').nth(1).textContent()).toContain(`(${keys.join(', ')})`);
    expect([await page.locator('b, img').count(), await page.locator('script').count()]).toEqual([0, 2]);
  });

  test('names the scale and the source, and marks the edge of a composite join that differs', async () => {
    const input = warehouse(3);
    const [left, right] = input.manifests.map(({ table }) => table);
    const subject = `${left}.(id, owner_id) = ${right}.(parent_id, owner_id)`;
    input.checks.push({ subject, measure: 'join rows', histogram: '9007199254740993', twin: 5, ok: false });
    const page = await openPage(await reportOf({ ...input, reference: 'source', scale: 10 }));

    expect(await page.locator('h1').textContent()).toBe('The twin differs from the source at scale 10');
    expect((await cellsOf(page.locator('#joins tr'))).slice(0, 2)).toEqual([
      ['join', 'rows in source', 'rows in twin', 'result'],
      [subject, '9,007,199,254,740,993', '5', '✕ differs'],
    ]);
    expect(await page.locator('.edge.differs').count()).toBe(1);
  });

  test.each([
    ['light', true],
    ['dark', false],
  ])('stands out from its background in %s', async (scheme, isLight) => {
    const page = await openPage(await reportOf(warehouse(3)), scheme);
    const luminance = async (selector, property) => {
      const colour = await page
        .locator(selector)
        .first()
        .evaluate((element, property) => globalThis.getComputedStyle(element)[property], property);
      const [r, g, b] = colour.match(/\d+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
      return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const ground = await luminance('.panel', 'backgroundColor');
    expect(ground > 0.5).toBe(isLight);
    for (const part of [
      ['td', 'color'],
      ['.status', 'color'],
      ['.node text', 'fill'],
      ['.plot text', 'fill'],
      ['.found path', 'stroke'],
    ]) {
      const ink = await luminance(...part);
      expect(Math.max(ink / ground, ground / ink), part[0]).toBeGreaterThan(4.5);
    }
  });

  test('of 200 tables is small, has no overlapping labels, draws plots as they near, and filters', async () => {
    const input = warehouse(200);
    const path = await reportOf(input);
    expect(statSync(path).size).toBeLessThan(1_000_000);
    const page = await openPage(path);

    const boxes = await page
      .locator('.node text')
      .evaluateAll((labels) => labels.map((label) => label.getBoundingClientRect().toJSON()));
    const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect(boxes).toHaveLength(199);
    expect(boxes.filter((a, i) => boxes.slice(0, i).some((b) => overlap(a, b)))).toEqual([]);
    expect(await page.locator('#disclosure li').count()).toBe(2);

    await page.locator('#keys').getByText('Show all').click();
    const last = page.locator('figure').nth(199 * 3 - 1);
    await last.scrollIntoViewIfNeeded();
    await last.locator('svg').waitFor();
    expect(await page.locator('.plot svg').count()).toBeLessThan(100);

    const { table } = input.manifests[157];
    await page.getByLabel('Filter').fill(table.toUpperCase());
    await expect.poll(() => page.locator('figure').count(), { timeout: 10_000 }).toBe(3);
    expect((await cellsOf(page.locator('#joins tbody tr'))).map(([join]) => join)).toEqual(
      input.checks.map(({ subject }) => subject).filter((subject) => subject.includes(`${table}.`)),
    );
  });

  test('of 200 tables whose keys all meet draws the references alone, and lists them ahead of every other join', async () => {
    const input = warehouse(200, { allMeet: true });
    const page = await openPage(await reportOf(input));
    const references = warehouse(200).sides[0].overlaps.map(
      ({ left, right }) => `${left.table} ${right.table}`,
    );
    expect(await page.locator('.edge').count()).toBe(new Set(references).size);
    expect(await page.locator('#joins .more').textContent()).toMatch(`of ${spelled((597 * 596) / 2)}`);
    expect(warehouse(200).checks.map(({ subject }) => subject)).toEqual(
      expect.arrayContaining(await page.locator('#joins td.name').allTextContents()),
    );
  });
});

test('a curve of 5,000 levels keeps under 100 true points, with the rank at which the twin parts', () => {
  const spectrum = new Map(Array.from({ length: 5000 }, (_, i) => [BigInt(5000 - i), 2n]));
  const changed = new Map([...spectrum, [2500n, 1n], [2499n, 3n]]);
  const { expected, found, partsAt } = curvesOf({ nulls: 0n, spectrum }, { nulls: 0n, spectrum: changed });
  expect(expected.points.length).toBeLessThan(100);
  for (const [rank, frequency] of expected.points) expect(frequency).toBe(5001 - Math.ceil(rank / 2));
  expect(partsAt).toBe(5002);
  expect(expected.points).toEqual(
    expect.arrayContaining([
      [1, 5000],
      [5002, 2500],
      [10_000, 1],
    ]),
  );
  expect(found.points).toContainEqual([5002, 2499]);
});

describe('the file', () => {
  test.each([
    ['notes.html', /notes.html exists and is not a keytwin report/],
    ['folder', /is a folder/],
    ['new/', /is a folder/],
    ['notes.html/report.html', /a part of the path is a file/],
    [`new/${'n'.repeat(300)}.html`, /the name is too long/],
  ])('is refused before the histogram is read: %#', async (path, message) => {
    const at = workspace({ 'notes.html': '<!doctype html>\nmine', 'folder/a': '' });
    const before = at.list();
    await expectBadInput(verify({ histogram: at('absent'), twin: at('absent'), report: at(path) }), message);
    expect([at.list(), readFileSync(at('notes.html'), 'utf8')]).toEqual([before, '<!doctype html>\nmine']);
  });

  test('is never a URL', async () => {
    await expectBadInput(
      verify({ histogram: 'absent', twin: 'absent', report: 'gs://b/r.html' }),
      /local path/,
    );
  });

  test('replaces an earlier report, and a run that fails leaves that as it was', async () => {
    const { at } = await histogramsOf({ items: SHOP.items });
    const run = (twin) =>
      keytwin(['verify', '--histogram', 'hist', twin, '--report', 'out/r.html'], { cwd: at() });
    const page = () => readFileSync(at('out', 'r.html'), 'utf8');
    at.write('short.csv', 'id\n1\n');

    expect(await run('items.parquet')).toMatchObject({ code: 0, stderr: '' });
    const [files, first] = [at.list(), page()];
    expect(first).toContain('<title>keytwin: The twin matches');
    expect([(await run('absent.csv')).code, page() === first, at.list()]).toEqual([2, true, files]);
    expect([(await run('short.csv')).code, at.list()]).toEqual([1, files]);
    expect(page()).toContain('<title>keytwin: The twin differs');
  });
});
