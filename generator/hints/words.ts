/** Capitals that end before a capitalised word, or a plural such as `IDs`; a word in any other case; a number. */
const WORD = /\p{Lu}{2,}s(?!\p{Ll})|\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}\p{M}]+|\d+/gu;

/** The lower-case words and numbers of a name in snake, kebab, camel, Pascal or upper case. */
export function wordsOf(name: string): string[] {
  return (name.replace(/IPv(?=[46])/g, 'Ipv').match(WORD) ?? []).map((word) => word.toLowerCase());
}
