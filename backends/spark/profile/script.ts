// Builds the Spark SQL script that profiles one table, for users who run it themselves with `spark-sql` or in a
// notebook. The script reads the secret from the driver's environment, so it does not contain it.
import { readSchema } from '../../../generator/schemas/read.js';
import { sparkDialect } from '../sql/dialect.js';
import type { ProfileScriptOptions, ProfileScript } from '../../../src/backend/profile.js';
import { isUrl } from '../../../src/backend/url.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { literal } from '../sql/quote.js';
import { lazySpark } from '../client/runner.js';
import { SESSION_SETTINGS, setStatements } from '../client/settings.js';
import { toSpark } from '../sql/types.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import { catalogName } from '../reader/histograms.js';
import { refuseOptions } from '../../../src/options/options.js';
import { openDataFile } from '../../files/reader/data-file.js';
import type { SparkFiles } from '../reader/listing.js';
import { SparkReader } from '../reader/reader.js';
import { catalogSource, sourceFiles } from '../reader/source.js';
import { columnOf } from '../reader/types.js';
import {
  csvReadConfig,
  jsonReadConfig,
  READ_STATEMENTS,
  tableOver,
  viewStatement,
  type FileReadConfig,
  type SparkTable,
} from '../reader/views.js';
import { fullName, isNested, type Column } from '../../../src/schema/types.js';
import { folderStatements } from '../sink/statements.js';
import { chooseColumns } from '../../../profilers/roles.js';
import { isInferred, noticesWithoutRows } from './notices.js';
import { catalogOutputs, outputPaths } from './output.js';
import { sparkTask } from './statements.js';
import { localTable } from '../../duckdb/profile-script.js';
import { choiceFor, ONE_TABLE, PADDING, secretSql } from '../../../profilers/query/script-inputs.js';

const [FILES, SECRET, DERIVED] = ['keytwin_files', 'keytwin_secret', 'keytwin_derived'];

const UNMENDED =
  'Those notices are from the embedded engine. Spark takes every line as it stands, so the script counts any line that they skip, and fails on any that they mend.';
const UNCHECKED =
  'The script does not check how the keys are spelled, such as 5 beside 5.0, or N/A for NULL. keytwin profile --engine spark does.';

interface ScriptTable extends SparkTable {
  /** What `profile` says of this source, where the embedded engine has read it. */
  profileNotices?: string[];
}

function jsonField({ name, type }: Column): [string, string] {
  return [name, isNested(type) ? toSpark(type) : 'STRING'];
}

/** The embedded engine finds the columns, so that the script can be made with no Spark at hand. */
async function localFiles(
  duckdb: DuckDb,
  source: string,
  files: SparkFiles,
  options: ProfileScriptOptions,
): Promise<ScriptTable> {
  const { table, scan, chosen, notices } = await localTable(duckdb, source, options);
  const { columns } = table;
  const respelled = chosen.find(({ column }) => scan.columns[columns.indexOf(column)]?.isRespelled);
  if (respelled)
    throw new InputError(
      `${quoted(respelled.column.name)} has dates or numbers in a local spelling, which Spark cannot convert. Use --engine duckdb, or take it as it is spelled with --text-cols.`,
    );
  const { format, head } = await openDataFile(duckdb, files.first);
  let reading: FileReadConfig;
  if (format === 'parquet') reading = { format, options: {} };
  else if (format === 'jsonl') reading = jsonReadConfig(head, columns.map(jsonField));
  else reading = csvReadConfig({ ...files, format }, head, options);
  const spelled = columns.filter(({ type }, i) =>
    reading.schema ? !isNested(type) : scan.columns[i]?.inferred,
  );
  const own = tableOver(
    { table: table.table, columns, relation: FILES, setup: viewStatement(FILES, files, reading) },
    (name) => (spelled.some((column) => column.name === name) ? 'spelled' : 'typed'),
    reading,
  );
  const unmended = format !== 'parquet' && table.notices.length > 0 ? [UNMENDED] : [];
  return { ...own, profileNotices: [...table.notices, ...unmended, ...notices] };
}

async function sourceTable(
  duckdb: DuckDb,
  reader: SparkReader,
  source: string,
  options: ProfileScriptOptions,
): Promise<ScriptTable> {
  const named = catalogSource(source, options);
  if (named === undefined) {
    const reason = "is for a table in Spark's catalog, and files state their own columns";
    refuseOptions(options, ['schemaFile'], reason);
    const { tables, isWhole } = await sourceFiles(reader.lister, source, options);
    const [files] = tables;
    if (isWhole || !files) throw new InputError(ONE_TABLE);
    const isSparks =
      isUrl(source) || files.format === 'orc' || files.format === 'delta' || files.format === 'avro';
    return isSparks ? reader.fileTable(files, options) : localFiles(duckdb, source, files, options);
  }
  if (named.table === undefined) throw new InputError(ONE_TABLE);
  const [parts, table] = [[...named.database, named.table], options.table ?? named.table];
  if (options.schemaFile === undefined) return reader.catalogTable(parts, table);
  const { tables } = await readSchema(duckdb, { schemaFile: options.schemaFile, table: named.table });
  const schema = tables.find((one) => fullName(one) === named.table) ?? tables[0];
  const columns = (schema?.columns ?? []).map(({ name, type, nullable, collation }) => ({
    collation,
    ...columnOf(name, type, nullable),
  }));
  return tableOver({ table, columns, relation: catalogName(parts) }, () => 'typed');
}

export async function sparkProfileScript(
  duckdb: DuckDb,
  source: string,
  options: ProfileScriptOptions,
): Promise<ProfileScript> {
  const usesCatalog = catalogSource(source, options) !== undefined;
  const { spark, close } = lazySpark({ ...options, usesCatalog });
  const table = await sourceTable(duckdb, new SparkReader(spark), source, options).finally(close);
  const [name] = catalogOutputs(options, [table.table]) ?? [];
  const [path = ''] = name ? [] : outputPaths(options.output ?? '', [table.table]);

  const trimmed = `REGEXP_REPLACE(secret, ${literal(PADDING)}, '')`;
  const { salt, fingerprint } = secretSql(sparkDialect, trimmed, 'Set KEYTWIN_SECRET.');
  const secret = {
    salt: `(SELECT salt FROM ${DERIVED})`,
    fingerprint: `(SELECT fingerprint FROM ${DERIVED})`,
  };
  const choice = await choiceFor(table, options);
  const { before, query, after } = sparkTask(choice, options, secret, true);
  const chosen = chooseColumns(table, choice.keyCols, choice.keepCols);
  const isSpelled = chosen.some(({ column }) => isInferred(table, column, options));
  return {
    usage: [
      "The secret is KEYTWIN_SECRET in the driver's environment, as for: spark-sql -f THIS_FILE",
      `In a notebook, define the view ${SECRET} from your store of secrets instead.`,
    ],
    statements: [
      [...setStatements(SESSION_SETTINGS), ...READ_STATEMENTS].join(';\n'),
      // Over VALUES, the driver evaluates the call, and plans show the column but not its value. An unset variable is
      // read as the text 'null'.
      `CREATE OR REPLACE TEMPORARY VIEW ${SECRET} AS
SELECT NULLIF(secret, 'null') AS secret FROM (SELECT REFLECT('java.lang.System', 'getenv', 'KEYTWIN_SECRET') AS secret FROM VALUES (1))`,
      `CREATE OR REPLACE TEMPORARY VIEW ${DERIVED} AS\nSELECT ${salt} AS salt,\n  ${fingerprint} AS fingerprint\nFROM ${SECRET}`,
      ...(table.setup === undefined ? [] : [table.setup]),
      before,
      ...(name
        ? [`CREATE TABLE ${catalogName(name)} USING parquet AS\n${query}`]
        : [
            'SET spark.sql.legacy.allowNonEmptyLocationInCTAS = false',
            ...folderStatements(path, 'USING parquet', query),
          ]),
      after,
    ],
    notices: table.profileNotices ?? [
      ...chosen.flatMap((one) => noticesWithoutRows(table, one)),
      ...(isSpelled ? [UNCHECKED] : []),
    ],
  };
}
