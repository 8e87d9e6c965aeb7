import {
  classesOf,
  classFields,
  type FillerColumn,
  type Manifest,
  type ManifestColumn,
} from '../../src/histogram/manifest.js';
import { constantAt, wideDraw, type Location } from '../../src/plan/draw.js';
import {
  cast,
  coalesce,
  equal,
  integerAt,
  isNull,
  modulo,
  nullOf,
  pick,
  shared,
  when,
  type Expr,
} from '../../src/plan/expr.js';
import { labelsOf, TEXT } from '../../src/schema/types.js';
import { hasPositions } from '../../src/workload/positions.js';
import { lookUp, type KeyName } from '../keys/naming.js';
import { conditionsOf, holds, literalIn, type Condition } from './cells.js';
import { comparedValues, type Side } from './compared.js';
import { gridOf } from './grid.js';
import { literalsOf, numberAtIndex, orderedValue, type Drawn } from './ordered.js';
import { capacityOf, constantText, templatesFor, textAtIndex, type Template } from './templates.js';

/** So many templates are looked at for one that has enough texts. */
const CANDIDATES = 8;

function bestTemplate(conditions: Condition[], column: FillerColumn, distinct: number): Template | undefined {
  const longest = (column.type.kind === 'text' ? column.type.length : undefined) ?? Infinity;
  const free = Math.ceil(Math.log(distinct) / Math.log(20));
  let best: Template | undefined;
  let seen = 0;
  for (const template of templatesFor(conditions, {
    width: Math.round(column.meanWidth ?? 8),
    longest,
    free,
  })) {
    if (!best || capacityOf(template) > capacityOf(best)) best = template;
    if (
      capacityOf(best) >= distinct ||
      ++seen === CANDIDATES ||
      conditions.some((one) => literalIn(one) !== undefined)
    )
      break;
  }
  return best;
}

function textValue(column: FillerColumn, { classes, at, onMiss }: Drawn, place: Expr, growth: number): Expr {
  const conditions = conditionsOf(classes);
  const supplies = classes.list.map((own) => {
    const distinct = Math.max(1, Math.ceil(own.distinct * growth));
    const found = bestTemplate(conditions(own), column, distinct);
    if (!found) onMiss();
    const template = found ?? constantText('');
    return { template, count: Math.min(distinct, capacityOf(template)) };
  });
  const index = shared(
    modulo(
      wideDraw(at),
      numberAtIndex(
        supplies.map(({ count }) => BigInt(count)),
        place,
      ),
    ),
  );
  const alphabets = [...new Set(supplies.map(({ template }) => template.alphabet))];
  const groups = alphabets.map((alphabet) =>
    supplies.filter(({ template }) => template.alphabet === alphabet),
  );
  const of = (number: (supply: (typeof supplies)[number], group: number) => number): Expr =>
    shared(
      integerAt(
        supplies.map((supply) => number(supply, alphabets.indexOf(supply.template.alphabet))),
        place,
      ),
    );
  const within = groups.length === 1 ? place : of((supply, group) => groups[group]?.indexOf(supply) ?? 0);
  const cases = groups.map((group, i) => ({
    from: BigInt(i),
    value: textAtIndex(group, within, index, constantAt(at, 'text')),
  }));
  return cases.length === 1 && cases[0]
    ? cases[0].value
    : lookUp(
        of((_, group) => group),
        cases,
        TEXT,
      );
}

function labelValue(labels: string[], { classes, at, onMiss }: Drawn, place: Expr): Expr {
  const lists = classes.list.map(conditionsOf(classes)).map((conditions) => {
    const fitting = labels.filter((label) => holds(label, conditions));
    if (fitting.length === 0) onMiss();
    return fitting.length > 0 ? fitting : labels.slice(0, 1);
  });
  const cases = lists.map((list, i) => ({
    from: BigInt(i),
    value: pick(list, modulo(wideDraw(at), Math.max(1, list.length))),
  }));
  return lookUp(place, cases, TEXT);
}

interface ClassSettings {
  /** Reads one of the histogram's fields. */
  fieldOf(name: string): Expr;
  locationOf(column: ManifestColumn): Location;
  /** Filler for the column that is never null. */
  plain(column: FillerColumn): Expr;
  /** How many times as many values the column has in the twin. */
  growthOf(column: FillerColumn): number;
  positionOf(column: ManifestColumn): ReturnType<NonNullable<KeyName['positionOf']>>;
  onMiss(column: ManifestColumn): void;
}

function valueOf(column: FillerColumn, drawn: Drawn, settings: ClassSettings): Expr {
  const { type, classes } = drawn;
  if (classes.list.length === 0) return nullOf(type);
  if (classes.tests.length > 0 && hasPositions(type))
    return orderedValue(drawn, gridOf(type, literalsOf(drawn)));
  const [labels, place] = [labelsOf(type), shared(coalesce(drawn.place, 0))];
  let value: Expr;
  if (classes.tests.length === 0) value = settings.plain(column);
  else if (labels) value = cast(labelValue(labels, drawn, place), type);
  else if (type.kind === 'text')
    value = cast(textValue(column, drawn, place, settings.growthOf(column)), type);
  else {
    // No made-up UUID is one that a query names.
    const literals = classes.list.map(conditionsOf(classes)).map(([own]) => (own && literalIn(own)) ?? '');
    const literal = shared(pick(literals, place));
    value = when(
      equal(
        integerAt(
          literals.map(({ length }) => length),
          place,
        ),
        0,
      ),
      settings.plain(column),
      cast(literal, type),
    );
  }
  return when(isNull(drawn.place), nullOf(value.type), value);
}

/** The value of each filler column that queries test: one of its row's class. */
export function classedValues(manifest: Manifest, settings: ClassSettings): Map<ManifestColumn, Expr> {
  if (classFields(manifest).length === 0) return new Map();
  const compared = (manifest.comparisons ?? []).flatMap(({ left, right }) => [left, right]);
  const sides = new Map<string, Side>();
  for (const column of manifest.columns) {
    const given = classesOf(column);
    if (!given) continue;
    const growth = column.role === 'filler' && hasPositions(column.type) ? settings.growthOf(column) : 1;
    const classes = {
      ...given,
      list: given.list.map((own) => ({ ...own, distinct: Math.ceil(own.distinct * growth) })),
    };
    const isGiven = column.role === 'key' && compared.includes(column.name);
    const position = isGiven ? settings.positionOf(column) : undefined;
    if (isGiven && !position) settings.onMiss(column);
    else if (classes.list.length > 0 || column.role === 'filler')
      sides.set(column.name, {
        type: column.type,
        classes,
        place: settings.fieldOf(classes.field),
        at: settings.locationOf(column),
        onMiss: () => settings.onMiss(column),
        given: position,
      });
  }
  const links = (manifest.comparisons ?? []).flatMap(({ field, literals, ...names }) => {
    const [left, right] = [sides.get(names.left), sides.get(names.right)];
    return left?.classes.list.length && right?.classes.list.length
      ? { left, right, literals, outcome: settings.fieldOf(field) }
      : [];
  });
  const together = comparedValues(links);
  return new Map(
    manifest.columns.flatMap((column) => {
      const side = sides.get(column.name);
      return side && column.role === 'filler'
        ? [[column, together.get(side) ?? valueOf(column, side, settings)] as const]
        : [];
    }),
  );
}
