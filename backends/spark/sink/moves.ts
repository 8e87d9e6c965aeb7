// Renames several tables or folders as one step, with a rollback, so that a failed run leaves the old output in
// place.
/** Makes the moves in order. If one fails, it undoes the earlier ones in reverse order. */
export async function moveAll<Name>(
  moves: (readonly [from: Name, to: Name])[],
  move: (from: Name, to: Name) => Promise<void>,
): Promise<void> {
  const done: typeof moves = [];
  try {
    for (const [from, to] of moves) {
      await move(from, to);
      done.unshift([from, to]);
    }
  } catch (error) {
    for (const [from, to] of done) await move(to, from);
    throw error;
  }
}
