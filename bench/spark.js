// Times keytwin's Spark SQL beside a hand-written range() and rand() query for the same columns. Both write Parquet in
// one session, so Spark's start is in neither figure, and planning is in both.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';
import { sql } from '../dist/index.js';
import { intoFolder } from '../dist/backends/spark/sink/statements.js';
import { writeSettingStatements } from '../dist/backends/spark/sink/encoding.js';
import { SPARK_HOME, startSpark } from '../test/support/spark.js';
import { DATA } from './data.js';
import { median } from './measure.js';

const scale = Number(process.env.KEYTWIN_BENCH_SCALE ?? 1);
const ROUNDS = Number(process.env.KEYTWIN_BENCH_ROUNDS ?? 3);
const CORES = 2;
const TARGET = 1.5;
const TABLES = [
  { name: 'IoT', rows: 20e6, spec: '../examples/iot.yaml', byHand: 'spark/iot.sql' },
  { name: 'Parcels', rows: 5e6, spec: 'spark/parcels.yaml', byHand: 'spark/parcels.sql' },
];

if (!SPARK_HOME) throw new Error('This needs Spark. Get it with `npm run test:tools`.');
mkdirSync(DATA, { recursive: true });
const work = mkdtempSync(join(DATA, 'spark-'));
const [output, log] = ['output', 'log'].map((name) => join(work, name));
mkdirSync(log);

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const filesIn = (folder, pattern) => globSync(pattern, { cwd: folder, absolute: true });

async function queriesOf({ spec, byHand }, rows) {
  const script = await sql({
    engine: 'spark',
    spec: here(spec),
    numRecords: rows,
    shards: CORES,
    select: true,
  });
  return {
    hand: readFileSync(here(byHand), 'utf8').replace('ROWS', `range(0, ${rows}, 1, ${CORES})`),
    keytwin: script.sql,
  };
}

async function written(spark, query) {
  const [start, first] = [Date.now(), performance.now()];
  await spark.query(intoFolder(output, 'USING parquet', query));
  const seconds = (performance.now() - first) / 1000;
  const bytes = filesIn(output, '*.parquet').reduce((sum, file) => sum + statSync(file).size, 0);
  return { start, end: Date.now(), seconds, bytes };
}

async function measured(spark, table) {
  const rows = Math.ceil(table.rows * scale);
  const { hand, keytwin } = await queriesOf(table, rows);
  const [expected, found] = [await spark.query(`DESCRIBE ${hand}`), await spark.query(`DESCRIBE ${keytwin}`)];
  if (String(expected.rows) !== String(found.rows))
    throw new Error(`${table.name}: ${table.byHand} has ${expected.rows}, and the spec ${found.rows}.`);
  const rounds = [];
  // Round 0 has the JVM compile Spark's own code, and does not count.
  for (let round = 0; round <= ROUNDS; round++) {
    console.error(`${table.name}, round ${round} of ${ROUNDS}`);
    rounds.push({ hand: await written(spark, hand), keytwin: await written(spark, keytwin) });
  }
  return { name: table.name, rows, rounds: rounds.slice(1) };
}

async function measureAll() {
  const spark = startSpark({
    master: `local[${CORES}]`,
    conf: {
      'spark.driver.extraJavaOptions': '',
      'spark.eventLog.enabled': true,
      'spark.eventLog.compress': false,
      'spark.eventLog.dir': `file:${log}`,
    },
  });
  try {
    for (const statement of writeSettingStatements({})) await spark.query(statement);
    const results = [];
    for (const table of TABLES) results.push(await measured(spark, table));
    return results;
  } finally {
    await spark.stop();
  }
}

function print(results) {
  const tasks = filesIn(log, '**')
    .flatMap((file) => readFileSync(file, 'utf8').split('\n'))
    .filter((line) => line.startsWith('{"Event":"SparkListenerTaskEnd"'))
    .map((line) => JSON.parse(line));
  const cpuOf = ({ start, end }) =>
    tasks
      .filter(({ 'Task Info': { 'Launch Time': launch } }) => launch >= start && launch < end)
      .reduce((sum, task) => sum + task['Task Metrics']['Executor CPU Time'] / 1e9, 0);
  const FIGURES = [
    ['Seconds', ({ seconds }) => seconds, TARGET],
    ['CPU seconds of tasks', cpuOf, TARGET],
    ['MB of Parquet', ({ bytes }) => bytes / 1e6],
  ];
  const lines = results.flatMap(({ name, rows, rounds }) =>
    FIGURES.map(([figure, of, most]) => {
      const [hand, keytwin] = ['hand', 'keytwin'].map((who) => rounds.map((round) => of(round[who])));
      const ratios = keytwin.map((one, index) => one / hand[index]);
      return [
        `${name}, ${rows.toLocaleString('en-US')} rows`,
        figure,
        ...[hand, keytwin, ratios].map((values) => median(values).toFixed(2)),
        `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`,
        most ? `at most ${most}: ${median(ratios) <= most ? 'met' : 'MISSED'}` : '',
      ];
    }),
  );
  const heading = ['Table', 'Figure', 'By hand', 'keytwin', 'Ratio', 'Range', 'Target'];
  console.log(`Spark on ${CORES} cores of ${cpus()[0].model}; the median of ${ROUNDS} rounds\n`);
  for (const cells of [heading, heading.map(() => '---'), ...lines]) console.log(`| ${cells.join(' | ')} |`);
}

try {
  print(await measureAll());
} finally {
  rmSync(work, { recursive: true });
}
