// Turns the measurements of two sides, the expected one and the twin, into the checks that `verify` reports: one for
// each row count, null count, frequency spectrum (how many keys have each frequency), checksum and join size.
import { counted } from '../src/errors/wording.js';
import { storedColumns, type Manifest } from '../src/histogram/manifest.js';
import { fullName } from '../src/schema/types.js';
import { nameAt } from './joins.js';
import { tuplesOf, type Measures } from './measure.js';
import type { ColumnMeasures, Overlap, Spectrum, TableMeasures } from './measurements.js';

/** One thing that was measured on both sides. */
export interface Check {
  /** A table, a column as `table.column`, a tuple as `table.(a, b)`, or a join as `t.a = u.b`. A cycle is three joins with `AND`. */
  subject: string;
  measure:
    | 'table'
    | 'columns'
    | 'rows'
    | 'nulls'
    | 'distinct'
    | 'spectrum'
    | 'values'
    | 'pattern'
    | 'join rows'
    | 'left orphans'
    | 'right orphans';
  /**
   * A count is a number, or its digits as text from 2^53 on. Other measures are described in text.
   * With `source`, this is the source's.
   */
  histogram: number | string;
  twin: number | string;
  ok: boolean;
}

type Pair<T> = readonly [histogram: T, twin: T];

function both<T, U>([histogram, twin]: Pair<T>, pick: (side: T) => U): Pair<U> {
  return [pick(histogram), pick(twin)];
}

function countCheck<T>(
  subject: string,
  measure: Check['measure'],
  sides: Pair<T>,
  pick: (side: T) => bigint,
): Check {
  const counts = both(sides, pick);
  const [histogram, twin] = both(counts, (count) =>
    Number.isSafeInteger(Number(count)) ? Number(count) : String(count),
  );
  return { subject, measure, histogram, twin, ok: counts[0] === counts[1] };
}

function checksumCheck(subject: string, measure: Check['measure'], sums: Pair<bigint>): Check {
  const [histogram, twin] = both(sums, (sum) => `#${(sum % 0xffff_fffbn).toString(16).padStart(8, '0')}`);
  return { subject, measure, histogram, twin, ok: sums[0] === sums[1] };
}

/**
 * Checks the distinct count and the spectrum. The latter shows the highest frequency that differs, or else the
 * highest of all.
 */
function spectrumChecks(subject: string, spectra: Pair<Spectrum>): Check[] {
  const levels = [...new Set(spectra.flatMap((spectrum) => [...spectrum.keys()]))].sort((a, b) =>
    Number(b - a),
  );
  const differing = levels.find((level) => spectra[0].get(level) !== spectra[1].get(level));
  const [histogram, twin] = both(spectra, (spectrum) =>
    differing === undefined
      ? `${counted(levels.length, 'level')}, top ${(levels[0] ?? 0).toLocaleString('en-US')}`
      : `${counted(spectrum.get(differing) ?? 0, 'key')} with ${counted(differing, 'row')}`,
  );
  return [
    countCheck(subject, 'distinct', spectra, (spectrum) =>
      [...spectrum.values()].reduce((a, b) => a + b, 0n),
    ),
    { subject, measure: 'spectrum', histogram, twin, ok: differing === undefined },
  ];
}

function tableChecks(manifest: Manifest, sides: Pair<TableMeasures>): Check[] {
  const table = fullName(manifest);
  const stored = storedColumns(manifest);
  return [
    countCheck(table, 'rows', sides, ({ rows }) => rows),
    ...stored.flatMap(({ name, role }, index) => {
      const columns = both(sides, (side) => side.columns[index] as ColumnMeasures);
      const spectra = both(columns, ({ spectrum }) => spectrum);
      const checksums = both(columns, ({ checksum }) => checksum);
      const subject = `${table}.${name}`;
      return [
        countCheck(subject, 'nulls', columns, ({ nulls }) => nulls),
        ...spectrumChecks(subject, spectra),
        ...(role === 'kept' ? [checksumCheck(subject, 'values', checksums)] : []),
      ];
    }),
    ...tuplesOf(manifest).flatMap((together, index) =>
      spectrumChecks(
        `${table}.(${together.map((i) => stored[i]?.name).join(', ')})`,
        both(sides, (side) => side.tuples[index] as Spectrum),
      ),
    ),
    checksumCheck(table, 'pattern', [sides[0].pattern, sides[1].pattern]),
  ];
}

/**
 * Checks each pair of keys that share values on either side, since keys that overlap only in the twin are a
 * difference too.
 */
function joinChecks(manifests: Manifest[], sides: Pair<Measures>): Check[] {
  const sortKey = ({ left, right }: Overlap): string =>
    [left.table, left.column, right.table, right.column].map((at) => String(at).padStart(6)).join();
  const indexed = both(sides, ({ tables, overlaps }) => ({
    tables,
    overlaps: new Map(overlaps.map((o) => [sortKey(o), o])),
  }));
  const all = new Map(indexed.flatMap(({ overlaps }) => [...overlaps]));

  return [...all.keys()].sort().flatMap((key) => {
    const pair = all.get(key) as Overlap;
    const subject = `${nameAt(manifests, pair.left)} = ${nameAt(manifests, pair.right)}`;
    const orphans = (end: 'left' | 'right'): Check =>
      countCheck(subject, `${end} orphans`, indexed, ({ tables, overlaps }) => {
        const { rows, columns } = tables[pair[end].table] as TableMeasures;
        const matched = overlaps.get(key)?.[`${end}Matched`] ?? 0n;
        return rows - (columns[pair[end].column]?.nulls ?? 0n) - matched;
      });
    return [
      countCheck(subject, 'join rows', indexed, ({ overlaps }) => overlaps.get(key)?.joinRows ?? 0n),
      orphans('left'),
      orphans('right'),
    ];
  });
}

export function compare(manifests: Manifest[], sides: Pair<Measures>): Check[] {
  return [
    ...manifests.flatMap((manifest, index) =>
      tableChecks(
        manifest,
        both(sides, ({ tables }) => tables[index] as TableMeasures),
      ),
    ),
    ...joinChecks(manifests, sides),
    ...sides[0].plan.joins.map(({ subject }, index) =>
      countCheck(subject, 'join rows', sides, ({ joinRows }) => joinRows[index] ?? 0n),
    ),
  ];
}

/** Whether the twin has the table, with the source's columns in their order. */
export function structureCheck(manifest: Manifest, found: string[] | undefined): Check {
  const subject = fullName(manifest);
  if (found === undefined)
    return { subject, measure: 'table', histogram: 'present', twin: 'missing', ok: false };
  const wanted = manifest.columns.map(({ name }) => name);
  const at = [...wanted, undefined].findIndex((name, index) => name !== found[index]);
  const [histogram, twin] = both([wanted, found], (names) =>
    at < 0 ? names.length : `column ${at + 1}: ${names[at] ?? 'none'}`,
  );
  return { subject, measure: 'columns', histogram, twin, ok: at < 0 };
}
