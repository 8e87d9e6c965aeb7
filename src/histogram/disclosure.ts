// Lists, in sentences for the data's owner, what someone who gets a set of histograms can learn from them. `profile`
// and `inspect` print the list.
import { listed } from '../errors/wording.js';
import { boundedColumns } from '../schema/bounds.js';
import { innerTypes } from '../schema/limits.js';
import { fullName, hasLabels, type ColumnType } from '../schema/types.js';
import { identifierKind } from '../schema/value-like.js';
import { classesOf, type Manifest, type ManifestColumn } from './manifest.js';

function containsType(type: ColumnType, test: (type: ColumnType) => boolean): boolean {
  return test(type) || innerTypes(type).some((inner) => containsType(inner, test));
}

function fieldNames(type: ColumnType): string[] {
  if (type.kind !== 'struct') return innerTypes(type).flatMap(fieldNames);
  return type.fields.flatMap((field) => [field.name, ...fieldNames(field.type)]);
}

/** `formatNames` prints a list of column names. The default shortens a long list, but never that of the kept columns. */
export function disclosure(
  given: Manifest | Manifest[],
  formatNames: (names: string[]) => string = listed,
): string[] {
  const manifests = [given].flat();
  const isOne = manifests.length === 1;
  /** Gives one sentence about the columns that pass a test, or none if no column does. */
  function about(
    test: (column: ManifestColumn, manifest: Manifest) => boolean,
    sentence: (names: string[]) => string,
  ): string[] {
    const names = manifests.flatMap((manifest) =>
      manifest.columns
        .filter((column) => test(column, manifest))
        .map(({ name }) => (isOne ? name : `${fullName(manifest)}.${name}`)),
    );
    return names.length === 0 ? [] : [sentence(names)];
  }
  const isDeclared = manifests.some(
    ({ structure: s }) =>
      s && s.indexes.length + s.foreignKeys.length + s.checks.length + s.leftOut.length > 0,
  );
  return [
    `${isOne ? 'The' : 'Each'} table's name and row count, and each column's name, type, share of nulls, mean width and rough distinct count.`,
    ...(manifests.some(({ timeZone }) => timeZone) ? ["The database's time zone."] : []),
    ...(isDeclared
      ? [
          'Keys, indexes and checks, with no constant in them but 0 and 1, and the names of triggers, views and routines.',
        ]
      : []),
    ...about(
      ({ role }) => role === 'key',
      (names) =>
        `How often each key (${isOne ? formatNames(names) : `${names.length} columns`}) occurs, with which others, and in which other tables profiled with this secret. ` +
        'Keys are hashed, but someone who knows which is the busiest can find it.',
    ),
    ...about(
      ({ role }) => role === 'kept',
      (names) =>
        `The real values of ${formatNames === listed ? names.join(', ') : formatNames(names)}, beside their keys. A rare one can unmask a hash in every histogram of this secret.`,
    ),
    ...about(
      (column) => classesOf(column) !== undefined,
      (names) =>
        `For ${formatNames(names)}: the literals and patterns of the queries, and each row's class among them, beside its keys. That is ` +
        'whether it is NULL, which literal it equals or which two it lies between, and which patterns it matches. Also about how many values each class has.',
    ),
    ...about(
      (column) => column.role === 'key' && (column.classes?.tests.length ?? 0) > 0,
      (names) =>
        `Which hash of ${formatNames(names)} is which literal. That unmasks it in every histogram of this secret.`,
    ),
    ...about(
      (column) => classesOf(column)?.tests.some(({ kind }) => kind === 'period') ?? false,
      (names) =>
        `The year, quarter or month of each row's ${formatNames(names)}, which queries group by or test.`,
    ),
    ...about(
      ({ name }, { comparisons = [] }) => comparisons.some(({ left, right }) => [left, right].includes(name)),
      (names) => `How ${formatNames(names)} compare within each row.`,
    ),
    ...(manifests.some(({ queries }) => queries?.length)
      ? [
          "Each query's counts of rows and groups, and a digest of its text, against which a guess can be checked.",
        ]
      : []),
    ...about(
      ({ name }, { structure }) => boundedColumns(structure?.partitioning).includes(name),
      (names) =>
        `The bounds of the partitions by ${formatNames(names)}, and in which of them each row's keys lie.`,
    ),
    ...about(
      ({ generated }) => generated !== undefined,
      (names) => `The expression that generates ${formatNames(names)}.`,
    ),
    ...about(
      ({ type }) => containsType(type, hasLabels),
      (names) => `The labels that the type of ${formatNames(names)} allows.`,
    ),
    ...about(
      ({ type }) => containsType(type, ({ kind }) => kind === 'struct'),
      (names) => `The names of the fields inside ${formatNames(names)}.`,
    ),
    ...about(
      ({ name, type }) => [name, ...fieldNames(type)].some((one) => identifierKind(one) !== undefined),
      (names) =>
        `Names that look like real values, such as e-mail addresses, in or of ${formatNames(names)}. Rename them if they are private.`,
    ),
  ];
}
