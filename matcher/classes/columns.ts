// The entry point for filler columns that a workload's queries filter on. A predicate class is a set of values that
// no predicate tells apart. The histogram records each row's class, and this folder generates a value of that class,
// so each filter selects as many rows in the twin as in the source.
//
// For example, `price < 10` and `price >= 50` cut a column at 10 and 50, which gives up to five classes: below 10,
// exactly 10, between the two, exactly 50, and above 50. A row of the third class gets some price between 10 and 50.
// Numbers and dates come from ordered.ts, text from templates.ts, and columns compared with each other from
// compared.ts.

import {
  classesOf,
  classFields,
  type FillerColumn,
  type Manifest,
  type ManifestColumn,
} from '../../src/histogram/manifest.js';
import { constantAt, wideDraw, type DrawContext } from '../../src/plan/draw.js';
import * as sql from '../../src/plan/expr.js';
import type { Expr } from '../../src/plan/expr.js';
import { labelsOf, TEXT } from '../../src/schema/types.js';
import { hasPositions } from '../../src/histogram/positions.js';
import { lookUp, type SurrogateKey } from '../keys/mapping.js';
import { conditionsOf, satisfiesAll, literalIn, type Condition } from './conditions.js';
import { comparedValues, type ComparedColumn } from './compared.js';
import { gridOf } from './grid.js';
import { literalsOf, numberAtIndex, orderedValue, type ClassColumn } from './ordered.js';
import { capacityOf, constantText, templatesFor, textAtIndex, type Template } from './templates.js';

/** The search for a template with enough texts stops after this many. */
const CANDIDATES = 8;

function bestTemplate(conditions: Condition[], column: FillerColumn, distinct: number): Template | undefined {
  const longest = (column.type.kind === 'text' ? column.type.length : undefined) ?? Infinity;
  const free = Math.ceil(Math.log(distinct) / Math.log(20));
  let best: Template | undefined;
  let seen = 0;
  const width = Math.round(column.meanWidth ?? 8);
  const hasLiteral = conditions.some((one) => literalIn(one) !== undefined);
  for (const template of templatesFor(conditions, { width, longest, free })) {
    if (!best || capacityOf(template) > capacityOf(best)) best = template;
    if (capacityOf(best) >= distinct || ++seen === CANDIDATES || hasLiteral) break;
  }
  return best;
}

/**
 * Draws a text from the template of the row's class. Classes whose templates share an alphabet share one expression.
 */
function textValue(
  column: FillerColumn,
  { classes, at, onMiss }: ClassColumn,
  classIndex: Expr,
  growth: number,
): Expr {
  const conditions = conditionsOf(classes);
  const sources = classes.list.map((own) => {
    const distinct = Math.max(1, Math.ceil(own.distinct * growth));
    const found = bestTemplate(conditions(own), column, distinct);
    if (!found) onMiss();
    const template = found ?? constantText('');
    return { template, count: Math.min(distinct, capacityOf(template)) };
  });
  const counts = sources.map(({ count }) => BigInt(count));
  const index = sql.shared(sql.modulo(wideDraw(at), numberAtIndex(counts, classIndex)));
  const alphabets = [...new Set(sources.map(({ template }) => template.alphabet))];
  const groups = alphabets.map((alphabet) =>
    sources.filter(({ template }) => template.alphabet === alphabet),
  );
  const perClass = (number: (source: (typeof sources)[number], group: number) => number): Expr => {
    const numbers = sources.map((source) => number(source, alphabets.indexOf(source.template.alphabet)));
    return sql.shared(sql.integerAt(numbers, classIndex));
  };
  const indexInGroup =
    groups.length === 1 ? classIndex : perClass((source, group) => groups[group]?.indexOf(source) ?? 0);
  const cases = groups.map((group, i) => ({
    from: BigInt(i),
    value: textAtIndex(group, indexInGroup, index, constantAt(at, 'text')),
  }));
  if (cases.length === 1 && cases[0]) return cases[0].value;
  const groupIndex = perClass((_, group) => group);
  return lookUp(groupIndex, cases, TEXT);
}

/** Draws one of the enum or boolean labels that satisfy the row's class. */
function labelValue(labels: string[], { classes, at, onMiss }: ClassColumn, classIndex: Expr): Expr {
  const lists = classes.list.map(conditionsOf(classes)).map((conditions) => {
    const fitting = labels.filter((label) => satisfiesAll(label, conditions));
    if (fitting.length === 0) onMiss();
    return fitting.length > 0 ? fitting : labels.slice(0, 1);
  });
  const cases = lists.map((list, i) => ({
    from: BigInt(i),
    value: sql.pick(list, sql.modulo(wideDraw(at), Math.max(1, list.length))),
  }));
  return lookUp(classIndex, cases, TEXT);
}

interface ClassSettings {
  /** Reads one of the histogram's fields. */
  fieldOf(name: string): Expr;
  locationOf(column: ManifestColumn): DrawContext;
  /** Filler for the column that is never null. */
  plain(column: FillerColumn): Expr;
  /** How many times as many values the column has in the twin. */
  growthOf(column: FillerColumn): number;
  positionOf(column: ManifestColumn): ReturnType<NonNullable<SurrogateKey['positionOf']>>;
  onMiss(column: ManifestColumn): void;
}

function valueOf(column: FillerColumn, classColumn: ClassColumn, settings: ClassSettings): Expr {
  const { type, classes } = classColumn;
  if (classes.list.length === 0) return sql.nullOf(type);
  if (classes.tests.length > 0 && hasPositions(type))
    return orderedValue(classColumn, gridOf(type, literalsOf(classColumn)));
  const [labels, classIndex] = [labelsOf(type), sql.shared(sql.coalesce(classColumn.classIndex, 0))];
  let value: Expr;
  if (classes.tests.length === 0) value = settings.plain(column);
  else if (labels) value = sql.cast(labelValue(labels, classColumn, classIndex), type);
  else if (type.kind === 'text')
    value = sql.cast(textValue(column, classColumn, classIndex, settings.growthOf(column)), type);
  else {
    // This is a UUID column. A literal's class gets that literal, and the rest get filler, which no query names.
    const literals = classes.list.map(conditionsOf(classes)).map(([own]) => (own && literalIn(own)) ?? '');
    const lengths = literals.map(({ length }) => length);
    const literal = sql.cast(sql.shared(sql.pick(literals, classIndex)), type);
    value = sql.when(sql.equal(sql.integerAt(lengths, classIndex), 0), settings.plain(column), literal);
  }
  return sql.when(sql.isNull(classColumn.classIndex), sql.nullOf(value.type), value);
}

/**
 * Returns an expression for each filler column that queries test, which gives a value of the row's predicate class.
 */
export function predicateFiller(manifest: Manifest, settings: ClassSettings): Map<ManifestColumn, Expr> {
  if (classFields(manifest).length === 0) return new Map();
  const compared = (manifest.comparisons ?? []).flatMap(({ left, right }) => [left, right]);
  const classColumns = new Map<string, ComparedColumn>();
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
      classColumns.set(column.name, {
        type: column.type,
        classes,
        classIndex: settings.fieldOf(classes.field),
        at: settings.locationOf(column),
        onMiss: () => settings.onMiss(column),
        given: position,
      });
  }
  const comparisons = (manifest.comparisons ?? []).flatMap(({ field, literals, ...names }) => {
    const [left, right] = [classColumns.get(names.left), classColumns.get(names.right)];
    return left?.classes.list.length && right?.classes.list.length
      ? { left, right, literals, outcome: settings.fieldOf(field) }
      : [];
  });
  const together = comparedValues(comparisons);
  return new Map(
    manifest.columns.flatMap((column) => {
      const classColumn = classColumns.get(column.name);
      return classColumn && column.role === 'filler'
        ? [[column, together.get(classColumn) ?? valueOf(column, classColumn, settings)] as const]
        : [];
    }),
  );
}
