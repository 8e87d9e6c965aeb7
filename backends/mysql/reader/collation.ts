import { identifier, literal, type MysqlSession } from '../client.js';
import { INTEGER_PATTERN } from '../../../src/readers/canonical.js';

export interface Collation {
  /** Whether trailing spaces are ignored. */
  pads: boolean;
  /** One text for all the values with these weights. It takes `<weights in hex>:<one of the values>`. */
  fold: (printed: string) => string;
  /** The same for values that are at hand. */
  foldAll: (values: string[]) => Promise<string[]>;
}

const PRINTABLE = Array.from({ length: 95 }, (_, i) => String.fromCharCode(32 + i));
/** Where several characters share a weight, the first of these stands for them. */
const STAND_INS = [...PRINTABLE.filter((c) => /[ a-z0-9]/.test(c)), ...PRINTABLE];
const INTEGER = new RegExp(`^(${INTEGER_PATTERN})$`);

/**
 * Learns a collation from the server. Values are equal exactly when their weight strings are. Weights
 * that spell ASCII text fold to that text, so `ABC` and `àbc` hash as a file's `abc` does, and `7` as the number.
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
  const weights = await weigh(STAND_INS);
  const pads = Number(padding) === 1;
  const space = weights[0] ?? '';
  const characters = new Map<string, string>();
  for (const [i, weight] of weights.entries()) {
    if (!characters.has(weight)) characters.set(weight, STAND_INS[i] ?? '');
  }

  function spell(weight: string): string | undefined {
    let spelled = '';
    for (let at = 0; at < weight.length; at += space.length) {
      const character = characters.get(weight.slice(at, at + space.length));
      if (character === undefined || space === '') return undefined;
      spelled += character;
    }
    return spelled;
  }

  function fold(printed: string): string {
    const colon = printed.indexOf(':');
    const value = printed.slice(colon + 1);
    let weight = printed.slice(0, colon);
    while (pads && space !== '' && weight.endsWith(space)) weight = weight.slice(0, -space.length);
    // Accent-aware collations list their weights level by level, which spell nothing.
    return spell(weight) ?? (INTEGER.test(value) ? value : `\u0001${weight}`);
  }

  return {
    pads,
    fold,
    foldAll: async (values) => (await weigh(values)).map((weight, i) => fold(`${weight}:${values[i]}`)),
  };
}
