// Users' own SQL, over these columns.

// prettier-ignore
export const COLUMNS = {
  n: { type: 'int', range: [-20, 20], nulls: 0.1 },
  k: { type: 'int', range: [0, 3] },
  x: { type: 'double', range: [-50, 50], step: 0.25 },
  price: { type: 'decimal(9,2)', range: [-99, 99], step: 0.05 },
  s: { values: ["it's", ' a,b ', 'Ab\\c', '😀é', '', null] },
  day: { type: 'date', range: ['1968-01-25', '2030-03-31'] },
  at: { type: 'timestamp', range: ['2024-01-25', '2024-04-01'], step: '250 milliseconds' },
  pair: { type: 'struct', fields: { a: 'int', b: 'array<int>' } },
};

/** Single texts, which keytwin translates. Each gives the same on every engine. */
// prettier-ignore
export const SINGLE = {
  numbers: [
    'n + k * 2 - -n', 'n / k', 'n // k', 'n % k', 'x * 1.5 + price', 'price * price - n', 'price % 3', '(n & 6) | xor(k, 1)', 'k ** 2', 'sqrt(abs(x))',
    '[floor(x), ceil(x), trunc(x), round(x), round(x / 3, 2), sign(x)]', '[floor(price), ceil(price), trunc(price), round(price, 1)]',
    'least(n, k, 2) + greatest(n, x)', 'nullif(k, 2)', 'x::int', "CAST(price AS varchar) || '€'", '9007199254740993 + k', 'random() + random()',
    "CASE WHEN n < 0 THEN 'low' WHEN n BETWEEN 0 AND 9.5 THEN s END", 'CASE k WHEN 1 THEN 1.5 ELSE n END', 'coalesce(n, x, 0)',
    '[n = k, n <> k, n <= x, n >= price, n > 0 AND NOT k = 1 OR s IS NULL, n IN (1, 2, NULL), k NOT IN (1), n IS DISTINCT FROM k, n IS NOT NULL]',
    "{ first: pair.b[1], size: len(pair.b), a: pair['a'] }", 'to_json(pair)::varchar',
  ],
  'text and time': [
    "concat(s, ';${x}', n, x, day)", "concat_ws('-', s, n) || upper(s) || lower(s) -- a comment", '[length(s), strlen(s), strpos(s, \'b\')]',
    "[substr(s, 2), substring(s, k, 2), left(s, k - 1), right(s, k - 1), reverse(s), repeat(s, k - 1), lpad(s, 4, '*'), rpad(s, 4, '*')]",
    "[trim(s), ltrim(s), rtrim(s), trim(s, ' a'), replace(s, 'b', '$1'), split_part(s, ',', 2), regexp_replace(s, '[a-c]+', '_', 'g')]",
    "[md5(s), sha256(s), hex(k * 99), printf('%05.1f|%s', x, s)]",
    "[s LIKE '%\\c', s NOT LIKE '_b%', s ILIKE 'a%', starts_with(s, 'i'), ends_with(s, 's'), contains(s, ','), regexp_matches(s, 'b.')]",
    '[year(day), quarter(day), month(day), week(day), dayofweek(day), isodow(day), dayofyear(day), extract(hour FROM "at"), second("at")]',
    "[day + n, day - k, last_day(day), date(\"at\"), make_date(2024, k + 1, 28), current_date]", "day - DATE '2000-01-01'",
    "[\"at\" + INTERVAL 1 MONTH, \"at\" - INTERVAL '1 day 90 minutes', day + INTERVAL (n) HOUR, \"at\" + n * INTERVAL 1 SECOND]",
    "[date_trunc('week', \"at\"), date_trunc('minute', \"at\"), date_trunc('year', day)]",
    "[date_diff('day', day, \"at\"), date_diff('month', day, \"at\"), date_diff('hour', \"at\", now()), epoch_ms(\"at\")]", 'epoch("at")',
    "strftime(\"at\", '%d.%m.%Y %H:%M:%S')", "day < '2000-01-01' OR \"at\" > day", 'now()',
  ],
};

/** One text for each engine, written to give the same. */
// prettier-ignore
export const OWN = [
  { duckdb: 'n // 2 + random()', spark: 'n div 2 + rand() -- ; a comment', bigquery: 'DIV(n, 2) + /* # */ RAND()' },
  { duckdb: "s || ';${x}é''\\'", spark: 's || ";${x}é\\\'" || r\'\\\'', bigquery: "s || ''';${x}é\\'\\\\'''" },
  { duckdb: 'day + 1 + day(day)::int', spark: 'date_add(CAST(day + INTERVAL 1 day AS date), extract(day FROM day))', bigquery: 'DATE_ADD(DATE_TRUNC(day, day), INTERVAL 1 + EXTRACT(day FROM `day`) day)' },
  { duckdb: 'list_transform(pair.b, lambda n: n % 7 + k)[1]', spark: 'get(transform(pair.b, n -> n % 7 + k), 0)', bigquery: 'SAFE.MOD(pair.b[SAFE_OFFSET(0)], 7) + k' },
  { duckdb: 'CAST(price * 0.33 AS decimal(9,1))', spark: 'CAST(price * 0.33 AS decimal(9,1))', bigquery: 'price * 0.33' },
  { duckdb: 'year(now()) + year(current_date)', spark: 'year(current_timestamp()) + year(current_date)', bigquery: 'EXTRACT(YEAR FROM CURRENT_TIMESTAMP) + EXTRACT(YEAR FROM CURRENT_DATE())' },
];
