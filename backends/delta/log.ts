// Reads and appends to the transaction log of a Delta Lake table on a local disk. DuckDB replays the log's JSON
// commits and Parquet checkpoints, and a commit is made by creating the next version's file only if it does not
// exist.
import { randomUUID } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { moveIfFree, moveOver } from '../../src/disk/durable.js';
import { entriesOf } from '../../src/disk/entries.js';
import { statIfAny } from '../../src/disk/paths.js';
import { causeOf, isResourceError, type DuckDb } from '../../src/duckdb/duckdb.js';
import { fileList, literal } from '../../src/duckdb/quote.js';
import { InputError, onPath } from '../../src/errors/input-error.js';

export const LOG_FOLDER = '_delta_log';

export interface Protocol {
  minReaderVersion: number;
  minWriterVersion: number;
  readerFeatures?: string[] | null;
  writerFeatures?: string[] | null;
}

export interface Metadata {
  id: string;
  schemaString: string;
  partitionColumns: string[] | null;
  configuration: Record<string, string> | null;
}

export interface DeltaState {
  protocol: Protocol;
  metadata: Metadata;
  /** The last version that each application committed, from `txn` actions. */
  applications: Map<string, number>;
  fileCount: number;
}

const MAP = 'MAP(VARCHAR, VARCHAR)';
const FILE = { path: 'VARCHAR', partitionValues: MAP, size: 'BIGINT', dataChange: 'BOOLEAN' };

/** The actions that make up a table's state, as a log checkpoint has them. */
const ACTIONS = {
  txn: { appId: 'VARCHAR', version: 'BIGINT', lastUpdated: 'BIGINT' },
  add: { ...FILE, modificationTime: 'BIGINT', stats: 'VARCHAR', tags: MAP },
  remove: { ...FILE, deletionTimestamp: 'BIGINT', extendedFileMetadata: 'BOOLEAN' },
  metaData: {
    id: 'VARCHAR',
    name: 'VARCHAR',
    description: 'VARCHAR',
    format: { provider: 'VARCHAR', options: MAP },
    schemaString: 'VARCHAR',
    partitionColumns: ['VARCHAR'],
    createdTime: 'BIGINT',
    configuration: MAP,
  },
  protocol: {
    minReaderVersion: 'INTEGER',
    minWriterVersion: 'INTEGER',
    readerFeatures: ['VARCHAR'],
    writerFeatures: ['VARCHAR'],
  },
};

/** Commits between two log checkpoints, which spare a reader the commits before them. */
const CHECKPOINT_EVERY = 100;

const padded = (version: number): string => String(version).padStart(20, '0');

/** A table's transaction log, as far as it has been read. */
export class DeltaLog {
  /** -1 while there is no table. */
  version = -1;
  private checkpoint = { version: -1, paths: [] as string[] };
  private readonly folder: string;

  constructor(
    private readonly duckdb: DuckDb,
    private readonly table: string,
  ) {
    this.folder = join(table, LOG_FOLDER);
  }

  private commitPath(version: number): string {
    return join(this.folder, `${padded(version)}.json`);
  }

  unreadableError(cause: string): InputError {
    return new InputError(
      `the log of the Delta table ${this.table} cannot be read: ${cause}. Restore it, or choose another output.`,
    );
  }

  /** Finds the latest version, and the latest complete checkpoint. */
  async refresh(): Promise<void> {
    const commits = new Set<number>();
    const parts = new Map<string, string[]>();
    for (const name of (await entriesOf(this.folder)).sort()) {
      const [, version, kind, count = '1'] =
        /^(\d{20})\.(json|checkpoint(?:\.\d{10}\.(\d{10}))?\.parquet)$/.exec(name) ?? [];
      if (kind === 'json') commits.add(Number(version));
      else if (kind) {
        const paths = [...(parts.get(`${version}/${count}`) ?? []), join(this.folder, name)];
        parts.set(`${version}/${count}`, paths);
        if (paths.length === Number(count)) this.checkpoint = { version: Number(version), paths };
      }
    }
    this.version = [...commits].reduce((a, b) => Math.max(a, b), this.checkpoint.version);
    for (let version = this.checkpoint.version + 1; version < this.version; version++) {
      // A listing may miss a file that appears while it runs.
      if (!commits.has(version) && !(await statIfAny(this.commitPath(version))))
        throw this.unreadableError(`version ${version} is missing, or is in a newer form of checkpoint`);
    }
  }

  /**
   * Returns a subquery of the actions in the last checkpoint and in each later commit, as JSON, with their commit's
   * position.
   */
  private lines(): string {
    const { version, paths } = this.checkpoint;
    const commits = Array.from({ length: this.version - version }, (_, i) =>
      this.commitPath(version + 1 + i),
    );
    const sources = [
      paths.length > 0 &&
        `SELECT -1 AS commit_index, to_json(line) AS json FROM read_parquet(${fileList(paths)}, hive_partitioning = false) line`,
      commits.length > 0 &&
        `SELECT CAST(file_index AS BIGINT) AS commit_index, json
         FROM read_json_objects(${fileList(commits)}, format = 'newline_delimited', hive_partitioning = false)`,
    ];
    return `(${sources.filter(Boolean).join(' UNION ALL ')})`;
  }

  /**
   * Returns a subquery of the actions in force: the last for each file and application, the last metadata and the
   * last protocol.
   */
  private actions(): string {
    return `(SELECT unnest(arg_max(action, commit_index)) FROM (
        SELECT commit_index, action, coalesce('file ' || coalesce(action.add.path, action.remove.path), 'txn ' || action.txn.appId,
          CASE WHEN action.metaData IS NOT NULL THEN 'metadata' WHEN action.protocol IS NOT NULL THEN 'protocol' END) AS subject
        FROM (SELECT commit_index, from_json(json, ${literal(JSON.stringify(ACTIONS))}) AS action
          FROM ${this.lines()}))
      WHERE subject IS NOT NULL GROUP BY subject)`;
  }

  private async query<Row>(sql: string): Promise<Row[]> {
    return this.duckdb.rows<Row>(sql).catch((error: unknown) => {
      throw isResourceError(error) ? error : this.unreadableError(causeOf(error));
    });
  }

  async state(): Promise<DeltaState> {
    const [found] = await this.query<{ json: string }>(`
      SELECT to_json({'protocol': any_value(protocol), 'metadata': any_value(metaData), 'fileCount': count("add"),
        'txns': coalesce(list(txn) FILTER (txn IS NOT NULL), [])}) AS json FROM ${this.actions()}`);
    const { protocol, metadata, fileCount, txns } = JSON.parse(found?.json ?? '') as Partial<DeltaState> & {
      fileCount: number;
      txns: { appId: string; version: number }[];
    };
    if (!protocol || !metadata) throw this.unreadableError('it states no protocol, or no schema');
    const applications = new Map(txns.map((txn) => [txn.appId, txn.version]));
    return { protocol, metadata, fileCount, applications };
  }

  /** Returns the table's data files, with their paths as the log has them. */
  async files(): Promise<string[]> {
    const sql = `SELECT "add".path FROM ${this.actions()} WHERE "add" IS NOT NULL ORDER BY ALL`;
    return (await this.query<{ path: string }>(sql)).map(({ path }) => path);
  }

  private async hasAny(jsonPath: string): Promise<boolean> {
    const sql = `SELECT 1 FROM ${this.lines()} WHERE (json ->> ${literal(jsonPath)}) IS NOT NULL LIMIT 1`;
    return (await this.query(sql)).length > 0;
  }

  /** Whether a file has had rows marked as deleted, which stay in it. */
  hasDeletionVectors(): Promise<boolean> {
    return this.hasAny('$.add.deletionVector.storageType');
  }

  hasRemovedFiles(): Promise<boolean> {
    return this.hasAny('$.remove.path');
  }

  /**
   * Commits the next version. Returns false if another writer did so first. `scratch` is a folder on the same file
   * system.
   */
  async append(actions: object[], scratch: string): Promise<boolean> {
    if (this.version < 0) await onPath('write to', this.table, () => mkdir(this.folder, { recursive: true }));
    else if (this.version > this.checkpoint.version && !(await statIfAny(this.commitPath(this.version))))
      throw new InputError(`the Delta table ${this.table} was removed or replaced during the run.`);
    const draft = join(scratch, randomUUID());
    await writeFile(draft, actions.map((action) => `${JSON.stringify(action)}\n`).join(''));
    if (!(await moveIfFree(draft, this.commitPath(this.version + 1)))) return false;
    if (++this.version % CHECKPOINT_EVERY === 0 && this.version > 0) await this.writeCheckpoint(draft);
    return true;
  }

  private async writeCheckpoint(draft: string): Promise<void> {
    const { version } = this;
    const path = join(this.folder, `${padded(version)}.checkpoint.parquet`);
    const { Count: size } = await this.duckdb.row<{ Count: bigint }>(
      `COPY (FROM ${this.actions()}) TO ${literal(draft)} (FORMAT parquet)`,
    );
    // Another writer's checkpoint of this version serves as well.
    if (await moveIfFree(draft, path)) {
      await writeFile(draft, JSON.stringify({ version, size: Number(size) }));
      await moveOver(draft, join(this.folder, '_last_checkpoint'));
    }
    this.checkpoint = { version, paths: [path] };
  }
}
