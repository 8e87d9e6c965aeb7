// The registry entry of PostgreSQL.
import type { Backend } from '../../src/backend/backend.js';

export const postgres = {
  label: 'PostgreSQL',
  schemes: ['postgres', 'postgresql'],
} satisfies Backend;
