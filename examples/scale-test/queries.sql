-- inner join, 99% of the keys match
SELECT f.kind, count(*) AS n, sum(d.amount) AS amount FROM facts f JOIN flat_99 d ON d.key = f.key GROUP BY f.kind;

-- left join on a skewed key, 90% match
SELECT count(*) AS n, count(f.key) AS matched FROM skewed_90 d LEFT JOIN facts f ON f.key = d.key;

-- full join on three columns, 90% match
SELECT count(*) AS n, count(f.id) AS facts, count(d.id) AS details
FROM wide_facts f FULL JOIN wide_90 d USING (key_text, key_day, key_number);

-- anti join on three skewed columns, 50% match
SELECT count(*) AS n FROM wide_facts f
WHERE NOT EXISTS (
  SELECT 1 FROM wide_skewed_50 d
  WHERE d.key_text = f.key_text AND d.key_day = f.key_day AND d.key_number = f.key_number
);

-- aggregate with many groups
SELECT key, count(*) AS n, avg(score) AS score, count(DISTINCT kind) AS kinds FROM skewed_90 GROUP BY key;

-- aggregate on three columns
SELECT key_text, key_day, key_number, min(seen_at) AS first, sum(amount) AS amount
FROM wide_skewed_50 GROUP BY key_text, key_day, key_number;

-- running sum in a few large partitions
SELECT id, sum(amount) OVER (PARTITION BY key ORDER BY seen_at, id) AS so_far FROM windows;

-- top three in many small partitions
SELECT * FROM (SELECT id, row_number() OVER (PARTITION BY key ORDER BY amount DESC, id) AS place FROM flat_99) ranked
WHERE place <= 3;
