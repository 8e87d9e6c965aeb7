import { InputError } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import { nullOf } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { fullName, type System } from '../schema/types.js';
import type { StreamSink, BatchFile, StreamIdentity } from '../backend/stream-sink.js';
import { dropUnsupportedDdl } from './schema/supported-ddl.js';
import { fitToExisting, type ExistingTable } from './schema/existing.js';
import type { Encoding, Sink } from '../backend/sink.js';

/** What differs between databases in taking a stream. */
export interface StreamDatabase {
  system: System;
  /** What ends the statement that creates a table with transactions. */
  tableOptions: string;
  literal: (text: string) => string;
  /** Starts a transaction, where that takes more than START TRANSACTION. */
  begin?(): Promise<unknown>;
  /** Gives the number of rows that it changed. */
  run(sql: string): Promise<number>;
  rows(sql: string): Promise<unknown[][]>;
  /** The batch sink, which checks and creates the tables. */
  openSink(): Promise<Sink>;
  survey(): Promise<Map<string, ExistingTable>>;
  encodingOf(plan: Plan): Encoding;
  load(plan: Plan, part: BatchFile): Promise<void>;
  explainError: (error: unknown, doing: string) => unknown;
  close(plans: Plan[]): Promise<void>;
}

/** Has a row for each table of a stream, which changes in the transaction that adds the table's rows. */
const PROGRESS = '_keytwin_streams';

/** A check or a generated column cannot be tried on rows that are still to come, so the tables have none. */
function withoutRows(plans: Plan[], system: System): Plan[] {
  return dropUnsupportedDdl(plans, { system, canTry: false, canPartition: () => true }).map((plan) => ({
    ...plan,
    rows: 0,
    source: { kind: 'range' },
    columns: plan.columns.map((column) => ({ ...column, value: nullOf(column.value.type) })),
  }));
}

/** A transaction for each batch, over all its tables. */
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
  const [earlier, opened] = await (async () =>
    isResumed
      ? ([await database.survey(), undefined] as const)
      : ([undefined, await database.openSink()] as const))().catch(async (error: unknown) => {
    await database.close([]);
    throw database.explainError(error, 'write to the database');
  });
  let sink = opened;
  const notices: string[] = [];

  /** Locking the rows waits for a commit that a killed run had already sent. */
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
      await sink?.write(withoutRows(given, database.system));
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
    async commit(number, parts) {
      if (number <= committed) return;
      await begin().catch(failing('write to the database'));
      try {
        const advance = `UPDATE ${PROGRESS} SET commit_number = ${number} WHERE stream = ${stream} AND commit_number = ${committed}`;
        if (id !== undefined && (await database.run(advance)) !== plans.length)
          throw new InputError(
            'another stream has taken over these tables. Let one run at a time write a table.',
          );
        for (const part of parts) {
          const plan = plans[part.table] as Plan;
          await database.load(plan, part).catch(failing(`load ${fullName(plan)}`));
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
