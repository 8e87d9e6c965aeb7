import type { VerifyResult } from '../index.js';
import { aligned } from './print.js';
import { MOST_SHOWN, placeOf, spelled } from './queries.js';

type QueryCheck = NonNullable<VerifyResult['queries']>[number];

/** The largest error among a query's counts. */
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

function innerNote({ source, twin }: QueryCheck): string {
  const at =
    source?.inner?.findIndex((rows, i) => rows !== null && twin !== undefined && rows !== twin.inner?.[i]) ??
    -1;
  const isHidden = at >= 0 && source?.rows === twin?.rows && source?.groups === twin?.groups;
  return isHidden
    ? `A subquery has ${spelled(twin?.inner?.[at])} rows for the source's ${spelled(source?.inner?.[at])}. `
    : '';
}

export function queryLines(queries: VerifyResult['queries']): string[] {
  if (!queries) return [];
  const shown = queries.filter(({ status }) => queries.length <= MOST_SHOWN || status !== 'exact');
  const rows = shown.map((query) => {
    const { source, twin, status } = query;
    const result = { exact: 'exact', differs: `DIFFERS${errorOf(query)}`, unchecked: 'not checked' }[status];
    return [placeOf(query), ...[source?.rows, twin?.rows, source?.groups, twin?.groups].map(spelled), result];
  });
  const reasons = shown.flatMap((query) =>
    query.reason === undefined
      ? query.limits
          .slice(0, 1)
          .map(
            ({ construct }) =>
              `${placeOf(query)}: exact on this twin, but perhaps not on another. ${construct}.`,
          )
      : `${placeOf(query)}: ${query.status === 'differs' ? innerNote(query) : ''}${query.reason.replace(/(?<![.?])$/, '.')}`,
  );
  const [exact = 0, differs = 0, unchecked = 0] = ['exact', 'differs', 'unchecked'].map(
    (own) => queries.filter(({ status }) => status === own).length,
  );
  return [
    '',
    ...(rows.length > 0
      ? [
          ...aligned(
            [['query', 'source rows', 'twin rows', 'source groups', 'twin groups', ''], ...rows],
            [1, 2, 3, 4],
          ),
          '',
        ]
      : []),
    ...(reasons.length > 0 ? [...reasons, ''] : []),
    `Queries: ${spelled(exact)} exact, ${spelled(differs)} different, ${spelled(unchecked)} not checked.`,
  ];
}
