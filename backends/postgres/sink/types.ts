// Chooses the PostgreSQL type of each column of a twin, and collects the CREATE TYPE and CREATE DOMAIN statements
// that those types need.
import { identifier, literal } from '../client.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import { isPlainPostgresType, toPostgres } from '../types.js';
import { signedBits } from '../../../src/schema/types.js';
import { freeName, leftOutItem, type DdlStep } from '../../../src/sinks/schema/supported-ddl.js';

export const LONGEST_NAME = 63;

/** What the target database has already. */
export interface TargetCatalog {
  schema: string;
  /** Such a server has no virtual columns, no NOT ENFORCED, and no NOT VALID for NOT NULL. */
  isBefore18?: boolean;
  /** For each type in that schema: an enum's labels as JSON, a domain's base type, or else nothing. */
  types: Map<string, string>;
  /** The names of the tables, indexes and sequences there. */
  relations: string[];
  /** The types that extensions have added. */
  extensionTypes: string[];
}

const EXTENSION_TYPE = /^(?:\w+\.)?(\w+)(\(\w+(,\w+)*\))?(\[\])?$/;

export class ColumnTypes {
  /** The statements to run before the tables are created. */
  readonly definitions: string[] = [];
  readonly checks: DdlStep[] = [];
  /**
   * The names of the types by their definitions. Columns share a type, since PostgreSQL cannot compare two different
   * enums.
   */
  private readonly names = new Map<string, string>();
  private readonly taken: Set<string>;

  constructor(
    private readonly known: TargetCatalog,
    plans: Plan[],
  ) {
    this.taken = new Set(
      [...known.types.keys(), ...plans.map(({ table }) => table)].map((name) => name.toLowerCase()),
    );
  }

  /**
   * Returns the name of a type with this definition, and reuses one that exists. `create` returns the statement for a
   * new one.
   */
  private define(
    plan: Plan,
    own: string | undefined,
    stem: string,
    definition: string,
    create: (name: string) => string,
  ): string {
    const key = JSON.stringify([own, definition]);
    const qualified = (name: string): string => `${identifier(this.known.schema)}.${identifier(name)}`;
    const earlier =
      this.names.get(key) ??
      [stem, `${plan.table}_${stem}`]
        .filter((name) => this.known.types.get(name) === definition)
        .map(qualified)[0];
    const name = earlier ?? qualified(freeName(this.taken, stem, plan.table, LONGEST_NAME));
    if (earlier === undefined) this.definitions.push(create(name));
    this.names.set(key, name);
    return name;
  }

  private baseOf(plan: Plan, { name, type, declared = '', role }: PlannedColumn): string {
    if (plan.system === 'postgres') {
      const extension = EXTENSION_TYPE.exec(declared)?.[1] ?? '';
      const hasValues = role === 'given' || role === 'kept' || extension === 'citext';
      if (isPlainPostgresType(declared) || (hasValues && this.known.extensionTypes.includes(extension)))
        return declared;
    }
    // No surrogate value needs the 64th bit, and a NUMERIC column could not be an identity column.
    if (role === 'key' && type.kind === 'integer' && signedBits(type) > 64) return 'bigint';
    const element = type.kind === 'list' ? type.element : type;
    if (element.kind !== 'enum') return toPostgres(type, '');
    const create = (enumName: string): string =>
      `CREATE TYPE ${enumName} AS ENUM (${element.labels.map(literal).join(', ')})`;
    const stem = element.name ?? `${plan.table}_${name}`;
    return toPostgres(type, this.define(plan, element.name, stem, JSON.stringify(element.labels), create));
  }

  of(plan: Plan, column: PlannedColumn): string {
    const base = this.baseOf(plan, column);
    const { domain } = column;
    if (domain === undefined || column.identity) return base;
    return this.define(plan, domain.name, domain.name, base, (name) => {
      for (const check of domain.checks)
        this.checks.push({
          sql: `ALTER DOMAIN ${name} ADD CONSTRAINT ${identifier(check.name)} CHECK (${check.sql})`,
          item: leftOutItem(plan, 'check', check.name),
        });
      return `CREATE DOMAIN ${name} AS ${base}`;
    });
  }
}
