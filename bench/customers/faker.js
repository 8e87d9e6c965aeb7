// Usage: faker.js ROWS PATH. The customer table from @faker-js/faker, called for each row.
import { closeSync, openSync, writeSync } from 'node:fs';
import { faker } from '@faker-js/faker/locale/en';

const [rows, path] = process.argv.slice(2);
const cell = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

function customer(id) {
  const [firstName, lastName] = [faker.person.firstName(), faker.person.lastName()];
  return [
    String(id),
    firstName,
    lastName,
    faker.internet.exampleEmail({ firstName, lastName }),
    faker.phone.number({ style: 'national' }),
    faker.location.streetAddress(),
    faker.location.city(),
    faker.company.name(),
    faker.date.birthdate().toISOString().slice(0, 10),
    faker.date.past({ years: 20 }).toISOString().slice(0, 19),
  ];
}

const file = openSync(path, 'w');
let lines = '';
for (let id = 1; id <= rows; id++) {
  lines += `${customer(id).map(cell).join()}\n`;
  if (id % 1000 > 0 && id < rows) continue;
  writeSync(file, lines);
  lines = '';
}
closeSync(file);
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
console.log(JSON.stringify({ cpu: (userCPUTime + systemCPUTime) / 1e6, peakMiB: maxRSS / 1024 }));
