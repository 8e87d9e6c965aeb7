// Prints the MySQL statements that create a twin's tables, partitions, indexes and constraints. The sink runs them
// one by one, and a folder's schema.sql holds them as a script.
import { identifier, literal } from '../client.js';
import { quoted } from '../../../src/errors/wording.js';
import type { Plan } from '../../../src/plan/plan.js';
import {
  columnsOf,
  type ForeignKey,
  type Index,
  type Partition,
  type Partitioning,
} from '../../../src/schema/structure.js';
import { fullName, isIntegral, type ColumnType } from '../../../src/schema/types.js';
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
import { columnDefinition, INDEXED_LENGTH, isLong, withMysqlTypes, type ServerFeatures } from './columns.js';
import { primaryKeyOf, surrogateKeyOf } from './primary-key.js';

const LONGEST_NAME = 64;
const list = (names: string[]): string => names.map(identifier).join(', ');

function typeOf({ columns }: Plan, name: string | undefined): ColumnType | undefined {
  return columns.find((column) => column.name === name)?.type;
}

/**
 * Returns the plans as MySQL can create them. It allows no foreign key to or from a partitioned table, and only one
 * level of ranges or lists.
 */
export function mysqlPlans(plans: Plan[], canTry: boolean): Plan[] {
  const long = plans
    .flatMap((plan) => [fullName(plan), ...plan.columns.map(({ name }) => name)])
    .find((name) => name.length > LONGEST_NAME);
  if (long !== undefined)
    throw new LongNameError(
      `the name ${quoted(long)} is longer than the ${LONGEST_NAME} characters that MySQL allows`,
    );
  const canPartition: DdlTarget['canPartition'] = ({ method, columns, partitions }, plan, isLinked) =>
    !isLinked &&
    partitions.length > 0 &&
    partitions.every(({ inner }) => !inner) &&
    (method === 'hash' ||
      method === 'key' ||
      ['integer', 'year', 'date', 'timestamp', 'text'].includes(typeOf(plan, columns[0])?.kind ?? ''));
  return withMysqlTypes(dropUnsupportedDdl(plans, { system: 'mysql', canTry, canPartition }));
}

function partitionBy(plan: Plan, { method, columns, partitions }: Partitioning): string {
  const type = typeOf(plan, columns[0]);
  const isNumber = type !== undefined && isIntegral(type);
  const isInstant = type?.kind === 'timestamp' && type.zoned && plan.system === 'mysql';
  const value = (text: string | null): string => {
    if (text === null) return 'NULL';
    if (isInstant) return String(Date.parse(`${text.replace(' ', 'T')}Z`) / 1000);
    return isNumber && /^-?\d+$/.test(text)
      ? text
      : literal(type?.kind === 'timestamp' ? text.replace(/\+00$/, '') : text);
  };
  const each = (some: Partition[], bound: (partition: Partition) => string): string =>
    `(${some.map((partition) => `PARTITION ${identifier(partition.name)}${bound(partition)}`).join(', ')})`;
  const by = isInstant
    ? `(UNIX_TIMESTAMP(${list(columns)}))`
    : `${isNumber ? '' : 'COLUMNS '}(${list(columns)})`;
  if (method === 'list')
    return `LIST ${by} ${each(partitions, ({ values }) => (values ? ` VALUES IN (${values.map(value).join(', ')})` : ' DEFAULT'))}`;
  if (method !== 'range')
    return `${method === 'hash' && isNumber && columns.length === 1 ? 'HASH' : 'KEY'} (${list(columns)}) ${each(partitions, () => '')}`;

  // A range in MySQL has no lower bound, so a gap joins the range above it, and a default partition comes last.
  const end = ({ to }: Partition): number =>
    to === undefined ? Infinity : isNumber ? Number(to) : Date.parse(to.slice(0, 19).replace(' ', 'T'));
  const ranges = partitions
    .toSorted((a, b) => end(a) - end(b) || 0)
    .filter((one, index, all) => index === 0 || all[index - 1]?.to !== undefined);
  return `RANGE ${by} ${each(ranges, ({ to }) => ` VALUES LESS THAN (${to === undefined ? 'MAXVALUE' : value(to)})`)}`;
}

/**
 * Returns the primary key if CREATE TABLE must have it: on a server that requires one, or in a script, which may run
 * on such a server.
 */
function earlyKey(plan: Plan, { keySetting, collations }: ServerFeatures): Index | undefined {
  return keySetting !== undefined || collations === undefined ? primaryKeyOf(plan) : undefined;
}

export function createTable(plan: Plan, name: string, features: ServerFeatures, comment?: string): string {
  const key = earlyKey(plan, features);
  const required = key ? columnsOf(key) : [];
  const columns = plan.columns.map((one) =>
    required.includes(one.name) ? { ...one, nullable: false } : one,
  );
  const lines = columns.map((column) => columnDefinition(plan, column, features));
  if (key) lines.push(indexDefinition(plan, key));
  else if (features.keySetting !== undefined)
    lines.push(
      `${identifier(surrogateKeyOf(plan))} bigint unsigned NOT NULL AUTO_INCREMENT INVISIBLE PRIMARY KEY`,
    );
  // A binary collation that respects trailing spaces, by MariaDB's name or MySQL's. Older servers have only one that
  // ignores them.
  const exact =
    ['utf8mb4_nopad_bin', 'utf8mb4_0900_bin'].find((one) => features.collations?.has(one)) ?? 'utf8mb4_bin';
  const { partitioning } = plan.structure;
  return (
    `CREATE TABLE ${identifier(name)} (\n  ${lines.join(',\n  ')}\n)` +
    ` DEFAULT CHARSET utf8mb4 COLLATE ${exact}${comment ? ` COMMENT ${literal(comment)}` : ''}${partitioning ? `\nPARTITION BY ${partitionBy(plan, partitioning)}` : ''}`
  );
}

function indexDefinition(plan: Plan, { name, kind, method, parts }: Index): string {
  const special = method === 'fulltext' || method === 'spatial' ? method.toUpperCase() : undefined;
  const terms = parts.map(({ column, expression, prefix, descending }) => {
    const length = prefix ?? (plan.system !== 'mysql' && isLong(plan, column) ? INDEXED_LENGTH : undefined);
    return `${column === undefined ? `(${expression})` : identifier(column)}${length ? `(${length})` : ''}${descending ? ' DESC' : ''}`;
  });
  const start =
    kind === 'primary'
      ? 'PRIMARY KEY'
      : `${special ?? (kind === 'unique' ? 'UNIQUE' : '')} INDEX ${identifier(name)}`.trim();
  return `${start} (${terms.join(', ')})`;
}

/** The clauses of ALTER TABLE that give a loaded table its indexes and numbering. */
export function finishingClauses(plan: Plan, features: ServerFeatures): DdlStep[] {
  const { indexes } = plan.structure;
  return [
    ...indexes
      .filter((index) => index !== earlyKey(plan, features))
      .map((index) => ({
        sql: `ADD ${indexDefinition(plan, index)}`,
        item: leftOutItem(plan, indexNoun(index), index.name),
      })),
    // Only one column of a table can be numbered, and an index must start with it.
    ...plan.columns
      .filter(
        ({ identity, name, type }) =>
          identity && type.kind === 'integer' && indexes.some(({ parts }) => parts[0]?.column === name),
      )
      .slice(0, 1)
      .map((column) => ({
        sql: `MODIFY ${columnDefinition(plan, column, features)} AUTO_INCREMENT`,
        item: leftOutItem(plan, 'numbering', column.name),
      })),
  ];
}

/** `taken` has the names in use, on a server where a check's name must be unique in the database. */
export function checkClauses(plan: Plan, taken: Set<string> | undefined): DdlStep[] {
  return plan.structure.checks.map(({ name, sql }) => ({
    sql: `ADD CONSTRAINT ${identifier(taken ? freeName(taken, name, plan.table, LONGEST_NAME) : name)} CHECK (${sql})`,
    item: leftOutItem(plan, 'check', name),
  }));
}

/**
 * `nameOf` returns a table's current name, which may be temporary. A foreign key's name must be unique in the
 * database.
 */
export function foreignKeySteps(
  plans: Plan[],
  nameOf: (table: string) => string,
  taken: Set<string>,
): DdlStep[] {
  function step(plan: Plan, { name, columns, parent, references, onDelete, onUpdate }: ForeignKey): DdlStep {
    const actions = Object.entries({ DELETE: onDelete, UPDATE: onUpdate }).filter(
      ([, action]) => action && action !== 'SET DEFAULT',
    );
    const sql =
      `ALTER TABLE ${identifier(nameOf(fullName(plan)))} ADD CONSTRAINT ${identifier(freeName(taken, name, plan.table, LONGEST_NAME))} ` +
      `FOREIGN KEY (${list(columns)}) REFERENCES ${identifier(nameOf(fullName(parent)))} (${list(references)})` +
      actions.map(([event, action]) => ` ON ${event} ${action}`).join('');
    return { sql, item: leftOutItem(plan, 'foreign key', name) };
  }
  return plans.flatMap((plan) => plan.structure.foreignKeys.map((key) => step(plan, key)));
}

export function mysqlSchemaDdl(given: Plan[]): SchemaDdl {
  const plans = mysqlPlans(given, false);
  const features = { types: new Set<string>() };
  const alter = (plan: Plan): string[] => {
    const clauses = finishingClauses(plan, features).map(({ sql }) => sql);
    const fulltext = clauses.filter((sql) => sql.startsWith('ADD FULLTEXT'));
    return [clauses.filter((sql) => !fulltext.includes(sql)), ...fulltext.map((sql) => [sql])]
      .filter((some) => some.length > 0)
      .map((some) => `ALTER TABLE ${identifier(fullName(plan))}\n  ${some.join(',\n  ')}`);
  };
  return {
    products: 'MySQL or MariaDB',
    plans,
    beforeRows: plans.map((plan) => createTable(plan, fullName(plan), features)),
    afterRows: [
      "SET sql_mode = CONCAT(@@sql_mode, ',NO_AUTO_VALUE_ON_ZERO')",
      ...plans.flatMap(alter),
      ...foreignKeySteps(plans, (name) => name, new Set()).map(({ sql }) => sql),
      ...plans.map((plan) => `ANALYZE TABLE ${identifier(fullName(plan))}`),
    ],
  };
}
