// The public API of keytwin: one function for each command, and their option and result types. Each function imports
// its implementation on first use, so that importing keytwin does not load DuckDB.
import './backends/registry.js';
import type { BatchOptions } from './generator/batches.js';
import type { GenerateOptions, GenerateResult } from './generator/generate.js';
import type { RowOf } from './generator/spec/row-types.js';
import type { Spec } from './generator/spec/types.js';
import type { MatchOptions, MatchResult } from './matcher/match.js';
import type { LoadBatchesOptions, LoadBatchesResult } from './scripts/load/options.js';
import type { ResizeOptions, ResizeResult } from './scripts/resize/resize.js';
import type { ProfileOptions, ProfileResult, ProfileScriptOptions } from './src/backend/profile.js';
import type { ScriptOptions, SqlResult } from './src/engines/script.js';
import type { StreamBatch } from './streamer/commits.js';
import type { StreamOptions } from './streamer/options.js';
import type { InspectOptions, InspectResult } from './verifier/inspect.js';
import type { VerifyOptions, VerifyResult } from './verifier/verify.js';

export type { ColumnSpec, Distribution, Plugins, TableSpec } from './generator/spec/types.js';
export { InputError } from './src/errors/input-error.js';
export type { Progress } from './src/options/options.js';
export type { Check } from './verifier/compare.js';
export type { BatchOptions, GenerateOptions, GenerateResult, RowOf, Spec };
export type { InspectOptions, InspectResult, SqlResult };
export type { StreamBatch, StreamOptions };
export type { LoadBatchesOptions, LoadBatchesResult, ResizeOptions, ResizeResult };
export type { MatchOptions, MatchResult, ProfileOptions, ProfileResult, VerifyOptions, VerifyResult };

/** Reads the key columns of a table, or of every table of a database or folder, into hashed histograms. */
export async function profile(options: ProfileOptions): Promise<ProfileResult> {
  return (await import('./profilers/profile.js')).profile(options);
}

/** Writes a twin of each histogram's table: other values, with the same key frequencies and joins. */
export async function match(options: MatchOptions): Promise<MatchResult> {
  return (await import('./matcher/match.js')).match(options);
}

/** Compares a twin with its histograms. A difference is a result, not an error. */
export async function verify(options: VerifyOptions): Promise<VerifyResult> {
  return (await import('./verifier/verify.js')).verify(options);
}

/** Tells what histograms disclose, and how skewed each key is. It needs no secret. */
export async function inspect(options: InspectOptions): Promise<InspectResult> {
  return (await import('./verifier/inspect.js')).inspect(options);
}

/** Writes rows from a spec, or from a schema alone. */
export async function generate(options: GenerateOptions): Promise<GenerateResult> {
  return (await import('./generator/generate.js')).generate(options);
}

export type SqlOptions = ((MatchOptions | GenerateOptions) & ScriptOptions) | ProfileScriptOptions;

/** Returns a SQL script that does the work of `profile`, `match` or `generate` on an engine, without keytwin. */
export async function sql(options: SqlOptions): Promise<SqlResult> {
  const { source, keyCols } = options as ProfileScriptOptions;
  if ((source ?? keyCols) !== undefined)
    return (await import('./profilers/script.js')).profileScript(options);
  const { scriptOf } = await import('./src/engines/script.js');
  const { histogram, histogramTable } = options as MatchOptions;
  return (histogram ?? histogramTable) === undefined
    ? scriptOf((await import('./generator/generate.js')).generate, options as GenerateOptions)
    : scriptOf((await import('./matcher/match.js')).match, options as MatchOptions);
}

/** Batches of rows. Each loop over it starts from the first row. */
export interface Rows<Row> extends AsyncIterable<Row[]> {
  /** The first rows, or all if there are fewer. */
  take(count: number): Promise<Row[]>;
}

/** The rows that `generate` would write for one table, as objects. They are made only as fast as they are taken. */
export function rows<
  const S extends Spec,
  Table extends keyof S['tables'] & string = keyof S['tables'] & string,
>(options: Omit<BatchOptions, 'spec' | 'table'> & { spec: S; table?: Table }): Rows<RowOf<S, Table>>;
export function rows(options: BatchOptions): Rows<Record<string, unknown>>;
export function rows(options: BatchOptions): Rows<unknown> {
  async function* batches(limit?: number): AsyncGenerator<unknown[]> {
    yield* (await import('./generator/batches.js')).batchesOf(options, limit);
  }
  return {
    [Symbol.asyncIterator]: () => batches(),
    async take(count) {
      const taken: unknown[][] = [];
      for await (const batch of batches(count)) taken.push(batch);
      return taken.flat();
    },
  };
}

/**
 * Streams the rows of a spec, a schema or histograms in timed batches. It runs only while it is iterated. With an
 * output, each batch reports what was committed there.
 */
export async function* stream(options: StreamOptions): AsyncGenerator<StreamBatch, void, undefined> {
  yield* (await import('./streamer/stream.js')).streamOf(options);
}

/** Grows a BigQuery table by copying its rows. */
export async function resize(options: ResizeOptions): Promise<ResizeResult> {
  return (await import('./scripts/resize/resize.js')).resize(options);
}

/** Loads files from Cloud Storage into a BigQuery table, each exactly once. A job that fails is a result, not an error. */
export async function bqLoadBatches(options: LoadBatchesOptions): Promise<LoadBatchesResult> {
  return (await import('./scripts/load/load.js')).bqLoadBatches(options);
}
