// Inspects the first bytes of one input file for its format, compression and encoding, and gives it a form that
// DuckDB can read. A workbook's sheet, an Avro file or text that is not UTF-8 is converted to a copy in the scratch
// folder. A format that keytwin cannot read is refused with advice.

import { createReadStream, createWriteStream } from 'node:fs';
import { Writable, type Readable, pipeline as connect } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { formatNamed, isWorkbookName, type Format } from '../../../src/disk/formats.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { codeOf, InputError, messageOf, onPath } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import { tryDecode, looksWestern, markedEncoding, WESTERN } from '../../../src/disk/encoding.js';
import { LONGEST_LINE, mayHaveLongLine, refuseLongLines } from './long-lines.js';
import type { TextOptions } from '../../../src/options/text.js';

/** A file in a form that DuckDB reads. */
export interface DataFile {
  /** As the user named it. */
  name: string;
  /** The file itself, or a copy in the scratch folder that is plain UTF-8, CSV for a sheet, or Parquet for Avro. */
  path: string;
  gzipped: boolean;
  format: Format;
  /** The start of its text. */
  head: string;
  /** The sheet of a workbook that it is a copy of. */
  sheet?: string;
  /** The lines at the start of the original that the copy lacks. */
  linesDropped?: number;
  /** What was assumed in making the copy. */
  notices?: string[];
}

const HEAD_BYTES = 1 << 18;
const HEAD_LINES = 2;

/** The magic numbers, in hex, of formats that keytwin does not read, each with its advice. */
const UNREADABLE_FORMATS: [RegExp, string][] = [
  [/^d0cf11e0/, 'an .xls workbook, or one with a password. Save it as .xlsx with none, or as CSV'],
  [/^(28b52ffd|425a683.314159|fd377a585a)/, 'compressed with something other than gzip. Unpack it'],
  // "ORC", and soon after it a control character, which no text has.
  [
    /^4f5243(..)*?(0[0-8bcef]|1.)/,
    'an ORC file, which only Spark reads here. Use keytwin profile --engine spark, or convert it to Parquet',
  ],
  [/^(fffe0000|0000feff)/, 'UTF-32 text. Save it as UTF-8'],
];

const DATABASES: [RegExp, string][] = [
  [
    /^SQLite format 3\0/,
    'a SQLite database. Name that file by itself, uncompressed and on a local disk, and use the embedded engine',
  ],
  [
    // Eight bytes of a checksum come first, which are fewer characters once they are decoded.
    /^.{2,8}DUCK.\0{3}/s,
    `a DuckDB database. Export its tables to a folder, as with: duckdb FILE "EXPORT DATABASE 'tables' (FORMAT parquet)"`,
  ],
];

/** Refuses a file whose first characters show it to be a database. */
export function refuseDatabase(name: string, start: string): void {
  const database = DATABASES.find(([magic]) => magic.test(start));
  if (database) throw new InputError(`${name} is ${database[1]}.`);
}

export function contentOf({ path, gzipped }: Pick<DataFile, 'path' | 'gzipped'>): Readable {
  return gzipped ? connect(createReadStream(path), createGunzip(), () => undefined) : createReadStream(path);
}

/** The start of a file. It takes in the first lines, which may be long in a wide table. */
async function headOf(path: string, gzipped: boolean): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let [size, breaks] = [0, 0];
  for await (const chunk of contentOf({ path, gzipped }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    breaks += chunk.toString('latin1').split(/\r\n?|\n/, HEAD_LINES + 1).length - 1;
    chunks.push(chunk);
    if (size > LONGEST_LINE || (size >= HEAD_BYTES && breaks >= HEAD_LINES)) break;
  }
  return Buffer.concat(chunks);
}

function decoderFor(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new InputError(
      `--encoding ${encoding} is not known. Give a name such as utf-8, windows-1252 or shift_jis.`,
    );
  }
}

/** A UTF-8 copy in the scratch folder, with `edit` applied to each run of whole lines. */
export async function rewriteAsUtf8(
  duckdb: DuckDb,
  file: DataFile,
  encoding: string,
  edit = (lines: string): string => lines,
): Promise<DataFile> {
  const decoder = decoderFor(encoding);
  const path = duckdb.freshPath('txt');
  async function* decode(): AsyncGenerator<string> {
    let rest = '';
    for await (const chunk of contentOf(file)) {
      const text = decoder.decode(chunk as Buffer, { stream: true });
      const end = text.lastIndexOf('\n') + 1;
      if (end > 0) yield edit(rest + text.slice(0, end));
      rest = end > 0 ? text.slice(end) : rest + text;
    }
    yield edit(rest + decoder.decode());
  }
  await pipeline(decode, createWriteStream(path)).catch((error: unknown) => {
    if (codeOf(error) !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
    throw new InputError(`${file.name} is not ${encoding} text. Name its encoding with --encoding.`);
  });
  return { ...file, path, gzipped: false, head: (await headOf(path, false)).toString() };
}

export async function isAllUtf8(file: DataFile): Promise<boolean> {
  const decoder = decoderFor('utf-8');
  try {
    for await (const chunk of contentOf(file)) decoder.decode(chunk as Buffer, { stream: true });
    decoder.decode();
    return true;
  } catch (error) {
    if (codeOf(error) !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
    return false;
  }
}

/** A UTF-8 copy of a file that is not UTF-8 and names no encoding, if all of it reads as Windows-1252. */
export async function fromWindows1252(duckdb: DuckDb, file: DataFile): Promise<DataFile> {
  let line = 1 + (file.linesDropped ?? 0);
  const copy = await rewriteAsUtf8(duckdb, file, WESTERN, (text) => {
    const lines = text.split(/\r\n?|\n/);
    if (!looksWestern(text))
      throw new InputError(
        `${file.name}, line ${line + lines.findIndex((one) => !looksWestern(one))}: the file is not all UTF-8, and this line ` +
          'does not read as Windows-1252. Name its encoding, such as --encoding windows-1250, windows-1251 or shift_jis.',
      );
    line += lines.length - 1;
    return text;
  });
  const notice =
    'The text is not UTF-8, and was read as Windows-1252. If it is not Western European, give --encoding.';
  return { ...copy, notices: [...(file.notices ?? []), notice] };
}

async function sheetOf(duckdb: DuckDb, name: string, wanted: string | undefined): Promise<DataFile> {
  const { path, sheet } = await (await import('./workbook/sheet.js')).sheetToCsv(duckdb, name, wanted);
  const head = (await headOf(path, false)).toString();
  return { name: `${name} (sheet ${quoted(sheet)})`, path, gzipped: false, head, format: 'csv', sheet };
}

/** A file's first bytes, both raw and decompressed. Throws if they show a format that cannot be read. */
export async function startOf(
  name: string,
): Promise<{ raw: Buffer; bytes: Buffer; gzipped: boolean; isWorkbook: boolean }> {
  const raw = await headOf(name, false);
  const gzipped = raw.toString('hex', 0, 2) === '1f8b';
  const bytes = gzipped ? await headOf(name, true) : raw;
  const unreadable = UNREADABLE_FORMATS.find(([magic]) => magic.test(bytes.toString('hex', 0, 16)));
  if (unreadable) throw new InputError(`${name} is ${unreadable[1]}.`);
  refuseDatabase(name, bytes.toString('latin1', 0, 16));
  const isWorkbook = bytes.toString('hex', 0, 4) === '504b0304';
  if (isWorkbook && gzipped)
    throw new InputError(`${name} is a workbook or a ZIP archive inside gzip. Unpack it.`);
  if (!isWorkbook && isWorkbookName(name))
    throw new InputError(`${name} is not an Excel workbook. Save it again, or name it for what it is.`);
  return { raw, bytes, gzipped, isWorkbook };
}

async function inspect(duckdb: DuckDb, name: string, { encoding, sheet }: TextOptions): Promise<DataFile> {
  const { raw, bytes, gzipped, isWorkbook } = await startOf(name);
  if (isWorkbook) return sheetOf(duckdb, name, sheet);
  if (raw.toString('latin1', 0, 4) === 'Obj\u0001') {
    const path = await (await import('../../../src/avro/read.js')).avroToParquet(duckdb, name);
    return { name, path, gzipped: false, head: '', format: 'parquet' };
  }
  if (formatNamed(name) === 'avro')
    throw new InputError(`${name} is not an Avro container file. Export it again.`);

  const marked = markedEncoding(bytes);
  const head = new TextDecoder(marked).decode(bytes);
  // In Parquet, PAR1 is followed by a page header. That starts with 0x15, which no text has.
  const textFormat = /^\s*(\{\s*"|\[\s*\{)/.test(head) ? 'jsonl' : 'csv';
  const format = head.startsWith('PAR1\u0015') ? 'parquet' : (formatNamed(name) ?? textFormat);
  const file: DataFile = { name, path: name, gzipped, head, format };

  if (file.format === 'parquet') {
    if (!gzipped) return file;
    const path = duckdb.freshPath('parquet');
    await pipeline(contentOf(file), createWriteStream(path));
    return { ...file, path, gzipped: false };
  }
  // Both branches read a gzip file to its end, because DuckDB does not notice that one is truncated.
  if (file.format === 'jsonl') {
    if (gzipped)
      await pipeline(contentOf(file), new Writable({ write: (_chunk, _encoding, done) => done() }));
  } else if (gzipped || (await mayHaveLongLine(name))) await refuseLongLines(name, () => contentOf(file));
  if ((marked ?? encoding) === undefined && tryDecode(bytes, 'utf-8', true) === undefined)
    return fromWindows1252(duckdb, file);
  const actual = marked ?? decoderFor(encoding ?? 'utf-8').encoding;
  if (actual !== 'utf-8' || (marked && file.format === 'jsonl')) return rewriteAsUtf8(duckdb, file, actual);
  return file;
}

export async function openDataFile(
  duckdb: DuckDb,
  name: string,
  options: TextOptions = {},
): Promise<DataFile> {
  return onPath('read', name, () => inspect(duckdb, name, options)).catch((error: unknown) => {
    if (!codeOf(error)?.startsWith('Z_')) throw error;
    throw new InputError(`${name} is a broken gzip file (${messageOf(error)}). Copy or compress it again.`);
  });
}
