// Installs keytwin outside the checkout, from `npm pack`'s tarball and from a git URL of the last commit. In each,
// the CLI does the main job, and a program that imports the library is type-checked and run.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const TSC = createRequire(import.meta.url).resolve('typescript/bin/tsc');

const FILES = {
  'package.json': JSON.stringify({ private: true, type: 'module' }),
  'tsconfig.json': JSON.stringify({ compilerOptions: { strict: true, module: 'NodeNext', types: ['node'] } }),
  'items.csv': 'id,name\n1,a\n2,b\n',
  'sales.csv': 'item_id,note\n1,x\n1,y\n3,z\n',
  'people.sql': 'CREATE TABLE people (first_name text, email text);',
  'program.ts': `import { rows } from 'keytwin';
    const columns = { id: { type: 'int', range: [7, 7] } } as const;
    const [row] = await rows({ spec: { version: 1, tables: { t: { rows: 5, columns } } } }).take(1);
    const id: number | null = row.id;
    // @ts-expect-error The spec has no such column.
    row.other;
    console.log(id);`,
};

const env = { ...process.env, KEYTWIN_SECRET: 'a secret for the install check' };
const run = async (cwd, program, ...args) =>
  (await promisify(execFile)(program, args, { cwd, env, maxBuffer: Infinity })).stdout;
/** `npm run` names its own script, which spares Windows a shell. */
const npm = (cwd, ...args) => run(cwd, process.execPath, process.env.npm_execpath, ...args);

async function check(folder, source) {
  mkdirSync(folder);
  for (const [name, content] of Object.entries(FILES)) writeFileSync(join(folder, name), content);
  await npm(folder, 'install', '--prefer-offline', '--no-audit', '--no-fund', source, '@types/node@20');
  const keytwin = (line) => npm(folder, 'exec', '--no', '--', 'keytwin', ...line.split(' '));
  await keytwin('profile items.csv --key-cols id -o hist/');
  await keytwin('profile sales.csv --key-cols item_id -o hist/');
  await keytwin('match --histogram hist/ -o twin/');
  const checks = await keytwin('verify --histogram hist/ twin/ --report report.html');
  if (!/join rows +2 +2 +ok/.test(checks)) throw new Error(`the twin's join was not checked:\n${checks}`);
  await keytwin('generate --schema-file people.sql --num-records 3 -o people.avro');
  await run(folder, process.execPath, TSC);
  const printed = await run(folder, process.execPath, 'program.js');
  if (printed !== '7\n') throw new Error(`the program printed ${printed}`);
  console.log(`Installed from ${source.startsWith('git+') ? 'git' : 'the tarball'}, and it works.`);
}

const work = mkdtempSync(join(tmpdir(), 'keytwin-install-'));
try {
  const [{ filename }] = JSON.parse(await npm(ROOT, 'pack', '--json', '--pack-destination', work));
  await check(join(work, 'from tarball'), join(work, filename));
  await check(join(work, 'from git'), `git+${pathToFileURL(ROOT)}`);
} catch (error) {
  console.error(error.message, error.stdout ?? '');
  process.exitCode = 1;
} finally {
  rmSync(work, { recursive: true, force: true });
}
