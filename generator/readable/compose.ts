import { concat, constant, pick, type Expr } from '../../src/plan/expr.js';
import type { Choose, Maker } from '../values/maker.js';
import { narrowed, widest } from './fit.js';
import type { Locale } from './locale.js';
import { isOneToOne } from './one-to-one.js';
import { indexOf, respelt, type Entries, type Piece } from './part.js';

/** `longest` is Infinity for a column of any width. */
export type Recipe = (locale: Locale, longest: number) => Maker;
/** By the name that a user asks for. */
export type Recipes = Readonly<Record<string, Recipe>>;

/** Where a tag goes. No digit may stand next to it, or two tags could give one text. */
interface TagSlot {
  kind: 'tag';
  untagged?: Piece;
  before?: string;
  after?: Piece;
}

/** One way to write a value. */
export type Form = readonly (Piece | TagSlot)[];

const isSlot = (piece: Piece | TagSlot): piece is TagSlot =>
  typeof piece !== 'string' && piece.kind === 'tag';
const isEntries = (piece?: Piece): piece is Entries => typeof piece === 'object' && piece.kind === 'entries';

function piecesOf(form: Form, tag?: Expr): Piece[] {
  return form.flatMap((piece): Piece[] => {
    if (!isSlot(piece)) return [piece];
    if (tag === undefined) return [piece.untagged ?? ''];
    // The caller leaves room for the tag, whose width only it knows.
    return [piece.before ?? '', { kind: 'digits', width: 0, make: () => tag }, piece.after ?? ''];
  });
}

/** Moves fixed text into the dictionary beside it, where it costs nothing for each row. */
function folded(pieces: readonly Piece[]): Piece[] {
  const result: Piece[] = [];
  for (const piece of pieces.filter((each) => each !== '')) {
    const last = result.at(-1);
    if (typeof piece === 'string' && typeof last === 'string') result.splice(-1, 1, last + piece);
    else if (typeof piece === 'string' && isEntries(last))
      result.splice(
        -1,
        1,
        respelt(last, (entry) => entry + piece),
      );
    else if (typeof last === 'string' && isEntries(piece))
      result.splice(
        -1,
        1,
        respelt(piece, (entry) => last + entry),
      );
    else result.push(piece);
  }
  return result;
}

function express(pieces: readonly Piece[], choose: Choose): Expr {
  const chosen = new Map<string, Expr>();
  const chooseOnce: Choose = (name, count) => {
    const index = chosen.get(name) ?? choose(name, count);
    chosen.set(name, index);
    return index;
  };
  const parts = pieces.map((piece) => {
    if (typeof piece === 'string') return constant(piece);
    return piece.kind === 'digits'
      ? piece.make(chooseOnce)
      : pick(piece.entries, indexOf(piece.choices, chooseOnce));
  });
  return parts.length === 1 && parts[0] ? parts[0] : concat(...parts);
}

/** Makes the first of the forms that always fits `longest`, or else the last one from its shorter entries. */
export function compose(longest: number, ...forms: Form[]): Maker {
  const form = forms.find((each) => widest(piecesOf(each)) <= longest) ?? forms.at(-1) ?? [];
  const ready = (tag?: Expr): Piece[] => folded(narrowed(piecesOf(form, tag), longest));
  const pieces = ready();
  return {
    make: (choose) => express(pieces, choose),
    isOneToOne: isOneToOne(pieces),
    ...(form.some(isSlot) && { tagged: (choose: Choose, tag: Expr) => express(ready(tag), choose) }),
  };
}

/** The same for a name or a title, which may have a number put after it. */
export function composeName(longest: number, ...forms: Form[]): Maker {
  return { ...compose(longest, ...forms), takesSuffix: true };
}
