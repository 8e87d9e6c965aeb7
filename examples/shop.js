// Makes a small, skewed shop, builds its twin, and compares join sizes. An argument names a file for the report.
import { randomBytes } from 'node:crypto';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { match, profile, verify } from 'keytwin';

const KEYS = {
  customers: ['id'],
  products: ['sku'],
  orders: ['customer_id', 'sku'],
  reviews: ['customer_id', 'sku'],
};

const JOINS = {
  'orders with their customer': 'orders JOIN customers ON customers.id = orders.customer_id',
  'orders with their product': 'orders JOIN products USING (sku)',
  'orders and reviews of one product': 'orders JOIN reviews USING (sku)',
  "orders and their buyer's review": 'orders JOIN reviews USING (customer_id, sku)',
  'pairs of orders by one customer': 'orders a JOIN orders b USING (customer_id)',
};

const folder = await mkdtemp(join(tmpdir(), 'keytwin-example-'));
const db = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
const count = async (from) => (await db.runAndReadAll(`SELECT count(*) FROM ${from}`)).getRows()[0][0];

try {
  // A few customers and products get most of the orders. Some orders have no customer, or a deleted one.
  await db.run(`
    SELECT setseed(0.42);
    CREATE SCHEMA source; CREATE SCHEMA twin; CREATE SCHEMA uniform; USE source;
    CREATE MACRO skewed(n) AS CAST(floor(pow(n, random())) AS BIGINT);
    CREATE TABLE customers AS SELECT range AS id, 'person' || range || '@example.com' AS email
      FROM range(1, 2001) WHERE range % 50 <> 7;
    CREATE TABLE products AS SELECT 'SKU-' || range AS sku, round(1 + random() * 99, 2) AS price FROM range(1, 501);
    CREATE TABLE orders AS SELECT CASE WHEN random() > 0.05 THEN skewed(2000) END AS customer_id,
      'SKU-' || skewed(500) AS sku, DATE '2025-01-01' + CAST(random() * 364 AS INTEGER) AS day FROM range(30000);
    CREATE TABLE reviews AS SELECT customer_id, sku, skewed(6) AS stars FROM orders WHERE random() < 0.1`);

  const secretFile = join(folder, 'secret');
  await writeFile(secretFile, randomBytes(32).toString('hex'));
  await mkdir(join(folder, 'source'));
  const [histogram, twin] = [join(folder, 'hist'), join(folder, 'twin')];

  for (const [table, keyCols] of Object.entries(KEYS)) {
    const source = join(folder, 'source', `${table}.csv`);
    await db.run(`COPY ${table} TO $1 (FORMAT csv)`, [source]);
    console.log(`keytwin profile ${table}.csv --key-cols ${keyCols} -o hist/`);
    await profile({ source, keyCols, output: histogram, secretFile });
  }

  console.log('keytwin match --histogram hist/ -o twin/');
  for (const { table, files } of (await match({ histogram, output: twin })).tables) {
    await db.run(`CREATE TABLE twin.${table} AS FROM read_parquet($1)`, [files[0]]);
  }

  const [report] = process.argv.slice(2);
  console.log(`keytwin verify --histogram hist/ twin/${report ? ` --report ${report}` : ''}`);
  const { ok, checks } = await verify({ histogram, twin, report });
  console.log(`${checks.filter((check) => check.ok).length} of ${checks.length} checks passed.\n`);
  if (!ok) process.exitCode = 1;

  // The control has the same parents and row counts, and draws each reference evenly from the parents' range.
  await db.run(`
    CREATE TABLE uniform.customers AS FROM customers;
    CREATE TABLE uniform.products AS FROM products;
    CREATE MACRO even(n) AS 1 + CAST(floor(random() * n) AS BIGINT);
    CREATE TABLE uniform.orders AS SELECT even(2000) AS customer_id, 'SKU-' || even(500) AS sku FROM orders;
    CREATE TABLE uniform.reviews AS SELECT even(2000) AS customer_id, 'SKU-' || even(500) AS sku FROM reviews`);

  const line = (name, cells) =>
    name.padEnd(34) + cells.map((cell) => cell.toLocaleString('en-US').padStart(14)).join('');
  console.log(line('rows in the join', ['source', 'twin', 'uniform keys']));
  for (const [name, from] of Object.entries(JOINS)) {
    const sizes = [];
    for (const schema of ['source', 'twin', 'uniform']) {
      await db.run(`USE memory.${schema}`);
      sizes.push(await count(from));
    }
    console.log(line(name, sizes));
  }
} finally {
  await rm(folder, { recursive: true });
}
