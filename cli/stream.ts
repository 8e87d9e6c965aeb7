import { Command, Option } from 'commander';
import { InputError, stream, type StreamBatch, type StreamOptions } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { nameList, positiveNumber, repeated, wholeNumber, withCommonFlags } from './flags.js';
import { printable, printJson, printLines, printNotices } from './print.js';
import { withHints, withRowFlags } from './row-flags.js';
import { schemesOf } from '../src/backend/lookup.js';

const EXAMPLES = `
Examples:
  keytwin stream --spec iot.yaml --rows-per-second 500 --format delta -o events/
  keytwin stream --spec iot.yaml --rows-per-batch 1000 --timestamp-field event_time --late 0.02 --max-rows 5000
  keytwin stream --histogram hist/ --rows-per-second 2000 -o postgres://host/empty_db --checkpoint state/
  keytwin stream --spec iot.yaml --rows-per-second 50 -o kafka://localhost:9092/events --key-column device_id`;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** A wrapper such as npx passes on the Ctrl-C that the terminal has sent as well. */
const ECHO_MS = 500;
/** Less lag than this is a busy moment. */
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

/** Counts what has gone out, and shows it on standard error. */
class Meter {
  readonly tables = new Map<string, { table: string; rows: number; place?: string }>();
  mostLag = 0;
  private rows = 0;
  private first?: { time: number; rows: number };
  private warned = -Infinity;

  constructor(private readonly hasLine: boolean) {}

  clear(): void {
    if (this.hasLine) process.stderr.write('\r\u001b[K');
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
    const rate =
      seconds > 0.5
        ? `, ${Math.round((this.rows - this.first.rows) / seconds).toLocaleString('en-US')} rows/s`
        : '';
    this.clear();
    process.stderr.write(
      printable(`streaming: ${counted(this.rows, 'row')}${rate}, lag ${lag.toFixed(1)} s`),
    );
  }
}

async function run({ json, ...flags }: StreamOptions & { json?: boolean }): Promise<void> {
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
    .description('write the rows of a spec, a schema or histograms as a live feed')
    .optionsGroup('Or from histograms, as in match:')
    .option('--histogram <place>', 'a histogram, or a folder of them')
    .option('--histogram-table <table>', 'one that is in BigQuery')
    .option('--keys <naming>', 'dense (default for a folder) or hash')
    .option('--order <order>', 'shuffled (default), clustered or source')
    .option('--filler <table.column=text>', "a filler column's value; may be repeated", repeated)
    .option('--fixed <names>', 'tables that come once, and any table.column whose keys repeat', nameList)
    .option('--allow-repeats', 'let the rounds repeat fixed keys that are unique only by chance')
    .optionsGroup('Pace, from one of:')
    .option('--rows-per-second <n>', 'a steady rate, over all tables', positiveNumber)
    .option('--rows-per-batch <n>', 'batches on a simulated clock, as fast as they are taken', wholeNumber)
    .option('--watch <folder>', 'a row for each record of the files that arrive there')
    .optionsGroup('Clock and end:')
    .option(
      '--batch-interval <time>',
      'between batches (default: 1s, or 100ms for a rate to a pipe or Kafka)',
    )
    .option('--start-timestamp <time>', 'where the clock starts (default: now, or 2025-01-01 if simulated)')
    .option(
      '--timestamp-field <name>',
      "the column that gets the clock, and the records' field that gives it",
    )
    .option('--id-field <name>', "a column for the row number, and the records' field that gives it")
    .option('--duration <time>', 'such as 30s or 5m; on a simulated clock, simulated time')
    .option('--max-rows <n>', 'over all tables, and all runs from one checkpoint', wholeNumber)
    .optionsGroup('Disorder, as shares from 0 to 1:')
    .option('--late <share>', 'rows that come --late-by after their time', positiveNumber)
    .option('--late-by <time>', '(default: 10s)')
    .option('--out-of-order <share>', 'rows that come one batch after their time', positiveNumber)
    .option('--duplicates <share>', 'rows that come again one batch later', positiveNumber)
    .optionsGroup('Output:')
    .option(
      '-o, --output <place>',
      `- (default), a folder, or a ${schemesOf((backend) => 'openStreamSink' in backend)} URL, such as kafka://broker/topic`,
    )
    .option(
      '--format <format>',
      'jsonl (default for -), csv, tsv, parquet (default for a folder), avro or delta',
      (name) => name.toLowerCase().replace(/^json$/, 'jsonl'),
    )
    .option('--compression <codec>', 'as in generate')
    .option('--avro-schema-file <path>', 'as in generate')
    .option('--csv-schema-order <names>', 'as in generate', nameList)
    .option('--spreadsheet-safe', 'as in generate')
    .option('--key-column <name>', 'the key of Kafka messages')
    .option(
      '--checkpoint <path>',
      'a file or folder that records the progress; the same command goes on from it',
    )
    .option('--overwrite', 'a new stream replaces what keytwin wrote there before');
  // The library refuses these, and says what a stream has in their place.
  for (const flags of ['--resume', '--shard <i/n>', '--shards <n>'])
    command.addOption(new Option(flags).hideHelp());
  return withCommonFlags(command).addHelpText('after', EXAMPLES).action(run);
}
