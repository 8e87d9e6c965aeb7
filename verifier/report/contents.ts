// Turns the checks and measurements of `verify` into the data of its HTML report: the verdict, the differences, each
// key's curve and the joins between tables. The data holds only names and counts, never a path, a hash or a value.
import { counted } from '../../src/errors/wording.js';
import { keyColumns, storedColumns, type Manifest } from '../../src/histogram/manifest.js';
import { fullName } from '../../src/schema/types.js';
import type { Check } from '../compare.js';
import { disclosedBy } from '../disclosed.js';
import { nameAt } from '../joins.js';
import type { Measures } from '../measure.js';
import type { Overlap } from '../measurements.js';
import type { QueryCheck } from '../queries/verify.js';
import { uncheckedIn } from '../unchecked.js';
import { curvesOf } from './curves.js';
import type { Difference, JoinData, JoinEnd, KeyData, ReportData } from './data.js';
import { likelyReferences, edgesOf, pairOf } from './edges.js';
import { Subjects } from './subjects.js';

export interface ReportInput {
  /** In the order of each side's tables. */
  manifests: Manifest[];
  /** Tables that the twin lacks, or that lack a key in it. The report still lists what their histograms disclose. */
  unmeasured?: Manifest[];
  checks: Check[];
  queries?: QueryCheck[];
  sides: readonly [expected: Measures, found: Measures];
  /** What to call the expected side. */
  reference: ReportData['reference'];
  /** The scale of the twin, which the expected side already has. Default: 1. */
  scale?: number;
}

/** The list is capped, since a wholly wrong twin of a large schema fails about 500,000 checks. */
const MAX_DIFFERENCES = 2000;
const JOIN_MEASURES: Check['measure'][] = ['join rows', 'left orphans', 'right orphans'];

function verdictOf(input: ReportInput, failed: number): ReportData['verdict'] {
  const { checks, reference, scale = 1, manifests, sides } = input;
  const [ok, all] = [failed === 0, counted(checks.length, 'check')];
  const against = reference === 'source' ? 'the source' : 'its histograms';
  return {
    ok,
    headline: `The twin ${ok ? 'matches' : 'differs from'} ${against}${scale === 1 ? '' : ` at scale ${scale}`}`,
    detail:
      (ok ? `All ${all} passed.` : `${failed.toLocaleString('en-US')} of ${all} failed.`) +
      (scale === 1 ? '' : ` The ${reference}'s figures are shown as they should be at that scale.`) +
      uncheckedIn(manifests, sides[0].plan)
        .notices.map((notice) => ` ${notice}`)
        .join(''),
  };
}

function keysOf({ manifests, sides }: ReportInput, failed: Set<string>): KeyData[] {
  return manifests.flatMap((manifest, table) =>
    storedColumns(manifest).flatMap(({ name, role }, index) => {
      const [expected, found] = sides.map((side) => side.tables[table]?.columns[index]);
      if (role !== 'key' || !expected || !found) return [];
      return {
        table,
        column: name,
        ok: !failed.has(`${fullName(manifest)}.${name}`),
        ...curvesOf(expected, found),
      };
    }),
  );
}

/** Returns the join checks. Likely foreign keys come first, ahead of the many id columns that overlap by chance. */
function joinChecks({ manifests, checks }: ReportInput, references: Overlap[]): Check[] {
  const first = new Set(
    references.map(({ left, right }) => `${nameAt(manifests, left)} = ${nameAt(manifests, right)}`),
  );
  const joins = checks.filter(({ measure }) => measure === 'join rows');
  return [
    ...joins.filter(({ subject }) => first.has(subject)),
    ...joins.filter(({ subject }) => !first.has(subject)),
  ];
}

function joinsOf(
  checks: Check[],
  subjects: Subjects,
  failed: Set<string>,
): Pick<ReportData, 'ends' | 'joins'> {
  const ends: JoinEnd[] = [];
  const positions = new Map<string, number>();
  const positionOf = (end: JoinEnd): number => {
    if (!positions.has(end.name)) positions.set(end.name, ends.push(end) - 1);
    return positions.get(end.name) as number;
  };
  const joins = checks.map(({ subject, histogram, twin }): JoinData => {
    const [left, right] = subjects.endsOf(subject);
    const head = [positionOf(left), positionOf(right), failed.has(subject) ? 0 : 1] as const;
    return histogram === twin ? [...head, histogram] : [...head, histogram, twin];
  });
  return { ends, joins };
}

export function contentsOf(input: ReportInput): ReportData {
  const { checks, sides, reference } = input;
  const manifests = [...input.manifests, ...(input.unmeasured ?? [])];
  const subjects = new Subjects(manifests);

  // One lost row changes the pattern of every table that joins it, so patterns are listed last, after the cause.
  const differences = checks
    .filter(({ ok }) => !ok)
    .sort((a, b) => Number(a.measure === 'pattern') - Number(b.measure === 'pattern'))
    .map(({ subject, measure, histogram, twin }): Difference => {
      const tables = JOIN_MEASURES.includes(measure)
        ? subjects.endsOf(subject).map(({ table }) => table)
        : [subjects.tableOf(subject)];
      return {
        subject,
        measure,
        tables: tables.filter((at) => at !== undefined),
        expected: histogram,
        found: twin,
      };
    });
  const failed = new Set(differences.map(({ subject }) => subject));
  const [failedTables, failedPairs] = [new Map<number | undefined, boolean>(), new Set<string>()];
  for (const { tables, measure } of differences) {
    if (tables.length === 2) failedPairs.add(pairOf(...(tables as [number, number])));
    else failedTables.set(tables[0], failedTables.get(tables[0]) === true || measure !== 'pattern');
  }
  const references = likelyReferences(sides[0]);

  return {
    reference,
    verdict: verdictOf(input, differences.length),
    differences: differences.slice(0, MAX_DIFFERENCES),
    unlisted: Math.max(0, differences.length - MAX_DIFFERENCES),
    tables: manifests.map((manifest, table) => {
      const [expected, found] = sides.map((side) => side.tables[table]?.rows);
      return {
        name: fullName(manifest),
        rows: {
          expected: Number(expected ?? manifest.rows),
          found: found === undefined ? undefined : Number(found),
        },
        keys: keyColumns(manifest).length,
        ok: !failedTables.has(table),
        hasOwnDifference: failedTables.get(table) ?? false,
      };
    }),
    keys: keysOf(input, failed),
    ...joinsOf(joinChecks(input, references), subjects, failed),
    edges: edgesOf(sides, references, failedPairs),
    disclosed: disclosedBy(manifests),
  };
}
