// Reads a small text file that a user names, such as a schema, a spec, a listing or a workload, from a disk or a
// bucket.
import { readFile } from 'node:fs/promises';
import type { CloudOptions } from '../options/cloud.js';
import { InputError, messageOf, onPath } from '../errors/input-error.js';
import { decodeText } from '../disk/encoding.js';
import { bucketAt } from '../backend/lookup.js';

/** The text of a small file, in UTF-8, UTF-16 or Windows-1252, with LF line endings. */
export function decodeDocument(bytes: Buffer, name: string): string {
  const text = decodeText(bytes);
  if (text === undefined)
    throw new InputError(`${name} is not UTF-8, UTF-16 or Windows-1252 text. Save it as UTF-8.`);
  // A file that was concatenated from several may have a byte-order mark at the start of each.
  return text.replace(/\r+\n|\r/g, '\n').replace(/^\uFEFF/gm, '');
}

export async function readDocument(location: string, options: CloudOptions): Promise<string> {
  const object = await bucketAt(location, options);
  const bytes = await (object?.bucket.read(object.name) ??
    onPath('read', location, () => readFile(location)));
  return decodeDocument(bytes, location);
}

export async function readJson(location: string, options: CloudOptions): Promise<unknown> {
  return parseJson(await readDocument(location, options), location);
}

export function parseJson(text: string, location: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line =
      position === undefined ? '' : `, near line ${text.slice(0, Number(position)).split('\n').length}`;
    // The parser's message quotes the file, which may be a key file named by mistake.
    throw new InputError(`${location} is not valid JSON${line}. Check its quotes, commas and brackets.`);
  }
}
