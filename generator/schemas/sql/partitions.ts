// Parses the PARTITION BY clauses and partition bounds of PostgreSQL and MySQL scripts, and assembles a table's
// partitioning from them.
import { constantsIn } from '../../../src/readers/declared.js';
import { canPartition } from '../../../src/schema/bounds.js';
import type { Partition, Partitioning } from '../../../src/schema/structure.js';
import type { Cursor } from '../cursor.js';
import { keywordOf } from '../../../src/sql/lexer.js';
import type { Catalog } from './catalog.js';
import { findColumn, type Draft } from './draft.js';
import { printFormula } from './formula.js';

function constants(at: Cursor): ReturnType<typeof constantsIn> {
  return constantsIn(printFormula(at.group().tokens));
}

/** Reads PostgreSQL's DEFAULT or FOR VALUES clause. */
export function readBound(at: Cursor): Omit<Partition, 'name'> {
  if (at.take('default')) return { isDefault: true };
  at.expect('for values');
  if (at.take('in')) return { values: constants(at).map((value) => value ?? null) };
  if (at.take('with')) {
    const words = constants(at).map((word) => word?.toLowerCase());
    const after = (word: string): number => Number(words[words.indexOf(word) + 1]);
    return { modulus: after('modulus'), remainder: after('remainder') };
  }
  at.expect('from');
  const [from] = constants(at);
  at.expect('to');
  return { from: from ?? undefined, to: constants(at)[0] ?? undefined };
}

/** Reads MySQL's list of partitions, in which each range starts where the previous one ends. */
function readListed(at: Cursor, catalog: Catalog): Partition[] {
  let to: string | undefined;
  return at.list(() => {
    at.expect('partition');
    const partition: Partition = { name: catalog.name(at) };
    if (at.take('values in')) partition.values = constants(at).map((value) => value ?? null);
    else if (at.take('values less than')) {
      partition.from = to;
      partition.to = to = at.sees('(') ? (constants(at)[0] ?? undefined) : undefined;
    } else if (at.take('default')) partition.isDefault = true;
    at.until();
    return partition;
  });
}

/** Reads what follows PARTITION BY. */
export function readPartitionBy(at: Cursor, catalog: Catalog): Draft['partitionBy'] {
  const method = (['range', 'list', 'hash'] as const).find((word) => at.take(word));
  at.take('columns');
  if (!method || !at.sees('(')) return {};
  const keys = at.group().tokens.filter((token) => keywordOf(token) !== ',');
  if (keys.some(({ kind }) => kind !== 'word' && kind !== 'name')) return {};
  const partitions = at.sees('( partition') ? readListed(at, catalog) : undefined;
  return { method, columns: keys.map((token) => catalog.nameOf(token)), partitions };
}

/** Returns undefined if keytwin cannot generate rows that fit the table's partitions. */
export function partitioningOf(root: Draft, draft = root): Partitioning | undefined {
  const { method, columns = [], partitions } = draft.partitionBy ?? {};
  const keys = columns.flatMap((name) => findColumn(root, name) ?? []);
  if (
    !method ||
    keys.length < columns.length ||
    !canPartition(
      method,
      keys.map(({ type }) => type),
    )
  )
    return undefined;
  // Only two levels are followed, since no deeper partitioning is kept.
  const children = draft.children.map((child) => ({
    name: child.table,
    ...child.bound,
    inner: draft === root ? partitioningOf(root, child) : undefined,
  }));
  if (draft.children.some((child, i) => child.partitionBy && !children[i]?.inner)) return undefined;
  return { method, columns: keys.map(({ name }) => name), partitions: partitions ?? children };
}
