import { readdir, rm } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { parseType, printType } from '../generator/schemas/type-text.js';
import { readingName, type Field } from '../generator/streaming.js';
import type { Engine } from '../src/engines/duckdb/engine.js';
import { toDuckdb } from '../src/engines/duckdb/types.js';
import { InputError } from '../src/errors/input-error.js';
import { quoted } from '../src/errors/wording.js';
import { openFiles } from '../src/readers/files/open.js';
import type { Table } from '../src/readers/table.js';
import { findName } from '../src/schema/columns.js';
import { BIGINT, isNested, type ColumnType } from '../src/schema/types.js';
import type { Arrival, Arrivals } from './arrivals.js';
import type { State } from './checkpoint.js';
import { clock as clockColumn, row, type Delivery, type Span } from './deliveries.js';
import type { StreamOptions } from './options.js';
import type { Clock, Cut, Pacer } from './pacer.js';

const INSTANT: ColumnType = { kind: 'timestamp', precision: 6, zoned: true };
const MOST_ROWS = 100_000;

interface Opened extends Arrival {
  table: Table;
  /** Removes the copies that reading made, as it does of UTF-16 and Avro. A stream would fill the disk with them. */
  release(): Promise<void>;
}

/** SQL for a field in the type that is wanted, and for whether that loses its value. */
function conversion(
  { columns, inOrder }: Table,
  { name, type }: Field,
): { raw: string; value: string; isLost: string } {
  const names = columns.map((column) => column.name);
  const raw = inOrder?.values[names.indexOf(findName(name, names) ?? '')] ?? 'NULL';
  const value = `TRY_CAST(${isNested(type) ? `TRY_CAST(${raw} AS JSON)` : raw} AS ${toDuckdb(type)})`;
  const isRounded = ['integer', 'decimal'].includes(type.kind)
    ? ` OR TRY_CAST(${raw} AS DOUBLE) <> CAST(${value} AS DOUBLE)`
    : type.kind === 'date'
      ? ` OR TRY_CAST(${raw} AS TIMESTAMP) <> ${value}`
      : '';
  return { raw, value, isLost: `(${raw} IS NOT NULL AND ${value} IS NULL${isRounded})` };
}

/** Turns the records that arrive into slots. Each gives one row, whose number is its id and whose clock is its time. */
export class Inbox implements Pacer {
  readonly depth = 1;
  private waiting?: Opened;
  private current?: { name?: string; from: number; to: number };
  private fields: Field[] = [];
  private readonly stored: string;
  /** The fields that the plan reads. */
  readings: Field[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly arrivals: Arrivals,
    private readonly options: StreamOptions,
    private readonly clock: Clock,
    private readonly signal: AbortSignal,
    private earlier: State['input'],
  ) {
    this.stored = engine.freshName('records');
  }

  /** The next file that has records. */
  private async open(): Promise<Opened | undefined> {
    const scratch = dirname(this.engine.freshPath('any'));
    for (let arrival; (arrival = await this.arrivals.next(this.signal));) {
      const { columns, nullString, delimiter, quote, escape, encoding, textCols } = this.options;
      const listing = { table: arrival.path, paths: [arrival.path], partitions: [], notices: [] };
      const text =
        arrival.name === undefined
          ? {}
          : { columns, nullString, delimiter, quote, escape, encoding, textCols };
      const before = await readdir(scratch);
      const table = await openFiles(this.engine, listing, text);
      const copies = (await readdir(scratch)).filter((name) => extname(name) && !before.includes(name));
      const release = async (): Promise<void> => {
        for (const name of copies) await rm(join(scratch, name), { force: true });
      };
      for (const notice of table.notices) this.options.onNotice?.(`${arrival.path}: ${notice}`);
      const first = await table.reading(() =>
        this.engine.rows(`SELECT 1 FROM ${table.inOrder?.from} LIMIT 1`),
      );
      if (first.length > 0) return { ...arrival, table, release };
      await release();
    }
    return undefined;
  }

  private get named(): (Field | undefined)[] {
    const { idField: id, timestampField: time } = this.options;
    return [
      id === undefined ? undefined : { name: id, type: BIGINT },
      time === undefined ? undefined : { name: time, type: INSTANT },
    ];
  }

  /** The fields and their types, which the first file settles. Undefined if the stream ends before one comes. */
  async learnFields(): Promise<Field[] | undefined> {
    if (this.earlier)
      return (this.fields = this.earlier.fields.map(({ name, type }) => ({
        name,
        type: parseType(type).type,
      })));
    this.waiting = await this.open();
    if (!this.waiting) return undefined;
    const { columns } = this.waiting.table;
    const named = this.named.flatMap((field) => field ?? []);
    const names = named.map(({ name }) => name);
    for (const name of names.filter(
      (one) =>
        findName(
          one,
          columns.map((column) => column.name),
        ) === undefined,
    ))
      this.options.onNotice?.(`The first records have no field ${quoted(name)}, so it is made.`);
    const others = columns.filter(
      ({ name }) => findName(name, names) === undefined && name !== 'keytwin record',
    );
    return (this.fields = [...named, ...others.map(({ name, type }) => ({ name, type }))]);
  }

  /** Stores a file's records from this slot on. Gives their count. */
  private async load({ path, table }: Opened, from: number): Promise<number> {
    const [id, time] = this.named.map((field) => field && { field, ...conversion(table, field) });
    const read = this.readings.map((field) => ({ field, ...conversion(table, field) }));
    const checks = [id && { ...id, isLost: `(${id.isLost} OR ${id.value} < 0)` }, time, ...read].flatMap(
      (one) => one ?? [],
    );
    const [number, instant] = [
      `coalesce(id, rowid + ${from})`,
      `coalesce(time, make_timestamptz(${Math.round(this.clock.now()) * 1000}))`,
    ];
    const values = read.map(({ value }, index) => `, ${value} AS ${readingName(index)}`);
    const made = read.map(({ field }, index) => {
      const own = field.name === id?.field.name ? number : field.name === time?.field.name ? instant : 'NULL';
      return `, coalesce(${readingName(index)}, CAST(${own} AS ${toDuckdb(field.type)})) AS ${readingName(index)}`;
    });
    const faults = checks.map(
      ({ isLost, raw }, index) => `WHEN ${isLost} THEN {'place': ${index}, 'text': CAST(${raw} AS VARCHAR)}`,
    );
    await table.reading(() =>
      this.engine.run(`
        CREATE OR REPLACE TABLE ${this.stored}_read AS SELECT ${id?.value ?? 'NULL::BIGINT'} AS id, ${time?.value ?? 'NULL::TIMESTAMPTZ'} AS time,
          CASE WHEN false THEN {'place': 0, 'text': ''} ${faults.join(' ')} END AS fault${values.join('')} FROM ${table.inOrder?.from};
        CREATE OR REPLACE VIEW ${this.stored} AS SELECT rowid + ${from} AS arrival, ${number} AS ${row},
          epoch_us(${instant}) AS ${clockColumn}${made.join('')} FROM ${this.stored}_read`),
    );
    const found = await this.engine.row<{
      count: bigint;
      record: bigint | null;
      fault: { place: number; text: string } | null;
    }>(
      `SELECT count(*) AS count, min(rowid) FILTER (fault IS NOT NULL) + 1 AS record, arg_min(fault, rowid) AS fault FROM ${this.stored}_read`,
    );
    const { field } = checks[found.fault?.place ?? -1] ?? {};
    if (!field) return Number(found.count);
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

  /** Waits for the record at a slot. Gives the end of its file's slots, unless the stream ends first. */
  async reach(from: number): Promise<number | undefined> {
    while (!this.current || from >= this.current.to) {
      const opened = this.waiting ?? (await this.open());
      if (!opened) return undefined;
      const begun = this.earlier?.current;
      [this.waiting, this.earlier] = [undefined, undefined];
      const isBegun = begun !== undefined && begun.name === opened.name;
      const first = isBegun ? begun.from : from;
      this.current = { name: opened.name, from: first, to: first + (await this.load(opened, first)) };
      await opened.release();
      if (isBegun && begun.to !== this.current.to)
        throw new InputError(
          `${opened.path} has changed since the checkpoint began it. Restore it, or start with a new checkpoint.`,
        );
    }
    return this.current.to;
  }

  async next(from: number): Promise<Cut | undefined> {
    const end = this.options.maxRows ?? Infinity;
    const to = from < end ? await this.reach(from) : undefined;
    return to === undefined ? undefined : { to: Math.min(end, to, from + MOST_ROWS) };
  }

  deliveryOf({ from, to }: Span): Delivery {
    const relation = `(FROM ${this.stored} WHERE arrival >= ${from} AND arrival < ${to})`;
    return { relation, shard: { start: 0, end: Infinity }, isOrdered: true };
  }

  async timeOf(slot: number): Promise<bigint> {
    const sql = `SELECT ${clockColumn} AS micros FROM ${this.stored} WHERE arrival = ${slot}`;
    return (await this.engine.row<{ micros: bigint }>(sql)).micros;
  }

  /** What a checkpoint needs once the slots before `slot` are done. */
  stateAt(slot: number): State['input'] {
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
