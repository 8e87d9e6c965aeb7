// The `keytwin verify` command, which compares a twin with its histograms or its source: its flags, its help, and the
// table of checks that it prints.
import { Command } from 'commander';
import { verify, type VerifyOptions, type VerifyResult } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { describeJobs, withEngineFlags } from './engine.js';
import { nameList, withCommonFlags, withHistogramAndSchemaFlags, withScaleFlags } from './flags.js';
import { aligned } from './print.js';
import { MAX_SHOWN, withQueryFlags } from './queries.js';
import { queryLines } from './query-checks.js';
import { runAndPrint, type Flags } from './run.js';
import { withTextFlags } from './text-flags.js';
import { databasesOf, isReadable } from '../src/backend/lookup.js';

const EXAMPLES = `
Exits with 1 if anything differs.

Examples:
  keytwin verify --histogram hist/ twin/ --report report.html
  keytwin verify --histogram hist/ twin/ --queries workload.sql
  keytwin verify --source postgres://host/shop postgres://host/twin_db
  keytwin verify --histogram hist/ postgres://host/twin_db --json
  keytwin verify --histogram-table shop.sales_hist bq://my-project/bench/sales
  keytwin verify --engine bigquery --histogram bq://my-project/hist bq://my-project/bench
  keytwin verify --engine spark --master yarn --histogram hist/ hdfs:///bench/twin/`;

function report({ checks, scale, queries, unchecked }: VerifyResult, sides: string[]): string[] {
  const isBrief = checks.length > MAX_SHOWN;
  const shown = checks.filter(
    ({ ok, measure }) => !isBrief || !ok || measure === 'rows' || measure === 'join rows',
  );
  const rows = shown.map(({ subject, measure, histogram, twin, ok }, index) => [
    subject === shown[index - 1]?.subject && ok ? '' : subject,
    measure,
    histogram.toLocaleString('en-US'),
    twin.toLocaleString('en-US'),
    ok ? 'ok' : 'DIFFERS',
  ]);
  const failed = checks.filter(({ ok }) => !ok).length;
  const at = scale === 1 ? '' : ` at scale ${Number(scale.toPrecision(6))}`;
  return [
    ...aligned([['subject', 'measure', ...sides], ...rows], [2, 3]),
    '',
    ...(scale === 1 && checks.some(({ ok, measure }) => !ok && measure === 'rows')
      ? ['If match got a fraction for a scale, or a target, give verify the same flags.']
      : []),
    ...(isBrief ? ['Only sizes and differences are shown. --json and --report have every check.'] : []),
    ...(unchecked?.notices ?? []),
    failed === 0
      ? `The ${sides[1]} matches${at}: all ${counted(checks.length, 'check')} passed.`
      : `The ${sides[1]} differs${at}: ${failed} of ${counted(checks.length, 'check')} failed.`,
    ...queryLines(queries),
  ];
}

async function run(twin: string | undefined, flags: Flags<VerifyOptions>): Promise<void> {
  const sides =
    twin === undefined ? ['histogram', 'source'] : [flags.source ? 'source' : 'histogram', 'twin'];
  await runAndPrint(verify, { ...flags, twin }, (result) => [
    ...(result.jobs && result.ok ? [] : report(result, sides)),
    ...(result.jobs ? describeJobs(result.jobs) : []),
  ]);
}

export function verifyCommand(): Command {
  const command = withHistogramAndSchemaFlags(new Command('verify'))
    .description('compare a twin with its histograms')
    .argument(
      '[twin]',
      `the twin's folder, file or prefix, ${databasesOf(isReadable)}; for Spark, any URL that it reads, or catalog://db`,
    )
    .option('--csv-schema-order <names>', 'the columns of CSV files with no header', nameList)
    .option(
      '--source <location>',
      'compare with the real tables instead; with no twin, compare the real tables with the histograms',
    )
    .option('--report <path>', 'also write the result as one HTML page, with plots');
  withTextFlags(command, 'For a --source in text files, or else for the twin:');
  withQueryFlags(command, 'run these queries on the twin, and compare their counts');
  withEngineFlags(withScaleFlags(command)).option(
    '--dry-run',
    "print BigQuery's jobs and the bytes that they would scan, without running them",
  );
  return withCommonFlags(command).addHelpText('after', EXAMPLES).action(run);
}
