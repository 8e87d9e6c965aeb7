// Presents a set of data files as a Table, the interface through which the profiler and the verifier count, sample
// and group rows. Every query runs in DuckDB, over the scan that the files' format provides.

import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { asText } from '../../../src/duckdb/text.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted } from '../../../src/errors/wording.js';
import type { Column } from '../../../src/schema/types.js';
import { canonicalText } from '../../../src/duckdb/canonical.js';
import { OUTCOME, outcomeSql } from '../../../src/readers/outcome.js';
import { valueName, type Table, type TallyValue } from '../../../src/backend/table.js';
import { typedColumns, type FileColumn } from './columns.js';
import { canonicalInferred } from './infer.js';
import { nearlyTypedNotices } from './nearly-typed.js';
import { FileRows } from './rows.js';
import type { Listing, Scan } from './scan.js';
import type { FileOptions } from '../../../src/options/text.js';

function tallyValue({ type, isRawText, inferred }: FileColumn): TallyValue {
  return {
    rule: 'binary',
    inferred,
    isTyped: !isRawText,
    oneToOne: type.kind === 'text' || (type.kind === 'integer' && !isRawText),
    canonical: (value) =>
      isRawText ? canonicalInferred(type, value) : canonicalText(type, asText(type, value)),
  };
}

/**
 * SQL for a repeatable sample of rows, chosen by a hash of the row's id. Widths and digests are packed into two
 * lists, because each column of a DuckDB table takes a block of memory.
 */
function sampleQuery(scan: Scan, columns: FileColumn[], share: number, where: string): string {
  const values = columns.map(({ sql }, i) => `${sql} AS ${valueName(i)}`);
  const widths = columns.map(({ type }, i) => {
    if (type.kind === 'binary') return `octet_length(${valueName(i)})`;
    return type.kind === 'text' || type.kind === 'json' ? `length(${valueName(i)})` : '0';
  });
  const digests = columns.map(
    (_, i) => `CASE WHEN ${valueName(i)} IS NOT NULL THEN hash(${valueName(i)}) END`,
  );
  return `SELECT [${widths.join(', ')}] AS widths, [${digests.join(', ')}] AS digests
    FROM (SELECT ${values.join(', ')}, ${scan.rowId ?? 'row_number() OVER ()'} AS row_id FROM ${scan.from} WHERE ${where})
    WHERE hash(row_id) <= ${BigInt(Math.ceil(share * 2 ** 32)) * 2n ** 32n - 1n}`;
}

/** Unpacks a stored sample into the `width_i` and `digest_i` columns that `Table.sample` promises. */
function unpacked(stored: string, columns: Column[]): string {
  const measures = columns.map((_, i) => `widths[${i + 1}] AS width_${i}, digests[${i + 1}] AS digest_${i}`);
  return `(SELECT *, ${measures.join(', ')} FROM ${stored})`;
}

export async function fileTable(
  duckdb: DuckDb,
  listing: Listing,
  opened: Scan,
  options: FileOptions,
): Promise<Table> {
  const rows = new FileRows(duckdb, listing, opened, options);
  const typed = await rows.read((scan) => typedColumns(duckdb, listing, scan, options));
  rows.addNotices(typed.notices);
  const { stretches, isBlank, rowId } = opened;

  // Counting decides what blank rows and unnamed columns mean. It is put off for a caller that wants only some
  // columns, which may never need it.
  const countsNow =
    isBlank !== undefined && (!options.needsType || typed.columns.some(({ isUnnamed }) => isUnnamed));
  const counts = countsNow ? await rows.count(typed.columns) : undefined;
  // Spreadsheets save empty columns beside a table.
  const isKept = typed.columns.map(
    ({ name, isUnnamed }, i) =>
      !isUnnamed || counts?.nonNull[i] !== 0 || (options.expected?.includes(name) ?? false),
  );
  const kept = <T>(items: T[]): T[] => items.filter((_, i) => isKept[i] || !isKept.includes(true));
  const columns = kept(typed.columns);
  const byName = new Map(columns.map((column) => [column.name, column]));
  const find = ({ name }: Column): FileColumn => byName.get(name) as FileColumn;

  function valueOf({ name, sql, ambiguity }: FileColumn): string {
    if (ambiguity === undefined) return sql;
    throw new InputError(
      `${quoted(name)} in ${listing.table} is ambiguous: ${ambiguity}, or keep it as text with --text-cols.`,
    );
  }

  /** Whether the grouped rows include an all-empty group, which blank rows would fall into. */
  async function mayHoldBlanks(tally: string, wanted: FileColumn[]): Promise<boolean> {
    const own = wanted.flatMap((column, i) =>
      typed.columns.indexOf(column) < opened.columns.length
        ? ` AND coalesce(CAST(${valueName(i)} AS VARCHAR), '') = ''`
        : [],
    );
    return (await duckdb.rows(`SELECT 1 FROM ${tally} WHERE true${own.join('')} LIMIT 1`)).length > 0;
  }

  return {
    table: listing.table,
    system: 'file',
    columns: columns.map(({ name, type, declared, nullable }) => ({ name, type, declared, nullable })),
    notices: rows.notices,
    columnAdvice: opened.columnAdvice,
    scan: {
      get from() {
        return rows.scan.from;
      },
      columns: columns.map((one) => ({
        ...tallyValue(one),
        name: one.name,
        loss: one.loss,
        isRespelled: one.isRespelled,
        get sql() {
          return valueOf(one);
        },
      })),
    },

    async count() {
      const all = await rows.count(typed.columns);
      return { rows: all.rows, nonNull: kept(all.nonNull) };
    },

    sample: async (sampled, share) =>
      unpacked(await rows.store((scan) => sampleQuery(scan, sampled.map(find), share, 'true')), sampled),

    ...(stretches && {
      async sampleStretches(sampled: Column[], size: number) {
        const queries = stretches.map((stretch, index) => {
          const share = Math.min(1, size / stretches.length / stretch.rows);
          return `SELECT ${index} AS stretch, * FROM (${sampleQuery(opened, sampled.map(find), share, stretch.where)})`;
        });
        return unpacked(await rows.store(() => queries.join(' UNION ALL ')), sampled);
      },
    }),

    async tally(requests) {
      const wanted = requests.map(({ column }) => find(column));
      for (const { name, loss } of wanted.filter((_, i) => !requests[i]?.among)) {
        if (loss?.fatal)
          throw new InputError(`${quoted(name)} cannot be a key: ${loss.reason}. Export it as text.`);
        if (loss)
          rows.addNotices([`${quoted(name)}: ${loss.reason}, so values that differ by less count as one.`]);
      }
      const cells = wanted.map((one, i) => (requests[i]?.among ? outcomeSql(one.sql, []) : valueOf(one)));
      const values = cells.map((sql, i) => `${sql} AS ${valueName(i)}, `).join('');
      const tally = { values: wanted.map((one, i) => (requests[i]?.among ? OUTCOME : tallyValue(one))) };
      // A column of Parquet is cheaper to read again than to copy. Text is parsed once.
      if (rowId !== undefined) {
        // Old writers got minimums and maximums right only for signed integers, and DuckDB would skip keys by them.
        if (!wanted.every(({ type }) => type.kind === 'integer' && type.signed)) {
          await duckdb.run("SET disabled_optimizers = 'statistics_propagation,join_filter_pushdown'");
        }
        return { ...tally, from: `(SELECT ${values}1 AS weight FROM ${opened.from})`, frequency: 'count(*)' };
      }
      const grouped = (scan: Scan): string =>
        `SELECT ${values}count(*) AS weight FROM ${scan.from} GROUP BY ALL`;
      let from = await rows.store(grouped);
      const mayChange = isBlank !== undefined && !countsNow && options.blankRows !== 'keep';
      if (mayChange && (await mayHoldBlanks(from, wanted))) {
        const before = rows.scan.from;
        await rows.count(typed.columns);
        if (rows.scan.from !== before) from = await rows.store(grouped);
      }
      for (const [i, { name, type, inferred }] of wanted.entries()) {
        const { among, isKey } = requests[i] ?? {};
        if (inferred && type.kind === 'text' && !among && !isKey && opened.delimiter !== undefined)
          rows.addNotices(await nearlyTypedNotices(duckdb, name, from, valueName(i)));
      }
      return { ...tally, from, frequency: 'CAST(sum(weight) AS BIGINT)' };
    },

    inOrder: {
      get from() {
        return rows.scan.from;
      },
      get values() {
        return columns.map(valueOf);
      },
    },
    reading: (query) => rows.read(query),
  };
}
