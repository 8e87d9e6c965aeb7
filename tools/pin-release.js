// Adds what a release offers to the pins in test/released/: its rows, its flags and its public types.
// The argument is a built checkout of that release. Pins only grow: a release that breaks one changes nothing.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { generateDtsBundle } from 'dts-bundle-generator';
import { apiBreaks } from '../test/released/api.js';
import { flagBreaks, flagsOf } from '../test/released/flags.js';
import { digestsOf, RUNS } from '../test/released/rows.js';

const root = resolve(process.argv[2] ?? '.');
const pin = (name) => fileURLToPath(new URL(`../test/released/${name}`, import.meta.url));
const pinned = (name, otherwise) => (existsSync(pin(name)) ? readFileSync(pin(name), 'utf8') : otherwise);

const keytwin = await import(pathToFileURL(join(root, 'dist/index.js')).href);
const rows = {};
for (const name of Object.keys(RUNS)) rows[name] = await digestsOf(keytwin, name);
const flags = await flagsOf(root);

const breaks = [
  ...Object.entries(JSON.parse(pinned('rows.json', '{}')))
    .filter(([name, digests]) => !isDeepStrictEqual(rows[name], digests))
    .map(([name]) => `other rows: ${name}`),
  ...flagBreaks(pinned('flags.txt', '').split('\n').filter(Boolean), flags),
  ...(existsSync(pin('api.d.ts')) ? apiBreaks(root, pin('api.d.ts')) : []),
];
if (breaks.length > 0) {
  console.error(`This build breaks what is released, so nothing was pinned:\n${breaks.join('\n')}`);
  process.exit(1);
}

const [types] = generateDtsBundle(
  [{ filePath: join(root, 'dist/index.d.ts'), output: { noBanner: true, exportReferencedTypes: false } }],
  { preferredConfigPath: join(root, 'tsconfig.json') },
);
writeFileSync(pin('api.d.ts'), types);
writeFileSync(pin('flags.txt'), `${flags.join('\n')}\n`);
writeFileSync(pin('rows.json'), `${JSON.stringify(rows, undefined, 2)}\n`);
