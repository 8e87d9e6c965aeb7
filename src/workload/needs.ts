import type { Comparison, Step, Test } from '../histogram/classes.js';
import { labelsOf, type Column, type ColumnType } from '../schema/types.js';
import { ascending, familyOf, hasPositions, positionOf, spell, spellNumber, typeAfter } from './positions.js';
import type { Catalogued, ColumnValue } from './values.js';

/** What a workload needs kept of one column. */
class ColumnNeeds {
  isJoined = false;
  isGrouped = false;
  /** Set once some query looks at it, if only for NULL. */
  isTested = false;
  private readonly cuts = new Map<string, { steps: Step[]; literals: Set<string>; isOrdered: boolean }>();
  private readonly others = new Map<string, Test>();

  constructor(private readonly type: ColumnType) {}

  /** Records literals that the column, after the steps, is compared with. False if one is no value of that type. */
  cut(steps: Step[], texts: string[], isOrdered: boolean): boolean {
    const type = typeAfter(this.type, steps);
    const literals = type && literalsFor(type, texts, isOrdered);
    if (!type || !literals) return false;
    const key = JSON.stringify(steps);
    const cut = this.cuts.get(key) ?? { steps, literals: new Set<string>(), isOrdered: false };
    for (const literal of literals) cut.literals.add(literal);
    cut.isOrdered ||= hasPositions(type) || (isOrdered && type.kind === 'text');
    this.cuts.set(key, cut);
    this.isTested = true;
    return true;
  }

  /** The parts of a moment that are tested, other than the year. Each cuts a class into many stretches. */
  cycles(): string[] {
    const parts = [...this.cuts.values()].flatMap(({ steps }) => steps[0]?.fn ?? []);
    return hasPositions(this.type) ? parts.filter((part) => part !== 'year') : [];
  }

  add(test: Test): void {
    this.others.set(JSON.stringify(test), test);
    this.isTested = true;
  }

  /** With literals in order. Those of text get theirs from the collation, later. */
  tests(): Test[] {
    const cuts = [...this.cuts.values()].map(({ steps, literals, isOrdered }): Test => {
      const type = typeAfter(this.type, steps) ?? this.type;
      const sorted = hasPositions(type)
        ? [...literals]
            .map((text) => positionOf(type, text) ?? 0n)
            .sort(ascending)
            .map((at) => spell(type, at))
        : [...literals];
      return { kind: 'literals', steps, literals: sorted, isOrdered };
    });
    return [...cuts, ...this.others.values()];
  }
}

/** The canonical spellings of literals, as a column of this type takes them. */
function literalsFor(type: ColumnType, texts: string[], isOrdered: boolean): string[] | undefined {
  const family = familyOf(type);
  if (family === 'text') return texts;
  if (family === 'uuid') return isOrdered ? undefined : texts.map((text) => text.toLowerCase());
  // Servers order labels in different ways, and the number of a label may stand for it.
  if (family === 'label')
    return isOrdered || type.kind === 'boolean' || texts.some((text) => /^\d+$/.test(text))
      ? labelsOf(type)
      : texts;
  if (family === undefined) return undefined;
  const literals: string[] = [];
  for (const text of texts) {
    if (/^[+-]?infinity$/i.test(text) && !isOrdered) return undefined;
    const at = positionOf(type, text);
    const literal = at === undefined ? '' : spell(type, at);
    if (positionOf(type, literal) === undefined) return undefined;
    // Engines differ on whether text with a time of day is cut to a date.
    literals.push(literal, ...(type.kind === 'date' ? [literal.slice(0, 10)] : []));
  }
  return literals;
}

export type Role = 'key' | 'kept' | 'filler';

/** What a whole workload needs kept. */
export class Needs {
  readonly columns = new Map<Column, ColumnNeeds>();
  private readonly pairs = new Map<
    Catalogued,
    Map<string, { left: Column; right: Column; at: Set<bigint> }>
  >();

  /** `timeZone` is the one in which the source evaluates the queries. */
  constructor(
    readonly roleOf: (column: Column) => Role,
    readonly timeZone = 'UTC',
  ) {}

  of(column: Column): ColumnNeeds {
    const needs = this.columns.get(column) ?? new ColumnNeeds(column.type);
    this.columns.set(column, needs);
    return needs;
  }

  /** Records that `a - b` is compared with a distance. */
  compare(a: ColumnValue, b: ColumnValue, distance: bigint): void {
    const { table } = a;
    const isSwapped = table.columns.indexOf(a.column) > table.columns.indexOf(b.column);
    const [left, right] = isSwapped ? [b.column, a.column] : [a.column, b.column];
    const pairs =
      this.pairs.get(table) ?? new Map<string, { left: Column; right: Column; at: Set<bigint> }>();
    const key = JSON.stringify([left.name, right.name]);
    pairs.set(key, {
      left,
      right,
      at: (pairs.get(key)?.at ?? new Set<bigint>()).add(isSwapped ? -distance : distance),
    });
    this.pairs.set(table, pairs);
    for (const column of [left, right]) this.of(column).isTested = true;
  }

  comparisons(table: Catalogued): Omit<Comparison, 'field'>[] {
    return [...(this.pairs.get(table)?.values() ?? [])].map(({ left, right, at }) => ({
      left: left.name,
      right: right.name,
      literals: [...at].sort(ascending).map(spellNumber),
    }));
  }
}
