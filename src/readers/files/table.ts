import { causeOf, isResourceFault, type Engine } from '../../engines/duckdb/engine.js';
import { literal } from '../../engines/duckdb/quote.js';
import { asText } from '../../engines/duckdb/text.js';
import { toDuckdb } from '../../engines/duckdb/types.js';
import { InputError } from '../../errors/input-error.js';
import { quoted } from '../../errors/wording.js';
import { columnNamed } from '../../schema/columns.js';
import { TEXT, type Column } from '../../schema/types.js';
import { canonicalText } from '../canonical.js';
import { OUTCOME, outcomeSql } from '../outcome.js';
import { valueName, type Table, type TallyValue } from '../table.js';
import { canonicalSpelled, inferTypes } from './infer.js';
import type { Listing } from './listing.js';
import type { Scan, SpelledColumn, TextOptions, TypedColumn } from './scan.js';

interface FileColumn extends TypedColumn {
  /** Whether `sql` gives text that only spells the type. */
  spelled: boolean;
  inferred?: boolean;
}

/** Runs a query over the files. Short of memory or disk, whatever fails it is a fault in them. */
export async function reading<T>(
  listing: Listing,
  scan: Scan | undefined,
  query: () => Promise<T>,
): Promise<T> {
  try {
    return await query();
  } catch (error) {
    if (error instanceof InputError || isResourceFault(error)) throw error;
    const files = listing.paths.length === 1 ? listing.paths.join() : `the files of ${listing.table}`;
    throw (
      (await scan?.explain?.(error)) ??
      new InputError(`cannot read ${files}: ${causeOf(error)}. Check or export it again.`, { cause: error })
    );
  }
}

function partitionColumns(listing: Listing, scan: Scan): SpelledColumn[] {
  return listing.partitions
    .filter(({ name }) => !scan.columns.some((column) => column.name === name))
    .map(({ name, values }) => ({
      name,
      sql: `[${values.map((value) => (value === null ? 'CAST(NULL AS VARCHAR)' : literal(value))).join(', ')}][CAST(file_index AS BIGINT) + 1]`,
    }));
}

async function typedColumns(
  engine: Engine,
  listing: Listing,
  scan: Scan,
  options: FileOptions,
): Promise<FileColumn[]> {
  const all = [...scan.columns, ...partitionColumns(listing, scan)];
  const texts = (options.textCols ?? []).map((name) =>
    columnNamed(
      listing.table,
      name,
      all.map((c) => c.name),
    ),
  );
  const open = all.filter(
    (c) => !('type' in c) && !texts.includes(c.name) && (options.needsType?.(c.name) ?? true),
  );
  const types = await reading(listing, scan, () => inferTypes(engine, scan.from, open, options.nullString));
  return all.map((column) => {
    if ('type' in column) return { ...column, spelled: false };
    const { type, sql } = types[open.indexOf(column)] ?? { type: TEXT, sql: column.sql };
    return {
      name: column.name,
      type,
      declared: toDuckdb(type),
      nullable: true,
      sql,
      spelled: true,
      inferred: open.includes(column),
    };
  });
}

function tallyValue({ type, spelled, inferred }: FileColumn): TallyValue {
  return {
    rule: 'binary',
    inferred,
    isTyped: !spelled,
    oneToOne: type.kind === 'text' || (type.kind === 'integer' && !spelled),
    canonical: (value) =>
      spelled ? canonicalSpelled(type, value) : canonicalText(type, asText(type, value)),
  };
}

function sampleQuery(scan: Scan, columns: FileColumn[], share: number, where: string): string {
  const values = columns.map(({ sql }, i) => `${sql} AS ${valueName(i)}`);
  const measures = columns.map(({ type }, i) => {
    const value = valueName(i);
    const width =
      { binary: `octet_length(${value})`, text: `length(${value})`, json: `length(${value})` }[
        type.kind as string
      ] ?? '0';
    return `${width} AS width_${i}, CASE WHEN ${value} IS NOT NULL THEN hash(${value}) END AS digest_${i}`;
  });
  return `SELECT ${measures.join(', ')}
    FROM (SELECT ${values.join(', ')}, ${scan.rowId ?? 'row_number() OVER ()'} AS row_id FROM ${scan.from} WHERE ${where})
    WHERE hash(row_id) <= ${BigInt(Math.ceil(share * 2 ** 32)) * 2n ** 32n - 1n}`;
}

export interface FileOptions extends TextOptions {
  /** Columns for which this is false are read as text, which saves deciding their type. */
  needsType?: (column: string) => boolean;
  /** The columns to assume of files with nothing in them, as JSON Lines with no rows are. */
  columnsIfEmpty?: string[];
}

export async function fileTable(
  engine: Engine,
  listing: Listing,
  scan: Scan,
  options: FileOptions,
): Promise<Table> {
  const columns = await typedColumns(engine, listing, scan, options);
  const find = (column: Column): FileColumn => columns.find(({ name }) => name === column.name) as FileColumn;
  const { stretches } = scan;
  const notices = [...listing.notices, ...scan.notices];

  async function store(query: string): Promise<string> {
    const name = engine.freshName('read');
    engine.report({ step: `reading ${listing.table}`, rows: 0 });
    await reading(listing, scan, () => engine.run(`CREATE TABLE ${name} AS ${query}`));
    return name;
  }

  return {
    table: listing.table,
    system: 'file',
    columns: columns.map(({ name, type, declared, nullable }) => ({ name, type, declared, nullable })),
    notices,
    columnAdvice: scan.columnAdvice,
    scan: {
      from: scan.from,
      columns: columns.map((one) => ({ ...tallyValue(one), name: one.name, sql: one.sql, loss: one.loss })),
    },

    async count() {
      const counts = ['*', ...columns.map(({ sql }) => sql)].map((what, i) => `count(${what}) AS count_${i}`);
      const row = await engine.row<object>(
        `FROM ${await store(`SELECT ${counts.join(', ')} FROM ${scan.from}`)}`,
      );
      const [rows = 0, ...nonNull] = Object.values(row).map(Number);
      return { rows, nonNull };
    },

    sample: (sampled, share) => store(sampleQuery(scan, sampled.map(find), share, 'true')),

    ...(stretches && {
      sampleStretches(sampled: Column[], rows: number) {
        const queries = stretches.map((stretch, index) => {
          const share = Math.min(1, rows / stretches.length / stretch.rows);
          return `SELECT ${index} AS stretch, * FROM (${sampleQuery(scan, sampled.map(find), share, stretch.where)})`;
        });
        return store(queries.join(' UNION ALL '));
      },
    }),

    async tally(requests) {
      const wanted = requests.map(({ column }) => find(column));
      for (const { name, loss } of wanted.filter((_, i) => !requests[i]?.among)) {
        if (loss?.fatal)
          throw new InputError(`${quoted(name)} cannot be a key: ${loss.reason}. Export it as text.`);
        if (loss)
          notices.push(`${quoted(name)}: ${loss.reason}, so values that differ by less count as one.`);
      }
      const values = wanted
        .map(({ sql }, i) => `${requests[i]?.among ? outcomeSql(sql, []) : sql} AS ${valueName(i)}, `)
        .join('');
      const tally = { values: wanted.map((one, i) => (requests[i]?.among ? OUTCOME : tallyValue(one))) };
      // A column of Parquet is cheaper to read again than to copy. Text is parsed once.
      if (scan.rowId !== undefined) {
        // Old writers got minimums and maximums right only for signed integers, and DuckDB would skip keys by them.
        if (!wanted.every(({ type }) => type.kind === 'integer' && type.signed)) {
          await engine.run("SET disabled_optimizers = 'statistics_propagation,join_filter_pushdown'");
        }
        return { ...tally, from: `(SELECT ${values}1 AS weight FROM ${scan.from})`, frequency: 'count(*)' };
      }
      const from = await store(`SELECT ${values}count(*) AS weight FROM ${scan.from} GROUP BY ALL`);
      return { ...tally, from, frequency: 'CAST(sum(weight) AS BIGINT)' };
    },

    inOrder: { from: scan.from, values: columns.map(({ sql }) => sql) },
    reading: (query) => reading(listing, scan, query),
  };
}
