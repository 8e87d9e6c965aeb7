// Spark's SQL templates for the small operations that each engine writes differently, such as indexing a list or
// printing a number in hex. They are used to rewrite expressions so that Spark gives DuckDB's results.
// src/engines/lowering/idioms.ts calls them idioms, and says what each must compute.
import type { LoweringTarget } from '../../../src/engines/lowering/idioms.js';
import { literal } from './quote.js';

const AS_STRING = 'CAST($0 AS STRING)';

const idioms: LoweringTarget['idioms'] = {
  field: (name) => [0, `[${literal(name)}]`],
  element: '$0[CAST($1 AS INT)]',
  nestedElement: '$0[CAST($1 AS INT)]',
  mapKey: 'map_keys($0)[CAST($1 AS INT)]',
  mapValue: 'map_values($0)[CAST($1 AS INT)]',
  size: 'size($0)',
  joinTexts: 'array_join($0, $1)',
  castNested: '$0',
  wideDecimal: '$0',
  roundBeforeCast: '$0',
  roundHalfEven: 'rint($0)',
  unscaleDouble: (scale) => `CAST($0 AS DECIMAL(38,0)) * 1e-${scale}BD`,
  textToBoolean: 'CAST($0 AS BOOLEAN)',
  textToTime: "substr(CAST(CAST(concat('1970-01-01 ', $0) AS TIMESTAMP_NTZ) AS STRING), 12)",
  timestampToTime: 'substr(CAST($0 AS STRING), 12)',
  narrowFloat: 'CAST($0 AS FLOAT)',
  widenFloat: 'CAST($0 AS DOUBLE)',
  nonFiniteText: `CASE WHEN isnan($0) THEN $1 WHEN abs($0) = double('inf') THEN concat(IF($0 < 0, '-', ''), $2) END`,
  ifJava: '$0',
  keepFirstGroup: 'regexp_replace($0, $1, $2)',
  lowerHex: 'lower(hex($0))',
  upperHex: 'hex($0)',
  octal: 'conv(hex($0), 16, 8)',
  decimalText: AS_STRING,
  timeText: AS_STRING,
  timestampText: AS_STRING,
  utcText: AS_STRING,
  intervalSeconds: 'CAST($0 AS BIGINT)',
  byteAt: 'CAST(conv(hex(substr($0, $1 + 1, 1)), 16, 10) AS INT)',
  byteHex: "lpad(hex($0), 2, '0')",
};

export const target: LoweringTarget = { engine: 'spark', idioms };
