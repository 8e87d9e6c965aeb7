// Starts the tests' servers and keeps them running until Ctrl-C, so that short test runs need not wait for them.
// It writes their addresses to the file that is its argument. Give that file to the tests as KEYTWIN_TEST_SERVICES.
import { rmSync, writeFileSync } from 'node:fs';
import start from '../test/support/services.js';

const [file] = process.argv.slice(2);
if (file === undefined) {
  console.error('Usage: node tools/keep-servers.js FILE');
  process.exit(2);
}
delete process.env.KEYTWIN_TEST_SERVICES;
const stop = await start({
  provide: (_, services) => writeFileSync(file, JSON.stringify(services, undefined, 2), { mode: 0o600 }),
});
console.log(`The servers are running. Test with: KEYTWIN_TEST_SERVICES=${file} npm test -- test/matcher`);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop().finally(() => rmSync(file)));
