// Keeps the list of work that must be undone on a server if a signal such as Ctrl-C ends the process. The library
// only registers that work, and the CLI's signal handler runs it. Temporary files are removed by janitor.ts instead.

export interface Undo {
  /** The text that is printed after "Stopping: ". Work that takes only a moment has none. */
  doing?: string;
  /** What the user must do if the process ends before this has run. */
  ifSkipped?: string;
  run(): Promise<void>;
}

const pending = new Set<Undo>();

/** Registers `undo`, and returns the function that unregisters it. */
export function undoOnSignal(undo: Undo): () => void {
  pending.add(undo);
  return () => void pending.delete(undo);
}

export function pendingUndos(): Undo[] {
  return [...pending];
}
