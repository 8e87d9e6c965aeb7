import { chance, wideDraw, within } from '../../src/plan/draw.js';
import { coalesce, constant, isNull, nullOf, shared, when, xor, type Expr } from '../../src/plan/expr.js';
import type { Rule } from '../spec/rules.js';
import type { Site } from '../spec/site.js';
import { identityOf } from '../values/values.js';
import { lanesFor, type Frame, type Made, type Place } from './frame.js';
import { nullPlugin } from './plugins.js';

/** Stands for null among identities. */
const NULL_IDENTITY = 2n ** 62n + 0x2545f491n;

/** Null where `test` holds. */
export function nullWhere(made: Made, test: Expr | undefined): Made {
  if (test === undefined) return made;
  return { ...made, expr: when(test, nullOf(made.expr.type), made.expr), mayBeNull: true };
}

/** A column by name, from wherever a rule stands. A field is null where a struct around it is. */
export async function columnNamed(frame: Frame, name: string, site: Site, asker?: Rule): Promise<Made> {
  const found = frame.find(name, asker) ?? site.fail(frame.unknown(name));
  async function inside(outer: Frame, [rule, ...rest]: Rule[]): Promise<Made> {
    if (rest.length === 0) return outer.make(rule as Rule);
    const made = await inside(await outer.run.partsOf(rule as Rule, outer), rest);
    return nullWhere(made, await missingOf(rule as Rule, outer));
  }
  return inside(found.frame, found.rules);
}

/** The columns in a rule's `from`. */
export function basesOf(rule: Rule, frame: Frame): Promise<Made[]> {
  return frame.once(rule, 'bases', async () => {
    const bases: Made[] = [];
    for (const name of [rule.options.from ?? []].flat())
      bases.push(await columnNamed(frame, name, rule.site.at('from'), rule));
    return bases;
  });
}

function identityOfAll(frame: Frame, bases: Made[]): Promise<Expr> {
  const [last, earlier] = [bases.at(-1) as Made, bases.slice(0, -1)];
  const own = (): Expr => {
    const identity = identityOf(last);
    return last.mayBeNull
      ? when(isNull(last.expr), constant(NULL_IDENTITY), coalesce(identity, NULL_IDENTITY))
      : identity;
  };
  if (earlier.length === 0) return frame.top.once(last, 'identity', () => shared(own()));
  return identityOfAll(frame, earlier).then((before) =>
    shared(xor(wideDraw({ lanes: lanesFor(before), path: ['from'] }), own())),
  );
}

/** Where a rule's draws come from: its row or element, or the values that it is derived from. */
export async function placeOf(rule: Rule, frame: Frame, stream = rule.options.stream): Promise<Place> {
  const { spot, run } = frame;
  const bases = await basesOf(rule, frame);
  const seeded = ([inherited = 0, ...names]: Place['path']): Place['path'] => [
    rule.options.seed === undefined ? inherited : run.seedOf(rule.options.seed, rule.site),
    ...names,
  ];
  // No column has an empty name, so these paths meet no column's.
  if (bases.length === 0) {
    const { lanes, number, size } = spot;
    return {
      lanes,
      number,
      size,
      path: seeded(stream ? [...spot.root, '', stream] : [...spot.path, rule.name]),
    };
  }
  const lanes = lanesFor(await identityOfAll(frame, bases));
  return { lanes, size: spot.size, path: seeded([run.seed, '', ...(stream ? ['', stream] : rule.path)]) };
}

/** Where the value is null. Columns of one stream still have nulls of their own. */
export function missingOf(rule: Rule, frame: Frame): Promise<Expr | undefined> {
  return frame.once(rule, 'missing', async () => {
    const { nulls, plugins } = rule.options;
    if (!nulls && !plugins?.null) return undefined;
    const at = within(await placeOf(rule, frame, ''), 'null');
    return shared(nulls ? chance(nulls, at) : nullPlugin(rule, frame, at));
  });
}
