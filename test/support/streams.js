import { rows, stream } from '../../index.ts';

export async function batchesOf(options, batches = stream(options)) {
  const all = [];
  for await (const batch of batches) all.push(batch);
  return all;
}

export const streamed = async (options) => (await batchesOf(options)).flatMap((batch) => batch.rows);

/** The rows of the batch run. */
export const batchRows = (options) => rows(options).take(1e9);

export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Time that passes only in sleep, or when a test says so. */
export function fakeClock(start = Date.UTC(2030, 0, 1)) {
  const clock = { start, time: start, now: () => clock.time, sleep: async (ms) => void (clock.time += ms) };
  return clock;
}

export const EVENTS = {
  seed: 3,
  tables: {
    events: {
      rows: 1000,
      rowId: 'id',
      columns: {
        device: { type: 'long', unique: 40 },
        label: { type: 'string', template: 'AA-dddd', nulls: 0.1 },
        at: { type: 'timestamp', range: ['2024-01-01 00:00:00', '2024-12-31 00:00:00'] },
      },
    },
  },
};

export const SHOP = `
  CREATE TABLE users (id serial PRIMARY KEY, email varchar(80) NOT NULL UNIQUE, code varchar(12) UNIQUE, u uuid UNIQUE);
  CREATE TABLE tags (id smallint PRIMARY KEY, name text);
  CREATE TABLE orders (id bigint PRIMARY KEY, user_id int NOT NULL REFERENCES users (id), at timestamp);
  CREATE TABLE items (order_id bigint REFERENCES orders (id), line int, PRIMARY KEY (order_id, line));
  CREATE TABLE tagged (order_id bigint REFERENCES orders (id), tag_id smallint REFERENCES tags (id), PRIMARY KEY (order_id, tag_id));`;
