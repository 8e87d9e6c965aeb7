import type { ForeignKey } from '../schema/structure.js';
import { fullName, type Column, type TableName } from '../schema/types.js';
import type { Overlaps } from './overlap.js';

export interface Candidate {
  table: TableName;
  column: Column;
}

interface Reference {
  child: Candidate;
  parent: Candidate;
  share: number;
}

const KEY_WORDS = /^(id|ids|key|uuid|guid|sk|fk|pk|ref)$/;
/** A number with such a name points to a row of its own table. */
const UPWARD = /^(parent|manager|supervisor|boss|reports|reply|referred|mentor)$/;

/** In lower case and the singular, from snake, camel or upper case. `orderkey` is two words. */
function wordsOf(name: string): string[] {
  const spaced = name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .replace(/(?<=\p{L}{3})key\b/u, ' key');
  return (spaced.match(/\p{L}+/gu) ?? []).map((word) =>
    word.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<=..[^s])s$/, ''),
  );
}

export function mayBeKey({ type }: Column): boolean {
  return (
    ['integer', 'text', 'uuid', 'binary'].includes(type.kind) || (type.kind === 'decimal' && !type.scale)
  );
}

export function isNamedAsKey(column: Column): boolean {
  const words = wordsOf(column.name);
  return (
    mayBeKey(column) &&
    (column.type.kind === 'uuid' ||
      KEY_WORDS.test(words.at(-1) ?? '') ||
      (words.length > 1 && words[0] === 'id'))
  );
}

/** What a name says besides "key": `l_orderkey` and `order_id` both say `order`. */
function subjectOf({ column }: Candidate): string[] {
  const words = wordsOf(column.name);
  return words.filter(
    (word, index) => !KEY_WORDS.test(word) && (index > 0 || word.length > 2 || words.length === 1),
  );
}

/** Whether the column is named for its own table, as `id` and `orders.o_orderkey` are. */
function isOwnName(candidate: Candidate): boolean {
  const [subject, table] = [subjectOf(candidate).join(''), wordsOf(candidate.table.table).join('')];
  return table.startsWith(subject) || table.endsWith(subject);
}

function namesAgree(child: Candidate, parent: Candidate): boolean {
  const words = subjectOf(child);
  if (fullName(child.table) === fullName(parent.table) && words.some((word) => UPWARD.test(word)))
    return isOwnName(parent);
  const table = wordsOf(parent.table.table).filter((word) => !/^(dim|tbl|table|ref)$/.test(word));
  const endsIn = (end: string[]): boolean => end.length > 0 && words.slice(-end.length).join() === end.join();
  // Text may be named for its table, or for that and its column, as `currency` and `currency_code` are.
  const isCode =
    child.column.type.kind === 'text' && (endsIn(table) || endsIn([...table, ...subjectOf(parent)]));
  return (
    isCode ||
    (isNamedAsKey(parent.column) && isOwnName(parent) && endsIn(table)) ||
    (isNamedAsKey(child.column) && endsIn(subjectOf(parent)))
  );
}

/** How strongly names and values say that the child references the parent. Zero if they do not. */
function evidence({ child, parent, share }: Reference, distinct: number, isUnique: boolean): number {
  const isNumber =
    ['integer', 'decimal'].includes(child.column.type.kind) ||
    ['integer', 'decimal'].includes(parent.column.type.kind);
  if (isUnique && isOwnName(child) && isNamedAsKey(child.column)) return 0;
  if (namesAgree(child, parent)) return share >= 0.5 ? 2 + Number(isOwnName(parent)) + share : 0;
  if (share < 0.9) return 0;
  // Small integers lie inside every table's ids by chance.
  const isTelling = isNumber
    ? isNamedAsKey(child.column) && isNamedAsKey(parent.column) && distinct >= 20
    : distinct >= 5;
  return isTelling && !isUnique ? share : 0;
}

/** The likeliest parent of each column that has one. */
export function proposeReferences(
  candidates: Candidate[],
  { distinct, isUnique, shares }: Overlaps,
): Reference[] {
  const best = new Map<number, { reference: Reference; score: number; parent: number }>();
  for (const { child, parent, share } of shares) {
    const reference = {
      child: candidates[child] as Candidate,
      parent: candidates[parent] as Candidate,
      share,
    };
    const strength = evidence(reference, distinct[child] ?? 0, isUnique[child] ?? false);
    // Of two that fit alike, the parent that the child covers more of.
    const score = strength + (distinct[child] ?? 0) / (distinct[parent] ?? 1) / 1000;
    const isMutual = best.get(parent)?.parent === child;
    if (strength > 0 && !isMutual && score > (best.get(child)?.score ?? 0))
      best.set(child, { reference, score, parent });
  }
  return [...best.values()].map(({ reference }) => reference);
}

export function asForeignKey({ child, parent }: Reference): ForeignKey {
  const { table, schema } = parent.table;
  return {
    name: child.column.name,
    columns: [child.column.name],
    parent: { table, schema },
    references: [parent.column.name],
    isProposed: true,
  };
}

export function referenceNotice({ child, parent, share }: Reference): string {
  const [from, to] = [child, parent].map(({ table, column }) => `${fullName(table)}.${column.name}`);
  return `Taken for a reference: ${from} to ${to}, which has ${Math.floor(100 * share)}% of its values.`;
}
