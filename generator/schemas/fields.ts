// Checks a table's columns and nested fields against the limits on their number and depth, and for duplicate names.
import { quoted } from '../../src/errors/wording.js';
import { MOST_FIELDS, MOST_LEVELS, TOO_DEEP, TOO_WIDE } from '../../src/schema/limits.js';
import type { SchemaPart } from '../../src/schema/table-schema.js';

/**
 * It stops at the first error, so it is quick even where types that refer to other types would expand into billions of
 * fields.
 */
export function checkFields(
  columns: (SchemaPart & { name: string })[],
  fail: (error: string) => never,
): void {
  let count = 0;
  function visit(
    { fields = [], items }: Pick<SchemaPart, 'fields' | 'items'>,
    path: string[],
    level: number,
  ): void {
    if (level > MOST_LEVELS) fail(`${quoted(path[0] ?? '')} ${TOO_DEEP}`);
    if (items) visit(items, path, level + 1);
    const seen = new Set<string>();
    for (const field of fields) {
      const inner = [...path, field.name];
      if (++count > MOST_FIELDS) fail(`the table ${TOO_WIDE}`);
      if (seen.size === seen.add(field.name.toLowerCase()).size)
        fail(`two fields are named ${quoted(inner.join('.'))}. Rename one.`);
      visit(field, inner, level + 1);
    }
  }
  visit({ fields: columns }, [], -1);
}
