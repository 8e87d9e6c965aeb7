// Learns from a MySQL server which strings a collation treats as equal, so that equal keys get one canonical text
// and therefore one hash.

import { identifier, literal, type MysqlSession } from '../client.js';
import { INTEGER_PATTERN } from '../../../src/duckdb/canonical.js';

export interface Collation {
  /** Whether trailing spaces are ignored. */
  pads: boolean;
  /** Maps `<weight string in hex>:<value>` to the canonical text of all the values that have that weight string. */
  fold: (printed: string) => string;
  /** The canonical texts of these values, whose weight strings it asks the server for. */
  foldAll: (values: string[]) => Promise<string[]>;
}

const PRINTABLE = Array.from({ length: 95 }, (_, i) => String.fromCharCode(32 + i));
/** Where several characters share a weight, the first of these stands for them. */
const REPRESENTATIVES = [...PRINTABLE.filter((c) => /[ a-z0-9]/.test(c)), ...PRINTABLE];
const INTEGER = new RegExp(`^(${INTEGER_PATTERN})$`);

/**
 * Two values are equal under a collation exactly when their WEIGHT_STRING()s are. This fetches the weight of each
 * printable ASCII character, and uses those to decode a weight string back to text. Under a collation that ignores
 * case and accents, `ABC` and `àbc` both decode to `abc`, and so hash as a file's `abc` does. A weight string that
 * cannot be decoded is itself the canonical text.
 */
export async function learnCollation(session: MysqlSession, name: string): Promise<Collation> {
  const charset = identifier(name.split('_')[0] ?? name);
  const text = (value: string): string =>
    `CONVERT(${literal(value)} USING ${charset}) COLLATE ${identifier(name)}`;
  const select = async (items: string[]): Promise<string[]> =>
    (await session.rows<string[]>(`SELECT ${items.join(', ')}`)).flat();
  const weigh = (values: string[]): Promise<string[]> =>
    select(values.map((value) => `HEX(WEIGHT_STRING(${text(value)}))`));
  const [padding] = await select([`${text('a')} = ${text('a ')}`]);
  const weights = await weigh(REPRESENTATIVES);
  const pads = Number(padding) === 1;
  const space = weights[0] ?? '';
  const characters = new Map<string, string>();
  for (const [i, weight] of weights.entries()) {
    if (!characters.has(weight)) characters.set(weight, REPRESENTATIVES[i] ?? '');
  }

  function decode(weight: string): string | undefined {
    let decoded = '';
    for (let at = 0; at < weight.length; at += space.length) {
      const character = characters.get(weight.slice(at, at + space.length));
      if (character === undefined || space === '') return undefined;
      decoded += character;
    }
    return decoded;
  }

  function fold(printed: string): string {
    const colon = printed.indexOf(':');
    const value = printed.slice(colon + 1);
    let weight = printed.slice(0, colon);
    while (pads && space !== '' && weight.endsWith(space)) weight = weight.slice(0, -space.length);
    // An accent-sensitive collation lists its weights level by level, and those do not decode. Integers keep their
    // digits even so, in order to join to integer keys.
    return decode(weight) ?? (INTEGER.test(value) ? value : `\u0001${weight}`);
  }

  return {
    pads,
    fold,
    foldAll: async (values) => (await weigh(values)).map((weight, i) => fold(`${weight}:${values[i]}`)),
  };
}
