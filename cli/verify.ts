import { Command } from 'commander';
import { verify, type VerifyOptions, type VerifyResult } from '../index.js';
import { counted } from '../src/errors/wording.js';
import { withEngineFlags } from './engine-flags.js';
import { nameList, withCommonFlags, withHistogramFlags, withScaleFlags } from './flags.js';
import { describeJobs } from './jobs.js';
import { aligned, printJson, printLines, printNotices } from './print.js';
import { withProgress } from './progress.js';
import { withQueryFlags } from './queries.js';
import { queryLines } from './query-checks.js';
import { withTextFlags } from './text-flags.js';
import { schemesOf, isReadable } from '../src/backend/lookup.js';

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

/** Past this, a table of every check would hide the ones that matter. */
const MOST_SHOWN = 150;

function report({ checks, scale, queries, unchecked }: VerifyResult, sides: string[]): string[] {
  const isBrief = checks.length > MOST_SHOWN;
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

async function run(
  twin: string | undefined,
  { json, ...options }: Omit<VerifyOptions, 'twin'> & { json?: boolean },
): Promise<void> {
  const result = await withProgress((onProgress) => verify({ ...options, twin, onProgress }));
  printNotices(result.notices ?? []);
  if (!result.ok) process.exitCode = 1;
  const sides =
    twin === undefined ? ['histogram', 'source'] : [options.source ? 'source' : 'histogram', 'twin'];
  if (json) printJson(result);
  else if (result.jobs)
    printLines([...(result.ok ? [] : report(result, sides)), ...describeJobs(result.jobs)]);
  else printLines(report(result, sides));
}

export function verifyCommand(): Command {
  const command = withHistogramFlags(new Command('verify'))
    .description('compare a twin with its histograms')
    .argument(
      '[twin]',
      `the twin's folder, file or prefix, or a ${schemesOf(isReadable)} URL; for Spark, any URL of its own or catalog://db`,
    )
    .option('--csv-schema-order <names>', 'the columns of CSV files with no header', nameList)
    .option(
      '--source <place>',
      'compare with the real tables instead; with no twin, compare those with the histograms',
    )
    .option('--report <path>', 'also write the result as one HTML page, with plots');
  withTextFlags(command, 'For a --source in text files, or else for the twin:');
  withQueryFlags(command, 'run these queries on the twin, and compare their counts');
  withEngineFlags(withScaleFlags(command)).option(
    '--dry-run',
    "print BigQuery's jobs and the bytes that they would scan, and run none",
  );
  return withCommonFlags(command).addHelpText('after', EXAMPLES).action(run);
}
