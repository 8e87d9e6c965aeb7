// Infers from column names which dates and numbers of a row must be in order, such as `order_date` <= `ship_date` or
// `min_price` <= `max_price`. The guess at the later column's contents gets `after`, which names the earlier column.

import type { ColumnHint } from './hint.js';
import { wordSet } from './rule.js';

export interface Sibling {
  name: string;
  words: string[];
  hinted: ColumnHint | undefined;
}

type Sequence = readonly ReadonlySet<string>[];

const sequence = (...stages: string[]): Sequence => stages.map(wordSet);

const CREATED =
  'created create creation inserted added registered registration signup joined opened submitted';
const BORN = 'birth birthday born dob';

/**
 * Each sequence lists stages in time order. A column uses the first sequence in which a sibling has an earlier stage.
 */
const MOMENTS: readonly Sequence[] = [
  sequence(
    'start started begin began from since effective',
    'end ended finish finished stop to until thru expiry expiration expires',
  ),
  sequence(
    'order ordered purchase purchased placed sold',
    'approved confirmed',
    'ship shipped shipping shipment dispatched sent',
    'deliver delivered delivery receipt received',
    'return returned refunded',
  ),
  sequence(
    'order ordered invoice issue issued',
    'due required commit paid payment expiry expiration expires',
  ),
  sequence(BORN, 'hire hired', 'termination terminated fired resignation leave'),
  sequence(BORN, 'death died'),
  sequence('pickup', 'dropoff'),
  sequence('rental rented borrowed loan', 'return returned due'),
  sequence('booking booked', 'departure depart departed checkin in', 'arrival arrive arrived checkout out'),
  sequence('admission admit admitted', 'discharge discharged'),
  sequence('sent', 'read opened clicked'),
  sequence('open', 'close closed'),
  sequence('first min earliest', 'last max latest'),
  sequence(
    BORN,
    CREATED,
    `updated update modified changed edited deleted closed resolved completed cancelled canceled archived published login
     seen active verified confirmed approved processed paid shipped sent started expires expiry due last`,
  ),
];

/** Two numbers are ordered only if the other words of their names are the same. */
const NUMBERS: readonly Sequence[] = [
  sequence('min minimum low lowest lower', 'max maximum high highest upper'),
];
const YEARS: readonly Sequence[] = [...NUMBERS, sequence('start first from', 'end last to')];

export const STAGE_WORDS = [...MOMENTS, ...NUMBERS].flatMap((stages) =>
  stages.flatMap((stage) => [...stage]),
);

function stageOf(stages: Sequence, { words }: Sibling): { stage: number; rest: string } {
  const stage = stages.findLastIndex((each) => words.some((word) => each.has(word)));
  return { stage, rest: words.filter((word) => !stages[stage]?.has(word)).join(' ') };
}

/**
 * Returns the siblings at earlier stages, nearest stage first. Within a stage, one whose other words match comes
 * first, so `trial_end` prefers `trial_start` to `plan_start`.
 */
function predecessors(stages: Sequence, column: Sibling, siblings: Sibling[], isExact: boolean): Sibling[] {
  const own = stageOf(stages, column);
  return siblings
    .map((sibling) => ({ sibling, ...stageOf(stages, sibling) }))
    .filter(({ stage, rest }) => stage >= 0 && stage < own.stage && (!isExact || rest === own.rest))
    .sort((a, b) => b.stage - a.stage || Number(b.rest === own.rest) - Number(a.rest === own.rest))
    .map(({ sibling }) => sibling);
}

/** Whether it is one end of a range whose other end is a sibling, as `min_x` is beside `max_x`. */
export function isRangeEnd(column: Sibling, siblings: Sibling[]): boolean {
  return NUMBERS.some((stages) =>
    [stages, stages.toReversed()].some((way) => predecessors(way, column, siblings, true).length > 0),
  );
}

/** Returns the hints with `after` set. An ordering that would close a cycle is skipped. */
export function withOrdering(columns: Sibling[]): (ColumnHint | undefined)[] {
  const after = new Map<Sibling, Sibling>();
  const follows = (column: Sibling | undefined, other: Sibling): boolean =>
    column !== undefined && (column === other || follows(after.get(column), other));

  return columns.map((column) => {
    const { hinted, words } = column;
    const kind = hinted?.hint.kind;
    if (hinted === undefined || (kind !== 'moment' && kind !== 'number')) return hinted;
    const siblings = columns.filter((other) => other.hinted?.hint.kind === kind);
    const sequences = kind === 'moment' ? MOMENTS : words.includes('year') ? YEARS : NUMBERS;
    const before = sequences
      .flatMap((stages) => predecessors(stages, column, siblings, kind === 'number'))
      .find((other) => !follows(other, column));
    if (before === undefined) return hinted;
    after.set(column, before);
    return { ...hinted, after: before.name };
  });
}
