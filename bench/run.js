// Runs the benchmarks that its arguments name, or those of the main targets. docs/benchmarks.md describes them.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const MAIN = ['lineitem', 'generate', 'chinook', 'growth', 'start'];
const ALL = [...MAIN, 'postgres', 'queries', 'stream', 'spark', 'engines', 'listing'];

const names = process.argv.length > 2 ? process.argv.slice(2) : MAIN;
const unknown = names.find((name) => !ALL.includes(name));
if (unknown) throw new Error(`There is no benchmark ${unknown}. Choose from ${ALL.join(', ')}.`);
for (const name of names) {
  console.log(`\n# ${name}\n`);
  execFileSync(process.execPath, [fileURLToPath(new URL(`${name}.js`, import.meta.url))], {
    stdio: 'inherit',
  });
}
