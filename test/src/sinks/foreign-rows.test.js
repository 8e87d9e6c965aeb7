// Outputs that other tools go on to use: --overwrite must spare their rows, and their limits must be kept.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Storage } from '@google-cloud/storage';
import { expect, test } from 'vitest';
import { match } from '../../../index.ts';
import { withFastavro } from '../../support/avro.js';
import { cloud, standInTest } from '../../support/cloud.js';
import { expectBadInput } from '../../support/files.js';
import { histogramsOf } from '../../support/histograms.js';
import { hasPythonPackage, PYTHON } from '../../support/tools.js';

const pythonTest = test.skipIf(!['pyarrow', 'fastavro'].every(hasPythonPackage));
const python = (program, path) =>
  execFileSync(PYTHON, ['-c', `import sys; path = sys.argv[1]\n${program}`, path])
    .toString()
    .trim();
const SMALL = { t: ['SELECT range AS k FROM range(5)', ['k']] };

pythonTest(
  'a Parquet twin that Arrow wrote again with more rows keeps its mark, and is not replaced',
  async () => {
    const { at, histogram } = await histogramsOf(SMALL);
    const options = { histogram, output: at('twin.parquet'), overwrite: true };
    await match(options);
    await match(options);
    python(
      `import pyarrow as pa, pyarrow.parquet as pq
twin = pq.ParquetFile(path).read()
pq.write_table(pa.concat_tables([twin, twin]), path)`,
      options.output,
    );
    const before = readFileSync(options.output);
    expect(before.includes('keytwin twin')).toBe(true);
    await expectBadInput(match(options), /not a twin that keytwin wrote/);
    expect(readFileSync(options.output)).toEqual(before);
  },
);

standInTest('an object that was added to and kept its metadata is not replaced', async () => {
  const bq = await cloud();
  const bucket = await bq.bucket();
  const { histogram } = await histogramsOf(SMALL);
  const options = { histogram, output: bucket('twin.csv'), overwrite: true, ...bq.options };
  await match(options);
  await match(options);
  const file = new Storage({ projectId: bq.project, apiEndpoint: bq.standIn.url })
    .bucket(new URL(bucket()).host)
    .file('twin.csv');
  const [{ metadata }] = await file.getMetadata();
  const content = `${await bucket.read('twin.csv')}77\n`;
  await file.save(content, { metadata: { metadata } });
  await expectBadInput(match(options), /not a twin that keytwin wrote/);
  expect(String(await bucket.read('twin.csv'))).toBe(content);

  await file.save(content, { metadata: { metadata: { keytwin: 'keytwin twin' } } });
  await match(options);
  expect(String(await bucket.read('twin.csv'))).not.toBe(content);
});

pythonTest("no Avro block passes BigQuery's 16 MB", async () => {
  const { at, histogram } = await histogramsOf({
    t: ["SELECT range AS k, repeat('x', 12000) AS wide FROM range(2048)", ['k'], { keepCols: ['wide'] }],
  });
  await match({ histogram, output: at('twin.avro'), compression: 'none' });
  const blocks = await withFastavro(
    "print(json.dumps([[b.size, len(list(b))] for b in fastavro.block_reader(open(sys.argv[1], 'rb'))]))",
    at('twin.avro'),
  );
  const sum = (index) => blocks.reduce((total, block) => total + block[index], 0);
  expect([sum(0) > 24e6, sum(1), blocks.every(([bytes]) => bytes <= 16e6)]).toEqual([true, 2048, true]);
});

test('column names under which Spark cannot alter a Delta table get a notice', async () => {
  const { at, histogram } = await histogramsOf({
    t: [`SELECT 1 AS k, 2 AS "unit price", [{'a=b': 1, 'c-d': 2}] AS parts`, ['k']],
  });
  const { notices } = await match({ histogram, output: at('lake/'), format: 'delta' });
  expect(notices).toContainEqual(expect.stringMatching(/refuse to alter .* in "unit price", "a=b"\. Rename/));
});
