// BigQuery's SQL templates for the small operations that each engine writes differently, such as indexing a list or
// printing a number in hex. They are used to rewrite expressions so that BigQuery gives DuckDB's results.
// src/engines/lowering/idioms.ts calls them idioms, and says what each must compute.
import { upperBits } from '../../../src/engines/lowering/floats.js';
import type { LoweringTarget } from '../../../src/engines/lowering/idioms.js';
import { identifier } from './quote.js';

const CLOCK = '%H:%M:%E*S';
const MOMENT = `%E4Y-%m-%d ${CLOCK}`;

const idioms: LoweringTarget['idioms'] = {
  field: (name) => [0, `.${identifier(name)}`],
  element: '$0[OFFSET($1)]',
  nestedElement: '$0[OFFSET($1)].element',
  mapKey: '$0[OFFSET($1)].key',
  mapValue: '$0[OFFSET($1)].value',
  size: 'ARRAY_LENGTH($0)',
  joinTexts: 'ARRAY_TO_STRING($0, $1)',
  castNested: '$1',
  wideDecimal: 'CAST($0 AS BIGNUMERIC)',
  roundBeforeCast: (scale) => `ROUND($0, ${scale})`,
  roundHalfEven: 'IF(ABS($0 - TRUNC($0)) = 0.5, 2 * ROUND($0 / 2), $0)',
  unscaleDouble: (scale) => `CAST($0 AS BIGNUMERIC) / BIGNUMERIC '1e${scale}'`,
  textToBoolean: "LOWER($0) IN ('true', 't', 'yes', 'y', '1')",
  textToTime: 'CAST($0 AS TIME)',
  timestampToTime: 'CAST($0 AS TIME)',
  // BigQuery has no 32-bit float, so a double with as few bits stands for one.
  narrowFloat: `IF(IS_INF($0), $0, ${upperBits('$0', 29)})`,
  widenFloat: '$0',
  nonFiniteText: `CASE WHEN IS_NAN($0) THEN $1 WHEN IS_INF($0) THEN CONCAT(IF($0 < 0, '-', ''), $2) END`,
  ifJava: '$1',
  keepFirstGroup: 'REGEXP_REPLACE($0, $1, $3)',
  // FORMAT would show a minus sign, so a negative number is formatted in two halves.
  lowerHex: "IF($0 < 0, FORMAT('%x%08x', $0 >> 32, $0 & 0xffffffff), FORMAT('%x', $0))",
  upperHex: "IF($0 < 0, FORMAT('%X%08X', $0 >> 32, $0 & 0xffffffff), FORMAT('%X', $0))",
  octal: "IF($0 < 0, FORMAT('%o%010o', $0 >> 30, $0 & 0x3fffffff), FORMAT('%o', $0))",
  decimalText: (scale) => `FORMAT('%.${scale}f', $0)`,
  timeText: `FORMAT_TIME('${CLOCK}', $0)`,
  timestampText: `FORMAT_DATETIME('${MOMENT}', $0)`,
  utcText: `FORMAT_TIMESTAMP('${MOMENT}', $0, 'UTC')`,
  intervalSeconds:
    'EXTRACT(DAY FROM $0) * 86400 + EXTRACT(HOUR FROM $0) * 3600 + EXTRACT(MINUTE FROM $0) * 60 + EXTRACT(SECOND FROM $0)',
  byteAt: 'ASCII(SUBSTR($0, $1 + 1, 1))',
  byteHex: "FORMAT('%02X', $0)",
};

export const target: LoweringTarget = { engine: 'bigquery', idioms };
