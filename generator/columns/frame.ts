import type { Engine } from '../../src/engines/duckdb/engine.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import { lanesOf, type Lanes, type Location } from '../../src/plan/draw.js';
import type { Expr, Position } from '../../src/plan/expr.js';
import { findName } from '../../src/schema/columns.js';
import { LIMITS } from '../spec/limits.js';
import type { Rule } from '../spec/rules.js';
import type { Site } from '../spec/site.js';
import type { Seed, TableSpec } from '../spec/types.js';
import type { Value } from '../values/values.js';

/** A finished value, nulls included. Its `order` is that of the value before any null. */
export interface Made extends Value {
  /** Set where an orphan's value is one that no row of the table has. */
  isFresh?: boolean;
  meanWidth?: number;
}

/** A value to try on some rows before any is written, since the user's own text or code may fail. */
export interface Trial {
  site: Site;
  value: Expr;
  /** The most characters that it may have. */
  longest?: number;
}

export interface Table {
  name: string;
  rows: number;
  rules: Rule[];
  spec: TableSpec;
  site: Site;
  trials: Map<Rule, Trial>;
}

/** What all the tables of a run share. */
export interface Run {
  engine: Engine;
  tables: Table[];
  locale: string;
  seed: number;
  /** Whether the rows are those that a stream has past each table's own. */
  isEndless: boolean;
  notices: Set<string>;
  /** The rules that are being made, each for the one before it. */
  chain: Rule[];
  make(rule: Rule, frame: Frame): Promise<Made>;
  /** The frame of a struct's fields. */
  partsOf(rule: Rule, frame: Frame): Promise<Frame>;
  seedOf(seed: Seed, site: Site): number;
  /** The run's clock, as a timestamp. */
  now(): Expr;
  pathOf(file: string): string;
}

/** A place that draws come from. */
export interface Place extends Location {
  /** Counts the places from 0. Absent where the draws follow another value, and so have no order of their own. */
  number?: Expr;
  /** How many places there are. */
  size: number;
}

export interface Spot extends Place {
  row: Expr;
  /** What the paths of streams start with. */
  root: Location['path'];
  /** Those of the lists around it in its own table. */
  positions: Position[];
  /** Those of any list around it, also in a table that references this one. */
  allPositions: Position[];
  /** Where it holds, the row stands for a parent that the table lacks. */
  isOrphan?: Expr;
}

const LANES = new WeakMap<Expr, Lanes>();

/** Mixes each number once, however many columns follow it. */
export function lanesFor(number: Expr): Lanes {
  const lanes = LANES.get(number) ?? lanesOf(number);
  LANES.set(number, lanes);
  return lanes;
}

/** A row, a struct in it or an element of a list: where sibling columns are made, each once. */
export class Frame {
  private readonly kept = new Map<unknown, Map<string, unknown>>();

  constructor(
    readonly run: Run,
    readonly table: Table,
    readonly rules: Rule[],
    readonly spot: Spot,
    readonly outer?: Frame,
  ) {}

  /** The frame of a table's row. */
  static of(run: Run, table: Table, row: Expr, more?: Pick<Spot, 'allPositions' | 'isOrphan'>): Frame {
    const path = [run.seed, table.name];
    const spot = {
      row,
      number: row,
      size: table.rows,
      lanes: lanesFor(row),
      path,
      root: path,
      positions: [],
      allPositions: [],
    };
    return new Frame(run, table, table.rules, { ...spot, ...more });
  }

  get top(): Frame {
    return this.outer?.top ?? this;
  }

  inner(rules: Rule[], spot: Partial<Spot>): Frame {
    return new Frame(this.run, this.table, rules, { ...this.spot, ...spot }, this);
  }

  /** Gives the same result each time, which keeps what it shares shared. */
  async once<T>(owner: unknown, what: string, compute: () => T | Promise<T>): Promise<T> {
    const kept = this.kept.get(owner) ?? new Map<string, unknown>();
    this.kept.set(owner, kept);
    if (!kept.has(what)) kept.set(what, await compute());
    return kept.get(what) as T;
  }

  /** Runs a step that may need other columns, and names the cycle if it comes back to this one. */
  async needing<T>(rule: Rule, step: () => Promise<T>): Promise<T> {
    const { chain } = this.run;
    if (chain.includes(rule)) {
      const cycle = [...chain.slice(chain.indexOf(rule)), rule].map(({ path }) => path.join('.'));
      rule.site.fail(
        `these columns need each other in a cycle: ${cycle.join(' → ')}. Give one its own values.`,
      );
    }
    if (chain.push(rule) > LIMITS.chain)
      rule.site.fail(
        `it ends a chain of more than ${LIMITS.chain} columns that each need the next. Shorten it.`,
      );
    const result = await step().catch(rule.site.rethrow);
    chain.pop();
    return result;
  }

  make(rule: Rule): Promise<Made> {
    return this.once(rule, 'value', () => this.needing(rule, () => this.run.make(rule, this)));
  }

  /** The nearest column of that name, a sibling first, and then each field that follows it after a dot. */
  find(name: string, asker?: Rule): { frame: Frame; rules: Rule[] } | undefined {
    const rules = descend(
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

/** `nearer` are the rules that a name may mean before the table's own. */
export function unknownColumn(table: Table, name: string, nearer: Rule[] = []): string {
  const names = (rules: Rule[], prefix = ''): string[] =>
    rules.flatMap((rule) =>
      rule.name.startsWith('[')
        ? []
        : [prefix + rule.name, ...names(rule.fields ?? [], `${prefix}${rule.name}.`)],
    );
  return `${table.name} has no column ${quoted(name)}. ${suggestion(name, [...new Set(names([...nearer, ...table.rules]))])}`;
}

/** The rules along a dotted name. A name may itself hold dots. */
export function descend(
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
      (count === pieces.length ? [] : descend(partsOf(rule) ?? [], pieces.slice(count).join('.'), partsOf));
    if (rule && rest) return [rule, ...rest];
  }
  return undefined;
}
