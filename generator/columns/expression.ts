// Implements a column's `expr` option, the user's own SQL. Column names, random calls and clock calls in the
// SQL become arguments that keytwin supplies, so the result is repeatable. DuckDB's SQL is translated for
// Spark and BigQuery where possible, unless the spec gives a text for each engine.

import { backendNamed } from '../../src/backend/lookup.js';
import { causeOf, type DuckDb } from '../../src/duckdb/duckdb.js';
import { InputError } from '../../src/errors/input-error.js';
import { drawBelow, within } from '../../src/plan/draw.js';
import {
  cast,
  ENGINES,
  shared,
  toFloat,
  type EngineName,
  type Expr,
  type PerEngine,
  type SqlText,
} from '../../src/plan/expr.js';
import { hasWidth, isNested, TEXT, type ColumnType } from '../../src/schema/types.js';
import { firstOption, FORMAT_OPTIONS } from '../spec/conflicts.js';
import type { Rule } from '../spec/rule.js';
import type { SpecLocation } from '../spec/location.js';
import { checkForeign } from '../sql/foreign.js';
import { CLOCKS, RANDOMS, type Mention } from '../sql/mentions.js';
import { mentionsIn } from '../sql/parse.js';
import { translate } from '../sql/translate.js';
import { argumentName, portable, typesOf } from '../sql/typing.js';
import { addTrial } from './finish.js';
import type { Frame, ColumnValue } from './frame.js';
import { columnNamed, drawContextOf } from './draw-context.js';

const RANDOM_DIGITS = 15;

async function argumentFor(
  { name, isCall }: Mention,
  draws: number,
  location: SpecLocation,
  rule: Rule,
  frame: Frame,
): Promise<Expr> {
  if (isCall && RANDOMS.has(name)) {
    const at = within(await drawContextOf(rule, frame), draws);
    return shared(toFloat(drawBelow(10 ** RANDOM_DIGITS, at), -RANDOM_DIGITS));
  }
  const clock = isCall || !frame.find(name, rule) ? CLOCKS.get(name.toLowerCase()) : undefined;
  if (clock === undefined) return (await columnNamed(frame, name, location, rule)).expr;
  const now = frame.run.now();
  return clock === 'date'
    ? cast(now, { kind: 'date' })
    : cast(now, { kind: 'timestamp', precision: 6, zoned: clock === 'instant' });
}

/**
 * Collects the arguments of a rule's SQL texts. The texts for all engines share one argument for each column,
 * and one for their first random call, their second, and so on.
 */
function argumentCollector(
  rule: Rule,
  frame: Frame,
): { args: Expr[]; indexesOf: (mentions: Mention[], location: SpecLocation) => Promise<number[]> } {
  const [args, keys]: [Expr[], string[]] = [[], []];
  async function indexesOf(mentions: Mention[], location: SpecLocation): Promise<number[]> {
    const indexes: number[] = [];
    let draws = 0;
    for (const mention of mentions) {
      const isDraw = mention.isCall && RANDOMS.has(mention.name);
      const key = JSON.stringify(isDraw ? draws : [mention.name, mention.isCall]);
      if (!keys.includes(key)) {
        args.push(await argumentFor(mention, draws, location, rule, frame));
        keys.push(key);
      }
      indexes.push(keys.indexOf(key));
      draws += Number(isDraw);
    }
    return indexes;
  }
  return { args, indexesOf };
}

/** Splits SQL around its mentions, and puts the index of an argument in place of each. */
function splitAtMentions(sql: string, mentions: Mention[], indexes: number[]): SqlText {
  const between = (index: number): string => sql.slice(mentions[index - 1]?.end ?? 0, mentions[index]?.start);
  // The line break ends any comment in the user's text.
  return [
    ...indexes.flatMap((argument, index) => [between(index), argument]),
    `${between(mentions.length)}\n`,
  ];
}

async function typeOfText(duckdb: DuckDb, text: SqlText, args: Expr[]): Promise<ColumnType> {
  const sql = text.map((piece) => (typeof piece === 'number' ? `(${argumentName(piece)})` : piece)).join('');
  const [type = TEXT] = await typesOf(duckdb, `SELECT (${sql})`, args).catch((error: unknown) => {
    throw new InputError(`it does not fit the types of its columns: ${causeOf(error)}. Cast them.`);
  });
  return type;
}

/** Returns the type to cast the SQL's result to, or undefined if finishValue does the conversion. */
function declaredType({ type, options }: Rule): ColumnType | undefined {
  if (!type || options.json || firstOption(options, ...FORMAT_OPTIONS) || hasWidth(type)) return undefined;
  return isNested(type) ? portable(type) : type;
}

export async function sqlOf(rule: Rule, frame: Frame): Promise<ColumnValue> {
  const { duckdb } = frame.run;
  const location = rule.location.at('expr');
  const { expr: given = '' } = rule.options;
  const isSingle = typeof given === 'string';
  const own: PerEngine<string> = isSingle ? { duckdb: given } : given;
  const locationOf = (name: EngineName): SpecLocation => (isSingle ? location : location.at(name));
  if (ENGINES.every((name) => own[name] === undefined))
    location.fail('it has no text. Give one, or one for each engine.');

  const { args, indexesOf } = argumentCollector(rule, frame);
  const [texts, lacks]: [PerEngine<SqlText>, PerEngine<string>] = [{}, {}];
  let found: { type: ColumnType; translation?: Expr } | undefined;
  let why = '';
  if (own.duckdb !== undefined) {
    const { tree, mentions } = await mentionsIn(duckdb, own.duckdb).catch(locationOf('duckdb').rethrow);
    const indexes = await indexesOf(mentions, locationOf('duckdb'));
    texts.duckdb = splitAtMentions(own.duckdb, mentions, indexes);
    found = { type: await typeOfText(duckdb, texts.duckdb, args).catch(locationOf('duckdb').rethrow) };
    const located = new Map(mentions.map(({ location }, index) => [location, indexes[index] as number]));
    const translation = isSingle ? await translate(duckdb, tree, located, args) : undefined;
    if (typeof translation === 'string') why = `, and keytwin cannot translate ${translation}`;
    else found.translation = translation;
  }
  for (const name of ENGINES) {
    const text = own[name];
    if (text === undefined) continue;
    const rules = await backendNamed(name).expressionRules?.();
    if (!rules) continue;
    const isColumn = (word: string): boolean => frame.find(word, rule) !== undefined;
    const { sql, mentions } = locationOf(name).guard(() => checkForeign(name, rules, text, isColumn));
    texts[name] = splitAtMentions(sql, mentions, await indexesOf(mentions, locationOf(name)));
  }
  for (const name of ENGINES)
    lacks[name] =
      `${location.name} has no text for ${name}${why}. Give one, as in expr: { ${isSingle ? 'duckdb: …, ' : '…, '}${name}: … }.`;

  const type =
    found?.type ??
    portable(
      rule.type ??
        location.fail('with no text for duckdb, keytwin cannot tell its type. Give the column a type.'),
    );
  const expr = shared(cast({ node: 'sql', texts, lacks, args, ...found, type }, declaredType(rule) ?? type));
  addTrial(rule, frame, expr);
  return { expr, mayBeNull: true };
}
