// Writes and reads the table comment by which `--overwrite` knows that a database table is a twin, as in `keytwin
// twin place=3f1c9a0b5d7e2c48 rows=100 checksum=214748364`. CREATE TABLE LIKE, a dump and a rename all copy a
// comment, so the mark holds a digest of the table's identity and is valid nowhere else. Earlier releases wrote only
// `keytwin twin`.
import { createHash } from 'node:crypto';
import { InputError } from '../../errors/input-error.js';
import { counted, quoted } from '../../errors/wording.js';
import type { SurveyPurpose } from '../database.js';
import { TWIN_MARK } from '../../backend/sink.js';

/** Whatever tells a table from its copies: the server's id, if it has one, and the database, schema and table names. */
export type TableIdentity = string[];

/** What a table holds. The checksum is a word without spaces, which does not depend on the order of rows. */
export interface TableContents {
  rows: number;
  checksum?: string;
}

const MARK = new RegExp(`^${TWIN_MARK}(?: place=(\\w+)(?: rows=(\\d+)(?: checksum=(\\S+))?)?)?$`);

function digestOf(identity: TableIdentity): string {
  return createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 16);
}

/** Returns the comment for a twin. A stream passes no `contents`, since its rows are still to come. */
export function markOf(identity: TableIdentity, contents?: TableContents): string {
  const rows = contents ? ` rows=${contents.rows}` : '';
  const checksum = contents?.checksum ? ` checksum=${contents.checksum}` : '';
  return `${TWIN_MARK} place=${digestOf(identity)}${rows}${checksum}`;
}

/** Whether the comment is a mark at all, whichever table it names. */
export function isMark(comment: string | null): boolean {
  return MARK.test(comment ?? '');
}

/**
 * Whether the comment marks this very table as a twin. An earlier release's mark names no table, and is valid
 * anywhere.
 */
export function isTwinAt(identity: TableIdentity, comment: string | null): boolean {
  return comment === TWIN_MARK || MARK.exec(comment ?? '')?.[1] === digestOf(identity);
}

/** A table that has the name which a twin is to get. */
export interface Occupant {
  name: string;
  identity: TableIdentity;
  comment: string | null;
  isEmpty: boolean;
  /** Reads the whole table. It is called only for a twin that will be replaced. */
  contents(): Promise<TableContents>;
}

/**
 * Decides what becomes of a table that is in the way. Returns undefined if it stays and gets the rows, as the user's own
 * empty table does. Otherwise it is to be replaced, and this returns a notice if that removes rows which keytwin may not
 * have written. Fails if the table may be neither loaded nor replaced.
 */
export async function approveReplacement(
  table: Occupant,
  overwrite: boolean | undefined,
  purpose: SurveyPurpose,
): Promise<string[] | undefined> {
  const { name, identity: place, comment, isEmpty } = table;
  const isTwin = isTwinAt(place, comment);
  if (purpose === 'append' || (isEmpty && !isTwin)) return undefined;
  if (!isTwin && isMark(comment)) {
    throw new InputError(
      `the table ${quoted(name)} exists already, is not empty, and is not a twin that keytwin wrote there. It has the comment of a twin in another place, as a copied, renamed or restored table does, so even --overwrite leaves it alone. Drop or empty it if its rows can go, or load into another database.`,
    );
  }
  if (!isTwin)
    throw new InputError(
      `the table ${quoted(name)} exists already, is not empty, and is not a twin that keytwin wrote, so even --overwrite leaves it alone. Load into an empty database or empty tables.`,
    );
  if (!overwrite && !(purpose === 'stream' && isEmpty))
    throw new InputError(
      `the table ${quoted(name)} exists already. Choose another database, or replace it with --overwrite.`,
    );

  const now = await table.contents();
  if (now.rows === 0) return [];
  const [, digest, rows, checksum] = MARK.exec(comment ?? '') ?? [];
  const replacing = `Replacing ${name} and its ${counted(now.rows, 'row')}.`;
  if (digest === undefined)
    return [
      `${replacing} It has the mark of an earlier release of keytwin, which does not show whether the table is a copy of a twin, or holds rows that others wrote.`,
    ];
  if (rows === undefined)
    return [`${replacing} A stream wrote it, so keytwin cannot tell whether others have changed it too.`];
  const isSame =
    Number(rows) === now.rows &&
    (checksum === undefined || now.checksum === undefined || checksum === now.checksum);
  return isSame
    ? []
    : [
        `${replacing} It has changed since keytwin wrote it with ${counted(Number(rows), 'row')}, and those changes are lost.`,
      ];
}
