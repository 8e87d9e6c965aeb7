// The registry entry of files on a local disk.
import type { Backend } from '../../src/backend/backend.js';

export const files = {
  label: 'local files',
  schemes: [],
} satisfies Backend;
