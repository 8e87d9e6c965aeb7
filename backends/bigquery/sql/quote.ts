// Quotes identifiers, string literals and table paths for GoogleSQL.
import type { TableRef } from '../client/names.js';

/** GoogleSQL escapes with backslashes, in names as in text. */
function between(quote: string, text: string): string {
  const escaped = text.replace(/[\\'`]|\p{Cc}/gu, (character) =>
    /\p{Cc}/u.test(character)
      ? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
      : `\\${character}`,
  );
  return quote + escaped + quote;
}

export function identifier(name: string): string {
  return between('`', name);
}

export function literal(text: string): string {
  return between("'", text);
}

export function tablePath({ projectId, datasetId, tableId }: TableRef): string {
  return identifier(`${projectId}.${datasetId}.${tableId}`);
}
