// Defines what a manifest records about a column's values, such as its null share and distinct count, and how each
// figure is rounded. The profiler that runs in DuckDB and the single query of Spark, BigQuery and printed scripts both
// follow these definitions, so they record the same.
import type { Dialect } from '../src/dialect/dialect.js';
import { hasWidth, type ColumnType } from '../src/schema/types.js';
import type { Shape } from '../src/histogram/manifest.js';
import { INTEGER_PATTERN } from '../src/duckdb/canonical.js';
import type { ChosenColumn } from './roles.js';

export type Rounding = { significant: number } | { decimals: number };

/** The numbers that every column has. Each is rounded, half up, so that it tells less than the count behind it. */
const NUMBERS: Record<
  'nullShare' | 'distinct' | 'meanWidth',
  { rounding: Rounding; isFor?: (type: ColumnType) => boolean }
> = {
  nullShare: { rounding: { significant: 6 } },
  distinct: { rounding: { significant: 2 } },
  meanWidth: { rounding: { decimals: 1 }, isFor: hasWidth },
};

export type NumberName = keyof typeof NUMBERS;

export function numbersFor(type: ColumnType): [NumberName, Rounding][] {
  return Object.entries(NUMBERS).flatMap(([name, { rounding, isFor }]) =>
    isFor?.(type) === false ? [] : [[name as NumberName, rounding]],
  );
}

function rounded(value: number, rounding: Rounding): number {
  return 'significant' in rounding
    ? Number(value.toPrecision(rounding.significant))
    : Math.round(value * 10 ** rounding.decimals) / 10 ** rounding.decimals;
}

/** Rounds a column's measured numbers as a manifest stores them. */
export function shapeOf(type: ColumnType, measured: Record<NumberName, number>): Shape {
  const numbers = numbersFor(type).map(([name, rounding]) => [name, rounded(measured[name], rounding)]);
  return Object.fromEntries(numbers) as Shape;
}

/** The flags of a key or a kept column. Each gives an aggregate over `text`, its canonical values, or else its answer. */
const FLAGS = {
  /** A text key whose every value spells an integer. */
  digits: ({ role, column: { type } }, { matches, countIf }, text) =>
    role === 'key' &&
    type.kind === 'text' &&
    `COUNT(${text}) > 0 AND ${countIf}(${matches(text, INTEGER_PATTERN)}) = COUNT(${text})`,

  /** A kept column that stays text, since its type would change one of its values, as a float rounds 20 digits. */
  verbatim({ role, column: { type } }, { changes, countIf }, text) {
    if (role !== 'kept' || type.kind === 'binary') return false;
    // Parquet's interval has no sign and no microseconds, and its time no offset.
    if (type.kind === 'interval' || (type.kind === 'time' && type.zoned)) return true;
    const test = changes(type, text);
    return test !== undefined && `${countIf}(${test}) > 0`;
  },
} satisfies Record<string, (choice: ChosenColumn, dialect: Dialect, text: string) => string | boolean>;

export type FlagName = keyof typeof FLAGS;

/** The flags that this column may have, each with SQL for whether it does. */
export function flagsFor(choice: ChosenColumn, dialect: Dialect, text: string): [FlagName, string][] {
  return Object.entries(FLAGS).flatMap(([name, flag]) => {
    const test = flag(choice, dialect, text);
    return test === false ? [] : [[name as FlagName, test === true ? 'COUNT(*) >= 0' : test]];
  });
}
