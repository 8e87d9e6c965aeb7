// The GoogleSQL fragments that whole queries need, such as row ranges, hashes and distinct counts. dialect.ts
// combines them with BigQuery's SQL for expressions.
import { commaJoined, MAX_SERIES_LENGTH, type QuerySql } from '../../../src/dialect/query-sql.js';
import { exceedsType } from '../../../src/engines/lowering/representation.js';
import type { Shard } from '../../../src/plan/plan.js';
import { isScalar } from '../../../src/schema/types.js';
import { literal } from './quote.js';

/** One array is limited in length, so a long range is the cross join of one array for each digit in base 10,000. */
function range(name: string, { start, end }: Shard): string {
  const factors: string[] = [];
  for (let unit = 1; unit === 1 || unit < end - start; unit *= MAX_SERIES_LENGTH) {
    const last = Math.min(MAX_SERIES_LENGTH, Math.ceil((end - start) / unit)) - 1;
    factors.push(`UNNEST(GENERATE_ARRAY(0, ${last * unit}, ${unit})) AS part_${factors.length}`);
  }
  const sum = [start, ...factors.map((_, index) => `part_${index}`)].join(' + ');
  return `(SELECT ${sum} AS ${name} FROM ${factors.reverse().join(', ')} WHERE ${sum} < ${end})`;
}

function matches(text: string, pattern: string): string {
  return `REGEXP_CONTAINS(${text}, ${literal(`^(${pattern})$`)})`;
}

export const querySql: QuerySql = {
  expand: (columns, { name, first, last, step }, from) =>
    `SELECT ${columns.join(', ')}, ${name}\nFROM ${from}, UNNEST(GENERATE_ARRAY(${first}, ${last}, ${step})) AS ${name}`,
  range,
  values(names, rows) {
    const struct = (cells: (string | null)[]): string =>
      `STRUCT(${cells.map((cell) => (cell === null ? 'NULL' : literal(cell))).join(',')})`;
    const type = `STRUCT<${names.map((name) => `${name} STRING`).join(', ')}>`;
    return `(SELECT * FROM UNNEST(ARRAY<${type}>[\n${rows.map(struct).join(',\n')}]))`;
  },
  sha256: (text) => `TO_HEX(SHA256(${text}))`,
  // This is the digest's first 63 bits. The first 64 would overflow INT64, so the 16th hex digit is added separately.
  hashFrom: (digest) =>
    `CAST(CONCAT('0x', SUBSTR(${digest}, 1, 15)) AS INT64) * 8 + DIV(CAST(CONCAT('0x', SUBSTR(${digest}, 16, 1)) AS INT64), 2)`,
  format: 'FORMAT',
  countIf: 'COUNTIF',
  error: 'ERROR',
  matches,
  isDecomposed: (text) => `${text} <> NORMALIZE(${text}, NFC)`,
  changes: (type, text) => exceedsType(matches, type, text),
  width: ({ kind }, value) => `LENGTH(${kind === 'json' ? `TO_JSON_STRING(${value})` : value})`,
  distinct(type, value, mayEstimate) {
    if (type.kind === 'native') return `COUNTIF(${value} IS NOT NULL)`;
    const groupable = isScalar(type) ? value : `IF(${value} IS NULL, NULL, TO_JSON_STRING(${value}))`;
    return mayEstimate ? `APPROX_COUNT_DISTINCT(${groupable})` : `COUNT(DISTINCT ${groupable})`;
  },
  join: (texts) => `ARRAY_TO_STRING([${texts}], '')`,
  collides: (from, pairs) =>
    `EXISTS(SELECT 1 FROM ${from}, UNNEST([${pairs.map(([hash, text]) => `STRUCT(${hash} AS stored, ${text} AS canonical)`).join(', ')}]) AS pair
      GROUP BY pair.stored HAVING MIN(pair.canonical) <> MAX(pair.canonical))`,
  wideInteger: 'BIGNUMERIC',
  checksum: (values) => `CAST('0x' || SUBSTR(TO_HEX(MD5(${commaJoined(values)})), 1, 15) AS INT64)`,
  codes: (numbers) => `(SELECT code FROM UNNEST([${numbers.join()}]) AS code)`,
};
