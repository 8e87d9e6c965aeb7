// A connection to a Kafka cluster, over the optional package @platformatic/kafka. It retries while a broker is away,
// so each message is delivered at least once.
import { setTimeout } from 'node:timers/promises';
import type * as Kafka from '@platformatic/kafka';
import { codeOf, InputError, messageOf } from '../../src/errors/input-error.js';

export type Message = Kafka.MessageToProduce<string, string, string, string>;
type Producer = Kafka.Producer<string, string, string, string>;

/** How long to keep retrying a broker that has answered once, which is long enough for a restart. */
const RECONNECT_MS = 120_000;
/** A topic that the broker makes on demand takes a moment to get its leaders. */
const TOPIC_WAIT_MS = 5000;
const RETRY_MS = 250;
const REQUEST_MS = 15_000;

/** The client nests its errors, and the real cause is at a leaf. */
function leavesOf(error: unknown): unknown[] {
  if (error instanceof AggregateError && error.errors.length > 0) return error.errors.flatMap(leavesOf);
  return error instanceof Error && error.cause ? leavesOf(error.cause) : [error];
}

const causeIn = (error: unknown): string => messageOf(leavesOf(error).at(-1)).replace(/\.$/, '');

/** Whether the broker refused the request, so that a retry would fail too. */
function isRefusal(error: unknown): boolean {
  return leavesOf(error).some(
    (leaf) => codeOf(leaf) === 'PLT_KFK_PROTOCOL' && !(leaf as { canRetry?: boolean }).canRetry,
  );
}

export class Broker {
  private producer?: Producer;

  private constructor(
    private readonly kafka: typeof Kafka,
    private readonly addresses: { host: string; port: number }[],
    private readonly name: string,
  ) {}

  static async connect(addresses: { host: string; port: number }[]): Promise<Broker> {
    const kafka = await import('@platformatic/kafka').catch((error: unknown) => {
      if (codeOf(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
      throw new InputError(
        'Kafka needs the optional package @platformatic/kafka. Install keytwin with --include=optional, on Node 20.19.4 or later.',
      );
    });
    const broker = new Broker(
      kafka,
      addresses,
      addresses.map(({ host, port }) => `${host}:${port}`).join(','),
    );
    await broker
      .withRetries(0, (producer) => producer.metadata({ topics: [] }))
      .catch((error: unknown) => {
        throw new InputError(
          `cannot reach Kafka at ${broker.name}: ${causeIn(error)}. Check the address, and that the broker has a plaintext listener there.`,
        );
      });
    return broker;
  }

  /** Each retry gets a new client, so that none relies on stale metadata of the cluster. */
  private async withRetries<T>(retryForMs: number, request: (producer: Producer) => Promise<T>): Promise<T> {
    const start = performance.now();
    for (;;) {
      this.producer ??= new this.kafka.Producer({
        clientId: 'keytwin',
        bootstrapBrokers: this.addresses,
        serializers: this.kafka.stringSerializers,
        autocreateTopics: true,
        retries: 0,
        timeout: REQUEST_MS,
        // Keys are hashed as Java's client hashes them, so that a key goes to the partition where other producers put
        // it.
        partitioner: ({ key }) => (key === undefined ? this.turn : this.kafka.murmur2(key) & 0x7fffffff),
      });
      const answered = new AbortController();
      // The client would wait for ever on a server that accepts and says nothing.
      const silence = setTimeout(REQUEST_MS, undefined, answered).then(() => {
        throw new Error(`no answer came in ${REQUEST_MS / 1000} s`);
      });
      try {
        return await Promise.race([request(this.producer), silence]);
      } catch (error) {
        await this.close();
        if (isRefusal(error) || performance.now() - start >= retryForMs) throw error;
      } finally {
        answered.abort();
      }
      await setTimeout(RETRY_MS);
    }
  }

  /** Counts requests. Messages with no key go round robin, to one partition for each request. */
  private turn = 0;

  async checkTopic(topic: string): Promise<void> {
    await this.withRetries(TOPIC_WAIT_MS, (producer) =>
      producer.metadata({ topics: [topic], autocreateTopics: true }),
    ).catch((error: unknown) => {
      throw new InputError(
        `Kafka at ${this.name} has no topic ${topic}, and made none: ${causeIn(error)}. Create it.`,
      );
    });
  }

  /** Resolves once all in-sync replicas have the messages. */
  async send(messages: Message[]): Promise<void> {
    await this.withRetries(RECONNECT_MS, (producer) => producer.send({ messages, acks: -1 })).catch(
      (error: unknown) => {
        throw isRefusal(error)
          ? new InputError(
              `Kafka at ${this.name} refused the rows: ${causeIn(error)}. Check the topic's settings.`,
            )
          : new Error(
              `Kafka at ${this.name} has been out of reach for ${RECONNECT_MS / 1000} s: ${causeIn(error)}.`,
            );
      },
    );
    this.turn++;
  }

  async close(): Promise<void> {
    const { producer } = this;
    this.producer = undefined;
    await producer?.close().catch(() => undefined);
  }
}
