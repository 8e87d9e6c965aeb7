// Checks that the options of one column in a spec make sense together. Tables list which options exclude or
// require each other, so that an option that would have no effect is refused and not silently ignored.

import type { Rule, Nesting } from './rule.js';
import type { ColumnSpec } from './types.js';

export type Option = keyof ColumnSpec | `plugins.${keyof NonNullable<ColumnSpec['plugins']>}`;

/** The options that define a column's values. A column may have only one of them. */
export const VALUE_OPTIONS: Option[] = [
  'range',
  'values',
  'template',
  'text',
  'faker',
  'expr',
  'references',
  'keysOf',
  'plugins.value',
];
/** The options that say which seeds a column has, and how its rows are distributed over them. */
export const SEED_OPTIONS: Option[] = ['seeds', 'unique', 'distribution'];
/** The options that turn a value into formatted text. */
export const FORMAT_OPTIONS: Option[] = ['format', 'prefix', 'suffix'];
/** The options that correlate a column with another. */
export const CORRELATIONS: Option[] = ['after', 'trend'];
/** The options that describe what is inside each nested type. */
const PARTS: Record<Nesting, Option[]> = { list: ['items'], map: ['key', 'value'], struct: ['fields'] };

const without = (all: Option[], ...some: Option[]): Option[] =>
  all.filter((option) => !some.includes(option));

/** Pairs each option with the options that cannot be combined with it. */
const EXCLUDES: [Option, Option[]][] = [
  ...VALUE_OPTIONS.map((source): [Option, Option[]] => [
    source,
    [...without(VALUE_OPTIONS, source), 'length', 'plugins.length'],
  ]),
  ...without(VALUE_OPTIONS, 'range').map((source): [Option, Option[]] => [source, ['step', ...CORRELATIONS]]),
  ['seeds', ['unique']],
  ['weights', [...SEED_OPTIONS, 'plugins.seed']],
  ['plugins.seed', [...SEED_OPTIONS, 'from']],
  ['plugins.null', ['nulls']],
  ['plugins.length', ['length']],
  ['after', ['trend', ...SEED_OPTIONS, 'plugins.seed']],
  ['trend', [...SEED_OPTIONS, 'plugins.seed']],
  ['expr', [...SEED_OPTIONS, 'from', 'plugins.seed']],
  [
    'keysOf',
    [...SEED_OPTIONS, ...FORMAT_OPTIONS, 'from', 'nulls', 'stream', 'seed', 'plugins.seed', 'plugins.null'],
  ],
  ['references', [...FORMAT_OPTIONS, 'maxBytes']],
];

/** In each pair, the first option requires the second. */
const NEEDS: [Option, Option][] = [
  ['weights', 'values'],
  ['by', 'from'],
  ['orphans', 'references'],
  ['strictly', 'after'],
];

const FOR_SCALARS: Option[] = [
  ...without(VALUE_OPTIONS, 'expr', 'references', 'plugins.value'),
  ...FORMAT_OPTIONS,
  ...CORRELATIONS,
  'step',
  'maxBytes',
  'locale',
];

function has(options: ColumnSpec, option: Option): boolean {
  const [outer, inner] = option.split('.') as [keyof ColumnSpec, string?];
  return (inner === undefined ? options[outer] : options.plugins?.[inner as 'seed']) !== undefined;
}

/** Returns the first of these options that the column sets. */
export function firstOption(options: ColumnSpec, ...wanted: Option[]): Option | undefined {
  return wanted.find((option) => has(options, option));
}

/** Refuses any option that would have no effect. `advice` is added to the error for a column with no type. */
export function checkConflicts({ options, location, nesting, type, nullable }: Rule, advice: string): void {
  const refuse = (some: Option[], why: string): void => {
    const found = firstOption(options, ...some);
    if (found) location.at(...found.split('.')).fail(`${found} ${why}`);
  };
  for (const [option, others] of EXCLUDES)
    if (has(options, option)) refuse(others, `conflicts with ${option}. Leave one out.`);
  for (const [option, needed] of NEEDS)
    if (!has(options, needed)) refuse([option], `needs ${needed}. Give that too.`);
  if (options.by === 'value')
    refuse(
      [...SEED_OPTIONS, 'weights', ...CORRELATIONS, 'plugins.value'],
      'conflicts with by: value, where the base picks the value. Leave one out.',
    );
  if (!firstOption(options, 'faker', 'text', 'template'))
    refuse(['locale'], 'is for faker, text and template. Leave it out.');
  if (nullable === false && (options.nulls ?? options.plugins?.null))
    refuse(['nulls', 'plugins.null'], 'conflicts with the schema, which allows no null here. Leave it out.');

  const isWhole = firstOption(options, 'expr', 'references', 'plugins.value');
  for (const [kind, parts] of Object.entries(PARTS))
    if (kind !== nesting || isWhole)
      refuse(
        parts,
        isWhole
          ? `conflicts with ${isWhole}. Leave one out.`
          : `is for ${kind === 'list' ? 'an array' : `a ${kind}`}. Change the type, or leave it out.`,
      );
  if (nesting)
    refuse([...FOR_SCALARS, 'by'], 'is for a single value. Move it into items, fields, key or value.');
  else if (options.json && !isWhole && options.by !== 'value')
    refuse(['json'], 'is for a struct, an array or a map. Leave it out.');
  if (nesting === 'struct') refuse(['length', 'plugins.length'], 'is not for a struct. Leave it out.');
  const implyType = [...without(VALUE_OPTIONS, 'plugins.value'), ...FORMAT_OPTIONS, ...SEED_OPTIONS];
  if (!type && !nesting && !firstOption(options, ...implyType, 'from', 'length', 'plugins.seed'))
    location.fail(`it needs a type, as in { type: long }.${advice}`);
}
