// Parses the output of `gcloud storage ls --long`, or of a similar command, into the URIs and sizes of the files that
// `bq-load-batches` is to load.
import { InputError } from '../../src/errors/input-error.js';

export interface ListedFile {
  uri: string;
  bytes: number;
  /** The most that the file can hold. It exceeds `bytes` if the listing rounded the size, as in `1.5 GiB`. */
  maxBytes: number;
}

/** Matches a size, a time (which `du` leaves out), and a URL that may hold spaces. */
const FILE_LINE =
  /^(\d{1,16}(?:\.\d{1,6})?)(?: ?([KMGTP]?)(i?)B)?\s+(?:\d{4}-\d\d-\d\d[T ][\d:.]+(?:Z|[+-][\d:]+)?\s+)?(gs:\/\/[^/]+\/.*)$/i;
const FOLDER_LINE = /^gs:\/\/[^/]+(\/.*)?\/:?$/;
/** Matches the suffix that `--all-versions` and `--etag` add. A load job rejects a URI with a generation number. */
const VERSION = /(#\d+)?(\s+(metageneration|etag)=\S+)*$/;

function parseSize(digits: string, prefix = '', binary = ''): Omit<ListedFile, 'uri'> {
  const unit = prefix === '' ? 1 : (binary ? 1024 : 1000) ** ('KMGTP'.indexOf(prefix.toUpperCase()) + 1);
  const rounding = unit === 1 ? 0 : 0.5 / 10 ** (digits.split('.')[1]?.length ?? 0);
  return {
    bytes: Math.round(Number(digits) * unit),
    maxBytes: Math.ceil((Number(digits) + rounding) * unit),
  };
}

/** The files in the output of `gcloud storage ls --long` or `gsutil ls -l`, each once. */
export function parseListing(text: string, name: string): ListedFile[] {
  const files = new Map<string, ListedFile>();
  for (const [index, raw] of text.split('\n').entries()) {
    // Listings that were joined with `>>` may each start with a byte-order mark, which trim() also removes.
    const line = raw.trim();
    const [, digits, prefix, binary, url] = FILE_LINE.exec(line) ?? [];
    if (digits === undefined || url === undefined) {
      if (line === '' || line.startsWith('TOTAL:') || FOLDER_LINE.test(line)) continue;
      const problem = line.startsWith('gs://')
        ? 'the file has no size'
        : 'it is not a size, a time and a gs:// URL';
      throw new InputError(
        `${name}, line ${index + 1}: ${problem}. Make the listing with gcloud storage ls --long.`,
      );
    }
    const uri = /[#=]/.test(url) ? url.replace(VERSION, '') : url;
    const size = parseSize(digits, prefix, binary);
    if (!Number.isSafeInteger(size.maxBytes))
      throw new InputError(`${name}, line ${index + 1}: no file is that large. Make the listing again.`);
    // The listing does not say which version of a file is live, so the largest one is assumed.
    if (!uri.endsWith('/') && size.maxBytes >= (files.get(uri)?.maxBytes ?? 0))
      files.set(uri, { uri, ...size });
  }
  return [...files.values()];
}
