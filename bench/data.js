import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const DATA = process.env.KEYTWIN_BENCH_DATA ?? fileURLToPath(new URL('.data', import.meta.url));

const GENERATOR = 'tpchgen-cli==4.0.0';

const run = (program, ...args) =>
  execFileSync(program, args, { stdio: ['ignore', process.stderr, process.stderr] });

/** Installs packages from PyPI, which needs Python, and gives the folder of their programs. */
export function fromPypi(...packages) {
  const isWindows = process.platform === 'win32';
  const tools = join(DATA, 'venv', isWindows ? 'Scripts' : 'bin');
  if (!existsSync(tools)) run(isWindows ? 'python' : 'python3', '-m', 'venv', join(DATA, 'venv'));
  run(join(tools, 'pip'), 'install', '--quiet', '--disable-pip-version-check', ...packages);
  return tools;
}

const tpchgen = (...args) => [join(fromPypi(GENERATOR), 'tpchgen-cli'), ...args];

/** The command line that writes `lineitem` at scale 1 into the folder, as Parquet with Snappy. */
export const tpchgenLineitem = (folder) =>
  tpchgen('parquet', '--scale-factor', '1', '--tables', 'lineitem', '--output-dir', folder);

/** TPC-H `lineitem` at scale 1. */
export function lineitem() {
  const path = join(DATA, 'lineitem.parquet');
  if (existsSync(path)) return path;
  mkdirSync(DATA, { recursive: true });
  run(...tpchgenLineitem(join(DATA, 'partial')));
  renameSync(join(DATA, 'partial', 'lineitem.parquet'), path);
  return path;
}

/** Writes every TPC-H table into the folder as CSV. */
export function tpchCsv(scale, folder) {
  run(...tpchgen('csv', '--scale-factor', String(scale), '--output-dir', folder));
}
