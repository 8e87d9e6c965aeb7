// The interface of a backend: an outside system that keytwin reads from, writes to or runs on.
// Each folder in backends/ exports one, and the rest of keytwin reaches that system only through it.
import type { System } from '../schema/types.js';
import type { Plan } from '../plan/plan.js';
import type { OutputOption, SchemaDdl, Sink, SinkRequest } from './sink.js';
import type { StreamSink, StreamSinkRequest } from './stream-sink.js';

/** A `System` has column types of its own, which a manifest may name. The other backends only store or compute. */
export type BackendName = System | 'storage' | 'spark' | 'delta' | 'kafka' | 'duckdb';

/**
 * Every entry is loaded at start-up, so it holds only plain data and methods that import the backend's code when they
 * are called. A backend leaves out the members for what it cannot do.
 */
export interface Backend {
  /** Its name in messages. */
  label: string;
  /** The URL schemes that name it, without `://`. Messages show the first. */
  schemes: readonly string[];
  /**
   * The local paths that name this backend in place of the files backend, as an embedded database's file does. A file
   * that has content is claimed by its first bytes, read as Latin-1. A new or empty one, such as an output, is claimed by
   * its extension, which is given in lower case with the dot. `backendAt` applies both, so every source, twin and output
   * must be looked up there, even when it is no URL.
   */
  claims?: { firstBytes: string; extensions: readonly string[] };

  // Reading

  // Writing

  /** Checks an output of `match` or `generate` before any row is made. */
  openSink?(request: SinkRequest): Promise<Sink>;
  /** Checks an output of `stream` before any row is made. */
  openStreamSink?(request: StreamSinkRequest): Promise<StreamSink>;
  /** Set if its outputs are files. They take the options on format, naming and `--shard`, which others refuse. */
  writesFiles?: boolean;
  /** The options that its sinks take, of those that most outputs refuse. */
  outputOptions?: readonly OutputOption[];
  /** The value of `--format` that sends an output of files to this backend. */
  tableFormat?: string;
  /** The statements of a folder's `schema.sql` in its dialect. */
  schemaDdl?(plans: Plan[]): Promise<SchemaDdl>;

  // SQL

  // Computing
}

/** One entry for every backend. */
export type Registry = Record<BackendName, Backend>;
