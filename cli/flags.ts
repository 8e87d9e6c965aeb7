// The parsers of flag values, the groups of flags that several commands share, and the step that normalises a command
// line before it is parsed.
import { InvalidArgumentError, type Command } from 'commander';
import { ALIASES, IGNORED } from './dataflow.js';
import { schemesOf, holdsHistograms } from '../src/backend/lookup.js';

/**
 * Parses a comma-separated list, and adds it to that of an earlier use of the flag. Double quotes protect a comma.
 */
export function nameList(text: string, earlier: string[] = []): string[] {
  const names = [...`,${text}`.matchAll(/,\s*(?:"((?:[^"]|"")*)"\s*(?=,|$)|([^,]*))/g)].map(
    ([, inQuotes, bare = '']) => inQuotes?.replaceAll('""', '"') ?? bare.trim(),
  );
  return [...earlier, ...names];
}

/** Collects the values of a flag that may be given several times. */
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

export const formatName = (name: string): string => name.toLowerCase().replace(/^json$/, 'jsonl');

export function withCloudFlags(command: Command): Command {
  return command
    .optionsGroup('Google Cloud:')
    .option('--project <id>', 'the project that runs jobs, and the default project of table names')
    .option('--location <name>', 'the region that the datasets must be in (default: wherever they are)')
    .option('--api-endpoint <url>', 'another address for the APIs; a loopback address gets no credentials')
    .option('--storage-endpoint <url>', 'another address for Cloud Storage only');
}

export function withHistogramFlags(command: Command): Command {
  return command
    .option(
      '--histogram <location>',
      `a histogram or a folder of them: a path, or a ${schemesOf(holdsHistograms)} URL`,
    )
    .option(
      '--histogram-table <table>',
      'read a histogram from this table instead, as project.dataset.table',
    );
}

/** The histogram flags, and those that give the schema which a histogram of Google's tool lacks. */
export function withHistogramAndSchemaFlags(command: Command): Command {
  return withHistogramFlags(command)
    .option('--schema-file <path>', "for a histogram from Google's tool: its table's BigQuery JSON schema")
    .option('--input-table <table>', 'take that schema from this BigQuery table instead');
}

export function withKeyFlags(command: Command): Command {
  return command
    .option(
      '--keys <mode>',
      'dense: keys keep their types (default for a folder); hash: keys are hashes, which join across runs (default for a file)',
    )
    .option(
      '--order <order>',
      "the row order: shuffled (default), clustered (by key), or source (by the source's sort key)",
    )
    .option(
      '--filler <table.column=text>',
      'give a filler column this value in every row; may be repeated',
      repeated,
    );
}

export function withCommonFlags(command: Command): Command {
  return withCloudFlags(command)
    .optionsGroup('Common:')
    .option('--threads <n>', 'worker threads (default: one per core)', wholeNumber)
    .option('--memory-limit <size>', 'the memory to use before spilling to disk, such as 4GB')
    .option('--json', 'print the result as JSON');
}

/**
 * Rewrites each flag to its standard name, such as `--key_cols` to `--key-cols`, and removes Dataflow's flags. Values
 * are left unchanged.
 */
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
      'the size as a multiple of the source; below 1 is a sample (default: 1)',
      positiveNumber,
    )
    .option('--target-rows <table=n>', 'choose the scale at which that table has n rows')
    .option('--target-gb <n>', 'choose the scale that gives about n GiB', positiveNumber)
    .option(
      '--fixed <names>',
      'tables that keep their size, and any table.column whose keys are not copied',
      nameList,
    )
    .option('--allow-repeats', 'let copies repeat fixed keys that are unique but not declared so');
}
