// Defines a hint rule, which is a function from a column's context to a hint: a guess at what the column holds. It also
// defines the small builders (`faker`, `labels`, `between`, `either`) with which the rule tables are written.

import type { ColumnType } from '../../src/schema/types.js';
import type { Hint } from './hint.js';

/** What a rule may look at, beyond the words that it matched. */
export interface HintContext {
  type: ColumnType;
  /** The name's other words, such as `billing` in `billing_city`. */
  qualifier: string[];
  /** The words of the table's or the struct's name. */
  owner: string[];
  /** The words of all the column names in the same table or struct. */
  siblingWords: ReadonlySet<string>;
  /** Whether the table has an email column with no qualifier, which suggests that its rows are people. */
  hasEmail: boolean;
}

export type HintRule = (context: HintContext) => Hint | undefined;

/** A table of rules. Each key is a comma-separated list of phrases that a name may end in, with singular words. */
export type HintRules = Readonly<Record<string, HintRule>>;

export const wordSet = (words: string): ReadonlySet<string> => new Set(words.trim().split(/\s+/));

export function byPhrase(...tables: HintRules[]): ReadonlyMap<string, HintRule> {
  return new Map(
    tables
      .flatMap((table) => Object.entries(table))
      .flatMap(([phrases, rule]) => phrases.split(', ').map((phrase) => [phrase, rule] as const)),
  );
}

export const lengthOf = (type: ColumnType): number =>
  type.kind === 'text' ? (type.length ?? Infinity) : Infinity;

export const isWhole = (type: ColumnType): boolean =>
  type.kind === 'integer' || (type.kind === 'decimal' && type.precision !== undefined && !type.scale);

export const noHint: HintRule = () => undefined;
export const faker =
  (name: string): HintRule =>
  () => ({ kind: 'options', options: { faker: name } });
export const template =
  (pattern: string): HintRule =>
  () => ({ kind: 'options', options: { template: pattern } });

/**
 * Picks among the labels with Zipf weights (60, 30, 20...). A column too narrow for most labels gets their initials.
 */
export function labels(list: string): HintRule {
  const all = list.split(', ');
  return ({ type }) => {
    const whole = all.filter((label) => label.length <= lengthOf(type));
    const values =
      whole.length * 2 >= all.length
        ? whole
        : [...new Set(all.map((label) => label.charAt(0).toUpperCase()))];
    return {
      kind: 'options',
      options: { values, weights: values.map((_, rank) => Math.ceil(60 / (rank + 1))) },
    };
  };
}

export function between(least: number, most: number, decimals = 0): HintRule {
  return () => ({ kind: 'number', range: [least, most], decimals, isMeasure: false });
}

export function measure(least: number, most: number, decimals = 0): HintRule {
  return () => ({ kind: 'number', range: [least, most], decimals, isMeasure: true });
}

type ContextTest = (context: HintContext) => boolean;

/** Applies `then` where `test` holds, and `otherwise` elsewhere. */
export function either(test: ContextTest, then: HintRule, otherwise: HintRule): HintRule {
  return (context) => (test(context) ? then : otherwise)(context);
}

/** Whether the name's other words, or the owner's, include one of these. */
export function mentions(words: string): ContextTest {
  const wanted = wordSet(words);
  return ({ qualifier, owner }) => [...qualifier, ...owner].some((word) => wanted.has(word));
}

/** Tests whether any column name of the same table has one of these words. */
export function hasSibling(words: string): ContextTest {
  const wanted = [...wordSet(words)];
  return ({ siblingWords: around }) => wanted.some((word) => around.has(word));
}
