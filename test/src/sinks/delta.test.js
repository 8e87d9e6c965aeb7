import { cpSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { generate, match, profile, stream } from '../../../index.ts';
import { deltalake, hasDeltalake } from '../../support/delta.js';
import { expectBadInput, workspace } from '../../support/files.js';
import { batchesOf, range } from '../../support/streams.js';

const specOf = (who) => ({ tables: { t: { rowId: 'id', columns: { who: { values: [who] } } } } });
const commit = (version) => `_delta_log/${String(version).padStart(20, '0')}.json`;

describe.skipIf(!hasDeltalake)('deltalake reads', () => {
  test('every type of generate with its values, a twin, and a table that was replaced', async () => {
    const at = workspace({ 'sales.csv': 'item,n\n1,5\n1,6\n2,7\n' });
    const same =
      'a boolean, b tinyint, c smallint, d int, e float, f double, g decimal(30,4), h binary, i date, j timestamp, k timestamptz, `l m` array<struct<x: array<timestamp>, y: map<int, string>>>';
    const columns = {
      u: 'uuid',
      big: { expr: 'CAST(18446744073709551615 AS UBIGINT)' },
      us: { expr: '[CAST(200 AS UTINYINT)]' },
      time: { expr: "{'t': TIME '01:02:03'}" },
    };
    const spec = {
      tables: { t: { rows: 50, rowId: 'id', ddl: same, columns }, none: { rows: 0, rowId: 'id' } },
    };
    await generate({ spec: specOf('old'), numRecords: 9, format: 'delta', output: at('lake/') });
    await expectBadInput(generate({ spec, format: 'delta', output: at('lake/') }), /exists already/);
    const { notices } = await generate({
      spec,
      format: 'delta',
      output: at('lake/'),
      shards: 3,
      overwrite: true,
    });
    expect(notices.join()).toMatch(/has text in u, time/);
    await generate({ spec, output: at('files/') });
    await profile({ source: at('sales.csv'), keyCols: ['item'], output: at('hist/') });
    await match({ histogram: at('hist'), format: 'delta', output: at('lake/') });

    const { lake, files, none, sales, versions } = deltalake(
      `os.chdir(args[0])
result = dict(lake=read('lake/t', 'id'), files=rows(pq.read_table('files/t'), 'id'), none=read('lake/none', 'id'),
  sales=read('lake/sales', 'item'), versions=[DeltaTable(f'lake/{t}').protocol().min_reader_version for t in ['t', 'sales']])`,
      at(),
    );
    expect(lake).toEqual(
      files.map((row) => ({ ...row, big: '18446744073709551615', us: [200], time: { t: '01:02:03' } })),
    );
    expect([lake.length, none, versions]).toEqual([50, [], [3, 1]]);
    expect(sales.map(({ item }) => sales.filter((row) => row.item === item).length).sort()).toEqual([
      1, 2, 2,
    ]);
  });

  test('all rows of three writers at once, also from the log checkpoint alone', async () => {
    const at = workspace();
    const options = (who, maxRows) => ({
      spec: specOf(who),
      rowsPerBatch: 2,
      maxRows,
      format: 'delta',
      output: at('lake/'),
      checkpoint: at(who),
    });
    await Promise.all(['a', 'b'].map((who) => batchesOf(options(who, 80))));
    const running = stream(options('a', 130));
    await running.next();
    deltalake(
      "write_deltalake(args[0], pa.table({'id': [0], 'who': ['c']}), mode='append'); DeltaTable(args[0]).create_checkpoint(); result = 0",
      at('lake/t'),
    );
    await batchesOf({}, running);
    for (const version of range(100)) rmSync(at('lake/t', commit(version)));
    await batchesOf(options('b', 90));
    const rows = deltalake("result = read(args[0], 'id')", at('lake/t'));
    const ids = (who) => rows.filter((row) => row.who === who).map(({ id }) => id);
    expect(['a', 'b', 'c'].map(ids)).toEqual([130, 90, 1].map(range));
    await expectBadInput(
      batchesOf({ ...options('d', 2), overwrite: true }),
      /rows that keytwin did not write/,
    );
  });
});

test.each([
  [{ resume: true }, /--resume is for plain files/],
  [{ shard: '0/2' }, /--shard is not for --format delta/],
])('a batch run with %j is refused, since it is one commit', async (options, message) => {
  const at = workspace();
  await expectBadInput(
    generate({ spec: specOf('a'), numRecords: 4, format: 'delta', output: at('lake/'), ...options }),
    message,
  );
  expect(at.list()).toEqual([]);
});

test('a second run of the same stream is refused at its first clash', async () => {
  const at = workspace();
  const options = { spec: specOf('a'), rowsPerBatch: 2, format: 'delta', output: at('lake/') };
  const first = stream({ ...options, checkpoint: at('one.json') });
  await first.next();
  cpSync(at('one.json'), at('two.json'));
  await batchesOf({ ...options, checkpoint: at('two.json'), maxRows: 6 });
  await expectBadInput(first.next(), /gets this same stream from another run/);
  expect(at.list('lake/t').filter((name) => name.endsWith('.parquet'))).toHaveLength(3);
});

test('a table that keytwin cannot add to is refused, and stays as it is', async () => {
  const at = workspace();
  await generate({ spec: specOf('a'), numRecords: 3, format: 'delta', output: at('lake/') });
  const log = readFileSync(at('lake/t', commit(0)), 'utf8');
  const protocol = (text) => log.replace(/"minReaderVersion.*2/, text);
  for (const [text, message] of [
    [log.replace('who', 'whom'), /another schema: it has no column "who"/],
    [log.replace('long', 'integer'), /its column "id" is integer, and the rows have long/],
    [protocol('"minReaderVersion":2,"minWriterVersion":5'), /newer protocol.*writer version 5/],
    [
      protocol('"minReaderVersion":3,"minWriterVersion":7,"readerFeatures":["deletionVectors"]'),
      /newer protocol.*deletionVectors/,
    ],
    [log.replace('"partitionColumns":[]', '"partitionColumns":["who"]'), /is partitioned/],
    [log.slice(0, 200), /log of the Delta table .* cannot be read/],
    ['', /states no protocol/],
  ]) {
    at.write(`lake/t/${commit(0)}`, text);
    const before = at.list();
    await expectBadInput(
      batchesOf({ spec: specOf('a'), rowsPerBatch: 1, maxRows: 1, format: 'delta', output: at('lake/t') }),
      message,
    );
    expect(at.list()).toEqual(before);
  }
  at.write('plain/t/mine.parquet', 'data');
  await expectBadInput(
    generate({ spec: specOf('a'), numRecords: 1, format: 'delta', output: at('plain'), overwrite: true }),
    /is not a Delta table/,
  );
});
