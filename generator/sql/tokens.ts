import { literal } from '../../backends/spark/sql/quote.js';
import { InputError } from '../../src/errors/input-error.js';
import { quoted } from '../../src/errors/wording.js';
import { ONE_EXPRESSION } from './mentions.js';
import type { Foreign } from './vocabulary.js';

export interface Token {
  kind: 'string' | 'name' | 'number' | 'word' | 'symbol';
  /** As the engine gets it. */
  text: string;
  /** A word in lower case, a symbol, or empty. */
  key: string;
  isSpaced: boolean;
}

const escaping = (quote: string, barred = ''): string =>
  String.raw`${quote}(?:(?!${quote})[^\\${barred}]|\\[^])*${quote}`;
const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;

const LEXICONS: Record<Foreign, Record<Token['kind'] | 'gap', string>> = {
  spark: {
    gap: String.raw`\s+|--.*|/\*[^]*?\*/`,
    string: `r'[^']*'|r"[^"]*"|${escaping("'")}|${escaping('"')}`,
    name: '`(?:[^`]|``)*`',
    number: String.raw`${NUMBER}(?:bd|[lsydf])?(?!\w)`,
    word: String.raw`[\p{L}_][\p{L}\d_]*`,
    symbol: String.raw`->|::|(?!/\*)[-+*/%<>=!&|^~.,()[\]]`,
  },
  bigquery: {
    gap: String.raw`\s+|(?:--|#).*|/\*[^]*?\*/`,
    string: `(?:rb?|br?)?(?:${[escaping("'''"), escaping('"""'), `(?!'''|""")(?:${escaping("'", '\\n\\r')}|${escaping('"', '\\n\\r')})`].join('|')})`,
    name: escaping('`', '\\n\\r'),
    number: String.raw`(?:0x[\da-f]+|${NUMBER})(?!\w)`,
    word: String.raw`[\p{L}_][\p{L}\d_]*`,
    symbol: String.raw`=>|(?!/\*)[-+*/<>=!&|^~.,()[\]]`,
  },
};

/** In the form that gets through Spark's handling of a script. The user's own escapes stay. */
function sparkString(text: string): string {
  if (/^r/i.test(text)) return literal(text.slice(2, -1));
  const pieces = text.slice(1, -1).split(/(\\[^])/);
  const spell = (piece: string): string => literal(piece).slice(1, -1);
  return `'${pieces.map((piece, index) => (index % 2 === 0 ? spell(piece) : /[\w\\%]$/.test(piece) ? piece : spell(piece.slice(1)))).join('')}'`;
}

/** Without comments, so that the engine cannot read more or less into one than the check did. */
export function tokensOf(engine: Foreign, sql: string): Token[] {
  const kinds = Object.entries(LEXICONS[engine]);
  const pattern = new RegExp(kinds.map(([, source]) => `(${source})`).join('|'), 'iuy');
  const tokens: Token[] = [];
  for (let [at, isSpaced] = [0, false]; at < sql.length; at = pattern.lastIndex) {
    const [text, ...groups] = (pattern.exec(sql) ?? []) as (string | undefined)[];
    if (text === undefined) {
      if (sql[at] === ';') throw new InputError(`it is more than an expression. ${ONE_EXPRESSION}`);
      if (/^(['"`]|\/\*)/.test(sql.slice(at)))
        throw new InputError('it has a quote or a comment that never ends. Close it.');
      throw new InputError(
        `it has ${quoted(sql.slice(at, at + 10))}, which is not part of an expression on ${engine}. ${ONE_EXPRESSION}`,
      );
    }
    const kind = kinds[groups.findIndex((group) => group !== undefined)]?.[0] as Token['kind'] | 'gap';
    const key = kind === 'word' || kind === 'symbol' ? text.toLowerCase() : '';
    if (kind !== 'gap')
      tokens.push({
        kind,
        key,
        isSpaced,
        text: kind === 'string' && engine === 'spark' ? sparkString(text) : text,
      });
    isSpaced = kind === 'gap';
  }
  return tokens;
}
