// The `keytwin inspect` command: its flags, its help and its text output. It shows a histogram's owner everything
// that the histogram discloses, and how skewed each key is.
import { Command } from 'commander';
import { InputError, inspect, type InspectOptions, type InspectResult } from '../index.js';
import { counted, listed, quoted } from '../src/errors/wording.js';
import { withCommonFlags, withHistogramAndSchemaFlags } from './flags.js';
import { literalLines } from './literals.js';
import { aligned, formatCount, printable } from './print.js';
import { runAndPrint, type Flags } from './run.js';

const EXAMPLES = `
It needs no secret.

Examples:
  keytwin inspect hist/
  keytwin inspect hist/sales.parquet --json
  keytwin inspect --histogram-table shop.sales_hist`;

const BARS = '▁▂▃▄▅▆▇█';
const LONGEST_EXAMPLE = 30;

type Tables = InspectResult['tables'];

function percent(share: number): string {
  return share > 0 && share < 0.001 ? '<0.1%' : `${(share * 100).toFixed(1)}%`;
}

/** Draws a rank-frequency curve as bars, on a log scale from one row up to the rows of the busiest key. */
function sparkline(curve: number[]): string {
  const top = Math.log(Math.max(2, ...curve));
  return curve.map((rows) => BARS[Math.round((Math.log(rows) / top) * (BARS.length - 1))]).join('');
}

function shortened(value: string): string {
  const characters = Array.from(value);
  return (
    quoted(characters.slice(0, LONGEST_EXAMPLE).join('')) + (characters.length > LONGEST_EXAMPLE ? '…' : '')
  );
}

function section(title: string, head: string[], rows: string[][], numeric: number[]): string[] {
  const cells = [head, ...rows].map((row) => row.map(printable));
  return rows.length === 0 ? [] : ['', title, ...aligned(cells, numeric).map((line) => `  ${line}`)];
}

function revealLines({ reveals, tables }: InspectResult): string[] {
  if (tables.length === 1)
    return ['This histogram reveals:', ...reveals.map(({ sentence }) => `  - ${sentence}`)];
  return [
    `These ${counted(tables.length, 'histogram')} reveal:`,
    ...reveals.map(({ sentence, columns, tables: where }) => {
      const scope = where.length === tables.length ? 'every table' : listed(where);
      return `  - ${sentence}${columns.length > 0 ? '' : ` (For ${scope}.)`}`;
    }),
  ];
}

function keptLines(tables: Tables): string[] {
  const rows = tables.flatMap(({ table, kept }) =>
    kept.map(({ column, distinct, singletons, examples }) => [
      `${table}.${column}`,
      formatCount(distinct),
      formatCount(singletons),
      examples.map(shortened).join(', '),
    ]),
  );
  return section('Real values:', ['column', 'values', 'in one row only', 'commonest'], rows, [1, 2]);
}

/** One enum often serves many tables, so each list of labels is printed once. */
function labelLines(tables: Tables): string[] {
  const users = new Map<string, string[]>();
  for (const { table, labels: columns } of tables) {
    for (const { column, labels } of columns) {
      const list = labels.map(quoted).join(', ');
      users.set(list, [...(users.get(list) ?? []), `${table}.${column}`]);
    }
  }
  const lines = [...users].map(([list, columns]) => `  ${listed(columns, 3)}: ${list}`);
  return lines.length === 0 ? [] : ['', 'Labels:', ...lines];
}

/** Lists every string of each histogram in full, so that nothing in it is hidden from its owner. */
function stringLines(tables: Tables): string[] {
  return tables.flatMap(({ table, strings, kept }) => [
    '',
    `Every string in the histogram of ${table}:`,
    ...strings.map(({ path, values }) => `  ${path}: ${values.map(quoted).join(', ')}`),
    ...kept.map(({ column, values }) => `  values of ${column}: ${values.map(quoted).join(', ')}`),
  ]);
}

function skewLines(tables: Tables): string[] {
  const rows = tables.flatMap(({ table, rows: total, keys }) =>
    keys.length === 0
      ? [[table, formatCount(total), '(no keys)']]
      : keys.map((key, index) => [
          ...(index === 0 ? [table, formatCount(total)] : ['', '']),
          key.column,
          ...[key.distinct, key.nulls, key.busiest].map(formatCount),
          ...(key.distinct === 0 ? [] : [key.busiestShare, key.topPercentShare].map(percent)),
          sparkline(key.curve),
        ]),
  );
  return section(
    'Skew (shares are of the rows whose key is not null):',
    ['table', 'rows', 'key', 'distinct', 'nulls', 'busiest', 'share', 'top 1%', 'log-log'],
    rows,
    [1, 3, 4, 5, 6, 7],
  );
}

/** The disclosure comes last, where long lists of keys and strings do not scroll it out of sight. */
function report(result: InspectResult): string[] {
  return [
    ...skewLines(result.tables).slice(1),
    ...stringLines(result.tables),
    '',
    ...revealLines(result),
    ...keptLines(result.tables),
    ...labelLines(result.tables),
    ...literalLines(result.tables),
    '',
    'This is pseudonymisation, not anonymity: keep the secret to yourself.',
  ];
}

async function run(location: string | undefined, flags: Flags<InspectOptions>): Promise<void> {
  if ([location, flags.histogram, flags.histogramTable].filter((one) => one !== undefined).length !== 1)
    throw new InputError('name the histogram once: as in keytwin inspect hist/, or with --histogram-table.');
  await runAndPrint(inspect, { ...flags, histogram: location ?? flags.histogram }, report);
}

export function inspectCommand(): Command {
  const command = withHistogramAndSchemaFlags(new Command('inspect'))
    .description('show what histograms disclose, and the skew of each key')
    .argument('[histogram]', 'the same as --histogram');
  return withCommonFlags(command).addHelpText('after', EXAMPLES).action(run);
}
