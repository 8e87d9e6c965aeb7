// The registry entry of Apache Kafka.
import type { Backend } from '../../src/backend/backend.js';

export const kafka = {
  label: 'Kafka',
  schemes: ['kafka'],
} satisfies Backend;
