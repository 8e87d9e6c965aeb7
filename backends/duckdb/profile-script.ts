// Builds the DuckDB script that profiles local files, for an owner who runs it in the DuckDB shell without
// keytwin. Spark's profile script also uses `localTable` from here to find the types of local files.

import { dirname, join, resolve, sep } from 'node:path';
import type { ProfileScriptOptions, ProfileScript } from '../../src/backend/profile.js';
import { fileNameOf, namesFolder, statIfAny } from '../../src/disk/paths.js';
import { duckdbDialect } from '../../src/duckdb/dialect.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { fileList, literal } from '../../src/duckdb/quote.js';
import { InputError } from '../../src/errors/input-error.js';
import { refuseOptions } from '../../src/options/options.js';
import { MACROS } from '../../src/duckdb/canonical.js';
import { openSource } from '../../src/readers/source.js';
import type { Table } from '../../src/backend/table.js';
import type { Column } from '../../src/schema/types.js';
import { checkFile } from '../../profilers/destination.js';
import { typeNotices } from '../../profilers/value-notices.js';
import { profileQuery } from '../../profilers/query/query.js';
import { chooseColumns, type ChosenColumn } from '../../profilers/roles.js';
import { storeColumn } from '../../profilers/store-column.js';
import { choiceFor, ONE_TABLE, PADDING, secretSql } from '../../profilers/query/script-inputs.js';
import { backendAt, backendNamed, isReadable } from '../../src/backend/lookup.js';

type Scan = NonNullable<Table['scan']>;

interface LocalTable {
  table: Table;
  scan: Scan;
  chosen: ChosenColumn[];
  /** What `profile` says about the chosen columns. Those about the files are the table's own. */
  notices: string[];
}

/** Reads the chosen columns as `profile` does, for its refusals and its notices. */
async function rehearse(duckdb: DuckDb, table: Table, chosen: ChosenColumn[]): Promise<string[]> {
  await table.count();
  const tally = await table.tally(
    chosen.map(({ column, role }) => ({ column, equality: 'binary', isKey: role === 'key' })),
  );
  const notices: string[] = [];
  for (const [index, choice] of chosen.entries()) {
    // A column whose type the file declares has no doubtful spellings, so it is not read.
    const stored =
      tally.values[index]?.inferred &&
      (await table.reading(() => storeColumn(duckdb, tally, index, choice, '')));
    notices.push(...(stored ? stored.notices : typeNotices(choice)));
  }
  return notices;
}

/** Files on this machine, whose types the embedded engine finds as it does for `profile`. */
export async function localTable(
  duckdb: DuckDb,
  source: string,
  options: ProfileScriptOptions,
): Promise<LocalTable> {
  const reason = "is for a table in BigQuery or Spark's catalog, and files state their own columns";
  refuseOptions(options, ['schemaFile'], reason);
  const { tables, isWhole } = await openSource(duckdb, source, options);
  const [only] = tables;
  if (isWhole || !only) throw new InputError(ONE_TABLE);
  const table = await only.open();
  const { keyCols, keepCols } = await choiceFor(table, options);
  const chosen = chooseColumns(table, keyCols, keepCols);
  const notices = await rehearse(duckdb, table, chosen);
  const scratch = dirname(duckdb.freshPath('tmp')) + sep;
  if (!table.scan || table.scan.from.includes(scratch))
    throw new InputError(
      `keytwin reads ${source} through a converted copy, which a script would not have. Save it as Parquet, or as UTF-8 text with one kind of line ending.`,
    );
  return { table, scan: table.scan, chosen, notices };
}

/**
 * The statements that create a folder and its parents. COPY creates a folder only when it writes partitions,
 * and only one level, so an empty partitioned COPY creates each.
 */
async function folderStatements(folder: string): Promise<string[]> {
  if (await statIfAny(folder)) return [];
  return [
    ...(await folderStatements(dirname(folder))),
    `-- Makes the folder.\nCOPY (SELECT 1 AS a, 1 AS b LIMIT 0) TO ${literal(folder)} (PARTITION_BY a, OVERWRITE_OR_IGNORE)`,
  ];
}

export async function duckdbScript(
  duckdb: DuckDb,
  source: string,
  options: ProfileScriptOptions,
): Promise<ProfileScript> {
  const { output = '' } = options;
  if ([source, output].some((place) => backendAt(place, isReadable) !== backendNamed('file')))
    throw new InputError(
      'a DuckDB script reads and writes files on its own machine. Give paths, or use keytwin profile.',
    );
  const isFolder = output !== '-' && (await namesFolder(output));
  if (!isFolder) checkFile(output, 1);
  const { table, scan, chosen, notices } = await localTable(duckdb, source, options);
  const path = resolve(isFolder ? join(output, `${fileNameOf(table.table)}.parquet`) : output);

  const scanned = (column: Column): Scan['columns'][number] =>
    scan.columns[table.columns.indexOf(column)] as Scan['columns'][number];
  const trimmed = `nfc_normalize(regexp_replace(getvariable('keytwin_secret')::VARCHAR, ${literal(PADDING)}, '', 'g'))`;
  const { salt, fingerprint } = secretSql(duckdbDialect, trimmed, 'Set the variable keytwin_secret first.');
  const { sql } = profileQuery(duckdbDialect, {
    table: table.table,
    system: 'file',
    columns: table.columns,
    chosen,
    from: scan.from,
    read: (column) => scanned(column).sql,
    spell: (column) => ({ ...scanned(column), group: (value) => value }),
    secret: { salt: "getvariable('keytwin_salt')", fingerprint: "getvariable('keytwin_fingerprint')" },
    equality: 'binary',
    keysOnly: false,
    isLarge: false,
  });
  return {
    usage: [
      'The secret is the variable keytwin_secret:',
      `  duckdb -bail -cmd "SET VARIABLE keytwin_secret = getenv('KEYTWIN_SECRET')" -f THIS_FILE`,
    ],
    statements: [
      `SET VARIABLE keytwin_salt = ${salt}`,
      `SET VARIABLE keytwin_fingerprint = ${fingerprint}`,
      "SET TimeZone = 'UTC';\nSET Calendar = 'gregorian'",
      MACROS.replaceAll('REPLACE MACRO', 'REPLACE TEMPORARY MACRO')
        .replace(/^ {2}/gm, '')
        .replace(/^\n|;$/g, ''),
      `SELECT error(file || ' exists already') FROM glob(${fileList([path])})`,
      ...(await folderStatements(dirname(path))),
      `COPY (\n${sql}\n) TO ${literal(path)} (FORMAT parquet)`,
    ],
    notices: [...table.notices, ...notices],
  };
}
