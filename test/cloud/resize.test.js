import { describe, expect, vi } from 'vitest';
import { resize } from '../../index.ts';
import { keytwin, MAIN, startNode } from '../support/cli.js';
import { cloud, cloudTest, fieldsFrom, injectFaults, standInTest } from '../support/cloud.js';
import { expectBadInput } from '../support/files.js';

const SETTINGS = {
  timePartitioning: { type: 'DAY', field: 'day' },
  clustering: { fields: ['size'] },
  requirePartitionFilter: true,
};
const FIELDS = [
  ...fieldsFrom('size INT64!, day DATE, note STRING, extra JSON'),
  { name: 'lines', type: 'RECORD', mode: 'REPEATED', fields: fieldsFrom('price NUMERIC, ok BOOL') },
];

async function setUp(rows = 100) {
  const bq = await cloud();
  // The first rows are by far the largest, so a plain LIMIT would miss a size.
  const records = Array.from({ length: rows }, (_, i) => ({
    size: i,
    day: '2025-01-01',
    note: 'x'.repeat(i < 200 ? 300 : 1),
    lines: Array(i % 3).fill({ price: 1 }),
  }));
  await bq.table('t', FIELDS, records, SETTINGS);
  const options = { sourceDataset: bq.dataset, sourceTable: 't', ...bq.options };
  const rowsOf = async (table) => Number((await bq.metadata(table)).numRows);
  const args = (target) => [
    'resize',
    `--source_dataset=${bq.dataset}`,
    '--source_table=t',
    `--target_rows=${target}`,
    ...bq.flags,
  ];
  return {
    bq,
    options,
    rowsOf,
    args,
    elsewhere: { ...options, destinationDataset: bq.dataset, destinationTable: 'big' },
  };
}

cloudTest('a new table gets exactly the rows, each source row about as often, and the layout', async () => {
  const { bq, elsewhere, rowsOf } = await setUp();
  const { rows, notices } = await resize({ ...elsewhere, targetRows: 1337 });
  expect([rows, await rowsOf('t'), await bq.tables()]).toEqual([1337, 100, ['big', 't']]);
  const spectrum =
    "SELECT n, COUNT(*) FROM (SELECT COUNT(*) AS n FROM {big} WHERE day > '2000-01-01' GROUP BY size) GROUP BY n ORDER BY n";
  expect(await bq.rows(spectrum)).toEqual([
    ['13', '63'],
    ['14', '37'],
  ]);
  const table = await bq.metadata('big');
  expect(table).toMatchObject({ ...SETTINGS, schema: { fields: FIELDS } });
  expect([table.expirationTime, notices]).toEqual([
    undefined,
    [expect.stringMatching(/repeat every key.*match --scale/)],
  ]);
  expect((await resize({ ...elsewhere, targetRows: 1337 })).jobs).toEqual([]);
});

cloudTest.each([1.3, 7.6])(
  'a size %s times as large is met within 1%% in place, however uneven the rows',
  async (factor) => {
    const { bq, options } = await setUp(1000);
    const bytes = factor * (await bq.metadata('t')).numBytes;
    const { jobs } = await resize({ ...options, targetGb: bytes / 2 ** 30 });
    expect(Math.abs((await bq.metadata('t')).numBytes / bytes - 1)).toBeLessThan(0.01);
    expect(jobs.filter(({ kind }) => kind === 'query')).toHaveLength(1);
    expect((await resize({ ...options, targetGb: bytes / 2 ** 30 })).jobs).toEqual([]);
  },
);

cloudTest('--dry-run --json prints the jobs and changes nothing', async () => {
  const { bq, args, rowsOf } = await setUp();
  const { code, stdout } = await keytwin([...args(450), '--dry-run', '--json']);
  const { jobs } = JSON.parse(stdout);
  expect([code, jobs.map(({ kind, rows }) => `${kind} ${rows}`)]).toEqual([
    0,
    ['copy 100', 'copy 100', 'copy 200', 'query 50', 'copy 350'],
  ]);
  expect([await rowsOf('t'), await bq.tables()]).toEqual([100, ['t']]);
});

cloudTest('bad input is refused before any job starts', async () => {
  const { bq, options, elsewhere, rowsOf } = await setUp();
  await bq.table('empty', 'k INT64');
  await bq.table('v', undefined, [], { view: { query: 'SELECT 1 AS k', useLegacySql: false } });
  await bq.table('big', FIELDS, [{ size: 1 }], SETTINGS);
  const before = bq.standIn?.jobs.size;
  for (const [more, message] of [
    [{ sourceTable: 'empty' }, /source has no rows/],
    [{ sourceTable: 'v' }, /\.v is a view/],
    [{ sourceTable: 'tt' }, /no table "tt"\. Did you mean "t"/],
    [{ targetRows: 99 }, /has 100 rows .* already, which is above the target/],
    [{ targetRows: undefined, targetGb: 1e-7 }, /above the target/],
    [{ targetGb: 1 }, /give one target/],
    [{ destinationTable: 'other' }, /--destination-table needs --destination-dataset/],
    [{ destinationDataset: bq.dataset }, /--destination-dataset needs --destination-table/],
    [{ location: 'US' }, /is in europe-west1, not in US/],
    [elsewhere, /big has 1 row .* already/],
    [{ ...elsewhere, destinationTable: 'empty' }, /other columns, partitioning or clustering/],
  ])
    await expectBadInput(resize({ ...options, targetRows: 1000, ...more }), message);
  expect([bq.standIn?.jobs.size, await rowsOf('t')]).toEqual([before, 100]);
});

standInTest('1,000 rows become a billion and one in 23 jobs', async () => {
  const { bq, options, rowsOf } = await setUp(1000);
  const before = bq.standIn.jobs.size;
  await resize({ ...options, targetRows: 1e9 + 1 });
  expect([await rowsOf('t'), bq.standIn.jobs.size - before, await bq.tables()]).toEqual([1e9 + 1, 23, ['t']]);
});

standInTest('the size of every type passes the analyzer', async () => {
  const bq = await cloud();
  const fields = [
    ...fieldsFrom('g GEOGRAPHY, b BYTES, i INTERVAL, n BIGNUMERIC, keytwin_row TIME'),
    { name: 'r', type: 'RANGE', rangeElementType: { type: 'DATE' } },
  ];
  const sourceTable = await bq.table('t', fields, [{ b: 'AA==' }]);
  const { jobs } = await resize({ sourceTable, targetGb: 4 / 2 ** 30, dryRun: true, ...bq.options });
  const { sql, sources, destination } = jobs[1];
  expect(
    await bq.standIn.zetasql.analyze(sql, { [sources[0]]: { fields }, [destination]: { fields } }),
  ).toHaveProperty('resolvedInsertStmtNode');
});

describe.each(['in place', 'into a new table'])('%s', (mode) => {
  const table = mode === 'in place' ? 't' : 'big';
  const flags = (bq) => (mode === 'in place' ? [] : ['--destination-table', bq.path('big')]);

  standInTest.each(['rate limit', '500', '409', 'backend error', 'lost reply'])(
    '%s on every job changes nothing in the result',
    async (fault) => {
      const { bq, options, elsewhere, rowsOf } = await setUp();
      const seen = new Set();
      bq.standIn.fault = ({ job }) => {
        const step = job?.jobReference.jobId.replace(/_\d+$/, '');
        return step && !seen.has(step) && seen.add(step) ? fault : undefined;
      };
      const { jobs } = await resize({ ...(mode === 'in place' ? options : elsewhere), targetRows: 450 });
      expect([await rowsOf(table), seen.size, bq.standIn.done().length]).toEqual([
        450,
        jobs.length,
        jobs.length + 1,
      ]);
    },
  );

  standInTest('a kill after each job in turn, and in the clean-up, ends at the same size', async () => {
    const { bq, args, rowsOf } = await setUp();
    const { standIn } = bq;
    let result;
    let [kills, hasKilledCleanUp] = [0, false];
    do {
      const { child, done } = startNode([MAIN, ...args(350), ...flags(bq)]);
      standIn.fault = ({ job, method }) => {
        if (!job && (method !== 'DELETE' || hasKilledCleanUp)) return undefined;
        hasKilledCleanUp = !job;
        kills += Number(child.kill('SIGKILL'));
        return 'no reply';
      };
      result = await done;
    } while (result.signal);
    expect([result.code, kills >= 5, await rowsOf(table), (await bq.tables()).at(0)]).toEqual([
      0,
      true,
      350,
      table,
    ]);
    expect(standIn.done()).toHaveLength(1 + 5);
  });

  standInTest("a rerun waits for the killed run's last job, and does not repeat it", async () => {
    const { bq, args, rowsOf } = await setUp();
    const { child, done } = startNode([MAIN, ...args(200), ...flags(bq)]);
    let release;
    const hold = new Promise((resolve) => (release = resolve));
    injectFaults(
      bq.standIn,
      ({ job }) => job?.configuration.copy.destinationTable.tableId === table && child.kill('SIGKILL'),
      [{ hold }],
    );
    await done;
    const polls = () => bq.standIn.requests.filter(({ path }) => path.endsWith('_destination_0')).length;
    const [before, rerun] = [polls(), keytwin([...args(200), ...flags(bq)])];
    await vi.waitUntil(() => polls() > before + 1, { timeout: 60_000 });
    release();
    expect([(await rerun).code, await rowsOf(table)]).toEqual([0, 200]);
  });
});

standInTest('a table that was deleted, or cut back to its old rows, is grown again', async () => {
  const { bq, options, elsewhere, rowsOf } = await setUp();
  for (let round = 0; round < 2; round++) {
    await resize({ ...elsewhere, targetRows: 300 });
    expect(await rowsOf('big')).toBe(300);
    await bq.drop('big');
  }
  const table = bq.standIn.catalog.tables.get(bq.path('t'));
  const original = new Map(table.rows);
  for (let round = 0; round < 2; round++) {
    await resize({ ...options, targetRows: 300 });
    expect(await rowsOf('t')).toBe(300);
    table.rows = new Map(original);
    table.change();
  }
});

standInTest('a source that changes during the run gets nothing added', async () => {
  const { bq, options, rowsOf } = await setUp();
  const { rows } = bq.standIn.catalog.tables.get(bq.path('t'));
  bq.standIn.fault = ({ job }) => void (job && rows.delete(rows.keys().next().value));
  await expect(resize({ ...options, targetRows: 1000 })).rejects.toThrow(/changed during the run/);
  expect([await rowsOf('t'), await bq.tables()]).toEqual([99, ['t']]);
});
