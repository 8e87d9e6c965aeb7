// Parses and checks the references that the user declares with `--references` or rejects with `--not-references`,
// such as `orders.buyer=users.id`.
import { InputError } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import type { ForeignKey } from '../schema/structure.js';
import { fullName } from '../schema/types.js';
import type { DescribedTable } from './resolve.js';

interface ColumnOf<T> {
  table: T;
  column: string;
}

type Resolve<T> = (name: string) => ColumnOf<T>;

export interface Rejection<T> {
  child: ColumnOf<T>;
  /** This is absent where the user says that the child references nothing at all. */
  parent?: ColumnOf<T>;
}

/** Splits at the first separator that leaves two valid halves, since a name may itself hold the separator. */
function splitAt<A, B>(
  text: string,
  separator: string,
  left: (part: string) => A,
  right: (part: string) => B,
): [A, B] | undefined {
  let failure: InputError | undefined;
  for (let at = text.indexOf(separator); at >= 0; at = text.indexOf(separator, at + 1)) {
    try {
      return [left(text.slice(0, at).trim()), right(text.slice(at + 1).trim())];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure ??= error;
    }
  }
  if (failure) throw failure;
  return undefined;
}

/** Reads the text as one column if there is such a column, and otherwise as `several` does. */
function oneOr<T, R>(text: string, resolve: Resolve<T>, several: () => R | undefined): [ColumnOf<T>] | R {
  try {
    return [resolve(text)];
  } catch (error) {
    const found = several();
    if (found === undefined) throw error;
    return found;
  }
}

function columnsIn<T>(text: string, resolve: Resolve<T>): ColumnOf<T>[] {
  return oneOr(text, resolve, () => (text.includes('+') ? text.split('+').map(resolve) : undefined));
}

export function declaredReference<T extends DescribedTable>(
  text: string,
  resolve: Resolve<T>,
): { table: T; key: ForeignKey } {
  const invalid = (problem: string): InputError => new InputError(`--references ${quoted(text)} ${problem}`);
  const side = (part: string): ColumnOf<T>[] => columnsIn(part, resolve);
  const [from = [], to = []] = splitAt(text, '=', side, side) ?? [];
  const [[child], [parent]] = [from, to];
  if (!child || !parent) throw invalid('names no parent. Write child=parent, as in orders.buyer=users.id.');
  const isOneTable = (columns: ColumnOf<T>[]): boolean =>
    new Set(columns.map(({ table }) => table)).size === 1;
  if (from.length !== to.length || !isOneTable(from) || !isOneTable(to))
    throw invalid('needs as many columns of one table on each side, as in t.a+t.b=u.a+u.b.');
  const [columns, references] = [from.map(({ column }) => column), to.map(({ column }) => column)];
  if (child.table === parent.table && columns.join() === references.join())
    throw invalid('has the same column on both sides. Name the column that it references.');
  const { table, schema } = parent.table;
  return {
    table: child.table,
    key: {
      name: columns.join('_'),
      columns,
      parent: { table, schema },
      references,
      isProposed: true,
      isConfirmed: true,
    },
  };
}

export function rejectedReference<T>(text: string, resolve: Resolve<T>): Rejection<T> {
  const [child, parent] = oneOr(text, resolve, () => splitAt(text, '=', resolve, resolve));
  return { child, parent };
}

/** Fails if one of the child's foreign keys is the reference that was rejected. */
export function checkRejection<T extends DescribedTable>(
  { child, parent }: Rejection<T>,
  keys: ForeignKey[],
): void {
  const key = keys.find(
    (one) =>
      one.columns.includes(child.column) && (!parent || fullName(one.parent) === fullName(parent.table)),
  );
  if (key)
    throw new InputError(
      `--not-references names ${fullName(child.table)}.${child.column}, whose reference is declared by ` +
        `${key.isConfirmed ? '--references' : `the foreign key ${quoted(key.name)}`}. Only a proposed reference can be rejected, so leave it out.`,
    );
}
