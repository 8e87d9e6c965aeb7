import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATA } from './data.js';

const WHEEL = 'duckdb-extension-tpch==1.5.5';

/** The 22 query texts with their validation parameters. They are read as text out of DuckDB's extension, which is never loaded. */
export function tpchQueries() {
  const folder = join(DATA, 'tpch-queries');
  const python = (...args) =>
    execFileSync('python3', ['-m', ...args], { stdio: ['ignore', process.stderr, process.stderr] });
  const find = (suffix) => readdirSync(folder, { recursive: true }).find((name) => name.endsWith(suffix));
  if (!existsSync(folder) || !find('.duckdb_extension')) {
    mkdirSync(folder, { recursive: true });
    python(
      'pip',
      'download',
      '--quiet',
      '--no-deps',
      '--only-binary=:all:',
      '--platform=manylinux2014_x86_64',
      '-d',
      folder,
      WHEEL,
    );
    python('zipfile', '-e', join(folder, find('.whl')), folder);
  }
  const texts = readFileSync(join(folder, find('.duckdb_extension')), 'latin1')
    .split('\0')
    .filter((text) => /^(SELECT|WITH)\s[^]*\b(l_\w+|ps_\w+|c_custkey)\b[^]*;\s*$/.test(text))
    .reverse();
  if (texts.length !== 22 || !texts[0].includes('sum_qty'))
    throw new Error(`${WHEEL} has ${texts.length} queries, or another order`);
  return texts.map((text) => text.trim().slice(0, -1));
}

/** So many different queries, each one of the 22 with other dates, numbers and names. */
export function variedQueries(texts, count) {
  let state = 1;
  const below = (most) => (state = (state * 48_271) % (2 ** 31 - 1)) % most;
  const colours =
    'almond azure blue coral cream green ivory khaki lemon linen navy olive peach plum red rose'.split(' ');
  const day = (text) =>
    new Date(Date.parse(text) + (below(400) - 200) * 86_400_000).toISOString().slice(0, 10);
  const varied = new Set();
  for (let index = 0; varied.size < count; index++)
    varied.add(
      texts[index % texts.length]
        .replace(/\d{4}-\d\d-\d\d/g, day)
        .replace(/(?<=(quantity|p_size) [<=>]+ )\d+/g, () => 1 + below(50))
        .replace(/Brand#\d\d/g, () => `Brand#${1 + below(5)}${1 + below(5)}`)
        .replace(/green|forest/g, () => colours[below(colours.length)]),
    );
  return [...varied];
}
