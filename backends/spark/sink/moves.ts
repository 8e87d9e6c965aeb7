/** Makes all the moves in order, or takes back those that it made. */
export async function moveAll<Place>(
  moves: (readonly [from: Place, to: Place])[],
  move: (from: Place, to: Place) => Promise<void>,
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
