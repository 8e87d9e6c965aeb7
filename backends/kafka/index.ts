// The registry entry of Apache Kafka.
import type { Backend } from '../../src/backend/backend.js';

export const kafka = {
  label: 'Kafka',
  schemes: ['kafka'],
  outputOptions: ['keyColumn', 'format'],
  openStreamSink: async (request) => (await import('./sink.js')).openKafkaStreamSink(request),
} satisfies Backend;
