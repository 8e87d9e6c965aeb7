import { epochMicros, input, nodesIn, shared, type Expr } from '../src/plan/expr.js';
import { ROW, type Plan } from '../src/plan/plan.js';
import { findName } from '../src/schema/columns.js';
import { BIGINT, type ColumnType } from '../src/schema/types.js';
import type { Frame, Made, Run, Table } from './columns/frame.js';
import { parentOf } from './columns/parents.js';
import type { Rule } from './spec/rules.js';

/** The time of a row's batch, in microseconds since 1970. */
export const CLOCK = input('clock_micros', BIGINT);

/** A field of the records that drive a stream. */
export interface Field {
  name: string;
  type: ColumnType;
}

/** A field as a plan reads it: in the type that it is wanted in, from the input of this name. */
export interface Reading extends Field {
  input: string;
}

const readingName = (index: number): string => `reading_${index}`;

/** What a stream adds to the planning of a spec, and what it learns from that. */
export class Streaming {
  /** The tables that each table references. */
  readonly parents = new Map<string, Set<string>>();
  /** How many rows each table can have before one of its keys would repeat. */
  readonly rooms = new Map<string, number>();
  /** Each file or table that the spec names, as it names it and as it was opened. */
  readonly paths = new Map<string, string>();
  private readonly read: Field[] = [];
  private readonly given = new Map<Rule, Field>();
  private readonly inputs = new Map<Expr, string>([[CLOCK, 'the clock']]);

  constructor(private readonly fields: Field[] = []) {}

  /** The run with the batch's clock, and with the values that records give. */
  adapt(run: Run): Run {
    return {
      ...run,
      now: () => epochMicros(CLOCK, false),
      pathOf: (file) => {
        this.paths.set(file, run.pathOf(file));
        return run.pathOf(file);
      },
      make: async (rule, frame) => {
        const made = this.fromRecord(rule) ?? (await run.make(rule, frame));
        this.note(rule, frame, made);
        return made;
      },
    };
  }

  /** Lets the table's rules use each field, by its name and as `input.<name>`. A column with no rule of its own is its field. */
  offerFields(table: Table): void {
    const names = table.rules.map(({ name }) => name);
    for (const field of this.fields) {
      const own = table.rules[names.indexOf(findName(field.name, names) ?? '')];
      const isBare = Object.entries(own?.options ?? {}).every(
        ([option, value]) =>
          option === 'type' || option === 'omit' || (option === 'expr' && value === own?.name),
      );
      if (own && isBare && !own.isRowId) this.given.set(own, { ...field, type: own.type ?? field.type });
      for (const name of [...(own ? [] : [field.name]), `input.${field.name}`]) {
        const rule = { name, path: [name], options: { omit: true }, site: table.site, type: field.type };
        this.given.set(rule, field);
        table.rules.push(rule);
      }
    }
  }

  /** What only a running stream has, if the value depends on that. */
  inputIn(value: Expr): string | undefined {
    return nodesIn([value]).flatMap((node) => this.inputs.get(node) ?? [])[0];
  }

  /** The fields that reach a column. The others may hold anything. */
  readingsOf(plans: Plan[]): Reading[] {
    const nodes = nodesIn(plans.flatMap(({ columns }) => columns.map(({ value }) => value)));
    return this.read
      .map((field, index) => ({ ...field, input: readingName(index) }))
      .filter((reading) => nodes.some((node) => node.node === 'input' && node.name === reading.input));
  }

  private fromRecord(rule: Rule): Made | undefined {
    const field = this.given.get(rule);
    if (!field) return undefined;
    if (!this.read.includes(field)) this.read.push(field);
    const expr = input(readingName(this.read.indexOf(field)), field.type);
    this.inputs.set(expr, `the field ${field.name}`);
    return { expr: shared(expr), mayBeNull: true };
  }

  private note(rule: Rule, { run, table, spot }: Frame, made: Made): void {
    if (rule.options.references !== undefined) {
      const known = this.parents.get(table.name) ?? new Set();
      this.parents.set(table.name, known.add(parentOf(rule, run).table.name));
    }
    // A reference computes its parent's value again, in a batch that has another clock.
    const passing = spot.row === ROW ? undefined : this.inputIn(made.expr);
    if (passing)
      rule.site.fail(`it follows ${passing}, so a stream cannot reference it. Reference another column.`);
  }
}
