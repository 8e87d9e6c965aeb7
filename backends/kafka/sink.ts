// The stream sink for Kafka, which sends each row as a JSON message. DuckDB writes a batch as JSON Lines with the
// row's number and key at the start of each line, and this file turns those lines into messages.
import { lineGroupsOf } from '../../src/disk/lines.js';
import { asText } from '../../src/duckdb/text.js';
import { InputError } from '../../src/errors/input-error.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import { refuseOptions } from '../../src/options/options.js';
import type { Plan } from '../../src/plan/plan.js';
import { findName } from '../../src/schema/columns.js';
import { fullName, isNested } from '../../src/schema/types.js';
import type { StreamSink, StreamSinkRequest, StreamDestination } from '../../src/backend/stream-sink.js';
import { fileEncoding } from '../files/sink/encoding.js';
import type { Encoding } from '../../src/backend/sink.js';
import { Broker, type Message } from './broker.js';

const ADVICE = 'Write it as kafka://host:9092/topic';
/** With headers and keys, a request stays below the megabyte that a broker takes by default. */
const [READ_BYTES, MAX_MESSAGES] = [200_000, 2000];
/** A line of JSON starts with the row's number and key, and its message is the rest. */
const PREFIX = /^\{"keytwin row":(\d+),"keytwin key":(null|"(?:[^"\\]|\\.)*"),/;

function parseUrl(url: string): { addresses: { host: string; port: number }[]; topic: string } {
  if (/[@?]/.test(url))
    throw new InputError(
      `a Kafka URL takes no login and no options: keytwin speaks plaintext only. ${ADVICE}.`,
    );
  const [, hosts = '', topic] = /^kafka:\/\/([^/]+)\/([^/]+)\/?$/i.exec(url) ?? [];
  if (topic === undefined) throw new InputError(`${url} does not name a broker and a topic. ${ADVICE}.`);
  const addresses = hosts.split(',').map((address) => {
    const [, bracketed, host = bracketed, port = 9092] =
      /^(?:\[([\da-f:]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(address) ?? [];
    if (host === undefined || Number(port) > 65_535)
      throw new InputError(`${quoted(address)} is not a broker's address. ${ADVICE}.`);
    return { host, port: Number(port) };
  });
  return { addresses, topic };
}

function topicOf(pattern: string, plan: Plan): string {
  const topic = pattern.replaceAll('{table}', () => fullName(plan));
  if (/^(?!\.\.?$)[\w.-]{1,249}$/.test(topic)) return topic;
  throw new InputError(
    `${quoted(topic)} cannot name a Kafka topic. Use up to 249 letters, digits, dots, dashes and underscores.`,
  );
}

async function encodingOf(plan: Plan, keyName: string | undefined, notices: string[]): Promise<Encoding> {
  const json = await fileEncoding(
    plan,
    { format: 'jsonl', compression: 'none', extension: 'jsonl' },
    notices,
  );
  return {
    ...json,
    select(columns) {
      const found = columns.find(({ column }) => column.name === keyName);
      const type = found?.column.value.type;
      const key =
        !found || !type
          ? 'NULL'
          : isNested(type)
            ? `CAST(to_json(${found.value}) AS VARCHAR)`
            : asText(type, found.value);
      return ['row_number AS "keytwin row"', `${key} AS "keytwin key"`, ...json.select(columns)];
    },
  };
}

function messageOf(line: string, topic: string, table: string): Message {
  const [prefix = '', row = '', key = 'null'] = PREFIX.exec(line) ?? [];
  return {
    topic,
    key: (JSON.parse(key) as string | null) ?? undefined,
    value: `{${line.slice(prefix.length)}`,
    headers: { 'keytwin-row': row, 'keytwin-table': table },
  };
}

/** Kafka keeps no record of keytwin's commits, so a batch that is repeated after a crash is sent again. */
export async function openKafkaStreamSink({
  location: url,
  options,
}: StreamSinkRequest): Promise<StreamSink> {
  const { keyColumn, format } = options;
  refuseOptions(
    { ...options, format: format === 'jsonl' ? undefined : format },
    ['format', 'overwrite'],
    'is not for Kafka, whose topic gets more messages of JSON',
  );
  const { addresses, topic } = parseUrl(url);
  const broker = await Broker.connect(addresses);
  const notices: string[] = [];
  let targets: { topic: string; table: string }[] = [];

  return {
    notices,
    isSeamless: true,
    async start(plans) {
      const names = plans.map(({ columns }) => columns.map(({ name }) => name));
      const keys = names.map((own) => (keyColumn === undefined ? undefined : findName(keyColumn, own)));
      if (keyColumn !== undefined && keys.every((key) => key === undefined))
        throw new InputError(
          `--key-column: there is no column ${quoted(keyColumn)}. ${suggestion(keyColumn, names.flat())}`,
        );
      targets = plans.map((plan) => ({ topic: topicOf(topic, plan), table: fullName(plan) }));
      const destinations: StreamDestination[] = [];
      for (const [index, plan] of plans.entries()) {
        if (keyColumn !== undefined && keys[index] === undefined)
          notices.push(`${fullName(plan)} has no column ${quoted(keyColumn)}, so its messages have no key.`);
        destinations.push({
          encoding: await encodingOf(plan, keys[index], notices),
          label: `the topic ${topicOf(topic, plan)}`,
        });
      }
      for (const name of new Set(targets.map((target) => target.topic))) await broker.checkTopic(name);
      return destinations;
    },
    async commit(_, files) {
      for (const { table: index, path } of files) {
        const target = targets[index] as (typeof targets)[number];
        for await (const lines of lineGroupsOf(path, READ_BYTES))
          while (lines.length > 0)
            await broker.send(
              lines.splice(0, MAX_MESSAGES).map((line) => messageOf(line, target.topic, target.table)),
            );
      }
    },
    close: () => broker.close(),
  };
}
