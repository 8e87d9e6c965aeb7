import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { generate, stream } from '../../../index.ts';
import { expectBadInput, workspace } from '../../support/files.js';
import { startKafka } from '../../support/kafka.js';
import { freePort } from '../../support/services.js';
import { batchesOf, EVENTS, range } from '../../support/streams.js';
import { hasKafka } from '../../support/tools.js';

describe.skipIf(!hasKafka())('a real broker', () => {
  let broker;
  beforeAll(async () => void (broker = await startKafka()));
  afterAll(() => broker?.stop());

  /** Everything in a topic, by the offsets at which its partitions end. */
  async function consume(topic) {
    const { Consumer, stringDeserializers: deserializers } = await import('@platformatic/kafka');
    const consumer = new Consumer({
      clientId: 'test',
      groupId: topic,
      bootstrapBrokers: [broker.address],
      deserializers,
      retries: 20,
      retryDelay: 250,
    });
    const count = (await consumer.listOffsets({ topics: [topic] }))
      .get(topic)
      .reduce((sum, end) => sum + Number(end), 0);
    const messages = [];
    for await (const message of await consumer.consume({
      topics: [topic],
      mode: 'earliest',
      autocommit: false,
      maxWaitTime: 100,
    }))
      if (messages.push({ ...message, row: Number(message.headers.get('keytwin-row')) }) === count) break;
    await consumer.close(true);
    return messages;
  }

  test("delivers the batch run's rows at least once, across its own restart and the stream's", async () => {
    const at = workspace();
    await generate({ spec: EVENTS, output: at('batch.jsonl') });
    const lines = readFileSync(at('batch.jsonl'), 'utf8').trim().split('\n');
    const output = `kafka://${broker.address}/events`;
    const options = {
      spec: EVENTS,
      rowsPerSecond: 2000,
      maxRows: 1000,
      keyColumn: 'device',
      output,
      checkpoint: at('state'),
    };
    const first = stream(options);
    await first.next();
    await broker.kill();
    await Promise.all([first.next(), broker.start()]);
    await first.return();
    await batchesOf(options);

    const messages = await consume('events');
    expect([...new Set(messages.map(({ row }) => row))].sort((a, b) => a - b)).toEqual(range(1000));
    expect(messages.map(({ key, value }) => [key, value])).toEqual(
      messages.map(({ row }) => [String(JSON.parse(lines[row]).device), lines[row]]),
    );
    expect(new Set(messages.map(({ key, partition }) => `${key} ${partition}`)).size).toBe(40);
    expect(new Set(messages.map(({ partition }) => partition)).size).toBe(3);
  });

  test('gives each table its topic, and keeps awkward keys whole', async () => {
    const keys = ['a"b\\', 'é\n,', null];
    const spec = { tables: { a: { rowId: 'id', columns: { k: { values: keys } } }, b: { rowId: 'id' } } };
    const options = { spec, rowsPerBatch: 40, maxRows: 80, output: `kafka://${broker.address}/shop.{table}` };
    await expectBadInput(batchesOf({ ...options, keyColumn: 'kk' }), /no column "kk". Did you mean "k"/);
    await batchesOf({ ...options, keyColumn: 'k' });
    const messages = await consume('shop.a');
    expect(messages.map(({ key, headers }) => [key || null, headers.get('keytwin-table')])).toEqual(
      messages.map(({ value }) => [JSON.parse(value).k, 'a']),
    );
    expect([messages.length, (await consume('shop.b')).length]).toEqual([40, 40]);
  });
});

test('a broker that cannot be reached, or a URL that names none, is bad input', async () => {
  const address = `127.0.0.1:${await freePort()}`;
  for (const [output, message] of [
    [`kafka://${address}/events`, /cannot reach Kafka at 127.0.0.1:\d+: .*ECONNREFUSED/],
    [`kafka://${address}`, /does not name a broker and a topic/],
    [`kafka://me:secret@${address}/events`, /^a Kafka URL takes no login/],
  ])
    await expectBadInput(batchesOf({ spec: EVENTS, rowsPerBatch: 1, output }), message);
});
