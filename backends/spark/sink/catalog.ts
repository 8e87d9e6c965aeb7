// The sink that writes twins as tables of Spark's catalog. It replaces an existing table only if the table's
// properties and row count show that it is a twin that keytwin wrote.
import { FILE_ONLY } from '../../../src/engines/session.js';
import { writtenWithoutFiles } from '../../../src/sinks/database.js';
import { catalogParts } from '../client/locations.js';
import type { Spark } from '../client/runner.js';
import { InputError, messageOf } from '../../../src/errors/input-error.js';
import { counted, quoted } from '../../../src/errors/wording.js';
import { catalogName } from '../reader/histograms.js';
import { refuseOptions } from '../../../src/options/options.js';
import { firstRepeat } from '../../../src/schema/columns.js';
import { fullName, type TableName } from '../../../src/schema/types.js';
import type { Sink, SinkOptions } from '../../../src/backend/sink.js';
import { tableIdFor, nameParts } from '../../../src/sinks/table-names.js';
import { plainQuery } from './encoding.js';
import { moveAll } from './moves.js';
import { partialName, tableStatement, TWIN_PROPERTIES } from './statements.js';
import { withPlanChecks, tasksFor, type SparkWriter } from './writer.js';

/** The parts of each table's name. With no output named, the tables are in the current database. */
export function catalogTables(
  options: SinkOptions,
  outputTable: string | undefined,
  tables: TableName[],
): string[][] {
  refuseOptions(options, FILE_ONLY, "is for files, and a table has the catalog's own format");
  const parts =
    outputTable === undefined ? (catalogParts(options.output ?? '') ?? []) : nameParts(outputTable);
  const isOne = outputTable !== undefined || parts.length > 1;
  if (isOne && tables.length > 1)
    throw new InputError(
      `${parts.join('.')} is one table, and there are ${tables.length}. Give a database, as in -o catalog://db.`,
    );
  const names = tables.map((table) => (isOne ? parts : [...parts, tableIdFor(fullName(table))]));
  const bad = names.map((name) => name.at(-1) ?? '').find((name) => !/^\w+$/.test(name));
  const twice = firstRepeat(names.map((name) => name.join('.').toLowerCase()));
  if ((bad ?? twice) !== undefined)
    throw new InputError(
      `Spark's catalog cannot name ${bad === undefined ? 'two tables' : 'a table'} ${quoted(bad ?? twice ?? '')}. Write that table alone, and name it with --output-table.`,
    );
  return names;
}

/** Adds the session's current database to a name that has none. */
async function qualified(spark: Spark, parts: string[]): Promise<string[]> {
  if (parts.length > 1) return parts;
  const [current] = await spark.rows<{ name: string }>('SELECT current_database() AS name');
  return [current?.name ?? '', ...parts];
}

/** Why the table's rows may not be keytwin's, or undefined if it is a twin as keytwin left it. */
async function whyNotTwin(
  spark: Spark,
  parts: string[],
  properties: Map<string, string>,
): Promise<string | undefined> {
  if (properties.get(TWIN_PROPERTIES.mark) !== 'twin') return 'is not a twin that keytwin wrote';
  const [name, rows] = [properties.get(TWIN_PROPERTIES.name), properties.get(TWIN_PROPERTIES.rows)];
  if (name === undefined) return undefined;
  // Either name may lack its catalog, and that of a printed script its database too.
  const [own, marked] = [`.${(await qualified(spark, parts)).join('.').toLowerCase()}`, `.${name}`];
  if (!own.endsWith(marked) && !marked.endsWith(own))
    return `is not a twin that keytwin wrote, though it has the properties of ${quoted(name)}`;
  const [found] = await spark.rows<{ n: string }>(
    `SELECT CAST(count(*) AS STRING) AS n FROM ${catalogName(parts)}`,
  );
  return found?.n !== rows
    ? `has ${counted(Number(found?.n), 'row')} where keytwin wrote ${Number(rows).toLocaleString('en-US')}`
    : undefined;
}

/** Whether the table exists. Fails if it may not be replaced. Adds to `notices`. */
async function needsReplacing(
  spark: Spark,
  parts: string[],
  overwrite: boolean | undefined,
  notices: Set<string>,
): Promise<boolean> {
  const properties = await spark
    .rows<{ key: string; value: string }>(`SHOW TBLPROPERTIES ${catalogName(parts)}`)
    .catch((error: unknown) => {
      if (!messageOf(error).includes('TABLE_OR_VIEW_NOT_FOUND')) throw error;
    });
  if (!properties) return false;
  const table = `the table ${quoted(parts.join('.'))}`;
  const doubt = await whyNotTwin(spark, parts, new Map(properties.map(({ key, value }) => [key, value])));
  if (doubt)
    throw new InputError(
      `${table} exists already, and ${doubt}, so even --overwrite leaves it alone. Choose another name.`,
    );
  if (!overwrite)
    throw new InputError(`${table} exists already. Choose another name, or replace it with --overwrite.`);
  if (!properties.some(({ key }) => key === TWIN_PROPERTIES.name))
    notices.add(
      `Replacing ${table}. An earlier version of keytwin marked it, so rows that others added cannot be told from the twin's.`,
    );
  return true;
}

/** Tables are written under temporary names, and renamed once all are complete. */
export async function openCatalogSink(
  writer: SparkWriter,
  options: SinkOptions,
  names: string[][],
): Promise<Sink> {
  const spark = await writer.spark();
  const database = names[0]?.slice(0, -1) ?? [];
  if (database.length > 0) await spark.run(`DESCRIBE NAMESPACE ${catalogName(database)}`);
  const temporary = (): string => catalogName([...database, partialName()]);
  const notices = new Set<string>();
  async function taken(): Promise<string[]> {
    const found: string[] = [];
    for (const name of names)
      if (await needsReplacing(spark, name, options.overwrite, notices)) found.push(catalogName(name));
    return found;
  }
  await taken();
  writer.stageStorage = { database, run: partialName() };
  const added = names.map((name) => [temporary(), catalogName(name)] as const);
  const spare = added.map(([from]) => from);

  return withPlanChecks({
    notices: [...notices],
    async write(plans) {
      for (const [index, plan] of plans.entries()) {
        const twin = { name: await qualified(spark, names[index] ?? []), rows: plan.rows };
        await writer.write(plan, tasksFor(plan, options), (rows) =>
          tableStatement(spare[index] ?? '', plainQuery(plan, rows), twin),
        );
      }
      const replaced = (await taken()).map((name) => [name, temporary()] as const);
      await moveAll([...replaced, ...added], (from, to) => spark.run(`ALTER TABLE ${from} RENAME TO ${to}`));
      spare.splice(0, spare.length, ...replaced.map(([, to]) => to));
      return writtenWithoutFiles(plans).map((one, i) => ({ ...one, destination: names[i]?.join('.') }));
    },
    async close() {
      // Errors are ignored: Spark may have exited, and the reason for that is the error to report.
      const drops = [
        ...writer.takeDropStatements(),
        ...spare.map((table) => `DROP TABLE IF EXISTS ${table}`),
      ];
      for (const sql of drops) await spark.run(sql).catch(() => undefined);
    },
  });
}
