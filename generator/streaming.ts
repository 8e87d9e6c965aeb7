// Adapts the planning of a spec to `stream`. It makes `now()` the time of each batch, lets columns read the
// fields of input records, and collects what the streamer needs to know about the tables.

import { epochMicros, input, nodesIn, shared, type Expr } from '../src/plan/expr.js';
import { ROW, type Plan } from '../src/plan/plan.js';
import { findName } from '../src/schema/columns.js';
import { BIGINT, type ColumnType } from '../src/schema/types.js';
import type { Frame, ColumnValue, PlanningRun, SpecTable } from './columns/frame.js';
import { parentOf } from './columns/parents.js';
import type { Rule } from './spec/rule.js';

/** The time of a row's batch, in microseconds since 1970. */
export const CLOCK = input('clock_micros', BIGINT);

/** A field of the records that drive a stream. */
export interface Field {
  name: string;
  type: ColumnType;
}

/**
 * A field that a plan reads, with the type to convert it to and the name of the plan's input that holds it.
 */
export interface Reading extends Field {
  input: string;
}

const readingName = (index: number): string => `reading_${index}`;

/** The hooks that planSpec calls when it plans a stream, and the facts that they collect. */
export class StreamPlanner {
  /** The tables that each table references. */
  readonly parents = new Map<string, Set<string>>();
  /** How many rows each table can have before one of its keys would repeat. */
  readonly maxRows = new Map<string, number>();
  /** Each file or table that the spec names, as it names it and as it was opened. */
  readonly paths = new Map<string, string>();
  private readonly read: Field[] = [];
  private readonly given = new Map<Rule, Field>();
  private readonly inputs = new Map<Expr, string>([[CLOCK, 'the clock']]);

  constructor(private readonly fields: Field[] = []) {}

  /** Returns a run whose clock is the batch's time, and whose columns may take their values from records. */
  adapt(run: PlanningRun): PlanningRun {
    return {
      ...run,
      now: () => epochMicros(CLOCK, false),
      pathOf: (file) => {
        this.paths.set(file, run.pathOf(file));
        return run.pathOf(file);
      },
      make: async (rule, frame) => {
        const value = this.fromRecord(rule) ?? (await run.make(rule, frame));
        this.note(rule, frame, value);
        return value;
      },
    };
  }

  /**
   * Lets the table's rules use each field, by its name and as `input.<name>`. A column that has a field's
   * name and no rule of its own takes that field's value.
   */
  offerFields(table: SpecTable): void {
    const names = table.rules.map(({ name }) => name);
    for (const field of this.fields) {
      const own = table.rules[names.indexOf(findName(field.name, names) ?? '')];
      const isBare = Object.entries(own?.options ?? {}).every(
        ([option, value]) =>
          option === 'type' || option === 'omit' || (option === 'expr' && value === own?.name),
      );
      if (own && isBare && !own.isRowId) this.given.set(own, { ...field, type: own.type ?? field.type });
      for (const name of [...(own ? [] : [field.name]), `input.${field.name}`]) {
        const rule = {
          name,
          path: [name],
          options: { omit: true },
          location: table.location,
          type: field.type,
        };
        this.given.set(rule, field);
        table.rules.push(rule);
      }
    }
  }

  /**
   * Names the clock or the input field that the value depends on, if any. Only a running stream has those.
   */
  inputIn(value: Expr): string | undefined {
    return nodesIn([value]).flatMap((node) => this.inputs.get(node) ?? [])[0];
  }

  /** Returns the fields that some column depends on. The others are not read, so they may hold anything. */
  readingsOf(plans: Plan[]): Reading[] {
    const nodes = nodesIn(plans.flatMap(({ columns }) => columns.map(({ value }) => value)));
    return this.read
      .map((field, index) => ({ ...field, input: readingName(index) }))
      .filter((reading) => nodes.some((node) => node.node === 'input' && node.name === reading.input));
  }

  private fromRecord(rule: Rule): ColumnValue | undefined {
    const field = this.given.get(rule);
    if (!field) return undefined;
    if (!this.read.includes(field)) this.read.push(field);
    const expr = input(readingName(this.read.indexOf(field)), field.type);
    this.inputs.set(expr, `the field ${field.name}`);
    return { expr: shared(expr), mayBeNull: true };
  }

  private note(rule: Rule, { run, table, context }: Frame, value: ColumnValue): void {
    if (rule.options.references !== undefined) {
      const known = this.parents.get(table.name) ?? new Set();
      this.parents.set(table.name, known.add(parentOf(rule, run).table.name));
    }
    // A reference recomputes its parent's value in a later batch, whose clock and records are different.
    const volatile = context.row === ROW ? undefined : this.inputIn(value.expr);
    if (volatile)
      rule.location.fail(
        `it follows ${volatile}, so a stream cannot reference it. Reference another column.`,
      );
  }
}
