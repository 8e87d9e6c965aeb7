// Chooses the expressions with which MySQL groups a key column and prints each group's value. Values that the
// column's collation treats as equal must end as one text, because that text is what gets hashed.

import { isIntegral, isString } from '../../../src/schema/types.js';
import { identifier } from '../client.js';
import { isSpatial } from '../types.js';
import type { Grouping } from '../../../src/readers/database.js';
import type { TallyRequest } from '../../../src/backend/table.js';
import type { Collation } from './collation.js';

function utf8(value: string): string {
  return `CAST(CONVERT(${value} USING utf8mb4) AS BINARY)`;
}

/** A sort compares only the first `max_sort_length` bytes, so long values are told apart by a digest. */
function byBytes(bytes: string, isShort: boolean): Grouping {
  return { group: isShort ? bytes : `SHA2(${bytes}, 256)`, print: `MIN(${bytes})`, rule: 'binary' };
}

export async function groupingOf(
  { column, equality }: TallyRequest,
  collationNamed: (name: string) => Promise<Collation>,
): Promise<Grouping> {
  const { type, collation } = column;
  const name = identifier(column.name);
  const isShort = isString(type) && (type.length ?? Infinity) <= 255;
  // Left to choose the length, MariaDB cuts the DECIMAL(2,2) -0.05 to -0.0.
  const by = (value: string): Grouping => ({
    group: name,
    print: `CAST(${value} AS CHAR(80))`,
    rule: 'binary',
  });

  if (type.kind === 'binary')
    return { ...byBytes(name, isShort), print: `CONCAT('\\\\x', LOWER(HEX(MIN(${name}))))` };
  if (isSpatial(type)) return byBytes(utf8(`ST_AsText(${name})`), false);
  // The addition drops ZEROFILL's zeros and reads BIT as a number.
  if (isIntegral(type)) return by(`${name} + 0`);
  // As a FLOAT, it would print with six digits.
  if (type.kind === 'float') return by(`${name} + 0e0`);
  if (collation === undefined) return by(name);

  const bytes = byBytes(utf8(name), isShort);
  if (equality === 'binary') return bytes;
  const { pads, fold, foldAll } = await collationNamed(collation);
  const text = `MIN(CONCAT(${name}))`;
  const value = pads ? `TRIM(TRAILING ' ' FROM ${text})` : text;
  if (collation.endsWith('_bin')) return { ...bytes, print: utf8(value), rule: pads ? 'padded' : 'binary' };
  return {
    ...bytes,
    print: `CONCAT(HEX(WEIGHT_STRING(${value})), ':', ${utf8(value)})`,
    finish: fold,
    labels: type.kind === 'enum' ? await foldAll(type.labels) : undefined,
    rule: `collation:${collation}`,
  };
}
