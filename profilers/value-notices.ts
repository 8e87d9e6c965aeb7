// Builds the notices that warn when a key or kept column may not join as its owner expects, such as a text key that
// holds "N/A", outer spaces or numbers with separators.
import type { Dialect } from '../src/dialect/dialect.js';
import { counted, quoted } from '../src/errors/wording.js';
import type { ChosenColumn } from './roles.js';

/**
 * A sign that a text key was meant as something other than its bytes. With `mostly`, at least half of the values must
 * show it.
 */
interface WarningSign {
  test: string;
  mostly?: boolean;
  says: string;
}

const warningSigns = (
  { literal, isDecomposed }: Dialect,
  matches: (pattern: string) => string,
): WarningSign[] => [
  {
    test: `raw IN (${literal('\\N')}, 'NULL', 'null', 'N/A', 'n/a', '#N/A')`,
    says: String.raw`has a value such as \N, NULL or N/A, which counts as a key. If it means NULL, give it as --null-string`,
  },
  { test: "raw = ''", says: 'has empty text, which counts as a key. Only an unquoted null string is NULL' },
  {
    test: "raw LIKE ' %' OR raw LIKE '% '",
    says: 'has values with outer spaces, which do not meet the same values without',
  },
  {
    test: isDecomposed('raw'),
    says: 'has decomposed accents, which do not meet composed ones. Normalise the file to NFC',
  },
  {
    test: matches(
      String.raw`(\d{1,4}[./-]\d\d?[./-]\d{2,4}|\d\d?[ -][A-Za-z]{3,9}[ -]\d{2,4}|[A-Za-z]{3,9} \d\d?,? \d{4})([ T,].*)?`,
    ),
    mostly: true,
    says: 'looks like dates, but not all are valid YYYY-MM-DD, so it meets only text spelled the same way',
  },
  {
    test: matches(
      String.raw`[-$€£]*\d{1,3}(([,. \xA0]\d{3})+([.,]\d+)?|\d*,\d+)|[$€£] ?[\d.,]+|[\d.,]+( [\pL$€£%]{1,3}|[$€£%])|[０-９．]+`,
    ),
    says: 'has numbers with separators, units or other digits, so it meets only text spelled the same way',
  },
  {
    test: `${matches(String.raw`-?\d+(\.\d+)?`)} AND NOT ${matches('0[0-9].*')}`,
    mostly: true,
    says: 'is mostly numbers, but not only. Look for a total or title row, or a marker that needs --null-string',
  },
];

/** A notice that is given if the SQL aggregate `count` is above 0. */
interface NoticeTest {
  count: string;
  notice: (count: number) => string;
}

function noticeTestsFor({ column, role }: ChosenColumn, dialect: Dialect): NoticeTest[] {
  const name = quoted(column.name);
  if (column.type.kind !== 'text')
    return [
      {
        count: 'COUNT(raw) - COUNT(DISTINCT stored)',
        notice: (count) =>
          `${name} was read as ${column.declared}, and has ${counted(count, 'second spelling')} ` +
          'of a value (as 5.0 is of 5), counted with it. If they are different keys, name the column in --text-cols.',
      },
    ];
  const doubts = role === 'key' ? warningSigns(dialect, (pattern) => dialect.matches('raw', pattern)) : [];
  return doubts.map(({ test, mostly, says }) => ({
    // Distinct values are counted, so half of them is enough for `mostly`: one stray row may stand beside one number.
    count: `${dialect.countIf}(${test}) - ${mostly ? 'GREATEST(0, (COUNT(*) - 1) / 2.0)' : 0}`,
    notice: () => `The key ${name} is read as text. It ${says}. (--text-cols accepts it as it is.)`,
  }));
}

/**
 * Returns the notices for a column of a text file, whose type was inferred. The relation `values` has each distinct
 * spelling in `raw` and what it became in `stored`, and `row` runs a query on the engine that has it.
 */
export async function spellingNotices(
  choice: ChosenColumn,
  dialect: Dialect,
  values: string,
  row: (query: string) => Promise<Record<string, unknown> | undefined>,
): Promise<string[]> {
  const suspicions = noticeTestsFor(choice, dialect);
  if (suspicions.length === 0) return [];
  const counts = await row(
    `SELECT ${suspicions.map(({ count }, i) => `${count} AS count_${i}`).join(', ')} FROM ${values}`,
  );
  return suspicions.flatMap(({ notice }, i) => {
    const count = Number(counts?.[`count_${i}`] ?? 0);
    return count > 0 ? notice(count) : [];
  });
}

/** Returns the notices that follow from a column's type alone. */
export function typeNotices({ column, role }: Pick<ChosenColumn, 'column' | 'role'>): string[] {
  return role === 'kept' && column.type.kind === 'interval'
    ? [
        `${quoted(column.name)} is kept as seconds, with 30 days to a month. It compares as before, but adds to a date differently.`,
      ]
    : [];
}
