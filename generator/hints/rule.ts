import type { ColumnType } from '../../src/schema/types.js';
import type { Hint } from './hint.js';

/** What a rule may look at, beyond the words that it matched. */
export interface Context {
  type: ColumnType;
  /** The name's other words, such as `billing` in `billing_city`. */
  qualifier: string[];
  /** The words of the table's or the struct's name. */
  owner: string[];
  /** The words of all its columns' names. */
  around: ReadonlySet<string>;
  /** Whether one of its columns is an email, and says nothing about whose. */
  hasEmail: boolean;
}

export type Rule = (context: Context) => Hint | undefined;

/** By the phrases that a name may end in, with commas between them. Their words are singular. */
export type Rules = Readonly<Record<string, Rule>>;

export const setOf = (words: string): ReadonlySet<string> => new Set(words.trim().split(/\s+/));

export function byPhrase(...tables: Rules[]): ReadonlyMap<string, Rule> {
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

export const nothing: Rule = () => undefined;
export const faker =
  (name: string): Rule =>
  () => ({ kind: 'options', options: { faker: name } });
export const template =
  (pattern: string): Rule =>
  () => ({ kind: 'options', options: { template: pattern } });

/** The earlier a label, the more often it comes. A column too narrow for most of them gets their initials. */
export function labels(list: string): Rule {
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

export function between(least: number, most: number, decimals = 0): Rule {
  return () => ({ kind: 'number', range: [least, most], decimals, isMeasure: false });
}

export function measure(least: number, most: number, decimals = 0): Rule {
  return () => ({ kind: 'number', range: [least, most], decimals, isMeasure: true });
}

/** One rule where `test` holds, and another elsewhere. */
export function either(test: (context: Context) => boolean, then: Rule, otherwise: Rule): Rule {
  return (context) => (test(context) ? then : otherwise)(context);
}

/** Whether the name's other words, or the owner's, include one of these. */
export function mentions(words: string): (context: Context) => boolean {
  const wanted = setOf(words);
  return ({ qualifier, owner }) => [...qualifier, ...owner].some((word) => wanted.has(word));
}

export function beside(words: string): (context: Context) => boolean {
  const wanted = [...setOf(words)];
  return ({ around }) => wanted.some((word) => around.has(word));
}
