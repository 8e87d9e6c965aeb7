// Builds the GoogleSQL script that profiles one BigQuery table, for users who run the SQL themselves. The columns
// come from BigQuery or from a schema file, and the secret is a query parameter.
import { connectBigQuery, type TableResource } from '../client/client.js';
import { nameOf, parseName, type TableRef } from '../client/names.js';
import { bigQueryDialect } from '../sql/dialect.js';
import { identifier, literal } from '../sql/quote.js';
import type { ProfileScriptOptions, ProfileScript } from '../../../src/backend/profile.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { readSchemaFile } from '../reader/schema-file.js';
import { targetOf } from './profile.js';
import { describeTable } from './tables.js';
import { taskFor } from './task.js';
import { typeNotices } from '../../../profilers/value-notices.js';
import { choiceFor, ONE_TABLE, PADDING, secretSql } from '../../../profilers/query/script-inputs.js';

async function sourceTable(
  source: string,
  options: ProfileScriptOptions,
): Promise<[TableRef, TableResource]> {
  const named = parseName(source);
  const { projectId = options.project, datasetId, tableId = options.table } = named;
  if (tableId === undefined) throw new InputError(ONE_TABLE);
  if (options.schemaFile === undefined) {
    const api = await connectBigQuery(options, { reads: named });
    const ref = { ...api.resolve(named), tableId };
    return [ref, await api.table(ref)];
  }
  if (projectId === undefined)
    throw new InputError(
      `${source} does not name its project. Write project.dataset.table, or give --project.`,
    );
  const fields = await readSchemaFile(options.schemaFile, options);
  // A table of unknown size is taken for a large one.
  const resource = { schema: { fields }, numRows: 'Infinity' };
  return [{ projectId, datasetId, tableId }, resource];
}

export async function bigQueryProfileScript(
  _: DuckDb,
  source: string,
  options: ProfileScriptOptions,
): Promise<ProfileScript> {
  const target = targetOf(options);
  if (!target && options.output !== undefined)
    throw new InputError(
      'a BigQuery script writes a table. Give --output-table, or -o bq://project/dataset.',
    );
  const table = describeTable(...(await sourceTable(source, options)), options.table);
  const trimmed = `NORMALIZE(REGEXP_REPLACE(@keytwin_secret, ${literal(PADDING)}, ''), NFC)`;
  const secret = secretSql(bigQueryDialect, trimmed, 'Give it as the parameter keytwin_secret.');
  const { sql, chosen } = taskFor(await choiceFor(table, options), false, options, secret);
  const into = target && {
    ...target,
    projectId: target.projectId ?? options.project,
    tableId: target.tableId ?? table.table,
  };
  return {
    usage: [
      "The secret is the STRING parameter keytwin_secret, which the project's job history keeps.",
      ...(into ? [] : ['Save the result as a table, and give that to match as --histogram-table.']),
    ],
    statements: [into ? `CREATE TABLE ${identifier(nameOf(into))} AS\n${sql}` : sql],
    notices: chosen.flatMap(typeNotices),
  };
}
