import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { keytwin, ROOT, startNode } from './support/cli.js';
import { workspace } from './support/files.js';
import { generated } from './support/specs.js';

const blocks = (language, page = 'README.md') =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/```(\w+)\n(.*?)```/gs)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);
const wordsOf = (line) => line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
const TABLES = {
  'items.csv': 'id,name\n1,a\n2,b\n',
  'sales.csv': 'item_id,store_id,status\n1,1,open\n1,2,done\n3,2,done\n',
  'examples/iot.yaml': readFileSync(join(ROOT, 'examples', 'iot.yaml'), 'utf8'),
};

test("the example prints the README's table, in which the twin equals the source", async () => {
  const report = workspace()('report.html');
  const { code, stdout } = await startNode([join(ROOT, 'examples', 'shop.js'), report]).done;
  expect(readFileSync(report, 'utf8')).toContain('reviews');
  const [table] = blocks('text');
  expect([code, stdout.slice(-table.length)]).toEqual([0, table]);
  for (const line of table.trim().split('\n').slice(1)) {
    const [, source, twin] = line.split(/ {2,}/);
    expect(twin).toBe(source);
  }
});

test("the README's commands run", async () => {
  const at = workspace(TABLES);
  const results = [];
  for (const line of blocks('sh').join('').trim().split('\n'))
    results.push(await keytwin(wordsOf(line).slice(1), { cwd: at() }));
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0, 0, 0, 0]);
  expect(results[3].stdout).toMatch(/items\.id = sales\.item_id +join rows +2 +2 +ok/);
});

test.each([
  ['README.md', 0, 'true'],
  ['docs/library.md', 0, '100 bigint'],
  ['docs/library.md', 1, '[7,7,null,null,7]'],
])('in %s, program %i runs against the built package', async (page, index, output) => {
  const at = workspace({ ...TABLES, 'program.mjs': blocks('js', page)[index] });
  mkdirSync(at('node_modules'));
  symlinkSync(ROOT, at('node_modules', 'keytwin'), 'junction');
  expect(await startNode(['program.mjs'], { cwd: at() }).done).toMatchObject({
    code: 0,
    stdout: `${output}\n`,
  });
});

test("the manual's spec runs", async () => {
  const db = await generated(workspace().write('spec.yaml', blocks('yaml', 'docs/spec.md')[0]));
  expect((await db.count('events JOIN devices ON device = id')) / 100_000).toBeCloseTo(0.99, 2);
});

test("the spec for users of NVIDIA's datagen gives each fact one customer", async () => {
  const db = await generated(workspace().write('spec.yaml', blocks('yaml', 'docs/from-nvidia.md')[0]));
  expect(await db.count('facts JOIN customers USING (region, account)')).toBe(100_000);
});

test('the spec for users of dbldatagen gives each device one country and phone', async () => {
  const db = await generated(workspace().write('spec.yaml', blocks('yaml', 'docs/from-dbldatagen.md')[0]));
  expect(await db.count('(SELECT DISTINCT device_id, country, phone FROM events)')).toBe(1000);
});

test('each link in the manual leads to a file, and to a heading of it', () => {
  const anchorsOf = (path) =>
    [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const proseOf = (path) => readFileSync(path, 'utf8').replace(/```.*?```/gs, '');
  const links = globSync(['*.md', 'docs/*.md'], { cwd: ROOT, absolute: true }).flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(
    links.filter(
      ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
    ),
  ).toEqual([]);
});
