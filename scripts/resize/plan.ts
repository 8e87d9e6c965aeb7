// Plans the BigQuery jobs with which `resize` grows a table to a target size. Copy jobs, which are free, double the
// table repeatedly, and a query adds the remaining fraction of a copy. Nothing here calls BigQuery.
import { LIMITS } from '../../backends/bigquery/client/limits.js';
import { InputError } from '../../src/errors/input-error.js';
import { counted } from '../../src/errors/wording.js';
import { PARTITION_SLICES } from '../../backends/bigquery/reader/partitions.js';

export interface Size {
  rows: number;
  bytes: number;
}

export interface Target {
  unit: keyof Size;
  amount: number;
}

export const SOURCE = 'source';
export const DESTINATION = 'destination';
/** The name of a scratch table that has no partitions, so that one query can fill it whatever its rows are. */
export const UNPARTITIONED = 'picked';

/** One job. Every table other than SOURCE and DESTINATION is a scratch table, which exactly one step fills. */
export interface ResizeStep extends Size {
  kind: 'copy' | 'query';
  from: string[];
  into: string;
  /** Set for a query that takes the rows of one slice of the partitions. The step's size is then an estimate. */
  slice?: number;
}

const SIZE_TOLERANCE = 0.01;

export function isMet(size: Size, { unit, amount }: Target): boolean {
  return Math.abs(size[unit] - amount) <= (unit === 'bytes' ? SIZE_TOLERANCE * amount : 0);
}

export function describeSize({ rows, bytes }: Size): string {
  return `${counted(rows, 'row')} (${(bytes / 2 ** 30).toLocaleString('en-US', { maximumSignificantDigits: 4 })} GiB)`;
}

/**
 * Divides the target into whole copies of the source and a remainder. Copies are free, so there is no remainder if
 * they alone come close enough to a target in bytes.
 */
function divideTarget(source: Size, { unit, amount }: Target): { copies: number; rest: Size } {
  const nearest = Math.round(amount / source[unit]);
  if (unit === 'bytes' && Math.abs(nearest * source.bytes - amount) <= (SIZE_TOLERANCE / 2) * amount)
    return { copies: nearest, rest: { rows: 0, bytes: 0 } };
  const left = amount % source[unit];
  const share = left / source[unit];
  const rest = {
    rows: Math.round(share * source.rows),
    bytes: Math.round(share * source.bytes),
    [unit]: left,
  };
  return { copies: Math.round((amount - left) / source[unit]), rest };
}

/**
 * Plans the queries that write the remainder. They read the first copy, `x1`, which does not change and needs no
 * partition filter. A remainder with more partitions than one job may write is written in slices.
 */
function topUpSteps(rest: Size, partitions: number): ResizeStep[] {
  if (Math.min(partitions, rest.rows) <= LIMITS.partitionsPerJob)
    return [{ kind: 'query', from: ['x1'], into: 'rest', ...rest }];
  const share = (amount: number, slice: number): number => Math.floor((amount + slice) / PARTITION_SLICES);
  const slices = Array.from({ length: PARTITION_SLICES }, (_, slice): ResizeStep => ({
    kind: 'query',
    from: [UNPARTITIONED],
    into: `rest${slice}`,
    slice,
    rows: share(rest.rows, slice),
    bytes: share(rest.bytes, slice),
  }));
  return [{ kind: 'query', from: ['x1'], into: UNPARTITIONED, ...rest }, ...slices];
}

/**
 * Builds the copies by repeated doubling, and picks those that the binary digits of the multiple call for. For 5.5
 * times the source: x1 = source, x1b = x1, x2 = x1 + x1b, x4 = x1 + x1b + x2, rest = half of x1, and destination = x1
 * + x4 + rest.
 *
 * Each scratch table is a copy of all those before it, because a job may not name a table twice. The source is only
 * ever copied alone, because the tables of one copy job need the same tags and the same history of dropped and
 * renamed columns. Only the last step changes the destination. `partitions` is an upper bound on the source's
 * partitions.
 */
export function planResize(source: Size, target: Target, isInPlace: boolean, partitions = 1): ResizeStep[] {
  if (source.rows === 0)
    throw new InputError('the source has no rows, so copies of it cannot grow. Load some first.');
  if (isMet(source, target))
    return isInPlace ? [] : [{ kind: 'copy', from: [SOURCE], into: DESTINATION, ...source }];
  if (target.amount < source[target.unit])
    throw new InputError(
      `the source has ${describeSize(source)} already, which is above the target. resize only grows a table: raise the target.`,
    );
  if (source[target.unit] === 0)
    throw new InputError('the source holds only NULLs, which have no size. Give --target-rows.');

  const { copies, rest } = divideTarget(source, target);
  const wanted = copies - Number(isInPlace);
  const steps: ResizeStep[] = [];
  const pieces: ResizeStep[] = [];
  for (let times = 1; times <= Math.max(wanted, 1); times *= 2) {
    if (times === 2) steps.push({ kind: 'copy', from: ['x1'], into: 'x1b', ...source });
    const from = times === 1 ? [SOURCE] : steps.map(({ into }) => into);
    const size = { rows: times * source.rows, bytes: times * source.bytes };
    const step: ResizeStep = { kind: 'copy', from, into: `x${times}`, ...size };
    steps.push(step);
    if (Math.floor(wanted / times) % 2 === 1) pieces.push(step);
  }
  if (rest[target.unit] > 0) {
    const queries = topUpSteps(rest, partitions);
    steps.push(...queries);
    pieces.push(...queries.filter(({ into }) => into !== UNPARTITIONED));
  }
  const sum = (unit: keyof Size): number => pieces.reduce((total, piece) => total + piece[unit], 0);
  const from = pieces.map(({ into }) => into);
  return [...steps, { kind: 'copy', from, into: DESTINATION, rows: sum('rows'), bytes: sum('bytes') }];
}
