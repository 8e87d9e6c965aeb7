// Lists the literals from a workload's queries that histograms store, so that `profile` and `inspect` can show the
// user what was disclosed.
import type { ProfileResult } from '../index.js';
import { listed, quoted } from '../src/errors/wording.js';

type Literals = NonNullable<ProfileResult['tables'][number]['literals']>;

/** Returns one line for each filtered column or expression, with up to `most` of its literals. */
export function literalLines(tables: { table: string; literals?: Literals }[], most = Infinity): string[] {
  const all = tables.flatMap(({ table, literals = [] }) => literals.map((one) => ({ table, ...one })));
  const lines = all.map(({ table, term, kind, values }) => {
    const texts = listed(
      values.map((text) => (/^[-\d.]+$/.test(text) ? text : quoted(text))),
      most,
    );
    const description = {
      literals: texts,
      difference: texts,
      patterns: `LIKE ${texts}`,
      period: `each row's ${values.join(' and ')}`,
      nulls: 'NULL or not',
    }[kind];
    return `  ${table}: ${term}: ${description}`;
  });
  const isCut = all.some(({ values }) => values.length > most);
  return lines.length === 0
    ? []
    : ['', 'Literals of the queries:', ...lines, ...(isCut ? ['  keytwin inspect lists them all.'] : [])];
}
