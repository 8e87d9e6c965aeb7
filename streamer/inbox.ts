// Reads the records that drive a stream (`--watch` or `records`) into DuckDB, one file at a time, and checks their
// types. Each record becomes one generated row: its id is the row number, and its timestamp is the row's clock.
import { readdir, rm } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { parseType, printType } from '../generator/schemas/type-text.js';
import type { Field, Reading } from '../generator/streaming.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { toDuckdb } from '../src/duckdb/types.js';
import { InputError } from '../src/errors/input-error.js';
import { quoted } from '../src/errors/wording.js';
import { textOptionsIn, type FileOptions } from '../src/options/text.js';
import type { Table } from '../src/backend/table.js';
import { findName } from '../src/schema/columns.js';
import { BIGINT, isExactNumeric, isNested, type Column, type ColumnType } from '../src/schema/types.js';
import type { Arrival, Arrivals } from './arrivals.js';
import type { CheckpointState } from './checkpoint.js';
import { clock as clockColumn, row, type Delivery, type SlotRange } from './deliveries.js';
import type { StreamOptions } from './options.js';
import type { Clock, CommitEnd, Pacer } from './pacer.js';
import { backendNamed } from '../src/backend/lookup.js';

const INSTANT: ColumnType = { kind: 'timestamp', precision: 6, zoned: true };
const MAX_COMMIT_ROWS = 100_000;

/** Returns SQL that casts a field to the wanted type, and SQL that tells whether the cast loses its value. */
function conversion(
  { columns, scan }: Table,
  { name, type }: Field,
): { raw: string; value: string; isLost: string } {
  const names = columns.map((column) => column.name);
  const raw = scan?.columns[names.indexOf(findName(name, names) ?? '')]?.sql ?? 'NULL';
  const value = `TRY_CAST(${isNested(type) ? `TRY_CAST(${raw} AS JSON)` : raw} AS ${toDuckdb(type)})`;
  const isRounded = isExactNumeric(type)
    ? ` OR TRY_CAST(${raw} AS DOUBLE) <> CAST(${value} AS DOUBLE)`
    : type.kind === 'date'
      ? ` OR TRY_CAST(${raw} AS TIMESTAMP) <> ${value}`
      : '';
  return { raw, value, isLost: `(${raw} IS NOT NULL AND ${value} IS NULL${isRounded})` };
}

/** Gives each arriving record a slot. It is also the stream's pacer, since a commit ends where a file does. */
export class Inbox implements Pacer {
  readonly depth = 1;
  private waiting?: Arrival;
  private current?: { name?: string; from: number; to: number };
  private fields: Field[] = [];
  private readonly stored: string;
  /** The fields that the plan reads. */
  readings: Reading[] = [];

  constructor(
    private readonly duckdb: DuckDb,
    private readonly arrivals: Arrivals,
    private readonly options: StreamOptions,
    private readonly clock: Clock,
    private readonly signal: AbortSignal,
    private earlier: CheckpointState['input'],
  ) {
    this.stored = duckdb.freshName('records');
  }

  /** Opens a file as a table for `use`, and then removes the temporary files and tables that reading it created. */
  private async withTable<T>(
    { path, name }: Arrival,
    needsType: FileOptions['needsType'],
    use: (table: Table, count: number) => Promise<T>,
  ): Promise<T> {
    const { duckdb } = this;
    const scratch = dirname(duckdb.freshPath('any'));
    const before = await readdir(scratch);
    if (name !== undefined) await backendNamed('file').refuseToWatch(duckdb, dirname(path));
    const options = {
      ...(name === undefined ? { hasHeader: true } : textOptionsIn(this.options)),
      needsType,
    };
    const { table, rows } = await duckdb.withScratchTables(async () => {
      const opened = await backendNamed('file').openFile(duckdb, path, options);
      // Counting the rows also decides how blank lines are read.
      return { table: opened, ...(await opened.count()) };
    });
    const result = await use(table, rows);
    for (const copy of await readdir(scratch))
      if (extname(copy) !== '' && !before.includes(copy)) await rm(join(scratch, copy));
    return result;
  }

  /** The columns of the first file that has records. */
  private async firstColumns(): Promise<Column[] | undefined> {
    while ((this.waiting = await this.arrivals.next(this.signal))) {
      const columns = await this.withTable(this.waiting, undefined, (table, count) =>
        Promise.resolve(count > 0 ? table.columns : undefined),
      );
      if (columns) return columns;
    }
    return undefined;
  }

  private get idAndTimeFields(): (Field | undefined)[] {
    const { idField: id, timestampField: time } = this.options;
    return [
      id === undefined ? undefined : { name: id, type: BIGINT },
      time === undefined ? undefined : { name: time, type: INSTANT },
    ];
  }

  /**
   * Returns the fields and their types, as the first file shows them, or undefined if the stream ends before a file
   * comes.
   */
  async learnFields(): Promise<Field[] | undefined> {
    if (this.options.watch !== undefined)
      await backendNamed('file').refuseToWatch(this.duckdb, this.options.watch);
    if (this.earlier)
      return (this.fields = this.earlier.fields.map(({ name, type }) => ({
        name,
        type: parseType(type).type,
      })));
    const columns = await this.firstColumns();
    if (!columns) return undefined;
    const named = this.idAndTimeFields.flatMap((field) => field ?? []);
    const names = named.map(({ name }) => name);
    const present = columns.map(({ name }) => name);
    for (const name of names.filter((one) => findName(one, present) === undefined))
      this.options.onNotice?.(`The first records have no field ${quoted(name)}, so it is made.`);
    const others = columns.filter(
      ({ name }) => findName(name, names) === undefined && name !== 'keytwin record',
    );
    return (this.fields = [...named, ...others.map(({ name, type }) => ({ name, type }))]);
  }

  /** Stores a file's records at the slots that start at `from`, and returns their count. */
  private async load(arrival: Arrival, from: number): Promise<number> {
    // A field that is wanted as text keeps its spelling, however much that looks like a date or a number.
    const typed = [...this.idAndTimeFields, ...this.readings].flatMap((field) =>
      field && field.type.kind !== 'text' ? field.name : [],
    );
    const needsType = (column: string): boolean => findName(column, typed) !== undefined;
    return this.withTable(arrival, needsType, async (table, count) => {
      if (count > 0) await this.store(arrival.path, table, from);
      for (const notice of table.notices) this.options.onNotice?.(`${arrival.path}: ${notice}`);
      return count;
    });
  }

  private async store(path: string, table: Table, from: number): Promise<void> {
    const [id, time] = this.idAndTimeFields.map((field) => field && { field, ...conversion(table, field) });
    const read = this.readings.map((field) => ({ field, ...conversion(table, field) }));
    const checks = [id && { ...id, isLost: `(${id.isLost} OR ${id.value} < 0)` }, time, ...read].flatMap(
      (one) => one ?? [],
    );
    const [number, instant] = [
      `coalesce(id, rowid + ${from})`,
      `coalesce(time, make_timestamptz(${Math.round(this.clock.now()) * 1000}))`,
    ];
    const values = read.map(({ field, value }) => `, ${value} AS ${field.input}`);
    const made = read.map(({ field }) => {
      const own = field.name === id?.field.name ? number : field.name === time?.field.name ? instant : 'NULL';
      return `, coalesce(${field.input}, CAST(${own} AS ${toDuckdb(field.type)})) AS ${field.input}`;
    });
    const errorCases = checks.map(
      ({ isLost, raw }, index) => `WHEN ${isLost} THEN {'place': ${index}, 'text': CAST(${raw} AS VARCHAR)}`,
    );
    await table.reading(() =>
      this.duckdb.run(`
        CREATE OR REPLACE TABLE ${this.stored}_read AS SELECT ${id?.value ?? 'NULL::BIGINT'} AS id, ${time?.value ?? 'NULL::TIMESTAMPTZ'} AS time,
          CASE WHEN false THEN {'place': 0, 'text': ''} ${errorCases.join(' ')} END AS fault${values.join('')} FROM ${table.scan?.from};
        CREATE OR REPLACE VIEW ${this.stored} AS SELECT rowid + ${from} AS arrival, ${number} AS ${row},
          epoch_us(${instant}) AS ${clockColumn}${made.join('')} FROM ${this.stored}_read`),
    );
    const found = await this.duckdb.row<{
      record: bigint | null;
      fault: { place: number; text: string } | null;
    }>(
      `SELECT min(rowid) FILTER (fault IS NOT NULL) + 1 AS record, arg_min(fault, rowid) AS fault FROM ${this.stored}_read`,
    );
    const { field } = checks[found.fault?.place ?? -1] ?? {};
    if (!field) return;
    const wanted =
      field === id?.field
        ? 'a whole number from 0, as an id is. Mend it, or name another field'
        : field === time?.field
          ? 'a timestamp such as 2025-03-01 12:00:00. Mend it, or name another field'
          : `of the type ${printType(field.type)}. Mend it, or give the spec a column ${field.name} with just a type that holds all its values`;
    throw new InputError(
      `${path}, record ${found.record}: ${field.name} is ${quoted(found.fault?.text ?? '')}, which is not ${wanted}.`,
    );
  }

  /**
   * Waits until the record at a slot is loaded. Returns the slot after its file's last record, or undefined if the
   * stream ends first.
   */
  async reach(from: number): Promise<number | undefined> {
    while (!this.current || from >= this.current.to) {
      const arrival = this.waiting ?? (await this.arrivals.next(this.signal));
      if (!arrival) return undefined;
      const begun = this.earlier?.current;
      [this.waiting, this.earlier] = [undefined, undefined];
      const isBegun = begun !== undefined && begun.name === arrival.name;
      const first = isBegun ? begun.from : from;
      this.current = { name: arrival.name, from: first, to: first + (await this.load(arrival, first)) };
      if (isBegun && begun.to !== this.current.to)
        throw new InputError(
          `${arrival.path} has changed since the checkpoint began it. Restore it, or start with a new checkpoint.`,
        );
    }
    return this.current.to;
  }

  async next(from: number): Promise<CommitEnd | undefined> {
    const end = this.options.maxRows ?? Infinity;
    const to = from < end ? await this.reach(from) : undefined;
    return to === undefined ? undefined : { to: Math.min(end, to, from + MAX_COMMIT_ROWS) };
  }

  deliveryOf({ from, to }: SlotRange): Delivery {
    const relation = `(FROM ${this.stored} WHERE arrival >= ${from} AND arrival < ${to})`;
    return { relation, shard: { start: 0, end: Infinity }, isOrdered: true };
  }

  async timeOf(slot: number): Promise<bigint> {
    const sql = `SELECT ${clockColumn} AS micros FROM ${this.stored} WHERE arrival = ${slot}`;
    return (await this.duckdb.row<{ micros: bigint }>(sql)).micros;
  }

  /** What a checkpoint needs once the slots before `slot` are done. */
  stateAt(slot: number): CheckpointState['input'] {
    if (this.earlier) return this.earlier;
    const { name, from = 0, to = 0 } = this.current ?? {};
    const current = name !== undefined && slot < to ? { name, from, to } : undefined;
    return {
      fields: this.fields.map((field) => ({ name: field.name, type: printType(field.type) })),
      files: this.arrivals.given().filter((one) => one !== current?.name && one !== this.waiting?.name),
      current,
    };
  }

  close(): void {
    this.arrivals.close();
  }
}
