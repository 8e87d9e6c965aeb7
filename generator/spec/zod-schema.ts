// The Zod schema of a spec: every option, the values that it accepts, and the message for a wrong value. It
// validates specs at run time, and the published spec.schema.json is generated from it.

import { z } from 'zod';
import { quoted, suggestion } from '../../src/errors/wording.js';
import { flag, oneOf, text, wholeNumber } from '../../src/options/options.js';
import { textOptions } from '../../src/options/text.js';
import { ENGINES } from '../../src/plan/expr.js';
import { LIMITS } from './limits.js';
import type { ColumnSpec, KeyGroup, Spec, TableSpec } from './types.js';

function mapping(shape: Record<string, z.ZodType>, noun = 'option'): z.ZodObject {
  return z.strictObject(shape, {
    error(issue) {
      if (issue.code !== 'unrecognized_keys') return 'must be a mapping of options';
      const [key = ''] = issue.keys;
      return `there is no ${noun} ${quoted(key)}. ${suggestion(key, Object.keys(shape))}`;
    },
  });
}

/** A mapping in which every option is optional, except those that `required` names. */
function options<T>(
  shape: Record<keyof T & string, z.ZodType>,
  required: string[] = [],
  noun?: string,
): z.ZodObject {
  const entries = Object.entries<z.ZodType>(shape);
  return mapping(
    Object.fromEntries(entries.map(([key, type]) => [key, required.includes(key) ? type : type.optional()])),
    noun,
  );
}

type Loose = Record<string, unknown>;

const number = z.number('must be a number');
const positive = number.positive('must be above 0');
const share = number.min(0, 'must be from 0 to 1').max(1, 'must be from 0 to 1');
const anyText = z.string('must be text. Put it in quotes');
const short = anyText
  .min(1, 'must not be empty')
  .max(LIMITS.text, `must have at most ${LIMITS.text} characters`);
const names = z.array(text, 'must be a list of names').min(1, 'must name a column');
const pair = (end: z.ZodType): z.ZodType => z.tuple([end, end], 'must be two ends, as in [1, 100]');
const named = (value: z.ZodType): z.ZodType => z.record(text, value, 'must be a mapping from names');
const either = (message: string, ...choices: z.ZodType[]): z.ZodType => z.union(choices, message);

function count(most: number): z.ZodType {
  const one = wholeNumber(0, most);
  return either('must be a whole number, or two as in [0, 4]', one, pair(one));
}

const PLAIN = ['flat', 'sequential', 'distinct', 'normal', 'exponential', 'zipf', 'binomial'] as const;

const distribution: z.ZodType = z
  .union(
    [
      z.enum(PLAIN),
      options<Loose>(
        {
          normal: options<Loose>({ mean: number, sd: positive }),
          exponential: options<Loose>({ target: number, sd: positive, rate: positive }),
          zipf: options<Loose>({ exponent: positive }),
          binomial: options<Loose>({ p: share }),
          beta: mapping({ alpha: positive, beta: positive }),
          gamma: options<Loose>({ shape: positive, scale: positive }, ['shape']),
          pareto: options<Loose>({ shape: positive, scale: positive }, ['shape']),
          lognormal: options<Loose>({ mu: number, sigma: positive }),
          mix: z
            .array(mapping({ weight: positive, distribution: z.lazy(() => distribution) }), 'must be a list')
            .min(1, 'must not be empty'),
          histogram: either('must be a path', text, options<Loose>({ file: text, column: text }, ['file'])),
        },
        [],
        'distribution',
      ).refine(
        (given) => Object.keys(given).length === 1,
        'must name one distribution. For several, use mix',
      ),
    ],
    {
      error: ({ input }) =>
        `must be one of ${PLAIN.join(', ')}, or have parameters as in { gamma: { shape: 2 } }` +
        (typeof input === 'string'
          ? (/^Did.*/.exec(suggestion(input, PLAIN))?.[0].replace(/^/, '. ') ?? '')
          : ''),
    },
  )
  .meta({ id: 'distribution' });

export const seed = either(
  'must be a whole number from 0, or random',
  wholeNumber(-1, Number.MAX_SAFE_INTEGER),
  z.literal('random'),
);

/**
 * Builds the schemas of a spec and of one column. With `isForFiles` they leave out what only a program can
 * pass (functions, bigints and dates), as the JSON Schema must.
 */
export function zodSchemas(isForFiles: boolean): { spec: z.ZodType; column: z.ZodType } {
  const inPrograms = (...types: z.ZodType[]): z.ZodType[] => (isForFiles ? [] : types);
  const whole = either('must be a whole number', z.int(), ...inPrograms(z.int64('must fit 64 bits')));
  const scalars = [z.string(), z.number(), z.boolean(), ...inPrograms(z.bigint(), z.date())];
  const plugin = z.custom(
    (value) => typeof value === 'function',
    'must be a function, which only a program can give',
  );
  const seeding = {
    seeds: pair(whole).describe('The first and the last seed'),
    unique: wholeNumber(1, Number.MAX_SAFE_INTEGER).describe('The number of different values'),
    distribution,
  };
  const inner = z.lazy(() => column);
  const column: z.ZodType = either(
    'must be a type, or a mapping of options',
    text,
    options<ColumnSpec>({
      type: text.describe('Such as long, string, decimal(10,2), timestamp, array<int> or struct'),
      nulls: share.describe('The share of nulls'),
      omit: flag.describe('Other columns may use it, and it is not written'),
      repeat: wholeNumber(1, LIMITS.columns).describe('So many columns, named <name>_0 and onward'),
      seed,
      stream: text.describe('Columns of a table that name one stream make the same draws'),
      ...seeding,
      range: pair(either('must be a number, a date or a time', ...scalars)).describe(
        'The least and the most',
      ),
      step: either(
        'must be a number, or a time such as 15 seconds',
        positive,
        text,
        ...inPrograms(z.bigint()),
      ),
      after: text.describe('Never less than this column'),
      strictly: flag.describe('With after: never equal to it either'),
      trend: either(
        'must name a column',
        text,
        options<Loose>({ with: text, spread: positive.max(1, 'must be at most 1') }, ['with']),
      ),
      values: z
        .array(either('must be text, a number, true, false or null', ...scalars, z.null()), 'must be a list')
        .min(1, 'must not be empty')
        .max(LIMITS.values, `must have at most ${LIMITS.values} values`),
      weights: z.array(number.min(0, 'must not be below 0'), 'must be a list').describe('One for each value'),
      template: short.describe('Such as AA-dddddd'),
      text: options<Loose>({ words: count(10_000), sentences: count(1000), paragraphs: count(100) }),
      faker: text.describe('A Faker method, such as person.firstName'),
      locale: text,
      length: count(LIMITS.length).describe('In characters, bytes or elements'),
      maxBytes: wholeNumber(0, 2 ** 31 - 1).describe('Text is cut to this many bytes, between characters'),
      prefix: anyText,
      suffix: anyText,
      format: short.describe('As for printf, such as 0x%016x'),
      from: either('must be a name, or a list of names', text, names),
      by: oneOf(['hash', 'value']),
      expr: either(
        'must be SQL, in quotes',
        short,
        options<Loose>(Object.fromEntries(ENGINES.map((engine) => [engine, short])), [], 'engine'),
      ),
      references: text.describe('As table.column'),
      orphans: share.describe('The share of rows whose reference has no parent'),
      keysOf: options<Loose>({ source: text, table: text, column: text, ...textOptions }, [
        'source',
        'column',
      ]),
      fields: named(inner),
      items: inner,
      key: inner,
      value: inner,
      json: flag.describe('Written as JSON text'),
      plugins: isForFiles
        ? z.never()
        : options<Loose>({ seed: plugin, null: plugin, length: plugin, value: plugin }),
    }),
  ).meta({ id: 'column' });

  const group = options<KeyGroup>(
    { columns: names, kind: oneOf(['correlated', 'combinatorial']), ...seeding },
    ['columns'],
  );
  const table = options<TableSpec>({
    rows: wholeNumber(0, LIMITS.rows),
    ddl: text.describe('Columns to start from, such as "a string, b array<int>"'),
    schemaFile: text,
    rowId: text.describe('The name of a first column that numbers the rows from 0'),
    columns: named(column),
    groups: named(group),
    primaryKey: names,
    uniqueKeys: z.array(names, 'must be a list of lists of names'),
  });
  const spec = options<Spec & { $schema: string }>(
    {
      $schema: text,
      version: z.literal(1, 'must be 1. A later version needs a later keytwin'),
      seed,
      locale: text,
      now: either('must be a timestamp', text, ...inPrograms(z.date())),
      tables: named(table),
    },
    ['tables'],
  );
  return { spec, column };
}

export function jsonSchema(): object {
  return { ...z.toJSONSchema(zodSchemas(true).spec), title: 'keytwin spec' };
}
