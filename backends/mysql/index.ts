// The registry entry of MySQL and MariaDB.
import type { Backend } from '../../src/backend/backend.js';

export const mysql = {
  label: 'MySQL',
  schemes: ['mysql', 'mariadb'],
} satisfies Backend;
