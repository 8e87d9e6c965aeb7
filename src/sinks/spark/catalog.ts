import { tableIdFor } from '../../clients/google/names.js';
import { catalogParts, nameParts } from '../../engines/spark/places.js';
import type { Spark } from '../../engines/spark/runner.js';
import { InputError, messageOf } from '../../errors/input-error.js';
import { quoted } from '../../errors/wording.js';
import { catalogName } from '../../histogram/spark.js';
import { refuseOptions } from '../../options/options.js';
import { firstRepeat } from '../../schema/columns.js';
import { fullName, type TableName } from '../../schema/types.js';
import { checkReplaceable } from '../database.js';
import { TWIN_MARK, type Sink, type SinkOptions } from '../sink.js';
import { plainQuery } from './encoding.js';
import { moveAll } from './moves.js';
import { partialName, tableStatement, TWIN_PROPERTY } from './statements.js';
import { checked, tasksFor, type SparkWriter } from './writer.js';

/** The parts of each table's name. With no output named, the tables are in the current database. */
export function catalogTables(
  options: SinkOptions,
  outputTable: string | undefined,
  tables: TableName[],
): string[][] {
  refuseOptions(
    options,
    ['outputPrefix', 'format', 'compression', 'avroSchemaFile', 'csvSchemaOrder', 'dialect'],
    "is for files, and a table has the catalog's own format",
  );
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

/** Whether the table exists. Fails if it may not be replaced. */
async function isTaken(spark: Spark, parts: string[], overwrite: boolean | undefined): Promise<boolean> {
  const properties = await spark
    .rows<{ key: string; value: string }>(`SHOW TBLPROPERTIES ${catalogName(parts)}`)
    .catch((error: unknown) => {
      if (!messageOf(error).includes('TABLE_OR_VIEW_NOT_FOUND')) throw error;
    });
  if (!properties) return false;
  const isTwin = properties.some(
    ({ key, value }) => key === TWIN_PROPERTY.key && value === TWIN_PROPERTY.value,
  );
  if (!isTwin)
    throw new InputError(
      `the table ${quoted(parts.join('.'))} exists already, and is not a twin that keytwin wrote, so even --overwrite leaves it alone. Choose another name.`,
    );
  checkReplaceable(parts.join('.'), TWIN_MARK, overwrite);
  return true;
}

/** Tables are written under other names, and renamed once all are whole. */
export async function openCatalogSink(
  writer: SparkWriter,
  options: SinkOptions,
  names: string[][],
): Promise<Sink> {
  const spark = await writer.spark();
  const database = names[0]?.slice(0, -1) ?? [];
  if (database.length > 0) await spark.run(`DESCRIBE NAMESPACE ${catalogName(database)}`);
  const temporary = (): string => catalogName([...database, partialName()]);
  async function taken(): Promise<string[]> {
    const found: string[] = [];
    for (const name of names)
      if (await isTaken(spark, name, options.overwrite)) found.push(catalogName(name));
    return found;
  }
  await taken();
  writer.keep = { database, run: partialName() };
  const added = names.map((name) => [temporary(), catalogName(name)] as const);
  const spare = added.map(([from]) => from);

  return checked({
    notices: [],
    async write(plans) {
      for (const [index, plan] of plans.entries())
        await writer.write(plan, tasksFor(plan, options), (rows) =>
          tableStatement(spare[index] ?? '', plainQuery(plan, rows)),
        );
      const replaced = (await taken()).map((name) => [name, temporary()] as const);
      await moveAll([...replaced, ...added], (from, to) => spark.run(`ALTER TABLE ${from} RENAME TO ${to}`));
      spare.splice(0, spare.length, ...replaced.map(([, to]) => to));
      return plans.map((plan, i) => ({
        table: fullName(plan),
        rows: plan.rows,
        files: [],
        destination: names[i]?.join('.'),
      }));
    },
    async close() {
      // Spark may have ended, and its own error is the one to tell.
      for (const sql of [...writer.cleaning(), ...spare.map((table) => `DROP TABLE IF EXISTS ${table}`)])
        await spark.run(sql).catch(() => undefined);
    },
  });
}
