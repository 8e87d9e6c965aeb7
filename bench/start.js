// Times the CLI's start beside Node's own.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { median } from './measure.js';

const ROUNDS = 31;
const TARGET = 3;
const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

function milliseconds(...args) {
  const start = performance.now();
  // Variables such as NODE_EXTRA_CA_CERTS would add the same time to both, and flatter the ratio.
  execFileSync(process.execPath, args, { env: {} });
  return performance.now() - start;
}

const rounds = Array.from({ length: ROUNDS }, () => [milliseconds(CLI, '--help'), milliseconds('-e', '0')]);
const [help, bare] = [0, 1].map((index) => median(rounds.map((round) => round[index])).toFixed(0));
const ratio = median(rounds.map(([first, second]) => first / second));
console.log(
  `keytwin --help ${help} ms, node -e 0 ${bare} ms, ratio ${ratio.toFixed(2)}, at most ${TARGET}: ${ratio <= TARGET ? 'met' : 'MISSED'}`,
);
