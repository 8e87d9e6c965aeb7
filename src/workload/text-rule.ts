// Approximates a column's collation by three flags: whether it ignores case, accents and trailing spaces. Folding
// text by those flags lets keytwin tell, without a server, which literals and values are equal.

import { backendNamed } from '../backend/lookup.js';
import type { TextRule } from '../histogram/classes.js';
import { hasCollation, type Column, type System } from '../schema/types.js';

/** How a column's text compares, as far as the name of its type or collation tells. */
export function textRuleOf(column: Column, system: System): TextRule {
  const { type } = column;
  if (!hasCollation(type)) return {};
  const rule = backendNamed(system).syntax.collationRule(column);
  if (type.kind === 'text' && type.fixed) rule.ignoresPadding = true;
  return Object.fromEntries(Object.entries(rule).filter(([, isSet]) => isSet));
}

/**
 * One text for all those that the rule treats as equal. `keepsPadding` is for LIKE, which does see trailing spaces.
 */
export function foldText(text: string, rule: TextRule, keepsPadding = false): string {
  const plain = rule.ignoresAccents ? text.normalize('NFD').replace(/\p{M}/gu, '').normalize() : text;
  const cased = rule.ignoresCase ? plain.toLowerCase() : plain;
  return rule.ignoresPadding && !keepsPadding ? cased.replace(/ +$/, '') : cased;
}

/** The same folding as a DuckDB expression. */
export function foldTextSql(text: string, rule: TextRule, keepsPadding = false): string {
  const plain = rule.ignoresAccents ? `strip_accents(${text})` : text;
  const cased = rule.ignoresCase ? `lower(${plain})` : plain;
  return rule.ignoresPadding && !keepsPadding ? `rtrim(${cased}, ' ')` : cased;
}

/**
 * Compares by code points, which is the order of UTF-8 bytes. JavaScript's `<` differs from that for surrogate
 * pairs.
 */
export function byBytes(a: string, b: string): number {
  if (/[\ud800-\uffff]/.test(a + b)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : Number(a > b);
}
