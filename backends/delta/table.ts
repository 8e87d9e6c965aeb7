// Writes to one Delta Lake table on a local disk: creates it, appends to it or replaces its rows. Each change is one
// commit of the log, so a reader sees all of it or none.
import { randomUUID } from 'node:crypto';
import { mkdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { moveOver } from '../../src/disk/durable.js';
import { entriesOf } from '../../src/disk/entries.js';
import type { DuckDb } from '../../src/duckdb/duckdb.js';
import { InputError, onPath } from '../../src/errors/input-error.js';
import { listed } from '../../src/errors/wording.js';
import type { Plan } from '../../src/plan/plan.js';
import { DeltaLog, LOG_FOLDER, type Protocol, type DeltaState } from './log.js';
import { deltaFields, differenceFrom, LOCAL_TIMESTAMP, type DeltaField } from './schema.js';

const LOCAL_FEATURE = 'timestampNtz';
/** What writer version 2 implies. */
const BASIC_FEATURES = ['appendOnly', 'invariants'];
const OWN_FILE = /^part-\d+-keytwin-[\da-f-]{36}\.parquet$/;

export interface StagedFile {
  path: string;
  rows: number;
}

/** Describes the part of a table's protocol that keytwin cannot write, if there is one. */
function unsupportedProtocol(protocol: Protocol): string | undefined {
  const { minReaderVersion: reader, minWriterVersion: writer, readerFeatures, writerFeatures } = protocol;
  if (![1, 3].includes(reader) || ![1, 2, 7].includes(writer))
    return `reader version ${reader} and writer version ${writer}`;
  const unknown = [...new Set([...(readerFeatures ?? []), ...(writerFeatures ?? [])])].filter(
    (feature) => ![LOCAL_FEATURE, ...BASIC_FEATURES].includes(feature),
  );
  return unknown.length > 0 ? `the features ${listed(unknown.sort())}` : undefined;
}

export class DeltaTable {
  private readonly log: DeltaLog;
  /** Undefined while there is no table. */
  private state?: DeltaState;

  private constructor(
    duckdb: DuckDb,
    readonly folder: string,
    /** A folder on the same file system. */
    private readonly scratch: string,
  ) {
    this.log = new DeltaLog(duckdb, folder);
  }

  /** Fails unless the folder is free, or is a table that keytwin can write to. */
  static async open(duckdb: DuckDb, folder: string, scratch: string): Promise<DeltaTable> {
    const table = new DeltaTable(duckdb, folder, scratch);
    await table.refresh();
    // A run that died before its first commit leaves files that no log names.
    const stray = (await entriesOf(folder)).find((name) => name !== LOG_FOLDER && !OWN_FILE.test(name));
    if (!table.state && stray !== undefined)
      throw new InputError(
        `${folder} holds ${stray}, and is not a Delta table. Empty it, or choose another output.`,
      );
    return table;
  }

  get exists(): boolean {
    return this.state !== undefined;
  }

  get hadRows(): boolean {
    return (this.state?.fileCount ?? 0) > 0;
  }

  versionOf(application: string): number {
    return this.state?.applications.get(application) ?? 0;
  }

  private refuse(problem: string, advice = 'Choose another output.'): never {
    throw new InputError(`the Delta table ${this.folder} ${problem}. ${advice}`);
  }

  private async refresh(): Promise<void> {
    await this.log.refresh();
    if (this.log.version < 0) return;
    this.state = await this.log.state();
    const newer = unsupportedProtocol(this.state.protocol);
    if (newer) this.refuse(`has a newer protocol than keytwin can write: ${newer}`);
  }

  /** Fails unless the plan's rows can join those that are there. */
  private checkFit(plan: Plan, { metadata: { schemaString, partitionColumns } }: DeltaState): void {
    let difference: string | undefined;
    try {
      difference = differenceFrom((JSON.parse(schemaString) as { fields: DeltaField[] }).fields, plan);
    } catch {
      throw this.log.unreadableError('its schema is not in the form that Delta has');
    }
    if (difference)
      this.refuse(
        `has another schema: ${difference}`,
        'Choose another output, or replace it with --overwrite.',
      );
    if (partitionColumns?.length) this.refuse('is partitioned, and keytwin writes no partitions');
    if (schemaString.includes('"delta.invariants"'))
      this.refuse('has invariants, which keytwin cannot check');
  }

  /** Returns the files that `--overwrite` removes. Fails unless keytwin wrote them all. */
  async replaceableFiles(): Promise<string[]> {
    if (!this.state) return [];
    const files = await this.log.files();
    if (!files.every((name) => OWN_FILE.test(name)))
      this.refuse('has rows that keytwin did not write, so --overwrite leaves it alone');
    if (this.state.metadata.configuration?.['delta.appendOnly'] === 'true')
      this.refuse('is append-only, so --overwrite leaves it alone');
    return files;
  }

  /**
   * Returns the actions that give the table the plan's schema. The protocol is raised if need be, and never lowered.
   */
  private definition(plan: Plan): object[] {
    const { protocol, metadata } = this.state ?? {};
    const schemaString = JSON.stringify({ type: 'struct', fields: deltaFields(plan) });
    const needed: Protocol = schemaString.includes(`ype":"${LOCAL_TIMESTAMP}"`)
      ? {
          minReaderVersion: 3,
          minWriterVersion: 7,
          readerFeatures: [LOCAL_FEATURE],
          writerFeatures: [LOCAL_FEATURE, ...(protocol ? BASIC_FEATURES : [])],
        }
      : { minReaderVersion: 1, minWriterVersion: 2 };
    const isRaised =
      !protocol || (needed.readerFeatures && !protocol.readerFeatures?.includes(LOCAL_FEATURE));
    const metaData = {
      createdTime: Date.now(),
      ...metadata,
      id: metadata?.id ?? randomUUID(),
      format: { provider: 'parquet', options: {} },
      schemaString,
      partitionColumns: [],
      configuration: metadata?.configuration ?? {},
    };
    return [...(isRaised ? [{ protocol: needed }] : []), { metaData }];
  }

  /** Moves files in, where no reader sees them until a commit names them. `discard` takes them out again. */
  private async adopt(
    files: StagedFile[],
    first: number,
  ): Promise<{ adds: object[]; discard: () => Promise<void> }> {
    await onPath('write to', this.folder, () => mkdir(this.folder, { recursive: true }));
    const [adds, names]: [object[], string[]] = [[], []];
    for (const { path, rows } of files.filter((file) => file.rows > 0)) {
      const name = `part-${String(first + names.length).padStart(10, '0')}-keytwin-${randomUUID()}.parquet`;
      const { size, mtimeMs } = await stat(path);
      await moveOver(path, join(this.folder, name));
      names.push(name);
      const [modificationTime, stats] = [Math.floor(mtimeMs), JSON.stringify({ numRecords: rows })];
      adds.push({
        add: { path: name, partitionValues: {}, size, modificationTime, dataChange: true, stats },
      });
    }
    return { adds, discard: () => this.delete(names) };
  }

  private async delete(names: string[]): Promise<void> {
    for (const name of names) await rm(join(this.folder, name), { force: true });
  }

  private commit(mode: 'Append' | 'Overwrite', actions: object[]): Promise<boolean> {
    const commitInfo = {
      timestamp: Date.now(),
      operation: 'WRITE',
      operationParameters: { mode },
      isBlindAppend: mode === 'Append',
      engineInfo: 'keytwin',
    };
    return this.log.append([{ commitInfo }, ...actions], this.scratch);
  }

  /** Replaces the table's rows with these files. Fails if another writer has changed it since it was opened. */
  async replace(plan: Plan, files: StagedFile[]): Promise<string[]> {
    const old = await this.replaceableFiles();
    const { adds, discard } = await this.adopt(files, 0);
    const removes = old.map((path) => ({
      remove: { path, deletionTimestamp: Date.now(), dataChange: true },
    }));
    if (!(await this.commit('Overwrite', [...this.definition(plan), ...removes, ...adds]))) {
      await discard();
      this.refuse(
        'was changed by another writer during the run, and keeps what that one wrote',
        'Run again.',
      );
    }
    await this.delete(old);
    await this.refresh();
    return (await this.log.files()).map((name) => join(this.folder, name));
  }

  /** Creates the table if there is none. Fails unless the plan's rows can be appended to it. */
  async prepare(plan: Plan): Promise<void> {
    if (!this.state) {
      await this.commit('Append', this.definition(plan));
      await this.refresh();
    }
    this.checkFit(plan, this.state as DeltaState);
  }

  /**
   * Appends a file as commit `number` of the application. If another writer commits first, it checks the table and
   * retries.
   */
  async append(plan: Plan, file: StagedFile, number: number, application?: string): Promise<void> {
    const { adds, discard } = await this.adopt([file], number);
    const before = application && this.versionOf(application);
    const txn = application
      ? [{ txn: { appId: application, version: number, lastUpdated: Date.now() } }]
      : [];
    while (!(await this.commit('Append', [...txn, ...adds]))) {
      try {
        await this.refresh();
        this.checkFit(plan, this.state as DeltaState);
        if (application && this.versionOf(application) !== before)
          this.refuse('gets this same stream from another run', 'Let one run at a time use a checkpoint.');
      } catch (error) {
        await discard();
        throw error;
      }
    }
    if (application) this.state?.applications.set(application, number);
  }
}
