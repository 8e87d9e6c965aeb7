// Detects whether a file's bytes are UTF-8, UTF-16 or Windows-1252, and decodes them. Text in any other encoding is
// recognised as such, so that it is refused and not misread.

/**
 * Returns the encoding that a byte-order mark states. UTF-16 with no mark is recognised by the zero bytes in its
 * ASCII characters.
 */
export function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (/^(fffe|..00..00)/.test(start)) return 'utf-16le';
  return /^(feff|00..00..)/.test(start) ? 'utf-16be' : undefined;
}

export const WESTERN = 'windows-1252';

/**
 * Decodes the bytes, or returns undefined if they are not valid in this encoding. With `isStart` they are only the
 * start of a file, and may end within a character.
 */
export function tryDecode(bytes: Buffer, encoding: string, isStart = false): string | undefined {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    // Unless it streams, Node 20 takes Windows-1252 for Latin-1, which has no euro sign or curly quotes.
    return decoder.decode(bytes, { stream: true }) + (isStart ? '' : decoder.decode());
  } catch (error) {
    if (error instanceof TypeError && 'code' in error && error.code === 'ERR_ENCODING_INVALID_ENCODED_DATA')
      return undefined;
    throw error;
  }
}

/**
 * Matches what other encodings look like when they are read as Windows-1252. Western European text has none of it.
 */
const MISREAD = new RegExp(
  [
    // Bytes that are unassigned, or are not text.
    String.raw`[\x01-\x08\x0E-\x19\x81\x8D\x8F\x90\x9D]`,
    // UTF-8, in a file that mixes the two.
    '[ÂÃ][¡-¿]|â€',
    // Cyrillic, Greek, Arabic and the scripts of East Asia have whole words outside ASCII.
    '(?=[^\\0-\\x7F]{0,3}[À-ÿ])[^\\0-\\x7F\\xA0«»“”„‘’…–—]{4}',
    // Letters of Central Europe, DOS and the Macintosh fall on signs and rare capitals.
    '[a-z][ŠŽŸŒ]|[A-Za-z][ŠŽŸŒ‚ƒ„†‡ˆ‰‹¡¢£¤¥¦¨¬¯±³¸¹¼¾¿][a-z]',
  ].join('|'),
);

/**
 * Whether text that was read as Windows-1252, because it had no byte-order mark, shows no sign of another encoding.
 */
export function looksWestern(text: string): boolean {
  return !MISREAD.test(text);
}

/** Decodes a whole file as UTF-8, UTF-16 or Windows-1252. It returns undefined if the file is none of them. */
export function decodeText(bytes: Buffer): string | undefined {
  if (/^(fffe0000|0000feff)/.test(bytes.toString('hex', 0, 4))) return undefined;
  const marked = markedEncoding(bytes);
  const text = tryDecode(bytes, marked ?? 'utf-8');
  if (text !== undefined || marked || bytes.includes(0)) return text;
  const western = tryDecode(bytes, WESTERN);
  return western !== undefined && looksWestern(western) ? western : undefined;
}
