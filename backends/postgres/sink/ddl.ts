// Prints the PostgreSQL statements that create a twin's tables, partitions, indexes and constraints. The sink runs
// them one by one, and a folder's schema.sql holds them as a script.
import { backendNamed } from '../../../src/backend/lookup.js';
import { identifier, literal } from '../client.js';
import { quoted } from '../../../src/errors/wording.js';
import type { Plan, PlannedColumn } from '../../../src/plan/plan.js';
import type {
  Deferral,
  ForeignKey,
  Index,
  IndexPart,
  NamedCheck,
  Partition,
  Partitioning,
} from '../../../src/schema/structure.js';
import type { TableName } from '../../../src/schema/types.js';
import {
  dropUnsupportedDdl,
  freeName,
  indexNoun,
  leftOutItem,
  LongNameError,
  type DdlStep,
  type DdlTarget,
} from '../../../src/sinks/schema/supported-ddl.js';
import type { SchemaDdl } from '../../../src/backend/sink.js';
import { LONGEST_NAME, ColumnTypes, type TargetCatalog } from './types.js';

export const POSTGRES: Omit<DdlTarget, 'canTry'> = { system: 'postgres', canPartition: () => true };

const SERIALS = new Map(Object.entries({ smallint: 'smallserial', integer: 'serial', bigint: 'bigserial' }));

function checkedIdentifier(name: string): string {
  if (Buffer.byteLength(name) <= LONGEST_NAME) return identifier(name);
  throw new LongNameError(`PostgreSQL would cut the name ${quoted(name)} to ${LONGEST_NAME} bytes`);
}

export function tableName({ schema, table }: TableName, defaultSchema: string): string {
  return `${checkedIdentifier(schema ?? defaultSchema)}.${checkedIdentifier(table)}`;
}

const list = (names: string[]): string => names.map(identifier).join(', ');
const deferral = (when: Deferral | undefined): string =>
  when ? ` DEFERRABLE INITIALLY ${when.toUpperCase()}` : '';

const ruleOf = ({ sql, notNull }: NamedCheck): string =>
  notNull === undefined ? `CHECK (${sql})` : `NOT NULL ${identifier(notNull)}`;
const validity = ({ isUnchecked, isUnenforced }: NamedCheck | ForeignKey): string =>
  isUnenforced ? ' NOT ENFORCED' : isUnchecked ? ' NOT VALID' : '';

function boundOf({ from, to, values, isDefault, modulus, remainder }: Partition): string {
  if (isDefault) return 'DEFAULT';
  if (modulus !== undefined) return `FOR VALUES WITH (MODULUS ${modulus}, REMAINDER ${remainder ?? 0})`;
  if (values)
    return `FOR VALUES IN (${values.map((value) => (value === null ? 'NULL' : literal(value))).join(', ')})`;
  return `FOR VALUES FROM (${from === undefined ? 'MINVALUE' : literal(from)}) TO (${to === undefined ? 'MAXVALUE' : literal(to)})`;
}

function partitionBy(partitioning: Partitioning | undefined): string {
  return partitioning
    ? ` PARTITION BY ${partitioning.method.replace('key', 'hash').toUpperCase()} (${list(partitioning.columns)})`
    : '';
}

function formatIndexPart({ column, expression, operatorClass, descending, nullsSwapped }: IndexPart): string {
  const words = [
    operatorClass && identifier(operatorClass),
    descending && 'DESC',
    nullsSwapped && `NULLS ${descending ? 'LAST' : 'FIRST'}`,
  ];
  return [column === undefined ? `(${expression})` : identifier(column), ...words.filter(Boolean)].join(' ');
}

/** The statements for a set of tables, with names that clash neither with each other nor with those in the database. */
export class PostgresDdl {
  private readonly types: ColumnTypes;
  /** The names in use in each schema. Unlike in MySQL, indexes and tables share one namespace. */
  private readonly taken = new Map<string | undefined, Set<string>>();

  constructor(
    private readonly known: TargetCatalog,
    private readonly plans: Plan[],
  ) {
    this.types = new ColumnTypes(known, plans);
  }

  nameOf(table: TableName): string {
    return tableName(table, this.known.schema);
  }

  private relationName({ schema, table }: Plan, wanted: string): string {
    const others = [
      ...(schema === undefined ? this.known.relations : []),
      ...this.plans.filter((plan) => plan.schema === schema).map((plan) => plan.table),
    ];
    const taken = this.taken.get(schema) ?? new Set(others.map((name) => name.toLowerCase()));
    this.taken.set(schema, taken);
    return freeName(taken, wanted, table, LONGEST_NAME);
  }

  typeOf(plan: Plan, column: PlannedColumn): string {
    return this.types.of(plan, column);
  }

  /** Returns the statements that create the schemas and types which the tables need. */
  preparations(): string[] {
    for (const plan of this.plans) for (const column of plan.columns) this.typeOf(plan, column);
    const schemas = new Set(this.plans.flatMap(({ schema }) => schema ?? []));
    return [
      ...[...schemas].map((schema) => `CREATE SCHEMA IF NOT EXISTS ${checkedIdentifier(schema)}`),
      ...this.types.definitions,
    ];
  }

  private column(plan: Plan, column: PlannedColumn): string {
    const { name, nullable, identity, generated, isVirtual } = column;
    const type = this.typeOf(plan, column);
    const serial = SERIALS.get(type);
    const numbered =
      identity === 'serial'
        ? serial
        : `${type} GENERATED ${identity === 'always' ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY`;
    const computed =
      generated === undefined
        ? ''
        : ` GENERATED ALWAYS AS (${generated}) ${isVirtual ? 'VIRTUAL' : 'STORED'}`;
    return `${checkedIdentifier(name)} ${identity && serial && !nullable ? numbered : type}${computed}${nullable ? '' : ' NOT NULL'}`;
  }

  private partitions(plan: Plan, parent: string, partitioning: Partitioning | undefined): string[] {
    return (partitioning?.partitions ?? []).flatMap((partition) => {
      const wanted = plan.system === 'postgres' ? partition.name : `${plan.table}_${partition.name}`;
      const name = this.nameOf({ schema: plan.schema, table: this.relationName(plan, wanted) });
      return [
        `CREATE TABLE ${name} PARTITION OF ${parent} ${boundOf(partition)}${partitionBy(partition.inner)}`,
        ...this.partitions(plan, name, partition.inner),
      ];
    });
  }

  create(plan: Plan): string[] {
    let { partitioning } = plan.structure;
    // MySQL puts NULL in the first range, and PostgreSQL only in a default partition.
    const hasNulls =
      backendNamed(plan.system).syntax.putsNullsInFirstRange &&
      plan.columns.some(({ name, nullable }) => nullable && name === partitioning?.columns[0]);
    if (partitioning?.method === 'range' && hasNulls)
      partitioning = {
        ...partitioning,
        partitions: [...partitioning.partitions, { name: 'nulls', isDefault: true }],
      };
    const columns = plan.columns.map((column) => this.column(plan, column)).join(',\n  ');
    return [
      `CREATE TABLE ${this.nameOf(plan)} (\n  ${columns}\n)${partitionBy(partitioning)}`,
      ...this.partitions(plan, this.nameOf(plan), partitioning),
    ];
  }

  private index(plan: Plan, index: Index): string {
    const { kind, parts, method, include, where } = index;
    const name = identifier(
      this.relationName(plan, index.name === 'PRIMARY' ? `${plan.table}_pkey` : index.name),
    );
    const included = include ? ` INCLUDE (${list(include)})` : '';
    const nulls = index.nullsNotDistinct ? ' NULLS NOT DISTINCT' : '';
    if (kind === 'primary' || index.isConstraint) {
      const columns = list(parts.map(({ column = '' }) => column));
      const constraint = kind === 'primary' ? 'PRIMARY KEY' : `UNIQUE${nulls}`;
      return `ALTER TABLE ${this.nameOf(plan)} ADD CONSTRAINT ${name} ${constraint} (${columns})${included}${deferral(index.deferrable)}`;
    }
    const on = `${this.nameOf(plan)}${method ? ` USING ${identifier(method)}` : ''} (${parts.map(formatIndexPart).join(', ')})`;
    return `CREATE ${kind === 'unique' ? 'UNIQUE ' : ''}INDEX ${name} ON ${on}${included}${nulls}${where ? ` WHERE ${where}` : ''}`;
  }

  indexAndCheckSteps(plan: Plan): DdlStep[] {
    const { indexes, checks } = plan.structure;
    return [
      ...indexes.map((index) => ({
        sql: this.index(plan, index),
        item: leftOutItem(plan, indexNoun(index), index.name),
      })),
      ...checks.map((check) => ({
        sql: `ALTER TABLE ${this.nameOf(plan)} ADD CONSTRAINT ${identifier(check.name)} ${ruleOf(check)}${validity(check)}`,
        item: leftOutItem(plan, 'check', check.name),
      })),
    ];
  }

  private foreignKey(plan: Plan, key: ForeignKey): DdlStep {
    const clauses = [
      key.matchFull && ' MATCH FULL',
      key.onDelete && ` ON DELETE ${key.onDelete}`,
      key.onUpdate && ` ON UPDATE ${key.onUpdate}`,
    ];
    const sql =
      `ALTER TABLE ${this.nameOf(plan)} ADD CONSTRAINT ${identifier(key.name)} FOREIGN KEY (${list(key.columns)}) ` +
      `REFERENCES ${this.nameOf(key.parent)} (${list(key.references)})${clauses.filter(Boolean).join('')}${deferral(key.deferrable)}`;
    return {
      sql: sql + validity(key),
      fallback: key.isUnchecked ? undefined : `${sql} NOT VALID`,
      item: leftOutItem(plan, 'foreign key', key.name),
    };
  }

  /** Returns the foreign keys and the checks of domains, which can be added only once every table is loaded. */
  crossTableSteps(): DdlStep[] {
    return [
      ...this.plans.flatMap((plan) => plan.structure.foreignKeys.map((key) => this.foreignKey(plan, key))),
      ...this.types.checks,
    ];
  }
}

/** Returns a statement that makes a sequence continue after a column's highest value. */
export function advanceSequenceSql(sequence: string, table: string, column: string): string {
  return `SELECT setval(${sequence}, max(${identifier(column)})::bigint) FROM ${table} HAVING max(${identifier(column)}) >= 1`;
}

function sequenceOf(table: string, column: string): string {
  return `pg_get_serial_sequence(${literal(table)}, ${literal(column)})`;
}

export function postgresSchemaDdl(given: Plan[]): SchemaDdl {
  const plans = dropUnsupportedDdl(given, { ...POSTGRES, canTry: false });
  const empty: TargetCatalog = { schema: 'public', types: new Map(), relations: [], extensionTypes: [] };
  const definitions = new PostgresDdl(empty, plans);
  const beforeRows = [...definitions.preparations(), ...plans.flatMap((plan) => definitions.create(plan))];
  const sqlOf = (steps: DdlStep[]): string[] => steps.map(({ sql }) => sql);
  const indexes = sqlOf(plans.flatMap((plan) => definitions.indexAndCheckSteps(plan)));
  const statistics = plans.flatMap((plan) => {
    const name = definitions.nameOf(plan);
    const numbered = plan.columns.filter(({ identity, type }) => identity && type.kind === 'integer');
    return [
      ...numbered.map((column) => advanceSequenceSql(sequenceOf(name, column.name), name, column.name)),
      `ANALYZE ${name}`,
    ];
  });
  const afterRows = [...indexes, ...statistics, ...sqlOf(definitions.crossTableSteps())];
  return { products: 'PostgreSQL', plans, beforeRows, afterRows };
}
