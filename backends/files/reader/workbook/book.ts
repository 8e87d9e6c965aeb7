// Reads the parts of an .xlsx workbook that all its sheets share: the list of sheets, the shared strings, and the
// number format of each cell style.

import { posix } from 'node:path';
import { InputError } from '../../../../src/errors/input-error.js';
import { unescaped, type Archive, type XmlListener } from './archive.js';

export interface Sheet {
  name: string;
  part: string;
  isHidden: boolean;
}

export interface Workbook {
  sheets: Sheet[];
  /** Whether day 0 is 1904-01-01, as on old Macs. */
  isFrom1904: boolean;
  stringsPart?: string;
  stylesPart?: string;
}

/** The parts that a part refers to, from its .rels file. */
async function relationshipsOf(
  archive: Archive,
  part: string,
): Promise<{ id?: string; kind: string; part: string }[]> {
  const folder = posix.dirname(`/${part}`);
  const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`).slice(1);
  const links: Awaited<ReturnType<typeof relationshipsOf>> = [];
  if (!archive.has(list)) return links;
  await archive.read(list, {
    open(name, attributes) {
      if (name !== 'Relationship') return;
      const { Id: id, Type = '', Target = '' } = attributes();
      links.push({ id, kind: posix.basename(Type), part: posix.resolve(folder, unescaped(Target)).slice(1) });
    },
  });
  return links;
}

export async function readWorkbook(archive: Archive, path: string): Promise<Workbook> {
  const main = (await relationshipsOf(archive, '')).find(({ kind }) => kind === 'officeDocument')?.part;
  if (!main?.endsWith('.xml') || /^(word|ppt)\//.test(main))
    throw new InputError(
      `${path} is a ZIP archive, and no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.`,
    );
  const links = await relationshipsOf(archive, main);
  const partOf = (wanted: string): string | undefined => links.find(({ kind }) => kind === wanted)?.part;
  const book: Workbook = {
    sheets: [],
    isFrom1904: false,
    stringsPart: partOf('sharedStrings'),
    stylesPart: partOf('styles'),
  };
  await archive.read(main, {
    open(tag, attributes) {
      if (tag === 'workbookPr') book.isFrom1904 ||= /^(1|true)$/.test(attributes().date1904 ?? '');
      if (tag !== 'sheet') return;
      const { name = '', state = 'visible', ...rest } = attributes();
      const id = Object.entries(rest).find(([key]) => key.endsWith(':id'))?.[1];
      const part = links.find((link) => link.id === id && link.kind === 'worksheet')?.part;
      if (part) book.sheets.push({ name: unescaped(name), part, isHidden: state !== 'visible' });
    },
  });
  return book;
}

/** Gathers the text of a cell or a shared string: its runs, without the phonetic guides to Japanese. */
export class TextRuns implements XmlListener {
  private gathered = '';
  private isInText = false;
  private isPhonetic = false;

  open(name: string): void {
    if (name === 'rPh') this.isPhonetic = true;
    this.isInText = (name === 't' || name === 'v') && !this.isPhonetic;
  }

  text(text: string): void {
    if (this.isInText) this.gathered += text;
  }

  close(name: string): void {
    if (name === 'rPh') this.isPhonetic = false;
    this.isInText = false;
  }

  take(): string {
    const text = this.gathered;
    this.gathered = '';
    // A character that XML cannot hold is written as _x000D_.
    return text.includes('_x')
      ? text.replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
      : text;
  }
}

export async function sharedStrings(archive: Archive, { stringsPart }: Workbook): Promise<string[]> {
  const strings: string[] = [];
  if (stringsPart === undefined || !archive.has(stringsPart)) return strings;
  const runs = new TextRuns();
  await archive.read(stringsPart, {
    open: (name) => runs.open(name),
    text: (text) => runs.text(text),
    close(name) {
      runs.close(name);
      if (name === 'si') strings.push(runs.take());
    },
  });
  return strings;
}

/** Each cell style's number format: its code, or the number of a built-in one. */
export async function numberFormats(
  archive: Archive,
  { stylesPart }: Workbook,
): Promise<(string | number)[]> {
  if (stylesPart === undefined || !archive.has(stylesPart)) return [];
  const codes = new Map<number, string>();
  const ids: number[] = [];
  let section = '';
  await archive.read(stylesPart, {
    open(name, attributes) {
      if (['numFmts', 'cellStyleXfs', 'cellXfs', 'dxfs'].includes(name)) section = name;
      if (name === 'xf' && section === 'cellXfs') ids.push(Number(attributes().numFmtId ?? 0));
      if (name === 'numFmt' && section === 'numFmts')
        codes.set(Number(attributes().numFmtId), unescaped(attributes().formatCode ?? ''));
    },
  });
  return ids.map((id) => codes.get(id) ?? id);
}
