import { InvalidArgumentError, type Command } from 'commander';
import { ALIASES, IGNORED } from './dataflow.js';
import { schemesOf, holdsHistograms } from '../src/backend/lookup.js';

/** Names between commas, added to those of an earlier use of the flag. A name with a comma goes in double quotes. */
export function nameList(text: string, earlier: string[] = []): string[] {
  const names = [...`,${text}`.matchAll(/,\s*(?:"((?:[^"]|"")*)"\s*(?=,|$)|([^,]*))/g)].map(
    ([, inQuotes, bare = '']) => inQuotes?.replaceAll('""', '"') ?? bare.trim(),
  );
  return [...earlier, ...names];
}

/** For a flag that may be given several times. */
export function repeated(one: string, earlier: string[] = []): string[] {
  return [...earlier, one];
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number, in digits.');
  return Number(text);
}

export function positiveNumber(text: string): number {
  if (!/^(\d+\.?\d*|\.\d+)(e-?\d+)?$/i.test(text))
    throw new InvalidArgumentError('It must be a number such as 15000 or 0.5.');
  return Number(text);
}

export function withCloudFlags(command: Command): Command {
  return command
    .optionsGroup('Google Cloud:')
    .option('--project <id>', 'the project that runs jobs, and holds dataset.table')
    .option('--location <name>', 'where the datasets must be (default: wherever they are)')
    .option('--api-endpoint <url>', 'another address for the API; one on loopback gets no credentials')
    .option('--storage-endpoint <url>', 'the same for Cloud Storage alone');
}

export function withHistogramFlags(command: Command): Command {
  return command
    .option(
      '--histogram <place>',
      `a histogram or a folder of them: a path, or a ${schemesOf(holdsHistograms)} URL`,
    )
    .option('--histogram-table <table>', 'a histogram in BigQuery instead')
    .option('--schema-file <path>', "for a histogram of Google's tool: its table's schema, as BigQuery JSON")
    .option('--input-table <table>', 'a BigQuery table that has that schema instead');
}

export function withCommonFlags(command: Command): Command {
  return withCloudFlags(command)
    .optionsGroup('Common:')
    .option('--threads <n>', 'worker threads (default: one per core)', wholeNumber)
    .option('--memory-limit <size>', 'memory before work spills to disk, such as 4GB')
    .option('--json', 'print the result as JSON');
}

/** Gives each flag its one spelling, as `--key-cols` for `--key_cols`, and takes out Dataflow's. Values stay as they are. */
export function standardArguments(given: string[], program: Command): { args: string[]; ignored: string[] } {
  const takesValue = new Set(
    program.commands.flatMap(({ options }) =>
      options.filter((o) => o.required).flatMap((o) => [o.long, o.short]),
    ),
  );
  const [args, ignored]: [string[], string[]] = [[], []];
  const waiting = [...given];
  for (let arg = waiting.shift(); arg !== undefined; arg = waiting.shift()) {
    if (arg === '--') return { args: [...args, arg, ...waiting], ignored };
    const [, written = '', rest = arg] = /^(--[\w-]+)(.*)$/s.exec(arg) ?? [];
    const flag = written.replaceAll('_', '-');
    if (IGNORED.has(flag)) {
      ignored.push(written);
      if (rest === '' && IGNORED.get(flag)) waiting.shift();
      continue;
    }
    const standard = (ALIASES.get(flag) ?? flag) + rest;
    args.push(standard, ...waiting.splice(0, Number(takesValue.has(standard))));
  }
  return { args, ignored };
}

export function withScaleFlags(command: Command): Command {
  return command
    .optionsGroup('Scale:')
    .option(
      '--scale <n>',
      'copies of the key space; a fraction of one is a sample (default: 1)',
      positiveNumber,
    )
    .option('--target-rows <table=n>', 'the scale at which that table has n rows')
    .option('--target-gb <n>', 'the scale that gives about so many GiB', positiveNumber)
    .option(
      '--fixed <names>',
      'tables that keep their size, and any table.column whose keys are not copied',
      nameList,
    )
    .option('--allow-repeats', 'let the copies repeat fixed keys that are unique only by chance');
}
