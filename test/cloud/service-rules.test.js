// Rules of BigQuery under which a careless writer loses rows, opens access or fails halfway.
import { describe, expect } from 'vitest';
import { match, profile, resize, sql, verify } from '../../index.ts';
import { keytwin } from '../support/cli.js';
import { cloud, injectFaults, standInTest } from '../support/cloud.js';
import { expectBadInput, workspace } from '../support/files.js';
import { histogramsOf } from '../support/histograms.js';

const ENGINES = [undefined, 'bigquery'];
const BY_DAY = { timePartitioning: { type: 'DAY', field: 'day' } };
const BY_RANGE = { rangePartitioning: { field: 'k', range: { start: '-10', end: '9000', interval: '2' } } };
const SIXTY_DAYS = String(60 * 86_400_000);
const dayOf = (number) => new Date(Date.UTC(2005, 0, 1 + number)).toISOString().slice(0, 10);

async function setUp(rows = 20, days = 5) {
  const bq = await cloud();
  const query = `SELECT range * 2 AS k, DATE '2005-01-01' + (range % ${days})::INT AS day, 'a"b,\\' AS note FROM range(${rows})`;
  const { histogram } = await histogramsOf({ sales: [query, ['note'], { keepCols: ['day', 'k'] }] });
  const options = { histogram, output: bq.url('twin'), ...bq.options };
  return {
    bq,
    options,
    run: (more) => match({ ...options, ...more }),
    empty: (settings) => bq.table('twin', 'k INT64, day DATE, note STRING', [], settings),
    isExact: async () => (await verify({ histogram, twin: bq.url('twin'), ...bq.options })).ok,
  };
}

const held = (bq, table) => bq.standIn.catalog.tables.get(bq.path(table));
const rowsOf = (bq, table) => held(bq, table).count;
function expirePartitions(bq) {
  bq.standIn.catalog.datasets.get(`${bq.project}.${bq.dataset}`).defaultPartitionExpirationMs = SIXTY_DAYS;
}

describe("a dataset's default partition expiration", () => {
  standInTest.each(ENGINES)('takes no rows from a twin (engine %s)', async (engine) => {
    const { bq, run, empty, isExact } = await setUp();
    await empty(BY_DAY);
    expirePartitions(bq);
    await run({ engine });
    expect([rowsOf(bq, 'twin'), await isExact(), await bq.tables()]).toEqual([20, true, ['twin']]);
  });

  standInTest('is refused in the sandbox, where it cannot be lifted', async () => {
    const { bq, run, empty } = await setUp();
    await empty(BY_DAY);
    expirePartitions(bq);
    bq.standIn.isSandbox = true;
    await expectBadInput(run(), /partitions of new tables expire.*Choose another dataset/);
    await expectBadInput(run({ engine: 'bigquery', output: bq.url('plain') }), /sandbox.*Leave out --engine/);
    expect(await bq.tables()).toEqual(['twin']);
  });

  standInTest('takes no rows from a resized table', async () => {
    const bq = await cloud();
    const sourceTable = await bq.table('t', 'day DATE', [{ day: dayOf(0) }, { day: dayOf(1) }], BY_DAY);
    expirePartitions(bq);
    const grow = (table) =>
      resize({ sourceTable, destinationTable: bq.path(table), targetRows: 9, ...bq.options });
    await grow('big');
    await bq.table('brief', 'day DATE', [], BY_DAY);
    await expectBadInput(grow('brief'), /expire sooner than the source's/);
    expect(rowsOf(bq, 'big')).toBe(9);
  });

  standInTest('rows that vanish from the published table are an error', async () => {
    const { bq, run, empty } = await setUp();
    await empty(BY_DAY);
    bq.standIn.fault = ({ job }) => {
      if (job?.configuration.copy) held(bq, 'twin').resource.timePartitioning.expirationMs = SIXTY_DAYS;
    };
    await expectBadInput(run(), /has 0 rows after the copy, and should have 20/);
  });
});

describe('limits on partitions', () => {
  standInTest(
    'loads that change more than 30,000 partitions in all are spread over scratch tables',
    async () => {
      const { bq, run, empty } = await setUp(36_000, 9000);
      await empty(BY_DAY);
      await run({ shards: 8 });
      const twin = held(bq, 'twin');
      const perDay = new Map();
      for (const [, { dateValue }] of twin.rows.keys())
        perDay.set(dateValue, (perDay.get(dateValue) ?? 0) + 1);
      expect([perDay.size, new Set(perDay.values()), await bq.tables()]).toEqual([
        9000,
        new Set([4]),
        ['twin'],
      ]);
      expect(bq.standIn.done('copy')[0].configuration.copy.sourceTables.length).toBeGreaterThan(1);
    },
  );

  standInTest.each([
    [undefined, BY_DAY],
    [undefined, BY_RANGE],
    ['bigquery', BY_DAY],
  ])('a twin may have more partitions than one job can write (engine %s, %j)', async (engine, settings) => {
    const { bq, run, empty } = await setUp(4100, 4100);
    await empty(settings);
    await run({ engine });
    expect(await bq.metadata('twin')).toMatchObject({ numRows: '4100', numPartitions: '4100' });
  });

  standInTest('a twin with more partitions than a table may have is refused', async () => {
    const { bq, run, empty } = await setUp(10_001, 10_001);
    await empty(BY_DAY);
    await expectBadInput(run(), /more than the 10,000 partitions.*such as months/);
    expect([rowsOf(bq, 'twin'), await bq.tables()]).toEqual([0, ['twin']]);
  });

  standInTest('INSERT jobs are subject to no daily quota', async () => {
    const { run, empty } = await setUp(200);
    await empty(BY_DAY);
    const { jobs } = await run({ engine: 'bigquery', shards: 100, dryRun: true });
    expect(jobs.filter(({ step }) => step === 'writing sales')).toHaveLength(100);
  });

  standInTest.each([BY_DAY, BY_RANGE])(
    'resize adds part of a table with over 4,000 partitions: %j',
    async (settings) => {
      const bq = await cloud();
      const records = Array.from({ length: 4200 }, (_, i) => ({ k: 2 * i, day: dayOf(i) }));
      await bq.table('t', 'k INT64, day DATE', records);
      Object.assign(held(bq, 't').resource, settings);
      await resize({ sourceTable: bq.path('t'), targetRows: 8350, ...bq.options });
      expect([rowsOf(bq, 't'), await bq.tables()]).toEqual([8350, ['t']]);
    },
  );
});

describe('copy jobs in resize', () => {
  async function source(change) {
    const bq = await cloud();
    const sourceTable = await bq.table('t', 'k INT64', [{ k: 1 }, { k: 2 }]);
    change(held(bq, 't'));
    return { bq, grow: (more) => resize({ sourceTable, targetRows: 16, ...bq.options, ...more }) };
  }

  standInTest('a source with tags or a dropped column is copied alone', async () => {
    const { bq, grow } = await source((table) => {
      table.resource.resourceTags = { '1/env': 'prod' };
      table.physicalSchema = 'with a dropped column';
    });
    const { notices } = await grow({ destinationTable: bq.path('big') });
    expect([rowsOf(bq, 'big'), notices.at(-1)]).toEqual([
      16,
      expect.stringMatching(/does not get the source's tags/),
    ]);
  });

  standInTest('physical schemas that still diverge are named, and nothing is added', async () => {
    const { bq, grow } = await source(() => {});
    bq.standIn.fault = ({ job }) => {
      if (job?.configuration.copy.writeDisposition === 'WRITE_APPEND') held(bq, 't').physicalSchema = 'other';
    };
    await expectBadInput(grow(), /dropped or renamed.*CREATE TABLE/);
    expect([rowsOf(bq, 't'), await bq.tables()]).toEqual([2, ['t']]);
  });

  standInTest('a source with row access policies is refused', async () => {
    const { grow } = await source((table) => table.rowAccessPolicies.push({}));
    await expectBadInput(grow(), /has row access policies/);
  });
});

describe('access policies', () => {
  standInTest.each([
    { overwrite: true },
    { writeDisp: 'WRITE_TRUNCATE' },
    { overwrite: true, engine: 'bigquery' },
  ])('are not removed by %j', async (more) => {
    const { bq, run } = await setUp();
    await run();
    held(bq, 'twin').rowAccessPolicies.push({ filterPredicate: 'k > 1' });
    await expectBadInput(run(more), /has row access policies, which BigQuery removes/);
    await run({ writeDisp: 'WRITE_APPEND' });
    expect([held(bq, 'twin').rowAccessPolicies.splice(0).length, rowsOf(bq, 'twin')]).toEqual([1, 40]);
    held(bq, 'twin').fields[0].policyTags = { names: ['secret'] };
    await expectBadInput(run(more), /access policies on its columns/);
  });

  standInTest('that the account may not list get a notice', async () => {
    const { bq, run } = await setUp();
    await run();
    injectFaults(bq.standIn, ({ path }) => path.endsWith('/rowAccessPolicies'), ['denied']);
    expect((await run({ overwrite: true })).notices).toContainEqual(
      expect.stringMatching(/could not check .* for row access/),
    );
  });

  standInTest('stay on a histogram table', async () => {
    const bq = await cloud();
    const inputTable = await bq.table('t', 'k INT64', [{ k: 1 }]);
    const options = {
      inputTable,
      keyCols: ['k'],
      outputTable: bq.path('hist'),
      overwrite: true,
      ...bq.options,
    };
    await profile(options);
    held(bq, 'hist').rowAccessPolicies.push({});
    await expectBadInput(profile(options), /has row access policies/);
  });
});

describe("a twin's labels", () => {
  const addRow = (bq, table) => held(bq, table).rows.set([{ int64Value: 7 }, {}, {}], 1);

  standInTest.each(ENGINES)(
    'protect nothing on a copy, or once others have added rows (engine %s)',
    async (engine) => {
      const { bq, run } = await setUp();
      await run({ engine });
      const { labels } = await bq.metadata('twin');
      await bq.table('copy', 'k INT64', [{ k: 1 }], { labels });
      await expectBadInput(
        run({ engine, output: bq.url('copy'), overwrite: true }),
        /copy of another table's labels/,
      );
      await run({ engine, overwrite: true });
      addRow(bq, 'twin');
      await expectBadInput(run({ engine, overwrite: true }), /has 21 rows where keytwin wrote 20/);
      await run({ engine, writeDisp: 'WRITE_APPEND' });
      await expectBadInput(run({ engine, overwrite: true }), /has 41 rows where keytwin wrote 20/);
      expect([rowsOf(bq, 'copy'), rowsOf(bq, 'twin')]).toEqual([1, 41]);
      held(bq, 'twin').rows.clear();
      addRow(bq, 'twin');
      await expectBadInput(run({ engine, overwrite: true }), /has 1 row where keytwin wrote 20/);
    },
  );

  standInTest(
    'of an earlier version, of an appended twin and of a script still allow --overwrite',
    async () => {
      const { bq, run, options } = await setUp();
      await bq.table('twin', 'k INT64', [{ k: 1 }], { labels: { keytwin: 'twin', team: 'data' } });
      expect((await run({ overwrite: true })).notices).toContainEqual(
        expect.stringMatching(/An earlier version/),
      );
      await run({ writeDisp: 'WRITE_APPEND' });
      await run({ overwrite: true });
      const { labels, numRows } = await bq.metadata('twin');
      expect([numRows, labels.team]).toEqual(['20', 'data']);
      const script = await sql({ ...options, engine: 'bigquery' });
      expect(script.sql).toContain(`('keytwin_table', '${labels.keytwin_table}'), ('keytwin_rows', '20')`);
    },
  );

  standInTest('do not cover a table that another writer makes during the run', async () => {
    const { bq, run } = await setUp();
    bq.standIn.fault = ({ job }) => {
      if (!job?.configuration.load) return;
      const ref = { projectId: bq.project, datasetId: bq.dataset, tableId: 'twin' };
      bq.standIn.catalog.create(ref, { schema: { fields: [{ name: 'k', type: 'INTEGER' }] } });
      addRow(bq, 'twin');
    };
    await expectBadInput(run({ overwrite: true }), /got rows from another writer/);
    expect(rowsOf(bq, 'twin')).toBe(1);
  });
});

describe('profile', () => {
  standInTest('estimates the distinct values of a view, whose size is not known', async () => {
    const bq = await cloud();
    await bq.table('t', 'k INT64, note STRING', [{ k: 1, note: 'a' }]);
    await bq.table('v', 'k INT64, note STRING', [], { view: { query: 'SELECT 1', useLegacySql: false } });
    const isEstimated = async (table) => {
      const { jobs } = await profile({
        inputTable: bq.path(table),
        keyCols: ['k'],
        dryRun: true,
        ...bq.options,
      });
      return jobs[0].sql.includes('APPROX_COUNT_DISTINCT');
    };
    expect([await isEstimated('t'), await isEstimated('v')]).toEqual([false, true]);
  });

  standInTest.each(['CAST(note AS INT64) > 0', 'CAST(note AS DATE) IS NULL', 'ERROR(note)'])(
    'does not echo a row that fails %s',
    async (where) => {
      const bq = await cloud();
      const table = await bq.table('t', 'k INT64, note STRING', [{ k: 1, note: 'alice@example.com' }]);
      const args = ['--input-table', table, '--key-cols', 'k', '--where', where, '-o', workspace()('hist/')];
      const { code, stderr } = await keytwin(['profile', ...args, ...bq.flags]);
      expect([...bq.standIn.jobs.values()].at(-1).status.errorResult.message).toContain('alice');
      expect([code, stderr]).toEqual([2, expect.stringMatching(/may quote a row.*bq show/)]);
      expect(stderr).not.toContain('alice');
    },
  );
});
