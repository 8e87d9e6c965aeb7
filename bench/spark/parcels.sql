SELECT
  CAST(rand() * 1000 AS BIGINT) AS join_key,
  CAST(CAST(50.5 + randn() AS INT) AS STRING) AS skewed,
  device_id,
  country,
  CAST(timestamp_seconds(1740787200 + CAST(rand() * 1229761 AS BIGINT) * 15) AS TIMESTAMP_NTZ) AS seen_at,
  transform(array_repeat(0, CAST(rand() * 5 AS INT)), x -> concat(
    chr(65 + CAST(rand() * 26 AS INT)), chr(65 + CAST(rand() * 26 AS INT)), '-',
    lpad(CAST(CAST(rand() * 1000000 AS INT) AS STRING), 6, '0'))) AS parcels,
  IF(rand() < 0.2, NULL, lpad(lower(conv(CAST(rand() * 4.7e18 AS BIGINT), 10, 36)), 12, '0')) AS note,
  concat(country, '/', device_id) AS label
FROM (
  SELECT
    concat('0x', lpad(lower(hex(device)), 16, '0')) AS device_id,
    CASE WHEN pmod(hash(device), 10) < 6 THEN 'BR' WHEN pmod(hash(device), 10) < 9 THEN 'DE' ELSE 'KE' END AS country
  FROM (SELECT CAST(rand() * 5000 AS BIGINT) AS device FROM ROWS))
