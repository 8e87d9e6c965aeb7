// Opens an .xlsx workbook, which is a ZIP archive of XML parts, and streams a part through a SAX parser to a
// listener. A damaged archive becomes an InputError.

import zlib from 'node:zlib';
import { Parser } from 'saxen';
import { openPromise, type Entry } from 'yauzl';
import { InputError, messageOf } from '../../../../src/errors/input-error.js';
import { markedEncoding } from '../../../../src/disk/encoding.js';

/** Names come without their namespace prefix, which differs between writers. */
export interface XmlListener {
  open?(name: string, attributes: () => Record<string, string | undefined>): void;
  text?(text: string): void;
  close?(name: string): void;
}

export interface Archive {
  has(part: string): boolean;
  /** Parses a part and yields after each chunk, so that the caller can pass on what it has, or stop. */
  readChunks(part: string, listener: XmlListener): AsyncGenerator<void>;
  read(part: string, listener: XmlListener): Promise<void>;
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Decodes XML entities. saxen's own decoder breaks the characters past U+FFFF. */
export function unescaped(xml: string): string {
  if (!xml.includes('&')) return xml;
  return xml.replace(/&(?:#(x[\da-f]+|\d+)|(amp|lt|gt|quot|apos));/gi, (all, code?: string, name?: string) =>
    code === undefined ? (ENTITIES[name ?? ''] ?? all) : String.fromCodePoint(Number(`0${code}`)),
  );
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

function parserFor(listener: XmlListener): Parser {
  const withLf = (text: string): string => (text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text);
  return new Parser()
    .on('openTag', (name, attributes) => listener.open?.(localName(name), attributes))
    .on('text', (text) => listener.text?.(unescaped(withLf(text))))
    .on('cdata', (text) => listener.text?.(withLf(text)))
    .on('closeTag', (name) => listener.close?.(localName(name)));
}

/** Node has crc32 from 20.15 on. With an older one, checksums are not verified. */
const { crc32 } = zlib as Partial<typeof zlib>;

export async function withArchive<T>(path: string, use: (archive: Archive) => Promise<T>): Promise<T> {
  const damaged = (error: unknown): unknown =>
    error instanceof InputError || (error instanceof Error && 'syscall' in error)
      ? error
      : new InputError(`${path} is not a whole Excel workbook (${messageOf(error)}). Copy or save it again.`);
  const zip = await openPromise(path, { autoClose: false }).catch((error: unknown) => {
    throw damaged(error);
  });
  const entries = new Map<string, Entry>();

  async function* readChunks(part: string, listener: XmlListener): AsyncGenerator<void> {
    const entry = entries.get(part.toLowerCase());
    if (!entry) throw new Error(`it lacks ${part}`);
    const parser = parserFor(listener);
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    let checksum = 0;
    for await (const bytes of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      decoder ??= new TextDecoder(markedEncoding(bytes), { fatal: true });
      checksum = crc32?.(bytes, checksum) ?? entry.crc32;
      parser.write(decoder.decode(bytes, { stream: true }));
      yield;
    }
    if (checksum !== entry.crc32) throw new Error(`${part} fails its checksum`);
    const parseError = parser.end();
    if (parseError) throw parseError;
  }

  try {
    for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
    return await use({
      has: (part) => entries.has(part.toLowerCase()),
      readChunks,
      async read(part, listener) {
        for (const all = readChunks(part, listener); !(await all.next()).done;);
      },
    });
  } catch (error) {
    throw damaged(error);
  } finally {
    zip.close();
  }
}
