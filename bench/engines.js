// Times the embedded engine beside Spark on two cores, and measures what a row costs on each. docs/100-tb.md works from that.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';
import { literal } from '../dist/src/duckdb/quote.js';
import { sparkConf, sparkEnvironment, SPARK_HOME } from '../test/support/spark.js';
import { DATA } from './data.js';
import { measure, median } from './measure.js';

const scale = Number(process.env.KEYTWIN_BENCH_SCALE ?? 1);
const ROUNDS = Number(process.env.KEYTWIN_BENCH_ROUNDS ?? 3);
const [EVENTS, ORDERS] = [20e6, 5e6].map((rows) => Math.ceil((rows * scale) / 100) * 100);
const CORES = 2;
const TARGET = 3;

if (!SPARK_HOME) throw new Error('This needs Spark. Get it with `npm run test:tools`.');
Object.assign(process.env, sparkEnvironment());
mkdirSync(DATA, { recursive: true });
const work = mkdtempSync(join(DATA, 'engines-'));

const filesIn = (folder, pattern) => globSync(pattern, { cwd: folder, absolute: true });
const sum = (all, amountOf) => all.reduce((total, one) => total + amountOf(one), 0);

/** Orders with a key of their own, so that every row is a tuple, a skewed key, an even one, and five filler columns. */
function histogramOf(rows) {
  const [source, output] = ['source', 'histogram'].map((name) => join(work, `${name}-${rows}.parquet`));
  measure({
    sql: `COPY (
      SELECT range AS id, ${rows} // (1 + hash(range) % ${rows})::BIGINT AS item, (hash(range, 1) % 1000)::INTEGER AS store,
        DATE '2020-01-01' + (range % 2000)::INTEGER AS day, (range % 50)::INTEGER AS quantity, (range % 99991 / 100)::DECIMAL(12,2) AS price,
        'status ' || range % 5 AS status, md5(range::VARCHAR) || left(md5((-range)::VARCHAR), 8) AS note
      FROM range(${rows})) TO ${literal(source)}`,
  });
  measure({
    command: 'profile',
    options: { source, table: 'orders', keyCols: ['id', 'item', 'store'], output },
  });
  rmSync(source);
  return output;
}

function written({ command, options }, more) {
  const output = join(work, 'twin/');
  const cost = measure({ command, options: { ...options, ...more, output } });
  const bytes = sum(filesIn(output, '*/*.parquet'), (file) => statSync(file).size);
  rmSync(output, { recursive: true });
  return { ...cost, bytes };
}

const embedded = (task) => written(task, { threads: CORES });

/** Spark's own event log tells what its tasks cost, apart from the JVM's start, its compiler and collector, and planning. */
function spark(task) {
  const log = mkdtempSync(join(work, 'events-'));
  const conf = sparkConf(work, {
    'spark.driver.extraJavaOptions': '',
    'spark.driver.memory': '3g',
    'spark.eventLog.enabled': true,
    'spark.eventLog.compress': false,
    'spark.eventLog.dir': `file:${log}`,
  });
  const { seconds, bytes } = written(task, { engine: 'spark', master: `local[${CORES}]`, conf });
  const lines = filesIn(log, '**').flatMap((file) => readFileSync(file, 'utf8').split('\n'));
  const events = (name) =>
    lines.filter((line) => line.startsWith(`{"Event":"${name}"`)).map((line) => JSON.parse(line));
  const tasks = events('SparkListenerTaskEnd').map((event) => event['Task Metrics']);
  const started = sum(events('SparkListenerJobStart'), (job) => job['Submission Time']);
  return {
    seconds,
    bytes,
    jobSeconds: (sum(events('SparkListenerJobEnd'), (job) => job['Completion Time']) - started) / 1000,
    cpu: sum(tasks, (one) => one['Executor CPU Time']) / 1e9,
    shuffled: sum(tasks, (one) => one['Shuffle Write Metrics']['Shuffle Bytes Written']),
    staged: sum(tasks, (one) => one['Output Metrics']['Bytes Written']) - bytes,
  };
}

function onBoth(task) {
  console.error(task.name);
  return { task, embedded: embedded(task), spark: spark(task) };
}

function printTable(heading, lines) {
  for (const cells of [heading, heading.map(() => '---'), ...lines]) console.log(`| ${cells.join(' | ')} |`);
  console.log();
}

function printSpeed(rounds) {
  const lines = [
    ['The whole command', 'seconds'],
    ["Spark's jobs alone, without its start", 'jobSeconds'],
  ].map(([name, field]) => {
    const ratios = rounds.map((round) => round.spark[field] / round.embedded.seconds);
    const seconds = [
      rounds.map((round) => round.embedded.seconds),
      rounds.map((round) => round.spark[field]),
    ];
    return [
      name,
      ...[...seconds, ratios].map((values) => median(values).toFixed(2)),
      `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`,
      `at least ${TARGET}: ${median(ratios) >= TARGET ? 'met' : 'MISSED'}`,
    ];
  });
  const title = `${EVENTS.toLocaleString('en-US')} IoT rows`;
  printTable([title, 'Embedded seconds', 'Spark seconds', 'Ratio', 'Range', 'Target'], lines);
}

function printCosts(runs) {
  const lines = runs.flatMap(({ task: { name, rows }, ...engines }) =>
    Object.entries(engines).map(([engine, { cpu, shuffled, staged, bytes }]) => [
      name,
      rows.toLocaleString('en-US'),
      engine,
      ((cpu * 1e6) / rows).toFixed(2),
      ...[shuffled, staged, bytes].map((all) => (all === undefined ? '' : Math.round(all / rows))),
    ]),
  );
  printTable(
    ['For each row', 'Rows', 'Engine', 'CPU µs', 'Shuffle bytes', 'Stage bytes', 'Parquet bytes'],
    lines,
  );
}

try {
  const spec = fileURLToPath(new URL('../examples/iot.yaml', import.meta.url));
  const iot = { name: 'IoT', rows: EVENTS, command: 'generate', options: { spec, numRecords: EVENTS } };
  const orders = (name, copies) => ({
    name,
    rows: ORDERS,
    command: 'match',
    options: { histogram: histogramOf(ORDERS / copies), scale: copies, keys: 'dense', shards: 2 * CORES },
  });
  const rounds = Array.from({ length: ROUNDS }, () => onBoth(iot));
  const twins = [orders('Orders, --scale 100', 100), orders('Orders, a tuple a row', 1)].map(onBoth);
  console.log(`${CORES} cores of ${cpus()[0].model}; Node ${process.version}\n`);
  printSpeed(rounds);
  printCosts([rounds[0], ...twins]);
} finally {
  rmSync(work, { recursive: true });
}
