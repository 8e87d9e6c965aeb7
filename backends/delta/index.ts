// The registry entry of Delta Lake.
import type { Backend } from '../../src/backend/backend.js';

export const delta = {
  label: 'Delta Lake',
  schemes: [],
} satisfies Backend;
