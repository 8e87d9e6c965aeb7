import type { ProfileResult } from '../index.js';
import { listed, quoted } from '../src/errors/wording.js';

type Tested = NonNullable<ProfileResult['tables'][number]['literals']>;

/** The literals of the queries that histograms hold, up to `most` for each column. */
export function literalLines(tables: { table: string; literals?: Tested }[], most = Infinity): string[] {
  const all = tables.flatMap(({ table, literals = [] }) => literals.map((one) => ({ table, ...one })));
  const lines = all.map(({ table, term, kind, values }) => {
    const texts = listed(
      values.map((text) => (/^[-\d.]+$/.test(text) ? text : quoted(text))),
      most,
    );
    const said = {
      literals: texts,
      difference: texts,
      patterns: `LIKE ${texts}`,
      period: `each row's ${values.join(' and ')}`,
      nulls: 'NULL or not',
    }[kind];
    return `  ${table}: ${term}: ${said}`;
  });
  const isCut = all.some(({ values }) => values.length > most);
  return lines.length === 0
    ? []
    : ['', 'Literals of the queries:', ...lines, ...(isCut ? ['  keytwin inspect lists them all.'] : [])];
}
