import { expect, test } from 'vitest';
import { streamOf } from '../../streamer/stream.ts';
import { workspace } from '../support/files.js';
import { fakeClock, range } from '../support/streams.js';

const spec = { tables: { t: { rowId: 'id', columns: { at: { expr: 'now()' } } } } };

/** Each batch, with the milliseconds at which it came. `onBatch` stands for the sink. */
async function paced(options, clock = fakeClock(), onBatch = () => undefined) {
  const batches = [];
  for await (const batch of streamOf({ spec, ...options }, clock))
    onBatch(batches.push({ ...batch, at: clock.time - clock.start }), clock);
  return {
    batches,
    ids: batches.flatMap(({ rows }) => rows.map(({ id }) => Number(id))),
    took: clock.time - clock.start,
  };
}

test.each([
  [500, 3, 1500],
  [33.3, 10, 333],
  [0.4, 11, 4],
  [7, 1.25, 8],
])(
  '%d rows a second for %d s are %i rows, none early and none late',
  async (rowsPerSecond, duration, count) => {
    const { batches, ids, took } = await paced({ rowsPerSecond, duration });
    expect(ids).toEqual(range(count));
    expect(took).toBe(duration * 1000);
    let sent = 0;
    for (const { at, count: more, lag } of batches) {
      expect((sent += more)).toBe(Math.floor((at * rowsPerSecond) / 1000 + 1e-9));
      expect(lag).toBe(0);
    }
  },
);

test('200,000 rows a second reach files on time', async () => {
  const { batches } = await paced({ rowsPerSecond: 200_000, duration: 3, output: workspace()('out/') });
  expect(batches.map(({ at, count }) => [at, count])).toEqual([1000, 2000, 3000].map((at) => [at, 200_000]));
});

test('the work of a batch adds no drift', async () => {
  const { batches } = await paced(
    { rowsPerSecond: 100, maxRows: 300 },
    fakeClock(),
    (_, clock) => (clock.time += 70),
  );
  expect(batches.map(({ at }) => at)).toEqual(range(30).map((k) => 100 * (k + 1)));
});

test('a sink that stalls shows as lag, loses nothing, and is caught up with', async () => {
  const clock = fakeClock();
  const { batches, ids } = await paced(
    { rowsPerSecond: 100, duration: 10 },
    clock,
    (n) => n === 3 && (clock.time += 5000),
  );
  expect(ids).toEqual(range(1000));
  expect(batches[3].lag).toBe(4.9);
  expect(batches.at(-1).lag).toBe(0);
  // A row keeps the time that it was due at.
  expect(batches.flatMap(({ rows }) => rows.map(({ at }) => at - clock.start))).toEqual(
    range(1000).map((n) => 100 * Math.floor(n / 10)),
  );
});

test('a sink that is always too slow gets bounded batches, and the duration still ends the stream', async () => {
  const { batches, ids, took } = await paced(
    { rowsPerSecond: 10_000, duration: 60 },
    fakeClock(),
    (_, clock) => (clock.time += 15_000),
  );
  expect(Math.max(...batches.map(({ count }) => count))).toBe(20_000);
  expect(ids).toEqual(range(ids.length));
  expect(batches.at(-1).lag).toBeGreaterThan(50);
  expect(took).toBeLessThanOrEqual(76_000);
});

test('a signal ends the stream with every row that was held back, and the next run starts its own clock', async () => {
  const options = { rowsPerSecond: 100, late: 0.3, duplicates: 0.3, checkpoint: workspace()('state') };
  const stop = new AbortController();
  const first = await paced({ ...options, signal: stop.signal }, fakeClock(), (n) => n === 5 && stop.abort());
  expect([...new Set(first.ids)].sort((a, b) => a - b)).toEqual(range(50));
  const clock = fakeClock(Date.UTC(2031, 0, 1));
  const second = await paced({ ...options, duration: 1 }, clock);
  expect([...new Set(second.ids)].sort((a, b) => a - b)).toEqual(range(150).slice(50));
  expect([second.batches[0].at, +second.batches[0].time]).toEqual([100, clock.start]);
});
