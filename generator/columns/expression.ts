import { compile } from '../../src/engines/dialect.js';
import { duckdb } from '../../src/engines/duckdb/dialect.js';
import { causeOf } from '../../src/engines/duckdb/engine.js';
import { fromDuckdb } from '../../src/engines/duckdb/types.js';
import { drawBelow, within } from '../../src/plan/draw.js';
import { cast, input, nullOf, shared, toFloat, type Expr, type SqlText } from '../../src/plan/expr.js';
import { isNested, TEXT, type ColumnType } from '../../src/schema/types.js';
import { firstOf, PRESENTING } from '../spec/conflicts.js';
import type { Rule } from '../spec/rules.js';
import { CLOCKS, RANDOMS, type Mention } from '../sql/mentions.js';
import { mentionsIn } from '../sql/parse.js';
import { toTry } from './finish.js';
import type { Frame, Made } from './frame.js';
import { columnNamed, placeOf } from './places.js';

const RANDOM_DIGITS = 15;

/** Any list or map that SQL makes may hold nulls, and DuckDB's widest integers are decimals elsewhere. */
function portable(type: ColumnType): ColumnType {
  if (type.kind === 'list') return { ...type, element: portable(type.element), holdsNulls: true };
  if (type.kind === 'map') return { ...type, value: portable(type.value), holdsNulls: true };
  if (type.kind === 'struct')
    return {
      ...type,
      fields: type.fields.map(({ name, type: inner }, index) => ({
        name: name || `field_${index}`,
        type: portable(inner),
      })),
    };
  if (type.kind !== 'native') return type;
  return type.name.endsWith('hugeint') ? { kind: 'decimal', precision: 38, scale: 0 } : TEXT;
}

async function argumentFor(
  { name, isCall }: Mention,
  draws: number,
  rule: Rule,
  frame: Frame,
): Promise<Expr> {
  if (isCall && RANDOMS.has(name))
    return shared(
      toFloat(drawBelow(10 ** RANDOM_DIGITS, within(await placeOf(rule, frame), draws)), -RANDOM_DIGITS),
    );
  const clock = isCall || !frame.find(name, rule) ? CLOCKS.get(name.toLowerCase()) : undefined;
  if (clock === undefined) return (await columnNamed(frame, name, rule.site.at('expr'), rule)).expr;
  const now = frame.run.now();
  return clock === 'date'
    ? cast(now, { kind: 'date' })
    : cast(now, { kind: 'timestamp', precision: 6, zoned: clock === 'instant' });
}

/** The value of a rule's `expr`. */
export async function sqlOf(rule: Rule, frame: Frame): Promise<Made> {
  const { engine } = frame.run;
  const site = rule.site.at('expr');
  const { expr: given = '' } = rule.options;
  const sql =
    (typeof given === 'string' ? given : given.duckdb) ?? site.fail('it has no text for duckdb. Give one.');
  const [args, pieces]: [Expr[], SqlText] = [[], []];
  let [done, draws] = [0, 0];
  for (const mention of await mentionsIn(engine, sql).catch(site.rethrow)) {
    pieces.push(sql.slice(done, mention.start), args.length);
    args.push(await argumentFor(mention, draws, rule, frame));
    [done, draws] = [mention.end, draws + Number(mention.isCall && RANDOMS.has(mention.name))];
  }
  const node = {
    node: 'sql',
    // The line break ends any comment in the user's text.
    texts: { duckdb: [...pieces, `${sql.slice(done)}\n`] },
    lacks: {},
    args,
    type: TEXT,
  } as const satisfies Expr;

  // Columns of a relation, since the engine would fold a constant null into an untyped one.
  const stand = args.map((arg, index) => ({ name: `argument_${index}`, type: arg.type }));
  const { values } = compile(
    duckdb,
    [{ ...node, args: stand.map(({ name, type }) => input(name, type)) }],
    '',
  );
  const nulls = compile(
    duckdb,
    stand.map(({ type }) => nullOf(type)),
    '',
  ).values.map((value, index) => `, ${value} AS argument_${index}`);
  const [found] = await engine
    .describe(`SELECT ${values.join()} FROM (SELECT 0${nulls.join('')})`)
    .catch((error: unknown) =>
      site.fail(`it does not fit the types of its columns: ${causeOf(error)}. Cast them.`),
    );
  const own = portable(found ? fromDuckdb(found.type) : TEXT);
  const isTyped =
    rule.type &&
    !rule.options.json &&
    !firstOf(rule.options, ...PRESENTING) &&
    rule.type.kind !== 'text' &&
    rule.type.kind !== 'binary' &&
    rule.type.kind !== 'json';
  const expr = shared(
    cast(node, isTyped && rule.type ? (isNested(rule.type) ? portable(rule.type) : rule.type) : own),
  );
  toTry(rule, frame, expr);
  return { expr, mayBeNull: true };
}
