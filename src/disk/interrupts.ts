// Work that must be undone on a server before a signal ends the process. The library only registers it, and the
// CLI's signal handler runs it. Temporary files are the janitor's job.

export interface Undo {
  /** What it does, to follow "Stopping: ". Work that takes only a moment goes unannounced. */
  doing?: string;
  /** What the user must do if the process ends before this has run. */
  ifSkipped?: string;
  run(): Promise<void>;
}

const pending = new Set<Undo>();

/** Registers `undo` until the function that this gives is called. */
export function undoOnSignal(undo: Undo): () => void {
  pending.add(undo);
  return () => void pending.delete(undo);
}

export function pendingUndos(): Undo[] {
  return [...pending];
}
