// Installs what is missing and builds what is stale, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const STAMP = 'dist/.sources';

function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', process.stderr, process.stderr] });
  if (status !== 0) process.exit(status ?? 1);
}

function digestOfSources() {
  const { include } = JSON.parse(readFileSync('tsconfig.json', 'utf8'));
  const files = [...include, 'tools', 'tsconfig.json', 'package.json', 'package-lock.json']
    .flatMap((path) =>
      statSync(path).isDirectory()
        ? readdirSync(path, { recursive: true }).map((name) => join(path, name))
        : path,
    )
    .filter((path) => statSync(path).isFile());
  const hash = createHash('sha256');
  for (const path of files.sort()) hash.update(`${path}\0`).update(readFileSync(path));
  return hash.digest('hex');
}

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// `prepare` runs at the end of an install, which must not start another.
const isInstalling = process.env.npm_lifecycle_event === 'prepare' && existsSync('node_modules');
if (!isInstalling && changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json'))
  run('npm ci --include=dev');

const digest = digestOfSources();
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest) {
  rmSync('dist', { recursive: true, force: true });
  run(`"${process.execPath}" node_modules/typescript/bin/tsc`);
  run(`"${process.execPath}" tools/bundle.js`);
  writeFileSync(STAMP, digest);
}
