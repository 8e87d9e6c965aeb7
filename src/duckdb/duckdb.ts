// The embedded DuckDB instance, which every command uses to read files, plan and make rows. This file starts
// it with a memory limit and a scratch folder, runs statements on it, and turns its errors into ones that a
// user can act on.

import { mkdtemp } from 'node:fs/promises';
import { availableParallelism, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import {
  DuckDBInstance,
  type DuckDBConnection,
  type DuckDBScalarFunction,
  type DuckDBType,
  type DuckDBValue,
  type JS,
} from '@duckdb/node-api';
import { Janitor } from '../disk/janitor.js';
import { InputError, messageOf, onPath } from '../errors/input-error.js';
import type { ResourceOptions, Progress } from '../options/options.js';
import { runInPool } from './worker-pool.js';

interface StatementOptions {
  /** Values for the parameters `$1`, `$2` and so on. Pass a secret this way, since an error may quote the SQL. */
  values?: string[];
  /** Called now and then with the share of the statement that is done. */
  onShare?: (share: number) => void;
}

const POLL_MS = 200;
const NODE_POOL = 4;
const THROWN = 'keytwin function fault ';
const OUT_OF_MEMORY = 'Out of Memory Error';

/** An embedded DuckDB with a private scratch folder, which lasts for one command. */
export class DuckDb {
  private names = 0;
  private readonly functions = new Set<string>();
  /**
   * The errors that JavaScript functions threw inside queries. DuckDB passes on only a text, which holds an
   * index into this list.
   */
  private readonly thrown: unknown[] = [];
  private readonly copies: [path: string, original: string][] = [];

  constructor(
    private readonly instance: DuckDBInstance,
    private readonly scratch: string,
    readonly janitor: Janitor,
    readonly threads: number,
    readonly report: (progress: Progress) => void,
  ) {}

  /** A table name that nothing else in this run has. */
  freshName(stem: string): string {
    return `${stem}_${++this.names}`;
  }

  /** A path in the scratch folder, removed when the run ends at the latest. */
  freshPath(extension: string): string {
    return join(this.scratch, `${this.freshName('file')}.${extension}`);
  }

  /** Drops the tables that `use` makes, so that a run over many tables needs the memory of one. */
  async withScratchTables<T>(use: () => Promise<T>): Promise<T> {
    const names = async (): Promise<string[]> =>
      (await this.rows<{ name: string }>('SELECT table_name AS name FROM duckdb_tables()')).map(
        ({ name }) => name,
      );
    const before = new Set(await names());
    const result = await use();
    const made = (await names()).filter((name) => !before.has(name));
    if (made.length > 0) await this.run(made.map((name) => `DROP TABLE ${name}`).join(';'));
    return result;
  }

  /** Makes error messages show the original file's name in place of the path of its scratch copy. */
  nameAs(path: string, original: string): void {
    this.copies.unshift([path, original]);
  }

  withOriginalNames(message: string): string {
    return this.copies.reduce((text, [path, original]) => text.replaceAll(path, () => original), message);
  }

  async run(sql: string, { values, onShare }: StatementOptions = {}): Promise<void> {
    await this.connected(async (connection) => {
      if (onShare)
        await connection.run('SET enable_progress_bar_print = false; SET enable_progress_bar = true');
      const poll =
        onShare && setInterval(() => onShare(Math.max(connection.progress.percentage, 0) / 100), POLL_MS);
      try {
        await connection.run(sql, values);
      } finally {
        clearInterval(poll);
      }
    });
  }

  /**
   * Runs one statement with a large sort. DuckDB will not start to spill a sort once one of its threads has
   * finished, which happens early when one key is very frequent. So a sort that runs out of memory is run
   * again, on disk from the start.
   */
  async sort(sql: string, options?: StatementOptions): Promise<void> {
    await this.run(sql, options).catch(async (error: unknown) => {
      if (!messageOf(error).includes(OUT_OF_MEMORY)) throw error;
      await this.run(`SET debug_force_external = true; ${sql}`, options);
    });
  }

  /** How many statements can run at once: each takes a thread of Node's pool. */
  get lanes(): number {
    return Math.min(this.threads, Number(process.env.UV_THREADPOOL_SIZE) || NODE_POOL);
  }

  /**
   * Runs the jobs concurrently. The thread that issued a statement busy-waits while DuckDB's workers run it,
   * so one worker is given up for each running job. All jobs have stopped before an error is passed on.
   */
  async sideBySide(jobs: (() => Promise<void>)[]): Promise<void> {
    let busy = Math.min(this.lanes, jobs.length);
    const makeRoom = (): Promise<void> => this.run(`SET external_threads = ${Math.max(busy, 1)}`);
    if (busy > 1) await makeRoom();
    await runInPool(jobs, busy, async () => (--busy > 0 ? makeRoom() : undefined));
  }

  /** Reports a statement's progress as a step over so many rows. */
  step(step: string, totalRows: number): StatementOptions {
    return { onShare: (share) => this.report({ step, rows: Math.round(share * totalRows), totalRows }) };
  }

  /** Gives all the rows of a small result. 64-bit integers come as bigint. */
  async rows<Row>(sql: string, values?: string[]): Promise<Row[]> {
    return this.connected(
      async (connection) => (await connection.runAndReadAll(sql, values)).getRowObjectsJS() as Row[],
    );
  }

  async row<Row>(sql: string, values?: string[]): Promise<Row> {
    const [row] = await this.rows<Row>(sql, values);
    if (row === undefined) throw new Error('an aggregate returned no row');
    return row;
  }

  /** Hands over the rows of a result of any size in order, a few thousand at a time. */
  async stream(sql: string, consume: (rows: DuckDBValue[][]) => Promise<void>): Promise<void> {
    await this.connected(async (connection) => {
      for await (const rows of (await connection.stream(sql)).yieldRows()) await consume(rows);
    });
  }

  /** Like `stream`, but yields plain JavaScript values, and computes them no faster than they are taken. */
  async *batches(sql: string): AsyncGenerator<JS[][]> {
    const connection = await this.instance.connect();
    try {
      yield* (await connection.stream(sql)).yieldRowsJs();
    } catch (error) {
      throw this.causeBehind(error);
    } finally {
      connection.closeSync();
    }
  }

  /**
   * Defines a SQL function once. It reports an error by the text that `fail` gives, and the statement then
   * throws that error.
   */
  async define(
    name: string,
    create: (fail: (error: unknown) => string) => DuckDBScalarFunction,
  ): Promise<void> {
    if (this.functions.size === this.functions.add(name).size) return;
    const fn = create((error) => `${THROWN}${this.thrown.push(error) - 1}`);
    await this.connected((connection) => {
      connection.registerScalarFunction(fn);
      return Promise.resolve();
    });
  }

  private causeBehind(error: unknown): unknown {
    return this.thrown[parseInt(messageOf(error).split(THROWN)[1] ?? '')] ?? error;
  }

  async describe(query: string): Promise<{ name: string; type: DuckDBType }[]> {
    return this.connected(async (connection) => {
      const result = await connection.run(`SELECT * FROM (${query}) LIMIT 0`);
      return result.columnNames().map((name, index) => ({ name, type: result.columnType(index) }));
    });
  }

  /** Each statement gets its own connection, so that statements can run concurrently. */
  private async connected<T>(use: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    const connection = await this.instance.connect();
    try {
      return await use(connection);
    } catch (error) {
      throw this.causeBehind(error);
    } finally {
      connection.closeSync();
    }
  }
}

/** The default limit is small enough for a laptop, and leaves each thread room for its share of a hash table. */
function defaultMemory(threads: number): string {
  const megabytes = Math.min(Math.max(1500, threads * 400), (0.6 * totalmem()) / 1e6);
  return `${Math.floor(megabytes)}MB`;
}

/** Starts DuckDB, passes on what `use` yields, and closes DuckDB when the reader stops. */
export async function* yieldingWithDuckDb<Item, Result>(
  options: ResourceOptions,
  use: (duckdb: DuckDb) => AsyncGenerator<Item, Result> | Promise<Result>,
): AsyncGenerator<Item, Result> {
  const threads = options.threads ?? availableParallelism();
  const memory = options.memoryLimit ?? defaultMemory(threads);
  const scratch = await onPath('write to the temporary folder', tmpdir(), () =>
    mkdtemp(join(tmpdir(), 'keytwin-')),
  );
  const janitor = new Janitor();
  janitor.watch(scratch);
  let instance: DuckDBInstance | undefined;
  let duckdb: DuckDb | undefined;
  try {
    instance = await DuckDBInstance.create(':memory:', {
      threads: String(threads),
      memory_limit: memory,
      temp_directory: join(scratch, 'spill'),
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
    });
    duckdb = new DuckDb(instance, scratch, janitor, threads, options.onProgress ?? (() => undefined));
    // By default, both settings follow the machine's locale.
    await duckdb.run("SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'");
    const using = use(duckdb);
    return using instanceof Promise ? await using : yield* using;
  } catch (error) {
    if (duckdb && error instanceof InputError) error.message = duckdb.withOriginalNames(error.message);
    if (!messageOf(error).includes(OUT_OF_MEMORY)) throw error;
    throw new Error(
      `${memory} of memory is too little for this run. Raise --memory-limit or lower --threads, ` +
        `and check that ${tmpdir()} has free space.`,
      { cause: error },
    );
  } finally {
    instance?.closeSync();
    janitor.sweep();
  }
}

export async function withDuckDb<T>(
  options: ResourceOptions,
  use: (duckdb: DuckDb) => Promise<T>,
): Promise<T> {
  return (await yieldingWithDuckDb<never, T>(options, use).next()).value;
}

/** Whether DuckDB failed for want of memory or disk, which says nothing about the file that it read. */
export function isResourceError(error: unknown): boolean {
  return /Out of Memory Error|No space left|Could not write/.test(messageOf(error));
}

/** The cause in one of DuckDB's errors, without its category, the statement or advice on DuckDB's options. */
export function causeOf(error: unknown): string {
  const [line = ''] = messageOf(error).split('\n');
  return line.replace(/^.*?Error: /, '').replace(/[.\s]+$/, '');
}
