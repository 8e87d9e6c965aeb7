// Words the notices in which `match` and `stream` tell the user how a twin differs from its source: widened key
// types, joins that may miss rows, an order that was not kept, and filters that will select other rows.

import { toDuckdb } from '../src/duckdb/types.js';
import { listed } from '../src/errors/wording.js';
import { classesOf, keyColumns, type Manifest } from '../src/histogram/manifest.js';
import type { Plan } from '../src/plan/plan.js';
import { fullName, type ColumnType } from '../src/schema/types.js';
import type { Order } from './order.js';

function typeName(type: ColumnType): string {
  if (type.kind === 'integer' && !type.signed) return `${toDuckdb({ ...type, signed: true })} UNSIGNED`;
  if (type.kind === 'binary' && type.length) return `VARBINARY(${type.length})`;
  return type.kind === 'text' && type.length ? `VARCHAR(${type.length})` : toDuckdb(type);
}

/**
 * Warns of text keys hashed under different collations. Equal texts may then have different hashes, and fail to join.
 */
export function equalityNotices(manifests: Manifest[]): string[] {
  const byRule = new Map<string, string[]>();
  for (const manifest of manifests) {
    for (const { name, equality } of keyColumns(manifest).filter(({ type }) => type.kind === 'text')) {
      byRule.set(equality, [...(byRule.get(equality) ?? []), `${fullName(manifest)}.${name}`]);
    }
  }
  if (byRule.size < 2) return [];
  const rules = [...byRule].map(([rule, names]) => `${rule} (${listed(names)})`);
  return [
    `Text keys were compared under different rules: ${rules.join('; ')}. A join across two rules may miss rows. ` +
      'If there is one, the owner can profile both with --equality binary.',
  ];
}

/** The tables that `--order source` cannot sort, because their histograms name no key that they were sorted by. */
export function orderNotices(manifests: Manifest[], order: Order): string[] {
  const unsorted = manifests.filter(({ structure }) => !structure?.sortedBy).map(fullName);
  if (order !== 'source' || unsorted.length === 0) return [];
  return [
    `The rows of ${listed(unsorted)} stay shuffled: --order source knows only the order of a database table that lay sorted by a key. ` +
      '--order clustered sorts any twin by its keys.',
  ];
}

/** Names the keys whose types the twin widens, and those whose hashed values can join only keys of the same type. */
export function keyNotices(manifest: Manifest, plan: Plan, isDense: boolean): string[] {
  const widened: string[] = [];
  const apart: string[] = [];
  for (const [index, { name, type, declared, role }] of manifest.columns.entries()) {
    const now = plan.columns[index]?.type ?? type;
    if (role !== 'key') continue;
    if (now !== type) widened.push(`${name} (${declared ?? typeName(type)} to ${typeName(now)})`);
    else if (!isDense && (type.kind === 'uuid' || type.kind === 'enum')) apart.push(name);
  }
  const table = fullName(manifest);
  const why = isDense
    ? 'their types have too few values for these keys'
    : 'a hash does not fit them. --keys dense keeps the types';
  const notices: string[] = [];
  if (widened.length > 0) notices.push(`Widened keys of ${table}: ${widened.join(', ')}, because ${why}.`);
  if (apart.length > 0)
    notices.push(
      `With --keys hash, ${listed(apart)} of ${table} can join only keys of the same type. To join text, match a folder with --keys dense.`,
    );
  return notices;
}

/** Names the columns with values outside their predicate classes, and those whose classes depend on a collation. */
export function classNotices(manifest: Manifest, missed: string[], isDense: boolean): string[] {
  const table = fullName(manifest);
  const why = isDense
    ? 'keytwin found no value that passes and fails the same filters as some source values do'
    : 'hashed key values ignore the filters. Use --keys dense to keep their counts';
  const collated = manifest.columns
    .filter((column) => classesOf(column)?.isLinguistic)
    .map(({ name }) => name);
  const notices: string[] = [];
  if (missed.length > 0)
    notices.push(`Filters on ${listed(missed)} of ${table} will select other rows, because ${why}.`);
  if (collated.length > 0)
    notices.push(
      `Queries order ${listed(collated)} of ${table} by the source's collation. Their counts hold where the twin has that collation too.`,
    );
  return notices;
}
