// Opens a catalog table or a set of files as a table that Spark can query. For files it detects the format, creates a
// temporary view, and infers the types of text columns by the same rules as DuckDB's reader.
import { globEscapedUrl } from '../client/locations.js';
import { identifier, literal, optionsClause } from '../sql/quote.js';
import type { Spark, SparkField } from '../client/runner.js';
import { toSpark } from '../sql/types.js';
import { InputError } from '../../../src/errors/input-error.js';
import { catalogName } from './histograms.js';
import { columnNamed } from '../../../src/schema/columns.js';
import { TEXT, type ColumnType } from '../../../src/schema/types.js';
import { LAYOUT_SAMPLE } from '../../files/reader/csv-layout.js';
import { refuseDatabase } from '../../files/reader/data-file.js';
import { spellingBit, typeFor } from '../../files/reader/infer.js';
import {
  documentsIn,
  holdsDictionary,
  refuseValuesAsColumns,
  valuesOf,
} from '../../files/reader/json-keys.js';
import type { FileOptions, TextOptions } from '../../../src/options/text.js';
import { SPELLING_SQL, type ValueEncoding } from './canonical.js';
import { FileLister, type SparkFiles, type SparkFormat } from './listing.js';
import { LOCAL_SPELLING } from './local-spelling.js';
import { matches } from './numbers.js';
import { columnFromField, columnOf, fromSpark } from './types.js';
import {
  csvReadConfig,
  fieldText,
  jsonReadConfig,
  READ_STATEMENTS,
  refuseCsvOptions,
  tableOver,
  viewStatement,
  type FileReadConfig,
  type SparkTable,
} from './views.js';

interface ReadOptions extends TextOptions {
  /** The known types of the text in files, which makes inference unnecessary. A column that is not listed is text. */
  types?: Map<string, ColumnType>;
}

const HEAD_CHARACTERS = 1 << 18;
/** The lines of a JSON file that give the order of its fields. */
const ORDERING_LINES = 1000;

function encodingOf({ type }: SparkField): ValueEncoding {
  return typeof type === 'string' && /^interval (year|month)/.test(type) ? 'months' : 'typed';
}

function detectFormat(head: string): SparkFormat {
  if (head.startsWith('PAR1')) return 'parquet';
  if (/^ORC($|\p{Cc}|\uFFFD)/u.test(head)) return 'orc';
  if (head.startsWith('Obj\u0001')) return 'avro';
  return /^\s*(\{\s*"|\[\s*(\{|$))/.test(head) ? 'jsonl' : 'csv';
}

/** Of a table's rows, only the first lines of a text file are ever sent to keytwin. */
export class SparkReader {
  readonly lister: FileLister;
  private views = 0;
  private ready: Promise<Spark> | undefined;

  constructor(private readonly start: () => Promise<Spark>) {
    this.lister = new FileLister(start);
  }

  spark(): Promise<Spark> {
    return (this.ready ??= this.start().then(async (spark) => {
      for (const statement of READ_STATEMENTS) await spark.run(statement);
      return spark;
    }));
  }

  /** The tables of a database, without views. */
  async tableNames(database: string[]): Promise<{ tables: string[]; views: string[] }> {
    const spark = await this.spark();
    const where = database.length > 0 ? ` IN ${catalogName(database)}` : '';
    const all = await spark.rows<{ tableName: string; isTemporary: boolean }>(`SHOW TABLES${where}`);
    // Not every catalog has views.
    const views = await spark
      .rows<{ viewName: string; isTemporary: boolean }>(`SHOW VIEWS${where}`)
      .catch(() => []);
    const names = views.filter(({ isTemporary }) => !isTemporary).map(({ viewName }) => viewName);
    const tables = all.filter(({ isTemporary }) => !isTemporary).map(({ tableName }) => tableName);
    return { tables: tables.filter((name) => !names.includes(name)).sort(), views: names.sort() };
  }

  async catalogTable(parts: string[], table = parts.at(-1) ?? ''): Promise<SparkTable> {
    const relation = catalogName(parts);
    const fields = await (await this.spark()).describe(`SELECT * FROM ${relation}`);
    const held = new Map(fields.map((field) => [field.name, encodingOf(field)]));
    const columns = fields.map(columnFromField);
    return tableOver({ table, relation, columns }, (name) => held.get(name) ?? 'typed');
  }

  private async linesView(view: string, options: Record<string, string>): Promise<void> {
    const spark = await this.spark();
    await spark.run(`CREATE OR REPLACE TEMPORARY VIEW ${view} USING text ${optionsClause(options)}`);
  }

  /**
   * Fails on lines that Spark would silently misread: text that is not UTF-8, and blank lines in a one-column file.
   */
  private async checkLines(view: string, files: SparkFiles, isOneColumn: boolean): Promise<void> {
    // A pattern sees the decoded text, in which each bad byte is U+FFFD. CONTAINS sees the bytes.
    const isForeign = `value RLIKE ${literal(String.raw`\x00`)} OR (value RLIKE ${literal('\uFFFD')} AND NOT CONTAINS(value, ${literal('\uFFFD')}))`;
    await this.linesView(`${view}_all`, { ...files.options, path: files.pattern });
    const spark = await this.spark();
    const [found] = await spark.rows<{ file: string; isBlank: boolean }>(
      `SELECT INPUT_FILE_NAME() AS file, value = '' AS isBlank FROM ${view}_all
       WHERE ${isForeign}${isOneColumn ? " OR value = ''" : ''} LIMIT 1`,
      { step: `reading ${files.table}` },
    );
    if (found === undefined) return;
    throw new InputError(
      found.isBlank
        ? `${found.file} has one column and blank lines, which are NULLs that Spark would skip. Use Parquet, or --engine duckdb.`
        : `${found.file} is not UTF-8 text, and Spark reads no other here. Convert it, or use --engine duckdb.`,
    );
  }

  /** A view of the lines of the table's first file, or of all its files where the first may be empty. */
  private async lines(view: string, files: SparkFiles): Promise<{ lines: string; head: string }> {
    const spark = await this.spark();
    const lines = `${view}_lines`;
    for (const pattern of new Set([globEscapedUrl(files.first), files.pattern])) {
      await this.linesView(lines, { ...(pattern === files.pattern && files.options), path: pattern });
      const rows = await spark.rows<{ head: string }>(
        `SELECT LEFT(value, ${HEAD_CHARACTERS}) AS head FROM ${lines} WHERE value <> '' LIMIT ${LAYOUT_SAMPLE}`,
      );
      if (rows.length > 0) return { lines, head: rows.map(({ head }) => head).join('\n') };
    }
    return { lines, head: '' };
  }

  /** Spark sorts JSON fields by name and would round numbers, so this restores their order and reads them as text. */
  private async json(
    view: string,
    files: SparkFiles,
    { lines, head }: { lines: string; head: string },
    options: FileOptions,
  ): Promise<{ reading: FileReadConfig; quoted: string[] }> {
    const spark = await this.spark();
    const bare = { ...files, options: { ...files.options, recursiveFileLookup: 'true' } };
    await spark.run(viewStatement(view, bare, jsonReadConfig(head)));
    const fields = await spark.describe(`SELECT * FROM ${view}`);
    const sample = documentsIn(head);
    const fieldNames = fields.map(({ name }) => name);
    refuseValuesAsColumns(files.first, fieldNames, sample, options);
    // The keys of a dictionary would become field names in the histogram, so it is read as JSON text.
    const isText = ({ name, type }: SparkField): boolean =>
      typeof type === 'string' || holdsDictionary(fromSpark(type), valuesOf(sample, name));
    const orders = await spark.rows<{ names: string | null }>(
      `SELECT TO_JSON(JSON_OBJECT_KEYS(value)) AS names FROM ${lines} LIMIT ${ORDERING_LINES}`,
    );
    const order = [...new Set(orders.flatMap(({ names }) => JSON.parse(names ?? '[]') as string[]))];
    const position = ({ name }: SparkField): number =>
      order.includes(name) ? order.indexOf(name) : order.length;
    const schema = fields
      .toSorted((a, b) => position(a) - position(b))
      .map((field): [string, string] => [
        field.name,
        isText(field) ? 'STRING' : toSpark(fromSpark(field.type)),
      ]);
    const quoted = fields.filter(({ type }) => type === 'string').map(({ name }) => name);
    return { reading: jsonReadConfig(head, schema), quoted };
  }

  /**
   * Scans these text columns. `seen` has a bit for each kind of spelling found, from which `typeFor` infers a type.
   */
  private async spellings(
    table: string,
    view: string,
    texts: string[],
  ): Promise<{ seen: number; isLocal: boolean }[]> {
    if (texts.length === 0) return [];
    const spark = await this.spark();
    const rows = await spark.rows<{ place: number; seen: number; isLocal: boolean }>(
      `SELECT place, BIT_OR(${spellingBit(SPELLING_SQL, 'value')}) AS seen,
         IFNULL(BOOL_AND(${matches('value', LOCAL_SPELLING)}), FALSE) AS isLocal
       FROM (SELECT POSEXPLODE(ARRAY(${texts.join(', ')})) AS (place, value) FROM ${view}) GROUP BY place`,
      { step: `reading ${table}` },
    );
    return texts.map((_, index) => rows.find(({ place }) => place === index) ?? { seen: 0, isLocal: false });
  }

  async fileTable(files: SparkFiles, options: ReadOptions): Promise<SparkTable> {
    await this.lister.refuseLakeFiles(files);
    const spark = await this.spark();
    const { table } = files;
    const view = `keytwin_files_${++this.views}`;
    const isText = ['csv', 'tsv', 'jsonl', undefined].includes(files.format);
    const start = isText ? await this.lines(view, files) : { lines: '', head: '' };
    // A control character shows a binary file, whatever its name says.
    const isBinary = /[^\P{Cc}\t\r\n]/u.test(start.head.slice(0, 16));
    if (isBinary) refuseDatabase(files.first, start.head);
    const shown = detectFormat(start.head);
    const format = isBinary && shown !== 'csv' ? shown : (files.format ?? shown);
    const isCsv = format === 'csv' || format === 'tsv';
    if (!isCsv) refuseCsvOptions(options, files, format);
    const isProfiled = options.types === undefined;
    if (isProfiled && (isCsv || format === 'jsonl')) await this.checkLines(view, files, false);
    const expected = options.types && [...options.types.keys()];
    const assumed = isText && start.head === '' ? expected : undefined;
    const csvOptions = { ...options, expected, columns: options.columns ?? assumed };
    let reading: FileReadConfig = { format, options: {} };
    let quoted: string[] = [];
    if (isCsv || assumed) reading = csvReadConfig(files, start.head, csvOptions);
    else if (format === 'jsonl')
      ({ reading, quoted } = await this.json(view, files, start, { ...options, expected }));
    if (reading.schema?.length === 0)
      throw new InputError(`${files.first} holds no JSON objects with fields.`);
    if (isCsv && reading.schema?.length === 1) await this.checkLines(view, files, true);
    const setup = viewStatement(view, files, reading);
    await spark.run(setup);
    const fields = await spark.describe(`SELECT * FROM ${view}`);

    const names = fields.map(({ name }) => name);
    const isFolders = (name: string): boolean =>
      decodeURI(files.first.replace(/%(?![0-7][\da-f])/gi, '%25')).includes(`/${name}=`);
    const spelled = fields.filter(
      ({ name, type }) => type === 'string' && (reading.schema ?? isFolders(name)),
    );
    const texts = (options.textCols ?? []).map((name) => columnNamed(table, name, names));
    const open = options.types ? [] : spelled.filter(({ name }) => !texts.includes(name));
    const values = open.map(({ name }) => fieldText(name, identifier(name), false, reading));
    const found = await this.spellings(table, view, values);
    const typeOf = (field: SparkField): ColumnType =>
      options.types?.get(field.name) ??
      typeFor(found[open.indexOf(field)]?.seen ?? 0, { quoted: quoted.includes(field.name) });
    const columns = fields.map((field) =>
      spelled.includes(field) ? columnOf(field.name, typeOf(field)) : columnFromField(field),
    );
    // Quotes are ignored here, since a JSON string that spells a plain number is text on every engine.
    const local = open.filter((_, i) => found[i]?.isLocal && typeFor(found[i].seen, {}) === TEXT);
    const held = new Map(
      fields.map((field) => [field.name, spelled.includes(field) ? 'spelled' : encodingOf(field)]),
    );
    const columnAdvice =
      isCsv && !options.columns
        ? 'These come from the first line: give --columns if it is no header.'
        : undefined;
    return tableOver(
      { table, relation: view, setup, columns, columnAdvice, local: local.map(({ name }) => name) },
      (name) => held.get(name) ?? 'typed',
      reading,
    );
  }
}
