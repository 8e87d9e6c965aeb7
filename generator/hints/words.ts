// Splits an identifier into lower-case words, whatever its case convention: `customerIDs` gives "customer", "ids".

/** Matches a plural acronym (`IDs`), an acronym (`HTTP` in `HTTPServer`), an ordinary word, or a number. */
const WORD = /\p{Lu}{2,}s(?!\p{Ll})|\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}\p{M}]+|\d+/gu;

/** The lower-case words and numbers of a name in snake, kebab, camel, Pascal or upper case. */
export function wordsOf(name: string): string[] {
  return (name.replace(/IPv(?=[46])/g, 'Ipv').match(WORD) ?? []).map((word) => word.toLowerCase());
}
