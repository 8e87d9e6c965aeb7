// A worker pool: runs a queue of asynchronous tasks, a fixed number at a time. It serves the shards that DuckDB writes
// side by side and the load jobs of `bq-load-batches`.

/**
 * Starts the tasks in order, on `workers` workers. After a task fails no new one starts, and the error is thrown only
 * once the running tasks have ended, so that the caller can clean up safely. `onIdle` runs as each worker stops.
 */
export async function runInPool(
  tasks: (() => Promise<void>)[],
  workers: number,
  onIdle?: () => Promise<void>,
): Promise<void> {
  const waiting = [...tasks];
  const work = async (): Promise<void> => {
    try {
      for (let next = waiting.shift(); next; next = waiting.shift()) await next();
    } finally {
      waiting.length = 0;
      await onIdle?.();
    }
  };
  for (const result of await Promise.allSettled(Array.from({ length: workers }, work)))
    if (result.status === 'rejected') throw result.reason;
}
