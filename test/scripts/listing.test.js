import { expect, test } from 'vitest';
import { bqLoadBatches } from '../../index.ts';
import { MAIN, keytwin, startNode } from '../support/cli.js';
import { expectBadInput, workspace } from '../support/files.js';

const AT = '2025-01-01T00:00:00Z';
const CLEAN = `      1536  ${AT}  gs://b/d/a  b.avro\n   3145728  ${AT}  gs://b/d/é#1.avro\n`;
const JOBS = [{ uris: ['gs://b/d/a  b.avro', 'gs://b/d/é#1.avro'], bytes: 3147264, state: 'planned' }];
const plan = (content, more) =>
  bqLoadBatches({ sourceFile: workspace().write('files.txt', content), table: 'd.t', dryRun: true, ...more });

test.each([
  ['no last line break', CLEAN.trimEnd()],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['UTF-16 from PowerShell', Buffer.from(`\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`, 'utf16le')],
  [
    'folders, totals and repeats',
    `gs://b/d/:\n   0  ${AT}  gs://b/d/\n   gs://b/d/e/\n${CLEAN}TOTAL: 2 objects, 3147264 bytes (3 MiB)\n\n\uFEFF${CLEAN}`,
  ],
  ["gcloud's readable sizes", CLEAN.replace('1536', '1.50kiB').replace('3145728', '3.00MiB')],
  ["gsutil's readable sizes", CLEAN.replace('1536', '1.5 KiB').replace('3145728', '3 MiB')],
  [
    'generations',
    CLEAN.replaceAll('\n', '#1735689600000000  metageneration=1\n') +
      CLEAN.replaceAll('\n', '#1735689600000001\n'),
  ],
  [
    'markers and empty files',
    `${CLEAN}0  ${AT}  gs://b/d/_SUCCESS\n0 B  ${AT}  gs://b/d/c.avro\n12  ${AT}  gs://b/d/.a.avro.crc\n`,
  ],
  [
    'the unfinished files of Spark and Beam',
    `${CLEAN}9  gs://b/d/_temporary/0/a.avro\n9  gs://b/d/beam-temp-1/a.avro\n`,
  ],
  ['no times, as from du', CLEAN.replaceAll(`${AT}  `, '')],
])('a listing with %s gives the same jobs', async (_, content) => {
  expect((await plan(content)).jobs).toEqual(JOBS);
});

test('a rounded size counts as the most that it can be', async () => {
  const sizes = (size) => [1, 2].map((name) => `${size}  ${AT}  gs://b/${name}.avro\n`).join('');
  expect([(await plan(sizes('6.82TiB'))).jobs.length, (await plan(sizes('6.81TiB'))).jobs.length]).toEqual([
    2, 1,
  ]);
});

test.each([
  [
    `${CLEAN}\nCommandException: One or more URLs matched no objects.`,
    /files\.txt, line 4: it is not a size/,
  ],
  ['gs://b/a.avro\n', /line 1: the file has no size.*ls --long/],
  [`15000000000001  ${AT}  gs://b/a.avro`, /a\.avro has 15,000,000,000,001 bytes.*limit for a load job/],
  [`4000000001  ${AT}  gs://b/a.csv.gz`, /limit for a gzipped file/],
  [`1  ${AT}  gs://b/a*.avro`, /has a \* in its name/],
  [`${CLEAN}1  ${AT}  gs://b/c.csv`, /c\.csv have different formats/],
  ['1  gs://b/a.csv\n1  gs://b/b.tsv', /b\.tsv have different formats/],
  [`1  ${AT}  gs://b/part-0`, /part-0 does not show a format.*--source-format/],
  ['TOTAL: 0 objects\n', /has no files with data/],
  [Buffer.from('1  gs://b/\xcc\xee\xf1\xea\xe2\xe0.avro', 'latin1'), /Save it as UTF-8/],
])('the listing %j is refused', async (content, message) => {
  await expectBadInput(plan(content), message);
});

test('a dry run reads standard input, and needs no project, credentials or network', async () => {
  const { child, done } = startNode([
    MAIN,
    ...'bq-load-batches --dataset d --table t --source_format avro --dry_run --json'.split(' '),
  ]);
  child.stdin.end(CLEAN);
  const { code, stdout } = await done;
  expect([code, JSON.parse(stdout).jobs]).toEqual([0, JOBS]);
});

test.skipIf(process.env.KEYTWIN_LIVE_PROJECT).each([
  [
    'a key file that is missing',
    { GOOGLE_APPLICATION_CREDENTIALS: 'absent.json' },
    /credentials in absent\.json are missing/,
  ],
  ['none at all', {}, /no Google Cloud credentials were found/],
])('with %s for credentials, a run says how to get them', async (_, env, message) => {
  const at = workspace({ 'files.txt': CLEAN });
  for (const source of [['--source-file', 'files.txt'], ['gs://bucket/*']]) {
    const { code, stderr } = await keytwin(['bq-load-batches', '--table', 'p.d.t', ...source], {
      cwd: at(),
      env: { HOME: at(), ...env },
    });
    expect([code, stderr]).toEqual([
      2,
      expect.stringMatching(/^error: [^\n]*gcloud auth application-default login[^\n]*\n$/),
    ]);
    expect(stderr).toMatch(message);
  }
});

test.each([
  ['http://127.0.0.1:1', /cannot reach BigQuery.*--api-endpoint/],
  ['http://bigquery.example', /credentials unencrypted/],
  ['localhost:9050', /--api-endpoint must be a URL/],
])('the endpoint %s is refused', async (apiEndpoint, message) => {
  await expectBadInput(plan(CLEAN, { dryRun: false, project: 'p', apiEndpoint }), message);
});
