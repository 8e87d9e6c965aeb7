// Measures the rate of a steady stream, the speed of an unthrottled one beside a batch run, and its memory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { generate, profile } from '../dist/index.js';
import { DATA } from './data.js';
import { measure, measureRounds, printRounds } from './measure.js';

const ROUNDS = 3;
const scale = Number(process.env.KEYTWIN_BENCH_SCALE ?? 1);
const SECONDS = Math.max(3, 15 * scale);
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const spec = here('../examples/iot.yaml');

mkdirSync(DATA, { recursive: true });
const work = mkdtempSync(join(DATA, 'run-'));

const streaming = (options, rows = options.maxRows) => ({ rows, command: 'stream', options });
const steady = (rowsPerSecond, options) =>
  streaming({ spec, rowsPerSecond, duration: SECONDS, ...options }, rowsPerSecond * SECONDS);

/** The rate at which rows arrived, by least squares. An arrival is `[milliseconds, rows]`. */
function rateOf(arrivals) {
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const middle = mean(arrivals.map(([time]) => time));
  let total = 0;
  const points = arrivals.map(([time, rows]) => [(time - middle) / 1000, (total += rows)]);
  return mean(points.map(([time, rows]) => time * rows)) / mean(points.map(([time]) => time * time));
}

/** Reads a stream from its pipe, and times the lines on this process's clock. */
async function throughPipe(rowsPerSecond) {
  const task = steady(rowsPerSecond, { output: '-' });
  const start = performance.now();
  const child = spawn(process.execPath, [here('task.js'), JSON.stringify(task)]);
  const arrivals = [];
  child.stdout.on('data', (bytes) => {
    let lines = 0;
    for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
    arrivals.push([performance.now(), lines]);
  });
  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'close')]);
  if (status !== 0) throw new Error(`the stream failed: ${stderr}`);
  return { ...JSON.parse(stderr), seconds: (performance.now() - start) / 1000, rowsPerSecond, arrivals };
}

/** Times a Delta stream's rows by when the file system got each commit. */
function intoDelta(rowsPerSecond) {
  const output = join(work, 'steady/');
  const cost = measure(steady(rowsPerSecond, { output, format: 'delta', checkpoint: join(work, 'state/') }));
  const log = join(output, 'events', '_delta_log');
  const commits = readdirSync(log).filter((name) => name.endsWith('.json'));
  const arrivals = commits.sort().flatMap((name) => {
    const [, rows] = /numRecords\D+(\d+)/.exec(readFileSync(join(log, name), 'utf8')) ?? [];
    return rows ? [[statSync(join(log, name)).mtimeMs, Number(rows)]] : [];
  });
  return { ...cost, rowsPerSecond, arrivals };
}

async function rates() {
  const round = {
    '500 a second to a pipe': await throughPipe(500),
    '200,000 a second to a pipe': await throughPipe(200_000),
    '200,000 a second to Delta': intoDelta(200_000),
  };
  for (const run of Object.values(round)) run.rows = run.arrivals.reduce((sum, [, rows]) => sum + rows, 0);
  const ratios = Object.entries(round).map(([name, { arrivals, rowsPerSecond }]) => [
    `${name}: error of the rate in %`,
    () => 100 * Math.abs(rateOf(arrivals) / rowsPerSecond - 1),
    { most: 1 },
  ]);
  printRounds(`Steady streams of ${SECONDS} s`, [round], ratios);
}

async function speeds() {
  const [rows, histogram] = [5e6 * scale, join(work, 'hist/')];
  await generate({ spec, numRecords: rows / 10, output: join(work, 'events.parquet') });
  process.env.KEYTWIN_SECRET = 'a secret for the benchmark';
  await profile({ source: join(work, 'events.parquet'), keyCols: ['device_id', 'model'], output: histogram });
  const into = (format) => ({ format, output: join(work, `${format}/`), overwrite: true });
  const cases = {
    'JSON Lines to a pipe': [1000, { spec, numRecords: rows, format: 'jsonl', output: '-' }],
    Parquet: [100_000, { spec, numRecords: rows, ...into('parquet') }],
    Delta: [100_000, { spec, numRecords: rows, ...into('delta') }],
    'a twin as CSV to a pipe': [1000, { histogram, format: 'csv', output: '-' }],
  };
  const tasks = Object.entries(cases).flatMap(([name, [rowsPerBatch, options]]) => [
    [
      `batch: ${name}`,
      options.spec
        ? { rows, command: 'generate', options }
        : { rows, command: 'match', options: { ...options, scale: 10 } },
    ],
    [`stream: ${name}`, streaming({ ...options, rowsPerBatch, maxRows: rows })],
  ]);
  printRounds(
    'Unthrottled streams',
    measureRounds(Object.fromEntries(tasks), ROUNDS),
    Object.keys(cases).map((name) => [
      `speed of stream / batch: ${name}`,
      (round) => round[`batch: ${name}`].seconds / round[`stream: ${name}`].seconds,
      { least: 0.5 },
    ]),
  );
}

function memory() {
  const cases = {
    'rows to a pipe': [2e6, { rowsPerBatch: 1000, late: 0.1, lateBy: '1 hour', output: '-' }],
    // The allocators take about a thousand commits to reach their level.
    'commits to Delta': [
      2e6,
      { rowsPerBatch: 1000, format: 'delta', output: join(work, 'small/'), overwrite: true },
    ],
  };
  const tasks = Object.entries(cases).flatMap(([name, [rows, options]]) => [
    [`few ${name}`, streaming({ spec, maxRows: rows * scale, ...options })],
    [`many ${name}`, streaming({ spec, maxRows: 10 * rows * scale, ...options })],
  ]);
  printRounds(
    'Streams ten times as long',
    measureRounds(Object.fromEntries(tasks), 1),
    Object.keys(cases).map((name) => [
      `peak memory: ${name}`,
      (round) => round[`many ${name}`].peakMiB / round[`few ${name}`].peakMiB,
      { most: 1.5 },
    ]),
  );
}

try {
  for (const part of [rates, speeds, memory]) {
    await part();
    console.log();
  }
} finally {
  rmSync(work, { recursive: true });
}
