// The registry entry of Google Cloud Storage.
import type { Backend } from '../../src/backend/backend.js';

export const cloudStorage = {
  label: 'Cloud Storage',
  schemes: ['gs'],
} satisfies Backend;
