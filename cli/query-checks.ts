// Formats the results of `verify --queries`: a table of each query's counts on the source and on the twin, and the
// reason for each difference.
import type { VerifyResult } from '../index.js';
import { aligned, formatCount } from './print.js';
import { MAX_SHOWN, fileAndLine } from './queries.js';

type QueryCheck = NonNullable<VerifyResult['queries']>[number];

/** Describes the largest relative error among a query's counts, such as ` by +2.5%`. */
export function errorOf({ source, twin }: QueryCheck): string {
  const all = (counts: typeof source): (number | null | undefined)[] => [
    counts?.rows,
    counts?.groups,
    ...(counts?.inner ?? []),
  ];
  const errors = all(source).flatMap((expected, i) => {
    const found = all(twin)[i];
    return typeof expected === 'number' && typeof found === 'number' && found !== expected
      ? (found - expected) / expected
      : [];
  });
  const [worst] = errors.sort((a, b) => Math.abs(b) - Math.abs(a));
  return worst === undefined || !Number.isFinite(worst)
    ? ''
    : ` by ${worst > 0 ? '+' : ''}${Number((100 * worst).toPrecision(3))}%`;
}

/** Points out a subquery whose count differs, when the query's own counts do not show the difference. */
function subqueryNote({ source, twin }: QueryCheck): string {
  const at =
    source?.inner?.findIndex((rows, i) => rows !== null && twin !== undefined && rows !== twin.inner?.[i]) ??
    -1;
  const isHidden = at >= 0 && source?.rows === twin?.rows && source?.groups === twin?.groups;
  return isHidden
    ? `A subquery has ${formatCount(twin?.inner?.[at])} rows for the source's ${formatCount(source?.inner?.[at])}. `
    : '';
}

export function queryLines(queries: VerifyResult['queries']): string[] {
  if (!queries) return [];
  const shown = queries.filter(({ status }) => queries.length <= MAX_SHOWN || status !== 'exact');
  const rows = shown.map((query) => {
    const { source, twin, status } = query;
    const result = { exact: 'exact', differs: `DIFFERS${errorOf(query)}`, unchecked: 'not checked' }[status];
    return [
      fileAndLine(query),
      ...[source?.rows, twin?.rows, source?.groups, twin?.groups].map(formatCount),
      result,
    ];
  });
  const reasons = shown.flatMap((query) =>
    query.reason === undefined
      ? query.limits
          .slice(0, 1)
          .map(
            ({ construct }) =>
              `${fileAndLine(query)}: exact on this twin, but perhaps not on another. ${construct}.`,
          )
      : `${fileAndLine(query)}: ${query.status === 'differs' ? subqueryNote(query) : ''}${query.reason.replace(/(?<![.?])$/, '.')}`,
  );
  const [exact = 0, differs = 0, unchecked = 0] = ['exact', 'differs', 'unchecked'].map(
    (own) => queries.filter(({ status }) => status === own).length,
  );
  const head = ['query', 'source rows', 'twin rows', 'source groups', 'twin groups', ''];
  return [
    '',
    ...(rows.length > 0 ? [...aligned([head, ...rows], [1, 2, 3, 4]), ''] : []),
    ...(reasons.length > 0 ? [...reasons, ''] : []),
    `Queries: ${formatCount(exact)} exact, ${formatCount(differs)} different, ${formatCount(unchecked)} not checked.`,
  ];
}
