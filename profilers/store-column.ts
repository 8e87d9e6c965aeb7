// Turns one key or kept column of a table into what the histogram stores: a dictionary of its hashes or values, its
// entry in the manifest, and any notices about its values.
import { duckdbDialect } from '../src/duckdb/dialect.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { toDuckdb } from '../src/duckdb/types.js';
import { isStoredTyped, type KeptColumn, type KeyColumn, type Shape } from '../src/histogram/manifest.js';
import type { Tally, TallyValue } from '../src/backend/table.js';
import { labelsOf } from '../src/schema/types.js';
import { hashedDictionary, keptDictionary, labelHashes, type Dictionary } from './dictionary.js';
import { spellingNotices, typeNotices } from './value-notices.js';
import type { ChosenColumn } from './roles.js';
import { flagsFor, type FlagName } from './statistics.js';

export interface DictionaryColumn {
  dictionary: Dictionary;
  column: Omit<KeyColumn, keyof Shape> | Omit<KeptColumn, keyof Shape>;
  notices: string[];
}

async function flagsOf(
  duckdb: DuckDb,
  choice: ChosenColumn,
  { table }: Dictionary,
  text: string,
): Promise<Partial<Record<FlagName, true>>> {
  const tests = flagsFor(choice, duckdbDialect, text);
  if (tests.length === 0) return {};
  const { found } = await duckdb.row<{ found: (boolean | null)[] }>(
    `SELECT [${tests.map(([, test]) => test).join(', ')}] AS found FROM ${table}`,
  );
  return Object.fromEntries(tests.filter((_, index) => found[index]).map(([name]) => [name, true]));
}

/** Stores the column whose values are at position `index` in the tally. */
export async function storeColumn(
  duckdb: DuckDb,
  tally: Tally,
  index: number,
  choice: ChosenColumn,
  salt: string,
): Promise<DictionaryColumn> {
  const { column, role, field } = choice;
  const value = tally.values[index] as TallyValue;
  const dictionary = await (role === 'kept'
    ? keptDictionary(duckdb, tally, index)
    : hashedDictionary(duckdb, tally, index, salt));
  const text = role === 'kept' ? 'stored' : value.canonical('raw');
  const flags = await flagsOf(duckdb, choice, dictionary, text);
  const isDoubted = value.inferred && (column.type.kind === 'text' ? !flags.digits : dictionary.merged > 0);
  const notices = [
    ...(isDoubted
      ? await spellingNotices(choice, duckdbDialect, dictionary.table, (query) => duckdb.row(query))
      : []),
    ...typeNotices(choice),
  ];

  if (role === 'kept') {
    if (!flags.verbatim && isStoredTyped(column.type))
      await duckdb.run(`ALTER TABLE ${dictionary.table} ALTER stored TYPE ${toDuckdb(column.type)}`);
    return { dictionary, notices, column: { ...column, role, field, ...flags } };
  }
  const labels = value.labels ?? labelsOf(column.type);
  const hashes = labels && { labelHashes: await labelHashes(duckdb, labels, salt) };
  return {
    dictionary,
    notices,
    column: { ...column, role, field, equality: value.rule, ...flags, ...hashes },
  };
}
