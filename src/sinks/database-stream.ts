// The stream sink of a SQL database. Each batch goes in with one transaction, which also advances the stream's commit
// number in a progress table, so a resumed stream writes every batch exactly once. A backend supplies only the
// statements and the bulk load, as a StreamDatabase.
import { InputError } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import type { Plan } from '../plan/plan.js';
import { fullName, type System } from '../schema/types.js';
import type { StreamSink, BatchFile, StreamIdentity } from '../backend/stream-sink.js';
import { dropUnsupportedDdl } from './schema/supported-ddl.js';
import { fitToExisting, type ExistingTable } from './schema/existing.js';
import type { Encoding, Sink } from '../backend/sink.js';
import { withoutRows } from './shards.js';

/** What a database's backend must supply to take a stream. */
export interface StreamDatabase {
  system: System;
  /** The text after CREATE TABLE's columns that gives a table transactions and case-sensitive text. */
  tableOptions: string;
  literal: (text: string) => string;
  /** Starts a transaction, where that takes more than START TRANSACTION. */
  begin?(): Promise<unknown>;
  /** Runs a statement, and returns the number of rows that it changed. */
  run(sql: string): Promise<number>;
  rows(sql: string): Promise<unknown[][]>;
  /** Opens the database's ordinary sink, which checks and creates the tables. */
  openSink(): Promise<Sink>;
  /** Returns the stream's tables as they are now, by their full names. */
  survey(): Promise<Map<string, ExistingTable>>;
  encodingOf(plan: Plan): Encoding;
  load(plan: Plan, file: BatchFile): Promise<void>;
  explainError: (error: unknown, doing: string) => unknown;
  close(plans: Plan[]): Promise<void>;
}

/**
 * The progress table. It has a row for each table of a stream, which is updated in the transaction that adds a batch.
 */
const PROGRESS = '_keytwin_streams';

/**
 * Returns plans that create the tables empty. They have no checks or generated columns, since those cannot be tried
 * on rows that are still to come.
 */
function emptyTables(plans: Plan[], system: System): Plan[] {
  return dropUnsupportedDdl(plans, { system, canTry: false, canPartition: () => true }).map(withoutRows);
}

export async function openDatabaseStreamSink(
  { id, isResumed }: StreamIdentity,
  database: StreamDatabase,
): Promise<StreamSink> {
  const { literal } = database;
  const stream = literal(id ?? '');
  let plans: Plan[] = [];
  let committed = 0;
  const begin = (): Promise<unknown> => database.begin?.() ?? database.run('START TRANSACTION');
  const failing = (doing: string) => (error: unknown) => {
    throw database.explainError(error, doing);
  };
  // A resumed stream finds its tables in place, and a new one has the ordinary sink create them.
  const closeAndFail = async (error: unknown): Promise<never> => {
    await database.close([]);
    throw database.explainError(error, 'write to the database');
  };
  const earlier = isResumed ? await database.survey().catch(closeAndFail) : undefined;
  const opened = isResumed ? undefined : await database.openSink().catch(closeAndFail);
  let sink = opened;
  const notices: string[] = [];

  /** Returns each table's last commit number. FOR UPDATE waits for a commit that a killed run had already sent. */
  async function readProgress(names: string[]): Promise<(number | undefined)[]> {
    await database.run(
      `CREATE TABLE IF NOT EXISTS ${PROGRESS} (table_name varchar(190) PRIMARY KEY, stream varchar(36) NOT NULL, commit_number bigint NOT NULL)${database.tableOptions}`,
    );
    await begin();
    if (!isResumed) {
      await database.run(`DELETE FROM ${PROGRESS} WHERE table_name IN (${names.map(literal).join(', ')})`);
      await database.run(
        `INSERT INTO ${PROGRESS} VALUES ${names.map((name) => `(${literal(name)}, ${stream}, 0)`).join(', ')}`,
      );
    }
    const rows = await database.rows(
      `SELECT table_name, commit_number FROM ${PROGRESS} WHERE stream = ${stream} FOR UPDATE`,
    );
    await database.run('COMMIT');
    return names.map((name) => rows.find(([table]) => table === name)).map((row) => row && Number(row[1]));
  }

  return {
    notices,
    boundsOf(table) {
      const found = earlier?.get(fullName(table));
      return found?.isTwin === false ? found.bounds : opened?.boundsOf?.(table);
    },
    async start(given) {
      await sink?.write(emptyTables(given, database.system));
      notices.push(...(sink?.notices ?? []));
      await sink?.close();
      sink = undefined;
      const tables = earlier ?? (await database.survey().catch(failing('write to the database')));
      const progress =
        id === undefined
          ? undefined
          : await readProgress(given.map(fullName)).catch(failing(`keep ${PROGRESS}`));
      plans = given.map((plan, index) => {
        const table = tables.get(fullName(plan));
        if (table && (!progress || progress[index] !== undefined)) return fitToExisting(plan, table).plan;
        throw new InputError(
          `the checkpoint is of a stream whose table ${quoted(fullName(plan))} is not in this database, or has been replaced. Give that output, or a new checkpoint.`,
        );
      });
      committed = progress?.[0] ?? 0;
      return plans.map((plan, index) => ({
        plan,
        encoding: database.encodingOf(plan),
        label: 'the database',
        committed: progress?.[index],
      }));
    },
    async commit(number, files) {
      if (number <= committed) return;
      await begin().catch(failing('write to the database'));
      try {
        const advance = `UPDATE ${PROGRESS} SET commit_number = ${number} WHERE stream = ${stream} AND commit_number = ${committed}`;
        if (id !== undefined && (await database.run(advance)) !== plans.length)
          throw new InputError(
            'another stream has taken over these tables. Let one run at a time write a table.',
          );
        for (const file of files) {
          const plan = plans[file.table] as Plan;
          await database.load(plan, file).catch(failing(`load ${fullName(plan)}`));
        }
        await database.run('COMMIT');
      } catch (error) {
        await database.run('ROLLBACK').catch(() => undefined);
        throw database.explainError(error, 'write to the database');
      }
      committed = number;
    },
    async close() {
      await sink?.close();
      await database.close(plans);
    },
  };
}
