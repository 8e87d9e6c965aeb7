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
/** A scratch table without partitions, so that one query can fill it. */
export const UNPARTITIONED = 'picked';

/** One job. Any other table than SOURCE and DESTINATION is a scratch table, which one step fills. */
export interface Step extends Size {
  kind: 'copy' | 'query';
  from: string[];
  into: string;
  /** For a query that takes the rows of one slice of the partitions. Its size is an estimate. */
  slice?: number;
}

const SIZE_TOLERANCE = 0.01;

export function isMet(size: Size, { unit, amount }: Target): boolean {
  return Math.abs(size[unit] - amount) <= (unit === 'bytes' ? SIZE_TOLERANCE * amount : 0);
}

export function describeSize({ rows, bytes }: Size): string {
  return `${counted(rows, 'row')} (${(bytes / 2 ** 30).toLocaleString('en-US', { maximumSignificantDigits: 4 })} GiB)`;
}

/** Whole copies of the source, and the share of one more. Copies cost nothing, so they alone serve where they come near enough. */
function multiple(source: Size, { unit, amount }: Target): { copies: number; rest: Size } {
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

/** The queries for the part of a copy. They read the first copy, which holds still and needs no partition filter. */
function topUp(rest: Size, partitions: number): Step[] {
  if (Math.min(partitions, rest.rows) <= LIMITS.partitionsPerJob)
    return [{ kind: 'query', from: ['x1'], into: 'rest', ...rest }];
  const share = (amount: number, slice: number): number => Math.floor((amount + slice) / PARTITION_SLICES);
  const slices = Array.from({ length: PARTITION_SLICES }, (_, slice): Step => ({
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
 * Each scratch table gets all those before it, which doubles the rows in one job that names no table twice. The
 * source is only ever copied alone, because the tables of one copy job need the same tags and the same history of
 * dropped and renamed columns. The last step adds the right tables to the destination, which changes only then.
 * `partitions` is the most that the source's rows may fall into.
 */
export function planResize(source: Size, target: Target, isInPlace: boolean, partitions = 1): Step[] {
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

  const { copies, rest } = multiple(source, target);
  const wanted = copies - Number(isInPlace);
  const steps: Step[] = [];
  const pieces: Step[] = [];
  for (let times = 1; times <= Math.max(wanted, 1); times *= 2) {
    if (times === 2) steps.push({ kind: 'copy', from: ['x1'], into: 'x1b', ...source });
    const from = times === 1 ? [SOURCE] : steps.map(({ into }) => into);
    const step: Step = {
      kind: 'copy',
      from,
      into: `x${times}`,
      rows: times * source.rows,
      bytes: times * source.bytes,
    };
    steps.push(step);
    if (Math.floor(wanted / times) % 2 === 1) pieces.push(step);
  }
  if (rest[target.unit] > 0) {
    const queries = topUp(rest, partitions);
    steps.push(...queries);
    pieces.push(...queries.filter(({ into }) => into !== UNPARTITIONED));
  }
  const sum = (unit: keyof Size): number => pieces.reduce((total, piece) => total + piece[unit], 0);
  return [
    ...steps,
    {
      kind: 'copy',
      from: pieces.map(({ into }) => into),
      into: DESTINATION,
      rows: sum('rows'),
      bytes: sum('bytes'),
    },
  ];
}
