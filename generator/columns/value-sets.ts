// Chooses the values that a column can take (its `ValueSet`) from its options (`range`, `values`, `template`, `faker`
// or `text`), or from its type when it has none of them. It also infers the type of a column that states none.

import { cast, concat, constant, divide, modulo, shared, type Expr } from '../../src/plan/expr.js';
import { nativeForm, subsetAt } from '../../src/plan/values.js';
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  isString,
  labelsOf,
  TEXT,
  type ColumnType,
} from '../../src/schema/types.js';
import type { Library } from '../readable/library.js';
import { printType } from '../schemas/type-text.js';
import { firstOption, FORMAT_OPTIONS } from '../spec/conflicts.js';
import { LIMITS } from '../spec/limits.js';
import type { Rule } from '../spec/rule.js';
import type { Count } from '../spec/types.js';
import { makerValues } from '../values/choices.js';
import { codeValues, type Lengths } from '../values/codes.js';
import { conversionsIn } from '../values/format.js';
import { listValues, typeOfValues } from '../values/lists.js';
import { elementOfPeriod, periodValues } from '../values/periods.js';
import { spread } from '../values/permutations.js';
import { orderedValues, rangeValues, typeOfRange } from '../values/ranges.js';
import { parseTemplate, templateValues } from '../values/template.js';
import { indexOf, type Value, type ValueSet } from '../values/value-set.js';
import type { MaxLength } from '../values/max-length.js';
import type { PlanningRun } from './frame.js';

type RunLocale = Pick<PlanningRun, 'locale'>;

const DEFAULT_LENGTH = 12;
const FAKER_TYPES = {
  text: TEXT,
  integer: BIGINT,
  float: DOUBLE,
  boolean: BOOLEAN,
  timestamp: { kind: 'timestamp', precision: 6, zoned: false },
} satisfies Record<string, ColumnType>;

/** The parts of a value set that vary by row: the text of a template's `\v`, and a length from a plug-in. */
export interface RowInputs {
  base?: (element: number | undefined) => Expr;
  length?: Expr;
}

/** Opens the Faker library, which is imported only by a run that needs it. */
async function libraryOf({ options, location }: Rule, run: RunLocale): Promise<Library> {
  const { openLibrary } = await import('../readable/library.js');
  return openLibrary(options.locale ?? run.locale).catch(location.at('locale').rethrow);
}

export function lengthsOf(length: Count, { location }: Rule): Lengths {
  const [least, most] = typeof length === 'number' ? [length, length] : length;
  if (least > most)
    location.at('length').fail(`the minimum ${least} is above the maximum ${most}. Swap them.`);
  return [least, most];
}

/** Returns the length that is left for the value itself, after any prefix and suffix. */
function maxLengthOf({ type, options: { maxBytes = Infinity, prefix = '', suffix = '' } }: Rule): MaxLength {
  const length = type && isString(type) ? (type.length ?? Infinity) : Infinity;
  const around = prefix + suffix;
  const bytes = Math.min(maxBytes, type?.kind === 'binary' ? length : Infinity);
  return {
    characters: Math.max(0, length - Array.from(around).length),
    bytes: Math.max(0, bytes - Buffer.byteLength(around)),
  };
}

/** Returns the column's stated type, or the one that its options imply. */
export async function typeOf(rule: Rule, run: RunLocale): Promise<ColumnType> {
  const { options } = rule;
  if (rule.type) return rule.type;
  if (firstOption(options, ...FORMAT_OPTIONS, 'template', 'text', 'length', 'maxBytes')) return TEXT;
  if (options.faker !== undefined) return FAKER_TYPES[(await libraryOf(rule, run)).kindOf(options.faker)];
  if (options.range) return typeOfRange(options.range, options.step);
  return options.values ? typeOfValues(options.values) : BIGINT;
}

function codesFor(rule: Rule, type: ColumnType, ownLength: Expr | undefined): ValueSet {
  const kind = type.kind === 'binary' ? 'binary' : 'text';
  const most = Math.min(...Object.values<number>({ ...maxLengthOf(rule) }));
  const usual = type.kind === 'binary' && type.fixed ? most : Math.min(most, DEFAULT_LENGTH);
  if (ownLength) return codeValues(kind, [0, LIMITS.elements], ownLength);
  const lengths = lengthsOf(rule.options.length ?? usual, rule);
  if (lengths[1] > most)
    rule.location
      .at('length')
      .fail(
        `a length of ${lengths[1]} overflows the column, which has room for ${most}. Lower it, or widen the column.`,
      );
  return codeValues(kind, lengths);
}

function indexedValues(count: number, type: ColumnType, render: (index: Expr) => Expr): ValueSet {
  const at = (index: Expr): Value => ({ expr: cast(render(index), type), identity: index });
  return {
    count,
    limitedBy: printType(type),
    at,
    atSeed: (seeding) => at(shared(spread(indexOf(seeding, count), count))),
  };
}

async function readableValues(rule: Rule, run: RunLocale, method: string): Promise<ValueSet> {
  const [library, maxLength] = [await libraryOf(rule, run), maxLengthOf(rule)];
  const maker = ({ characters, bytes }: MaxLength): ReturnType<Library['maker']> => {
    const longest = Math.min(characters, bytes);
    return rule.location
      .at('faker')
      .guard(() => library.maker(method, longest === Infinity ? undefined : Math.max(1, longest)));
  };
  return makerValues(maker(maxLength), method, maxLength, maker);
}

/** Returns the default values of a type, for a column with no option that defines its values. */
async function defaultValues(
  rule: Rule,
  run: RunLocale,
  type: ColumnType,
  inputs: RowInputs,
): Promise<ValueSet> {
  const { options, location } = rule;
  const refuse = (option: Parameters<typeof firstOption>[1] | undefined): void => {
    if (option)
      location
        .at(...option.split('.'))
        .fail(`${option} is not for ${printType(type)}. Leave it out, or change the type.`);
  };
  const hasLength = firstOption(options, 'length', 'plugins.length');
  const isNumbered = type.kind === 'text' && !hasLength && firstOption(options, ...FORMAT_OPTIONS);
  const ordered = location.guard(() => orderedValues(isNumbered ? BIGINT : type, options.step));
  if (!isString(type)) refuse(hasLength);
  if (ordered) return ordered;
  refuse(firstOption(options, 'step', 'after', 'trend'));
  const [labels, form] = [labelsOf(type), type.kind === 'native' && nativeForm(type)];
  if (labels) return { ...listValues(type, labels.length > 0 ? labels : [null]), limitedBy: printType(type) };
  if (form) return indexedValues(form.count, type, form.at);
  if (type.kind === 'uuid') return readableValues(rule, run, 'string.uuid');
  if (type.kind === 'set')
    return indexedValues(2 ** Math.min(type.labels.length, 30), type, (index) =>
      subsetAt(type.labels.slice(0, 30), index),
    );
  if (type.kind !== 'json') return codesFor(rule, type, inputs.length);
  return indexedValues(2 ** 50, type, (index) => {
    const [id, score] = [divide(index, 100), modulo(index, 100)].map((part) => cast(part, TEXT));
    return concat('{"id":', id as Expr, ',"score":', score as Expr, '}');
  });
}

async function makeValues(rule: Rule, run: RunLocale, inputs: RowInputs): Promise<ValueSet> {
  const { options, location } = rule;
  const { range, values, weights, template, text, faker, format } = options;
  const type = await typeOf(rule, run);
  const isText = type.kind === 'text';
  if (range && elementOfPeriod(type))
    return location.at('range').guard(() => periodValues(type, range, options.step));
  if (range)
    return location
      .at('range')
      .guard(() => rangeValues(isText ? typeOfRange(range, options.step) : type, range, options.step));
  if (values) {
    if (weights && weights.length !== values.length)
      location
        .at('weights')
        .fail(`there are ${weights.length} weights for ${values.length} values. Give one for each.`);
    if (weights?.every((weight) => weight === 0))
      location.at('weights').fail('every weight is 0. Make one larger.');
    const isNumbers =
      isText &&
      location.at('format').guard(() => conversionsIn(format ?? '').some((one) => !one.endsWith('s')));
    return location
      .at('values')
      .guard(() => listValues(isNumbers ? typeOfValues(values) : type, values, weights));
  }
  if (template !== undefined) {
    const alternatives = location.at('template').guard(() => parseTemplate(template));
    const words = alternatives.flat().some(({ kind }) => kind === 'word')
      ? (await libraryOf(rule, run)).words
      : [];
    const base = inputs.base ?? (() => constant(''));
    return templateValues(alternatives, { words, base }, { ...maxLengthOf(rule), characters: Infinity });
  }
  if (faker !== undefined) return readableValues(rule, run, faker);
  if (text === undefined) return defaultValues(rule, run, type, inputs);
  const [{ proseMaker }, library] = [await import('../readable/prose.js'), await libraryOf(rule, run)];
  const maker = location.at('text').guard(() => proseMaker(text, library));
  return makerValues(maker, 'the text', maxLengthOf(rule));
}

const KNOWN = new WeakMap<Rule, ValueSet>();

/** The values that a rule can give, before any format, prefix or suffix. */
export async function valuesOf(rule: Rule, run: RunLocale, inputs: RowInputs = {}): Promise<ValueSet> {
  if (inputs.base ?? inputs.length) return makeValues(rule, run, inputs);
  const values = KNOWN.get(rule) ?? (await makeValues(rule, run, inputs));
  KNOWN.set(rule, values);
  return values;
}
