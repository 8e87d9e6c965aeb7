SELECT
  id AS event_id,
  concat('0x', lpad(lower(hex(device)), 13, '0')) AS device_id,
  CASE WHEN ticket < 1300 THEN 'CN' WHEN ticket < 2600 THEN 'IN' WHEN ticket < 2965 THEN 'US'
    WHEN ticket < 3177 THEN 'PK' WHEN ticket < 3303 THEN 'MX' WHEN ticket < 3412 THEN 'ET'
    WHEN ticket < 3495 THEN 'GE' WHEN ticket < 3562 THEN 'FR' WHEN ticket < 3629 THEN 'GB'
    WHEN ticket < 3687 THEN 'SA' WHEN ticket < 3734 THEN 'ES' WHEN ticket < 3772 THEN 'CA'
    WHEN ticket < 3797 THEN 'AU' WHEN ticket < 3814 THEN 'NL' WHEN ticket < 3823 THEN 'IL'
    WHEN ticket < 3831 THEN 'LB' WHEN ticket < 3838 THEN 'IE' WHEN ticket < 3844 THEN 'SG' ELSE 'JM' END AS country,
  array('Northwind Sensors', 'Acme Grid', 'Lakeside Labs', 'Orbit Works', 'Tern Devices')[pmod(hash(device, 1), 5)] AS manufacturer,
  concat(array('atlas', 'beacon', 'comet', 'drift', 'ember')[pmod(hash(device, 2), 5)], '#', 1 + pmod(hash(device, 3), 11)) AS model,
  array('activation', 'deactivation', 'plan change', 'telecoms activity', 'internet activity', 'device error')[CAST(rand() * 6 AS INT)] AS event_type,
  floor(greatest(rand(), rand(), rand()) * 201) / 2D AS battery,
  CAST(timestamp_seconds(1735689600 + CAST(rand() * 525600 AS BIGINT) * 60) AS TIMESTAMP_NTZ) AS event_time
FROM (
  SELECT *, pmod(hash(device), 3847) AS ticket
  FROM (SELECT id, CAST(rand() * 100000 AS BIGINT) AS device FROM ROWS))
