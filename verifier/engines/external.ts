// The SQL that verifying on Spark and in BigQuery share. It reduces a table or a histogram to its key tuples
// inside the engine. There, a key's id is text: its hash, or a stand-in for its value.

import type { Measurer, Side, Tables } from '../../src/backend/verify.js';
import type { ExternalHistogram } from '../../src/histogram/external.js';
import { FREQUENCY, MANIFEST_COLUMN, storedColumns, type Manifest } from '../../src/histogram/manifest.js';
import type { Histogram } from '../../src/histogram/file.js';
import type { CanonicalSql } from '../../src/readers/spelling.js';
import type { Equality } from '../../src/backend/table.js';
import type { Column, ColumnType } from '../../src/schema/types.js';
import { tablesOf } from '../tables.js';
import { equalityOf, idName, keptId } from '../tuples.js';
import type { Twin } from '../../src/backend/source.js';

interface ExternalTable {
  columns: Column[];
  relation: string;
  /** A condition on the alias TWIN that the engine requires, such as a partition filter. */
  where?: string;
  read: (column: Column, alias: string) => string;
  spell: (column: Column, equality: Equality) => CanonicalSql;
  /** The canonical form of a text that stands for a value of this type. Default: the text. */
  respell?: (type: ColumnType, text: string) => string;
  /** An id that stands for a key's canonical text. Default: the text. */
  disguise?: (text: string) => string;
}

/** The cause of the error that `download` gives where an engine cannot. */
export const NEEDS_HASHES = Symbol('needs hashes');

export function isExternal<T extends Histogram>(histogram: T): histogram is T & ExternalHistogram {
  return 'relation' in histogram;
}

export function holdsIds(column: string): boolean {
  return /^id(_|$)/.test(column);
}

export const TWIN = 'twin';

/**
 * Selects are joined into unions of at most this many, since neither engine plans a query of very many tables
 * well.
 */
const SELECTS_PER_QUERY = 40;

export function unions(selects: string[]): string[] {
  return Array.from({ length: Math.ceil(selects.length / SELECTS_PER_QUERY) }, (_, index) =>
    selects.slice(index * SELECTS_PER_QUERY, (index + 1) * SELECTS_PER_QUERY).join('\nUNION ALL\n'),
  );
}

function tuplesQuery(
  measurer: Measurer,
  manifest: Manifest,
  table: ExternalTable,
  isSource: boolean,
): string {
  const parts = storedColumns(manifest).map((stored, i) => {
    const column = table.columns.find(({ name }) => name === stored.name) as Column;
    const { group, canonical } = table.spell(column, equalityOf(stored, isSource));
    const text = canonical(`value_${i}`);
    const key = table.disguise?.(`text_${i}`) ?? `text_${i}`;
    const isRespelled = stored.role === 'kept' && column.type.kind === 'text';
    return {
      value: `${group(table.read(column, TWIN))} AS value_${i}`,
      text: `${(isRespelled && table.respell?.(stored.type, text)) || text} AS text_${i}`,
      id: `${stored.role === 'key' ? key : `CAST(${keptId(measurer.dialect, `text_${i}`)} AS STRING)`} AS ${idName(i)}`,
    };
  });
  const each = (part: 'value' | 'text' | 'id'): string => parts.map((one) => `, ${one[part]}`).join('');
  const groups = parts.length > 0 ? ` GROUP BY ${parts.map((_, i) => i + 2).join(', ')}` : '';
  return `SELECT ${FREQUENCY}${each('id')} FROM (SELECT ${FREQUENCY}${each('text')} FROM (
  SELECT COUNT(*) AS ${FREQUENCY}${each('value')}
  FROM ${table.relation} AS ${TWIN}${table.where ? ` WHERE ${table.where}` : ''}${groups}))`;
}

/** Each table is read once, into its tuples. */
export function externalTables(measurer: Measurer, place: Twin<ExternalTable>): Tables {
  return tablesOf(place, async (pairs, isSource) => {
    const relations: string[] = [];
    for (const { manifest, table } of pairs) {
      const columns = [FREQUENCY, ...storedColumns(manifest).map((_, index) => idName(index))];
      relations.push(await measurer.store(columns, [tuplesQuery(measurer, manifest, table, isSource)]));
    }
    return { measurer, relations };
  });
}

/** In a histogram's table, kept values are their canonical text already. */
export function histogramSide(measurer: Measurer, histograms: ExternalHistogram[]): Side {
  const relations = histograms.map(({ manifest, relation }) => {
    const ids = storedColumns(manifest).map(({ field, role }, index) => {
      const value = `histogram.${measurer.dialect.identifier(field)}`;
      return `CAST(${role === 'key' ? value : keptId(measurer.dialect, value)} AS STRING) AS ${idName(index)}`;
    });
    return `(SELECT ${[`histogram.${FREQUENCY}`, ...ids].join(', ')}
  FROM ${relation} AS histogram WHERE histogram.${MANIFEST_COLUMN} IS NULL)`;
  });
  return { measurer, relations };
}
