// The state that is passed around while rules are turned into expressions. A Frame is a scope, like a stack
// frame: one row, struct or list element, in which sibling columns are found by name and each is built once.
// The file also defines the run, table and draw contexts that a frame refers to.

import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import { lanesOf, type Lanes, type DrawContext } from '../../src/plan/draw.js';
import type { Expr, Position } from '../../src/plan/expr.js';
import { findName } from '../../src/schema/columns.js';
import { LIMITS } from '../spec/limits.js';
import type { Rule } from '../spec/rule.js';
import type { SpecLocation } from '../spec/location.js';
import type { Seed, TableSpec } from '../spec/types.js';
import type { Value } from '../values/value-set.js';

/** A column's finished value, nulls included. Its `order` describes the value before nulls were added. */
export interface ColumnValue extends Value {
  /** Set when the value for an orphan reference is sure to be absent from this column's own rows. */
  hasOrphanValue?: boolean;
  meanWidth?: number;
}

/** A value to compute for some rows before any is written, since the user's own SQL or code may fail. */
export interface Trial {
  location: SpecLocation;
  value: Expr;
  /** The most characters that it may have. */
  maxLength?: number;
}

export interface SpecTable {
  name: string;
  rows: number;
  rules: Rule[];
  spec: TableSpec;
  location: SpecLocation;
  trials: Map<Rule, Trial>;
}

/** What all the tables of a run share. */
export interface PlanningRun {
  duckdb: DuckDb;
  tables: SpecTable[];
  locale: string;
  seed: number;
  /** Whether the rows being planned are those of an unbounded stream, past each table's own `rows`. */
  isUnbounded: boolean;
  notices: Set<string>;
  /** The stack of rules that are being built, each needed by the one before it. It detects cycles. */
  chain: Rule[];
  /**
   * Builds a rule's value. It is a member so that a stream can wrap it, and so that imports form no cycle.
   */
  make(rule: Rule, frame: Frame): Promise<ColumnValue>;
  /** The frame of a struct's fields. */
  partsOf(rule: Rule, frame: Frame): Promise<Frame>;
  seedOf(seed: Seed, location: SpecLocation): number;
  /** The run's clock, as a timestamp. */
  now(): Expr;
  pathOf(file: string): string;
}

/** A draw context that also knows its position among the rows, or among the elements of all rows' lists. */
export interface RowContext extends DrawContext {
  /** The position, from 0. It is absent when the draws derive from another value, and so have no order. */
  number?: Expr;
  /** The number of positions. */
  size: number;
}

/** The draw context of a frame. */
export interface FrameContext extends RowContext {
  row: Expr;
  /** The start of the draw path for a column with the `stream` option, or for a group. */
  root: DrawContext['path'];
  /** The element positions of the enclosing lists in this table. */
  positions: Position[];
  /** The same, preceded by those of the enclosing lists in any table that references this one. */
  allPositions: Position[];
  /** When this is true, the row stands for the missing parent of an orphan reference. */
  isOrphan?: Expr;
}

const LANES = new WeakMap<Expr, Lanes>();

/** Returns the lanes of a number, cached so that it is hashed once however many columns draw from it. */
export function lanesFor(number: Expr): Lanes {
  const lanes = LANES.get(number) ?? lanesOf(number);
  LANES.set(number, lanes);
  return lanes;
}

/** The scope of a row, of a struct in it or of a list element. `outer` is the enclosing scope. */
export class Frame {
  private readonly kept = new Map<unknown, Map<string, unknown>>();

  constructor(
    readonly run: PlanningRun,
    readonly table: SpecTable,
    readonly rules: Rule[],
    readonly context: FrameContext,
    readonly outer?: Frame,
  ) {}

  /** The frame of a table's row. */
  static of(
    run: PlanningRun,
    table: SpecTable,
    row: Expr,
    more?: Pick<FrameContext, 'allPositions' | 'isOrphan'>,
  ): Frame {
    const path = [run.seed, table.name];
    const context = {
      row,
      number: row,
      size: table.rows,
      lanes: lanesFor(row),
      path,
      root: path,
      positions: [],
      allPositions: [],
    };
    return new Frame(run, table, table.rules, { ...context, ...more });
  }

  get top(): Frame {
    return this.outer?.top ?? this;
  }

  inner(rules: Rule[], context: Partial<FrameContext>): Frame {
    return new Frame(this.run, this.table, rules, { ...this.context, ...context }, this);
  }

  /**
   * Memoises a result in this frame. Shared nodes are recognised by object identity, so an expression that
   * was built twice would be computed twice.
   */
  async memoize<T>(owner: unknown, what: string, compute: () => T | Promise<T>): Promise<T> {
    const kept = this.kept.get(owner) ?? new Map<string, unknown>();
    this.kept.set(owner, kept);
    if (!kept.has(what)) kept.set(what, await compute());
    return kept.get(what) as T;
  }

  /** Runs a step that may need other columns, and reports a cycle if it comes back to this one. */
  async withCycleCheck<T>(rule: Rule, step: () => Promise<T>): Promise<T> {
    const { chain } = this.run;
    if (chain.includes(rule)) {
      const cycle = [...chain.slice(chain.indexOf(rule)), rule].map(({ path }) => path.join('.'));
      rule.location.fail(
        `these columns need each other in a cycle: ${cycle.join(' → ')}. Give one its own values.`,
      );
    }
    if (chain.push(rule) > LIMITS.chain)
      rule.location.fail(
        `it ends a chain of more than ${LIMITS.chain} columns that each need the next. Shorten it.`,
      );
    const result = await step().catch(rule.location.rethrow);
    chain.pop();
    return result;
  }

  make(rule: Rule): Promise<ColumnValue> {
    return this.memoize(rule, 'value', () => this.withCycleCheck(rule, () => this.run.make(rule, this)));
  }

  /**
   * Resolves a name in this scope or the nearest enclosing one. For `a.b` it returns the rules of both a and
   * b. A nested rule never finds itself (`asker`), so a field can use an outer column of the same name.
   */
  find(name: string, asker?: Rule): { frame: Frame; rules: Rule[] } | undefined {
    const rules = resolvePath(
      this.rules.filter((rule) => rule !== asker || !this.outer),
      name,
      (rule) => rule.fields,
    );
    return rules ? { frame: this, rules } : this.outer?.find(name, asker);
  }

  unknown(name: string): string {
    return unknownColumn(this.table, name, this.rules);
  }
}

/** Returns the message for an unknown column. `nearer` holds the rules of an inner scope, to suggest too. */
export function unknownColumn(table: SpecTable, name: string, nearer: Rule[] = []): string {
  const names = (rules: Rule[], prefix = ''): string[] =>
    rules.flatMap((rule) =>
      rule.name.startsWith('[')
        ? []
        : [prefix + rule.name, ...names(rule.fields ?? [], `${prefix}${rule.name}.`)],
    );
  return `${table.name} has no column ${quoted(name)}. ${suggestion(name, [...new Set(names([...nearer, ...table.rules]))])}`;
}

/**
 * Returns the rules along a dotted name. A column's name may itself hold dots, so longer names are tried
 * first.
 */
export function resolvePath(
  rules: Rule[],
  name: string,
  partsOf: (rule: Rule) => Rule[] | undefined,
): Rule[] | undefined {
  const names = rules.map((rule) => rule.name);
  const pieces = name.split('.');
  for (let count = pieces.length; count > 0; count--) {
    const rule = rules[names.indexOf(findName(pieces.slice(0, count).join('.'), names) ?? '')];
    const rest =
      rule &&
      (count === pieces.length
        ? []
        : resolvePath(partsOf(rule) ?? [], pieces.slice(count).join('.'), partsOf));
    if (rule && rest) return [rule, ...rest];
  }
  return undefined;
}
