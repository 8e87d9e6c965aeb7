// What the tests of other engines share. The embedded engine is their reference.
import { expect } from 'vitest';
import { histogramsOf } from './histograms.js';

/**
 * Two tables that join, with skew, nulls, orphans, a text key, and a kept column of each type that a histogram
 * stores typed. `sales` has so many rows.
 */
export function shop(rows) {
  return histogramsOf({
    items: [
      `SELECT CAST(range AS SMALLINT) AS id, 'name ' || range AS name FROM range(${rows / 10})`,
      ['id'],
    ],
    sales: [
      `SELECT CASE WHEN range % 17 > 0 THEN CAST(${rows / 8} / (1 + range % 41) AS INTEGER) END AS "item id",
         CASE WHEN range % 5 > 0 THEN 'shop-' || range % 7 END AS hash,
         CASE range % 4 WHEN 0 THEN 'it''s; \${x y}' WHEN 1 THEN 'é😀' WHEN 2 THEN ' a, "b" ' END AS status,
         range % 3 = 0 AS paid,
         CAST([0.1, 5, 1e22, NULL, -2.5e-7][range % 5 + 1] AS DOUBLE) AS rate,
         DATE '2024-02-28' + CAST(range % 2 AS INTEGER) AS day,
         TIMESTAMP '2024-01-01' + to_milliseconds(range % 2 * 1500) AS at,
         CAST(range % 2 * 1.5 AS DECIMAL(6,2)) AS fee,
         CAST(range * 1.25 AS DECIMAL(12,2)) AS price,
         md5(CAST(range AS VARCHAR)) AS note
       FROM range(${rows})`,
      ['item id', 'hash'],
      { keepCols: ['status', 'paid', 'rate', 'day', 'at', 'fee'] },
    ],
  });
}

/** Fails unless two relations of the test's DuckDB have the same rows in the same order, and at least one. */
export async function expectSameRows(db, actual, expected) {
  const numbered = (relation) => `(SELECT row_number() OVER () AS keytwin_place, * FROM ${relation})`;
  const only = (a, b) => db.rows(`(FROM ${numbered(a)} EXCEPT FROM ${numbered(b)}) ORDER BY 1 LIMIT 2`);
  expect(await only(actual, expected)).toEqual(await only(expected, actual));
  expect(await db.count(expected)).toBeGreaterThan(0);
}
