// BigQuery's engine finds shared columns, counts cycles and guards unique keys, as the embedded one does.
import { expect } from 'vitest';
import { match, profile } from '../../index.ts';
import { cloud, standInTest } from '../support/cloud.js';
import { CYCLE, CYCLE_ROWS, cycleTables } from '../support/cycles.js';
import { expectBadInput } from '../support/files.js';
import { sameChecks } from '../support/reading.js';

const engine = 'bigquery';

standInTest('verify counts a cycle of three tables at a scale', async () => {
  const [bq, { histogram }] = [await cloud(), await cycleTables()];
  await match({ ...bq.options, histogram, output: bq.url(), scale: 3 });
  const { ok, checks } = await sameChecks({ ...bq.options, histogram, twin: bq.url() }, { engine });
  expect([ok, checks.find(({ subject }) => subject === CYCLE).twin]).toEqual([true, 3 * CYCLE_ROWS]);
});

standInTest(
  'a shared column becomes a key, and a histogram that stays there is checked for repeats',
  async () => {
    const bq = await cloud();
    const rows = [1, 1, 2].map((cust_no, ticket_id) => ({ cust_no, ticket_id }));
    await bq.table('sales', 'cust_no INT64, ticket_id INT64', rows);
    await bq.table('refunds', 'cust_no INT64', [{ cust_no: 1 }, { cust_no: 1 }]);
    const { at } = await cycleTables();
    const { tables } = await profile({ ...bq.options, source: bq.url(), output: at('found/') });
    expect(tables.map(({ keys }) => keys.join())).toEqual(['cust_no', 'cust_no,ticket_id']);

    const [inputTable, histogramTable] = [bq.path('sales'), bq.path('sales_hist')];
    await profile({
      ...bq.options,
      inputTable,
      keyCols: ['cust_no'],
      keepCols: ['ticket_id'],
      outputTable: histogramTable,
    });
    await expectBadInput(
      match({ ...bq.options, engine, histogramTable, outputBqTable: bq.path('twin'), scale: 2 }),
      /repeat the values of sales \(ticket_id\)/,
    );
  },
);
