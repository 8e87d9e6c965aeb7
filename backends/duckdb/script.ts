// DuckDB's statements for the script that `keytwin sql` prints in place of `match` or `generate`. The script
// creates tables, or writes local files with COPY.

import { dirname, resolve } from 'node:path';
import type { RunOptions } from '../../src/backend/engine-options.js';
import type { ScriptFormat, TableWriter } from '../../src/backend/script.js';
import { isUrl } from '../../src/backend/url.js';
import type { RowQuery } from '../../src/dialect/row-queries.js';
import { formatNamed } from '../../src/disk/formats.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { fileList, identifier, literal } from '../../src/duckdb/quote.js';
import { unionOf } from '../../src/engines/portable/stages.js';
import { InputError } from '../../src/errors/input-error.js';
import { rowsOf } from '../../src/histogram/file.js';
import { openHistograms } from '../../src/readers/histograms.js';
import { refuseOptions } from '../../src/options/options.js';
import type { Plan } from '../../src/plan/plan.js';
import { fullName, type TableName } from '../../src/schema/types.js';
import { fileEncoding } from '../files/sink/encoding.js';
import { fileFormat } from '../files/sink/format.js';
import { tableIdFor, nameParts, folderOf } from '../../src/sinks/table-names.js';

function selectAs(names: string[], { values, from }: RowQuery): string {
  return `SELECT\n  ${values.map((value, index) => `${value} AS ${names[index]}`).join(',\n  ')}\nFROM ${from}`;
}

function select(plan: Plan, query: RowQuery): string {
  const names = plan.columns.map(({ name }) => identifier(name));
  return selectAs(names, query);
}

function tableWriter(options: RunOptions, tables: TableName[]): TableWriter {
  const { outputTable } = options;
  const forFiles = ['format', 'compression', 'csvSchemaOrder'];
  refuseOptions(options, forFiles, 'is for files, and with no -o the script makes tables');
  if (outputTable !== undefined && tables.length > 1)
    throw new InputError(
      `${outputTable} is one table, and there are ${tables.length}. Leave --output-table out.`,
    );
  return (plan, queries) => {
    const parts = outputTable === undefined ? [tableIdFor(fullName(plan))] : nameParts(outputTable);
    return queries.map(
      (query) => `CREATE TABLE ${parts.map(identifier).join('.')} AS\n${select(plan, query)}`,
    );
  };
}

async function fileWriter(options: RunOptions, output: string, tables: TableName[]): Promise<TableWriter> {
  if (output === '-' || isUrl(output))
    throw new InputError(
      'a DuckDB script writes tables, or files on its own machine. Give -o a path, or leave it out.',
    );
  const isFile = formatNamed(output) !== undefined;
  if (isFile && tables.length > 1)
    throw new InputError(
      `${output} is one file, and there are ${tables.length} tables. Give a folder, as in -o twin/.`,
    );
  const format = await fileFormat(options, isFile ? output : undefined);
  return async (plan, queries, notices) => {
    const encoding = await fileEncoding(plan, format, notices);
    if ('write' in encoding)
      throw new InputError('DuckDB cannot write Avro by itself. Choose another --format.');
    const columns = plan.columns.map((column, index) => ({ column, value: `column_${index}` }));
    const aliases = columns.map(({ value }) => value);
    const rows = `SELECT ${encoding.select(columns).join(', ')} FROM (${selectAs(aliases, queries[0] as RowQuery)})`;
    const path = resolve(isFile ? output : folderOf(output, plan));
    // COPY refuses a folder that has files, and would replace a file.
    const guard = `SELECT error(file || ' exists already') FROM glob(${fileList([path])})`;
    const parts = `, FILE_SIZE_BYTES '1GB', FILENAME_PATTERN 'part-{i}', FILE_EXTENSION ${literal(format.extension)}`;
    // COPY makes one level of folders, so a copy of nothing makes the one above.
    const parent = `COPY (SELECT 1 AS part, 1 AS nothing WHERE false) TO ${literal(dirname(path))} (FORMAT csv, PARTITION_BY (part), OVERWRITE_OR_IGNORE)`;
    return [
      isFile ? guard : parent,
      `COPY (${rows}) TO ${literal(path)} (${encoding.options(0)}${isFile ? '' : parts})`,
    ];
  };
}

export function duckdbScriptFormat(duckdb: DuckDb, options: RunOptions): ScriptFormat {
  refuseOptions(options, ['outputBqTable', 'shards'], 'is not for a DuckDB script');
  const { output } = options;
  if (output !== undefined) refuseOptions(options, ['outputTable'], 'names an output, and so does -o');
  return {
    openHistograms: (given) => openHistograms(duckdb, given),
    file: (path) => rowsOf({ path }),
    settings: ["SET TimeZone = 'UTC'", "SET Calendar = 'gregorian'"],
    needs: "It needs TimeZone = 'UTC'.",
    split: () => ({}),
    select,
    stage({ relation, selects, isCheap }) {
      const named = `${isCheap ? 'VIEW' : 'TABLE'} ${relation}`;
      return {
        create: [`CREATE OR REPLACE TEMPORARY ${named} AS\n${unionOf(selects)}`],
        drop: [`DROP ${named}`],
      };
    },
    writer: async (tables) =>
      output === undefined ? tableWriter(options, tables) : fileWriter(options, output, tables),
  };
}
