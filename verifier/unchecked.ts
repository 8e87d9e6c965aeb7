// Lists what `verify` did not check, such as joins on id columns that are not keys, so that a pass is not taken for
// more than it is.
import {
  isIndexedInteger,
  isNamedAsAttribute,
  isNamedAsCode,
  isNamedAsKey,
  mayBeKey,
} from '../src/discovery/names.js';
import { listed } from '../src/errors/wording.js';
import { keyColumns, type Manifest } from '../src/histogram/manifest.js';
import { fullName } from '../src/schema/types.js';
import type { JoinPlan } from './join-plan.js';
import { MOST_IMPLIED } from './joins.js';

export interface Unchecked {
  /** Each `table.column` that looks like an id but is no key. The twin does not keep joins on these. */
  columns: string[];
  /** The cycles through three tables that were too large to count. */
  joins: string[];
  /** All that was not checked, as sentences. */
  notices: string[];
}

/**
 * Finds the filler columns that look like ids: named as an id or a code, named like a key, indexed, or in a foreign
 * key.
 */
function idLikeFiller(manifests: Manifest[]): string[] {
  const keyNames = new Set(manifests.flatMap(keyColumns).map(({ name }) => name.toLowerCase()));
  return manifests.flatMap((manifest) =>
    manifest.columns
      .filter(({ role }) => role === 'filler')
      .filter((column) => {
        const { structure } = manifest;
        const isSuggested = keyNames.has(column.name.toLowerCase()) || isIndexedInteger(structure, column);
        return (
          isNamedAsKey(column) ||
          isNamedAsCode(column) ||
          (isSuggested && mayBeKey(column) && !isNamedAsAttribute(column)) ||
          structure?.foreignKeys.some(({ columns }) => columns.includes(column.name))
        );
      })
      .map(({ name }) => `${fullName(manifest)}.${name}`),
  );
}

export function uncheckedIn(manifests: Manifest[], plan: JoinPlan): Unchecked {
  const [columns, joins] = [idLikeFiller(manifests), plan.tooLarge];
  const hasLongJoins = manifests.filter((manifest) => keyColumns(manifest).length > 1).length > 1;
  const notices = [
    columns.length > 0 &&
      `Not checked: joins on ${listed(columns)}. These look like ids but are not keys, so the twin does not keep their joins. To keep them, give profile --key-cols.`,
    joins.length > 0 && `Not checked, since they are too large to count: ${listed(joins, 5)}.`,
    !plan.isComplete &&
      `Not checked: the keys imply more joins on several columns than the ${MOST_IMPLIED} that were chosen.`,
    hasLongJoins &&
      'Not checked: joins of four or more tables. To check one, give its query to profile and verify with --queries.',
  ];
  return { columns, joins, notices: notices.flatMap((notice) => notice || []) };
}
