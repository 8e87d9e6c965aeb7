// The `keytwin stream` command, which writes rows continuously: its flags, its help, the live line that shows rate
// and lag, and its clean stop on Ctrl-C.
import { Command, Option } from 'commander';
import { InputError, stream, type StreamBatch, type StreamOptions } from '../index.js';
import { counted } from '../src/errors/wording.js';
import {
  formatName,
  nameList,
  positiveNumber,
  wholeNumber,
  withCommonFlags,
  withHistogramFlags,
  withKeyFlags,
} from './flags.js';
import { withEncodingFlags } from './output.js';
import { formatCount, printable, printJson, printLines, printNotices } from './print.js';
import { CLEAR_LINE } from './progress.js';
import { withHints, withRowFlags } from './row-flags.js';
import type { Flags } from './run.js';
import { SIGNALS } from './signals.js';
import { schemesOf } from '../src/backend/lookup.js';

const EXAMPLES = `
Examples:
  keytwin stream --spec iot.yaml --rows-per-second 500 --format delta -o events/
  keytwin stream --spec iot.yaml --rows-per-batch 1000 --timestamp-field event_time --late 0.02 --max-rows 5000
  keytwin stream --histogram hist/ --rows-per-second 2000 -o postgres://host/empty_db --checkpoint state/
  keytwin stream --spec iot.yaml --rows-per-second 50 -o kafka://localhost:9092/events --key-column device_id`;

/** A second signal within this time is ignored, because a wrapper such as npx repeats the terminal's Ctrl-C. */
const ECHO_MS = 500;
/** A shorter lag is normal on a busy machine, and is not reported. */
const LAG_SECONDS = 1;
const LAG_NOTICE_MS = 10_000;

/** The first signal ends the stream cleanly. Another ends the process at once, as in other commands. */
function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const signal of SIGNALS) {
    const usual = process.rawListeners(signal) as (() => void)[];
    process.removeAllListeners(signal).on(signal, () => {
      stop.abort();
      setTimeout(() => {
        process.removeAllListeners(signal);
        for (const listener of usual) process.on(signal, listener);
      }, ECHO_MS).unref();
    });
  }
  return stop.signal;
}

/** Counts the rows that were written, and shows their number, rate and lag on standard error. */
class Meter {
  readonly tables = new Map<string, { table: string; rows: number; place?: string }>();
  mostLag = 0;
  private rows = 0;
  private first?: { time: number; rows: number };
  private warned = -Infinity;

  constructor(private readonly hasLine: boolean) {}

  clear(): void {
    if (this.hasLine) process.stderr.write(CLEAR_LINE);
  }

  notify = (notice: string): void => {
    this.clear();
    printNotices([notice]);
  };

  add({ table, count, lag, place }: StreamBatch): void {
    const time = performance.now();
    this.tables.set(table, { table, rows: (this.tables.get(table)?.rows ?? 0) + count, place });
    this.rows += count;
    this.mostLag = Math.max(this.mostLag, lag);
    this.first ??= { time, rows: this.rows };
    if (lag > LAG_SECONDS && time - this.warned > LAG_NOTICE_MS) {
      this.warned = time;
      this.notify(
        `The lag is ${lag.toFixed(1)} s: the output, or this machine, is slower than the rate. No row is dropped.`,
      );
    }
    if (!this.hasLine) return;
    const seconds = (time - this.first.time) / 1000;
    const perSecond = Math.round((this.rows - this.first.rows) / seconds);
    const rate = seconds > 0.5 ? `, ${formatCount(perSecond)} rows/s` : '';
    this.clear();
    process.stderr.write(
      printable(`streaming: ${counted(this.rows, 'row')}${rate}, lag ${lag.toFixed(1)} s`),
    );
  }
}

async function run({ json, ...flags }: Flags<StreamOptions>): Promise<void> {
  const { output = '-' } = flags;
  const isPiped = output === '-';
  if (isPiped && json)
    throw new InputError('--json and the rows both use standard output. Give -o, or leave it out.');
  const meter = new Meter(process.stderr.isTTY && !(isPiped && process.stdout.isTTY));
  const notices: string[] = [];
  const onNotice = (notice: string): void => {
    if (json) notices.push(notice);
    meter.notify(notice);
  };
  try {
    for await (const batch of stream({ ...withHints(flags), output, onNotice, signal: stopSignal() }))
      meter.add(batch);
  } finally {
    meter.clear();
  }
  const tables = [...meter.tables.values()];
  if (meter.mostLag > LAG_SECONDS) onNotice(`The greatest lag was ${meter.mostLag.toFixed(1)} s.`);
  if (json) printJson({ tables, mostLag: meter.mostLag, notices });
  else if (!isPiped && tables.length === 0) printLines(['Wrote no rows.']);
  else if (!isPiped)
    printLines(
      tables.map(({ table, rows, place }) => `Wrote ${counted(rows, 'row')} of ${table} to ${place}.`),
    );
}

export function streamCommand(): Command {
  const command = withRowFlags(new Command('stream'))
    .description('write the rows of a spec, a schema or histograms continuously, in timed batches')
    .optionsGroup('Or from histograms, as in match:');
  withKeyFlags(withHistogramFlags(command))
    .option('--fixed <names>', 'tables written only once, and any table.column whose keys repeat', nameList)
    .option('--allow-repeats', 'let rounds repeat fixed keys that are unique but not declared so')
    .optionsGroup('Pace, from one of:')
    .option('--rows-per-second <n>', 'a steady rate, over all tables', positiveNumber)
    .option('--rows-per-batch <n>', 'batches of n rows on a simulated clock, with no waiting', wholeNumber)
    .option('--watch <folder>', 'make one row per record of each file that arrives in this folder')
    .optionsGroup('Clock and end:')
    .option(
      '--batch-interval <time>',
      'the time between batches (default: 1s, or 100ms for a rate to a pipe or Kafka)',
    )
    .option('--start-timestamp <time>', 'where the clock starts (default: now, or 2025-01-01 if simulated)')
    .option(
      '--timestamp-field <name>',
      'the column for the event time; with --watch, the field that gives it',
    )
    .option('--id-field <name>', 'the column for the row number; with --watch, the field that gives it')
    .option('--duration <time>', 'stop after this time, such as 30s or 5m, on the real or simulated clock')
    .option('--max-rows <n>', 'stop after n rows, over all tables and resumed runs', wholeNumber)
    .optionsGroup('Disorder, as shares from 0 to 1:')
    .option('--late <share>', 'rows that come --late-by after their time', positiveNumber)
    .option('--late-by <time>', 'the delay of late rows (default: 10s)')
    .option('--out-of-order <share>', 'rows that come one batch after their time', positiveNumber)
    .option('--duplicates <share>', 'rows that come again one batch later', positiveNumber)
    .optionsGroup('Output:')
    .option(
      '-o, --output <location>',
      `- (default), a folder, or a ${schemesOf((backend) => 'openStreamSink' in backend)} URL, such as kafka://broker/topic`,
    )
    .option(
      '--format <format>',
      'jsonl (default for -), csv, tsv, parquet (default for a folder), avro or delta',
      formatName,
    );
  withEncodingFlags(command)
    .option('--key-column <name>', 'the column that becomes the key of Kafka messages')
    .option('--checkpoint <path>', 'record progress in this file or folder, and resume from it')
    .option('--overwrite', 'let a new stream replace what keytwin wrote there before');
  // These hidden flags exist so that the library can refuse them with advice on what a stream uses instead.
  for (const flags of ['--resume', '--shard <i/n>', '--shards <n>'])
    command.addOption(new Option(flags).hideHelp());
  return withCommonFlags(command).addHelpText('after', EXAMPLES).action(run);
}
