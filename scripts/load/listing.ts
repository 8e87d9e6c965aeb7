import { InputError } from '../../src/errors/input-error.js';

export interface ListedFile {
  uri: string;
  bytes: number;
  /** Above `bytes` where the listing rounded the size. */
  mostBytes: number;
}

/** A size, a time unless the listing is from `du`, and a URL that may hold spaces. */
const FILE_LINE =
  /^(\d{1,16}(?:\.\d{1,6})?)(?: ?([KMGTP]?)(i?)B)?\s+(?:\d{4}-\d\d-\d\d[T ][\d:.]+(?:Z|[+-][\d:]+)?\s+)?(gs:\/\/[^/]+\/.*)$/i;
const FOLDER_LINE = /^gs:\/\/[^/]+(\/.*)?\/:?$/;
/** What `--all-versions` and `--etag` add. A load job rejects a generation. */
const VERSION = /(#\d+)?(\s+(metageneration|etag)=\S+)*$/;

function sizeIn(digits: string, prefix = '', binary = ''): Omit<ListedFile, 'uri'> {
  const unit = prefix === '' ? 1 : (binary ? 1024 : 1000) ** ('KMGTP'.indexOf(prefix.toUpperCase()) + 1);
  const rounding = unit === 1 ? 0 : 0.5 / 10 ** (digits.split('.')[1]?.length ?? 0);
  return {
    bytes: Math.round(Number(digits) * unit),
    mostBytes: Math.ceil((Number(digits) + rounding) * unit),
  };
}

/** The files in the output of `gcloud storage ls --long` or `gsutil ls -l`, each once. */
export function parseListing(text: string, name: string): ListedFile[] {
  const files = new Map<string, ListedFile>();
  for (const [index, raw] of text.split('\n').entries()) {
    // Listings that were joined with `>>` may have a byte-order mark each, which trim() takes too.
    const line = raw.trim();
    const [, digits, prefix, binary, url] = FILE_LINE.exec(line) ?? [];
    if (digits === undefined || url === undefined) {
      if (line === '' || line.startsWith('TOTAL:') || FOLDER_LINE.test(line)) continue;
      const fault = line.startsWith('gs://')
        ? 'the file has no size'
        : 'it is not a size, a time and a gs:// URL';
      throw new InputError(
        `${name}, line ${index + 1}: ${fault}. Make the listing with gcloud storage ls --long.`,
      );
    }
    const uri = /[#=]/.test(url) ? url.replace(VERSION, '') : url;
    const size = sizeIn(digits, prefix, binary);
    if (!Number.isSafeInteger(size.mostBytes))
      throw new InputError(`${name}, line ${index + 1}: no file is that large. Make the listing again.`);
    // Of two versions of a file, the live one is not known.
    if (!uri.endsWith('/') && size.mostBytes >= (files.get(uri)?.mostBytes ?? 0))
      files.set(uri, { uri, ...size });
  }
  return [...files.values()];
}
