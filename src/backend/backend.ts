// The interface of a backend: an outside system that keytwin reads from, writes to or runs on.
// Each folder in backends/ exports one, and the rest of keytwin reaches that system only through it.
import type { EngineName } from '../plan/expr.js';
import type { System } from '../schema/types.js';
import type { Plan } from '../plan/plan.js';
import type { EngineOptions } from './engine-options.js';
import type { Engine } from './engine.js';
import type { OutputOption, SchemaDdl, Sink, SinkRequest } from './sink.js';
import type { StreamSink, StreamSinkRequest } from './stream-sink.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import type { CloudOptions } from '../options/cloud.js';
import type { FileOptions } from '../options/text.js';
import type { FoundSchemas } from '../schema/table-schema.js';
import type { BigQuerySchemaReader, DeltaLogReader, FileReader } from './formats.js';
import type { ObjectLocation } from './object-store.js';
import type { FoundHistograms, Source, SourceOptions, Twin, TwinOptions } from './source.js';
import type { Store, StoreOptions } from './table.js';
import type { ExpressionRules } from './expression-rules.js';
import type { Syntax } from './syntax.js';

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
  /**
   * Opens a read-only snapshot of a database. This alone makes the backend a source, a twin to verify, a fact table and
   * a `--schema-from`. The next three members are for backends that cannot offer a whole `Store`.
   */
  openStore?: (duckdb: DuckDb, location: string, options: StoreOptions) => Promise<Store>;
  openSource?: (duckdb: DuckDb, location: string, options: SourceOptions & FileOptions) => Promise<Source>;
  /** `tableCount` is the number of histograms that the twin is checked against. */
  openTwin?: (duckdb: DuckDb, options: TwinOptions, tableCount: number) => Promise<Twin>;
  readSchema?: (location: string, options: SourceOptions & { inputTable?: string }) => Promise<FoundSchemas>;
  /** Brings the histograms at a location within DuckDB's reach. */
  findHistograms?: (duckdb: DuckDb, location: string, options: CloudOptions) => Promise<FoundHistograms>;
  /** Set if reading its rows is billed. keytwin then does not search it for the keys to verify, and never writes a table that the run reads. */
  isWarehouse?: boolean;
  /** Set if DuckDB itself parses and compares its values, with no server, collation or declared precision between. */
  isReadByDuckDb?: boolean;
  /** Opens the bucket of a URL. The files backend then reads and writes its objects as it does files. */
  openBucket?: (url: string, options: CloudOptions) => Promise<ObjectLocation>;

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
  /** Set if it loads bytes from CSV as base64, so that CSV generated from its schemas has them so. */
  loadsBase64?: boolean;
  /** The statements of a folder's `schema.sql` in its dialect. */
  schemaDdl?(plans: Plan[]): Promise<SchemaDdl>;

  // SQL
  syntax?: Syntax;
  /** Loads the rules for checking a spec's SQL for this engine. DuckDB has none, since its own parser does that. */
  expressionRules?(): Promise<ExpressionRules>;

  // Computing

  /** Set if it can run keytwin's SQL. A source in such a backend is profiled there. */
  engine?(): Promise<Engine>;
  /** The options that are refused unless it is the chosen engine. */
  engineOptions?: readonly (keyof EngineOptions)[];
}

/** One entry for every backend. A few also read formats of their own, and shared code asks for those by name. */
export type Registry = Record<BackendName, Backend> &
  Record<System, { syntax: Syntax }> &
  Record<EngineName, Required<Pick<Backend, 'engine'>>> & {
    file: FileReader;
    delta: DeltaLogReader;
    bigquery: BigQuerySchemaReader;
  };
