-- The database of docs/tutorial.md. A few customers place most of the orders, and one order in 500 is disputed.
CREATE TABLE customers (id int PRIMARY KEY, email text NOT NULL, tier text NOT NULL);
CREATE TABLE orders (
  id bigint PRIMARY KEY,
  customer_id int NOT NULL REFERENCES customers,
  status text NOT NULL,
  total numeric(9, 2) NOT NULL
);

INSERT INTO customers
SELECT n, 'customer' || n || '@shop.example', CASE WHEN n <= 50 THEN 'wholesale' ELSE 'retail' END
FROM generate_series(1, 5000) AS n;

INSERT INTO orders
SELECT n,
  1 + floor(5000 * power(n * 7919::bigint % 100003 / 100003.0, 6)),
  CASE WHEN n % 500 = 0 THEN 'disputed' WHEN n % 10 = 0 THEN 'open' ELSE 'shipped' END,
  n % 20000 / 100.0
FROM generate_series(1, 100000) AS n;

ANALYZE;
