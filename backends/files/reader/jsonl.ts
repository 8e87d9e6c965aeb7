// Builds the DuckDB scan of JSON Lines files, or of files that hold one array of objects. Each top-level key
// becomes a column. If DuckDB cannot parse a file, this finds the first bad line for the error message.

import { isUtf8 } from 'node:buffer';
import { createInterface } from 'node:readline';
import { isResourceError, type DuckDb } from '../../../src/duckdb/duckdb.js';
import { fileList, literal } from '../../../src/duckdb/quote.js';
import { toDuckdb } from '../../../src/duckdb/types.js';
import { InputError } from '../../../src/errors/input-error.js';
import { BIGINT, BOOLEAN, DOUBLE, TEXT, type ColumnType } from '../../../src/schema/types.js';
import { contentOf, type DataFile } from './data-file.js';
import { documentsIn, refuseValuesAsColumns, valuesOf, whyNotFieldNames } from './json-keys.js';
import { LONGEST_LINE, TOO_LONG } from './long-lines.js';
import { compressionOf, type Scan } from './scan.js';
import type { FileOptions } from '../../../src/options/text.js';

/** What `json_group_structure` gives: the documents' shape, with a type name at each leaf. */
type JsonShape = string | JsonShape[] | { [key: string]: JsonShape };

const LEAVES: Record<string, ColumnType> = {
  BOOLEAN,
  BIGINT,
  UBIGINT: BIGINT,
  HUGEINT: BIGINT,
  DOUBLE,
  VARCHAR: TEXT,
  NULL: TEXT,
};
/** An object with more keys than this is a dictionary, whose keys are values and must stay out of the manifest. */
const MOST_FIELDS = 100;

/** `sample` holds some of the values that have this structure. */
function typeOf(structure: JsonShape, sample: unknown[]): ColumnType {
  if (typeof structure === 'string') return LEAVES[structure] ?? { kind: 'json' };
  if (Array.isArray(structure))
    return { kind: 'list', element: typeOf(structure[0] ?? 'NULL', sample.flat()) };
  const keys = Object.keys(structure);
  const names = new Set(keys.map((name) => name.toLowerCase()));
  const isRecord =
    names.size === keys.length && names.size > 0 && names.size <= MOST_FIELDS && !names.has('');
  if (!isRecord || whyNotFieldNames(keys, sample) !== undefined) return { kind: 'json' };
  const fields = Object.entries(structure).map(([name, inner]) => ({
    name,
    type: typeOf(inner, valuesOf(sample, name)),
  }));
  return { kind: 'struct', fields };
}

/**
 * SQL that keeps long numbers from being rounded to a double, by putting every number of such a document in quotes.
 * The document becomes the first element of an array. The 0 after it makes sure that a number follows the last
 * string, so that the pattern never starts a match inside a string.
 */
const UNROUNDED = String.raw`CASE WHEN regexp_matches(json, '[0-9.]{17}')
  THEN regexp_replace('[' || json || ',0]', '((?:"(?:[^"\\]|\\.)*"|-I|[^"0-9-])*)(-?[0-9][0-9.eE+-]*)', '\1"\2"', 'g')
  ELSE '[' || json || ']' END`;

function isObject(line: string): boolean {
  try {
    // DuckDB reads the NaN and Infinity that Python writes.
    return line.trimStart().startsWith('{') && Boolean(JSON.parse(line.replace(/NaN|Infinity/g, '0')));
  } catch {
    return false;
  }
}

/**
 * An error for the first line that is not a JSON object. DuckDB's own line numbers skip blank lines, and so
 * mislead.
 */
async function firstBadLine(files: DataFile[], cause?: unknown): Promise<InputError | undefined> {
  for (const file of files) {
    let number = 0;
    const lines = createInterface({ input: contentOf(file).setEncoding('latin1'), crlfDelay: Infinity });
    for await (const bytes of lines) {
      const line = Buffer.from(bytes, 'latin1');
      const at = `${file.name}, line ${++number}`;
      if (line.length > LONGEST_LINE) return new InputError(`${at}: ${TOO_LONG}.`, { cause });
      if (!isUtf8(line))
        return new InputError(`${at}: the text is not UTF-8. Name its encoding with --encoding.`, { cause });
      if (bytes.trim() === '' || isObject(line.toString())) continue;
      const problem = 'this is not a whole JSON object. JSON Lines has one object on each line.';
      return new InputError(`${at}: ${problem}`, { cause });
    }
  }
  return undefined;
}

export async function scanJsonl(
  duckdb: DuckDb,
  files: [DataFile, ...DataFile[]],
  options: FileOptions,
): Promise<Scan> {
  const isArray = /^\s*\[\s*\{/.test(files[0].head);
  const from = `read_json_objects(${fileList(files.map(({ path }) => path))}, ${compressionOf(files)}
    format = '${isArray ? 'array' : 'newline_delimited'}', hive_partitioning = false)`;
  const found = await duckdb
    .row<{ names: string[] | null; structure: string; others: bigint }>(
      `SELECT json_keys(structure) AS names, * FROM (
         SELECT json_group_structure(json) AS structure, count(*) FILTER (json_type(json) <> 'OBJECT') AS others FROM ${from})`,
    )
    .catch(async (error: unknown) => {
      throw (isArray || isResourceError(error) ? undefined : await firstBadLine(files, error)) ?? error;
    });
  if (found.others > 0n || !found.names?.length) {
    throw (
      (isArray ? undefined : await firstBadLine(files)) ??
      new InputError(`${files[0].name} holds no JSON objects with fields, or not only those.`)
    );
  }

  const sample = documentsIn(files[0].head);
  refuseValuesAsColumns(files[0].name, found.names, sample, options);

  const structures = new Map(Object.entries(JSON.parse(found.structure) as Record<string, JsonShape>));
  const [document, root] = [...structures.values()].includes('DOUBLE') ? [UNROUNDED, '/0'] : ['json', ''];
  const pointers = found.names.map((name) =>
    literal(`${root}/${name.replaceAll('~', '~0').replaceAll('/', '~1')}`),
  );
  return {
    from: `(SELECT json_extract_string(${document}, [${pointers.join(', ')}]) AS fields, file_index FROM ${from})`,
    columns: found.names.map((key, index) => {
      const structure = structures.get(key) ?? 'NULL';
      const column = { name: key || `column${index + 1}`, sql: `fields[${index + 1}]` };
      // With its sign, an exponent is not mistaken for a code such as 1e5.
      if (structure === 'DOUBLE')
        return { ...column, sql: String.raw`regexp_replace(${column.sql}, '[eE](\d)', 'e+\1')` };
      if (typeof structure === 'string')
        return { ...column, quoted: structure === 'VARCHAR' || structure === 'JSON' };
      const type = typeOf(structure, valuesOf(sample, key));
      return { ...column, type, declared: toDuckdb(type), nullable: true };
    }),
    notices: [],
  };
}
