// The client of a Spark application. It starts the driver (driver.ts) when Spark is first needed, and sends it SQL
// statements and file operations over a Unix socket.
import { once } from 'node:events';
import { mkdtemp, writeFile } from 'node:fs/promises';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { SparkOptions } from '../../../src/backend/engine-options.js';
import { Janitor } from '../../../src/disk/janitor.js';
import { onPath } from '../../../src/errors/input-error.js';
import type { ResourceOptions, Progress } from '../../../src/options/options.js';
import { DRIVER } from './driver.js';
import { errorFromCauses, errorFromLog, type SparkCause } from './errors.js';
import { findSpark, launch, type SparkProcess } from './launch.js';
import { sparkUrl } from './locations.js';
import { SESSION_SETTINGS, settingsOf } from './settings.js';

/** A column, in the JSON of Spark's schemas. */
export interface SparkField {
  name: string;
  type: SparkType;
  nullable: boolean;
  metadata?: Record<string, unknown>;
}

export type SparkType =
  | string
  | { type: 'array'; elementType: SparkType }
  | { type: 'map'; keyType: SparkType; valueType: SparkType }
  | { type: 'struct'; fields: SparkField[] }
  | { type: 'udt'; sqlType: SparkType };

/**
 * A statement's name in progress reports and Spark's UI. With `totalRows`, rows are estimated from finished tasks.
 */
type Step = Omit<Progress, 'rows'>;

export interface FolderEntry {
  name: string;
  isFolder: boolean;
  bytes: number;
}

export interface SessionOptions extends SparkOptions, Pick<ResourceOptions, 'onProgress'> {
  /** Opens the catalog that `spark-sql` would. If no metastore is set up, Spark creates one in the current folder. */
  usesCatalog?: boolean;
}

interface Reply {
  id: number;
  result?: unknown;
  causes?: SparkCause[];
  tasks?: [done: number, all: number];
}

/** Matches the settings that may hold a credential. They go over the socket, since others can read a command line. */
const CREDENTIAL =
  /secret|password|token|credential|(access|account|private|api)[._-]?key|:\/\/[^/]*:[^/]*@/i;

function valueOf(text: string | null, type: SparkType | undefined): unknown {
  if (text === null || typeof type !== 'string') return text;
  if (/^(long|decimal\(\d+,0\))$/.test(type)) return BigInt(text);
  if (/^(byte|short|integer|float|double)$/.test(type)) return Number(text);
  return type === 'boolean' ? text === 'true' : text;
}

/** One Spark application. Its statements share temporary views and caches, and several may run at once. */
export class Spark {
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private requests = 0;
  private step: Step | undefined;

  constructor(
    private readonly link: Socket,
    private readonly ended: Promise<Error>,
    readonly report: (progress: Progress) => void,
  ) {
    createInterface(link)
      .on('error', () => undefined)
      .on('line', (line) => {
        // A driver that is killed may leave half a line.
        if (link.readableEnded) return;
        const reply = JSON.parse(line) as Reply;
        const { step } = this;
        const [done, all = 0] = reply.tasks ?? [];
        if (done === undefined) this.waiting.get(reply.id)?.(reply);
        else if (step) report({ ...step, rows: Math.round(((step.totalRows ?? 0) * done) / (all || 1)) });
      });
  }

  async request<Result>(action: string, args: unknown[], step?: Step, isSynthetic = false): Promise<Result> {
    const id = this.requests++;
    if (step) this.report({ ...(this.step = step), rows: 0 });
    const replied = new Promise<Reply>((done) => this.waiting.set(id, done));
    this.link.write(`${JSON.stringify({ id, action, args })}\n`);
    const reply = await Promise.race([replied, this.ended]);
    this.waiting.delete(id);
    if (this.step === step) this.step = undefined;
    if (reply instanceof Error) throw reply;
    if (reply.causes) throw errorFromCauses(reply.causes, isSynthetic);
    return reply.result as Result;
  }

  /** Runs one statement that is not a query. Its error may quote a value only if `isSynthetic`: it reads no source. */
  async run(sql: string, step?: Step, { isSynthetic = false } = {}): Promise<void> {
    await this.request('run', [sql, step?.step ?? 'keytwin'], step, isSynthetic);
  }

  /**
   * Runs a query with a small result. BIGINT and DECIMAL(n, 0) come as bigint, smaller integers and floats as number,
   * booleans as boolean, and every other type as Spark's text for it.
   */
  async rows<Row>(sql: string, step?: Step): Promise<Row[]> {
    type Result = { fields: SparkField[]; rows: (string | null)[][] };
    const { fields, rows } = await this.request<Result>('rows', [sql, step?.step ?? 'keytwin'], step);
    return rows.map(
      (row) =>
        Object.fromEntries(fields.map(({ name, type }, i) => [name, valueOf(row[i] ?? null, type)])) as Row,
    );
  }

  /** Returns a query's columns without running it. */
  describe(sql: string): Promise<SparkField[]> {
    return this.request('describe', [sql]);
  }

  /**
   * Creates a view of one row and one column, `value`, whose content appears in no plan, log or page of Spark's UI.
   */
  async createSecretView(view: string, value: string): Promise<void> {
    await this.request('hide', [view, value]);
  }

  /**
   * Creates a view of a query's rows, which the executors persist and can recompute. Unlike CACHE TABLE, it keeps the
   * query out of the plans that read the view, which would otherwise grow exponentially with the number of steps.
   */
  async persistAsView(view: string, sql: string): Promise<void> {
    await this.request('keep', [view, sql]);
  }

  /**
   * Lists a folder, or a single file, on any file system that Spark can read. Returns undefined if it does not exist.
   */
  async entries(path: string): Promise<FolderEntry[] | undefined> {
    return (await this.request<FolderEntry[] | null>('entries', [sparkUrl(path)])) ?? undefined;
  }

  /** The first path that matches one of Hadoop's patterns, if any does. */
  async firstMatch(pattern: string): Promise<string | undefined> {
    return (await this.request<string | null>('firstMatch', [sparkUrl(pattern)])) ?? undefined;
  }

  /** Fails if `to` exists. */
  async move(path: string, to: string): Promise<void> {
    await this.request('move', [sparkUrl(path), sparkUrl(to)]);
  }

  async remove(path: string): Promise<void> {
    await this.request('remove', [sparkUrl(path)]);
  }

  /** Has the path removed when Spark ends, also after Ctrl-C. */
  async removeAtEnd(path: string): Promise<void> {
    await this.request('removeAtEnd', [sparkUrl(path)]);
  }
}

/** Starts the user's Spark once for all that `use` does, and waits for it to end. */
async function withSpark<T>(options: SessionOptions, use: (spark: Spark) => Promise<T>): Promise<T> {
  const program = findSpark();
  const report = options.onProgress ?? (() => undefined);
  const settings = [...settingsOf(options)];
  const hidden = settings.filter((setting) => CREDENTIAL.test(setting.join('=')));
  // Only this user can enter the folder, and so reach the socket. A socket's path is limited to about 100 bytes.
  const parent = tmpdir().length > 60 ? '/tmp' : tmpdir();
  const folder = await onPath('write to the temporary folder', parent, () =>
    mkdtemp(join(parent, 'keytwin-')),
  );
  const janitor = new Janitor();
  janitor.watch(folder);
  const [driver, socket] = [join(folder, 'keytwin.py'), join(folder, 'link')];
  const server = createServer();
  let child: SparkProcess | undefined;
  let link: Socket | undefined;
  try {
    await writeFile(driver, DRIVER);
    await once(server.listen(socket), 'listening');
    report({ step: 'starting Spark', rows: 0 });
    child = await launch(program, [
      ...(options.master === undefined ? [] : ['--master', options.master]),
      ...['--deploy-mode', 'client'],
      ...settings.filter((one) => !hidden.includes(one)).flatMap((one) => ['--conf', one.join('=')]),
      driver,
      socket,
    ]);
    const ended = child.ended.then(({ ending, log }) => errorFromLog(log, ending, link !== undefined));
    const first = await Promise.race([once(server, 'connection') as Promise<[Socket]>, ended]);
    if (first instanceof Error) throw first;
    link = first[0].on('error', () => undefined);
    child.connected();
    const spark = new Spark(link, ended, report);
    const { usesCatalog = false } = options;
    // Otherwise Spark would create an empty warehouse folder in the current folder.
    const warehouse = usesCatalog ? [] : [['spark.sql.warehouse.dir', sparkUrl(join(folder, 'warehouse'))]];
    await spark.request('start', [[...hidden, ...warehouse, ...SESSION_SETTINGS], usesCatalog]);
    return await use(spark);
  } finally {
    link?.destroy();
    server.close();
    child?.release();
    await child?.ended;
    janitor.sweep();
  }
}

export interface LazySpark {
  spark: () => Promise<Spark>;
  close: () => Promise<void>;
}

/** Spark takes seconds to start, so it is started only when the input has been checked and something needs it. */
export function lazySpark(options: SessionOptions): LazySpark {
  let started: Promise<Spark> | undefined;
  let ended: Promise<unknown> | undefined;
  let release = (): void => undefined;
  const released = new Promise<void>((resolve) => (release = resolve));
  return {
    spark: () =>
      (started ??= new Promise((resolve, reject) => {
        ended = withSpark(options, (spark) => (resolve(spark), released)).catch(reject);
      })),
    async close() {
      release();
      await ended;
    },
  };
}
