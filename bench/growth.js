// Times profile and match on ten times the rows, and with one key on 90% of the rows.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { literal } from '../dist/src/duckdb/quote.js';
import { DATA } from './data.js';
import { measure, measureRounds, printRounds, timeOver } from './measure.js';

const ROWS = 5e6 * Number(process.env.KEYTWIN_BENCH_SCALE ?? 1);
const COMMANDS = ['profile', 'match'];

mkdirSync(DATA, { recursive: true });
const work = mkdtempSync(join(DATA, 'run-'));

/** Sales of a quarter as many items, in 1,000 stores. The busy item has so many tenths of them. */
function tasksOn(name, rows, tenths = 0) {
  const [source, histogram] = ['source', 'histogram'].map((file) => join(work, `${file} ${name}.parquet`));
  measure({
    sql: `COPY (SELECT if(range % 10 < ${tenths}, 0, hash(range) % ${rows / 4})::BIGINT AS item,
      (hash(range, 1) % 1000)::INTEGER AS store, DATE '2020-01-01' + (range % 2000)::INTEGER AS day,
      (range % 99991 / 100)::DECIMAL(12,2) AS price, 'status ' || range % 5 AS status
      FROM range(${rows})) TO ${literal(source)}`,
  });
  const options = {
    profile: { source, table: 'sales', keyCols: ['item', 'store'], output: histogram },
    match: { histogram, keys: 'dense', output: join(work, 'twin/') },
  };
  return Object.fromEntries(
    COMMANDS.map((command) => [
      `${command}, ${name}`,
      { rows, command, options: { ...options[command], overwrite: true } },
    ]),
  );
}

try {
  const flat = tasksOn('flat', ROWS);
  printRounds(
    'One busy key',
    measureRounds({ ...flat, ...tasksOn('skewed', ROWS, 9) }, 3),
    COMMANDS.map((command) => timeOver(`${command}, skewed`, `${command}, flat`, 1.3)),
  );
  console.log();
  printRounds(
    'Ten times the rows',
    measureRounds({ ...flat, ...tasksOn('tenfold', 10 * ROWS) }, 1),
    COMMANDS.flatMap((command) => [
      timeOver(`${command}, tenfold`, `${command}, flat`, 12),
      [`${command}, peak GiB`, (round) => round[`${command}, tenfold`].peakMiB / 1024, { most: 2 }],
    ]),
  );
} finally {
  rmSync(work, { recursive: true });
}
