// Implements `Table` for any database server. The server counts, samples and groups the rows, and only its results
// are copied into DuckDB. A backend supplies just the SQL and the connection that differ, as a `ServerTable`.
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { DuckDb } from '../duckdb/duckdb.js';
import { loadPlainCsv } from '../duckdb/plain-csv.js';
import { asText } from '../duckdb/text.js';
import { toDuckdb } from '../duckdb/types.js';
import { hasBounds } from '../schema/bounds.js';
import {
  BIGINT,
  fullName,
  signedBits,
  type Column,
  type ColumnType,
  type System,
  type TableName,
} from '../schema/types.js';
import { canonicalInterval, canonicalText } from '../duckdb/canonical.js';
import type { TableDefinition } from './declared.js';
import { OUTCOME, outcomeSql } from './outcome.js';
import { valueName, type Table, type TallyRequest, type TallyValue } from '../backend/table.js';

/** How a server groups one column and prints each group. */
export interface Grouping {
  /** The SQL to group by. It may split values that the source calls equal, since DuckDB groups again, but must not merge others. */
  group: string;
  /** The SQL that prints a group. Default: `group`. An interval must print as seconds. */
  print?: string;
  /** Rewrites a printed value on the client, for a step that the server cannot do. */
  finish?: (printed: string) => string;
  /** These two are as in `TallyValue`. */
  rule: string;
  labels?: string[];
}

/** What differs between database servers in reading a table. */
interface ServerTable extends TableName {
  system: System;
  declared: TableDefinition;
  timeZone?: string;
  /** SQL for the number of a row's partition. */
  partitionSql?: string;
  notices?: string[];
  /** Each column that has a comment, with that comment. */
  comments(): Promise<[string, string][]>;
  /** The table for a FROM clause, with the condition of `--where` applied. */
  from: string;
  identifier(name: string): string;
  literal(text: string): string;
  /** Integer expressions for a value's width, and for a digest of it. */
  measure(column: Column): [width: string, digest: string];
  /** A repeatable condition that holds for about `share` of the rows. */
  sampled(share: number): Promise<string>;
  /** The FROM clause for that condition, if it needs more than `from` gives. */
  sampledFrom?(columns: Column[]): string;
  grouping(request: TallyRequest): Promise<Grouping>;
  /** A query's rows as CSV, in which NULL is empty and empty text is quoted. */
  csv(query: string, finishers: Grouping['finish'][]): AsyncIterable<string | Buffer>;
  /** Turns an error of the driver into the one to report. */
  fault(error: unknown): unknown;
}

function tallyValue(type: ColumnType, { rule, labels }: Grouping): TallyValue {
  const text = (value: string): string =>
    // Servers differ in how many digits of a float they print.
    type.kind === 'float' ? asText(type, `CAST(${value} AS ${toDuckdb(type)})`) : `CAST(${value} AS VARCHAR)`;
  return {
    rule,
    labels,
    oneToOne: type.kind === 'integer',
    canonical: (value) =>
      type.kind === 'interval' ? canonicalInterval(value) : canonicalText(type, text(value)),
  };
}

export function databaseTable(duckdb: DuckDb, server: ServerTable): Table {
  const { table, schema, system, from } = server;
  const { columns, structure, keys } = server.declared;
  const partitionColumn = { name: '', type: BIGINT, nullable: false };

  async function fetch(
    query: string,
    types: [string, string][],
    finishers: Grouping['finish'][] = [],
  ): Promise<string> {
    const path = duckdb.freshPath('csv');
    duckdb.report({ step: `querying ${fullName(server)}`, rows: 0 });
    try {
      await pipeline(server.csv(query, finishers), createWriteStream(path));
    } catch (error) {
      throw server.fault(error);
    }
    const name = await loadPlainCsv(duckdb, path, types);
    await rm(path);
    return name;
  }

  return {
    table,
    schema,
    system,
    columns,
    structure,
    timeZone: server.timeZone,
    declaredKeys: keys,
    ...(hasBounds(structure.partitioning) && { partitionColumn }),
    notices: server.notices ?? [],
    reading: (query) => query(),
    describe: async () => ({ ...server.declared.uncut, comments: new Map(await server.comments()) }),

    async count() {
      const counts = ['count(*)', ...columns.map(({ name }) => `count(${server.identifier(name)})`)];
      const types = counts.map((_, i): [string, string] => [`count_${i}`, 'BIGINT']);
      const fetched = await fetch(`SELECT ${counts.join(', ')} FROM ${from}`, types);
      const [rows = 0, ...nonNull] = Object.values(await duckdb.row<object>(`FROM ${fetched}`)).map(Number);
      return { rows, nonNull };
    },

    async sample(sampled, share) {
      return fetch(
        `SELECT ${sampled.flatMap((c) => server.measure(c)).join(', ')} FROM ${server.sampledFrom?.(sampled) ?? from} WHERE ${await server.sampled(share)}`,
        sampled.flatMap((_, i) => [
          [`width_${i}`, 'BIGINT'],
          [`digest_${i}`, 'BIGINT'],
        ]),
      );
    },

    async sorted({ name }, texts) {
      // The first branch of the union has no rows. It is there to give the texts the column's collation.
      const own = `SELECT ${server.identifier(name)} AS word, -1 AS place FROM ${from} WHERE false`;
      const words = [own, ...texts.map((text, i) => `SELECT ${server.literal(text)}, ${i}`)].join(
        ' UNION ALL ',
      );
      const ranks = await fetch(`SELECT place, rank() OVER (ORDER BY word) FROM (${words}) AS words`, [
        ['place', 'INTEGER'],
        ['rank', 'INTEGER'],
      ]);
      const places = await duckdb.rows<{ place: number }>(
        `SELECT min(place) AS place FROM ${ranks} GROUP BY rank ORDER BY rank`,
      );
      return places.map(({ place }) => texts[place] ?? '');
    },

    async tally(requests) {
      const groupings: Grouping[] = [];
      for (const request of requests) {
        const { column, among } = request;
        const literals = among?.map((text) => server.literal(text));
        const outcome = literals && outcomeSql(server.identifier(column.name), literals);
        const group = column === partitionColumn ? server.partitionSql : outcome;
        groupings.push(group === undefined ? await server.grouping(request) : { group, rule: 'binary' });
      }
      const printed = [...groupings.map(({ group, print = group }) => print), 'count(*)'];
      const groupBy =
        groupings.length > 0 ? `GROUP BY ${groupings.map(({ group }) => group).join(', ')}` : '';
      const types = requests.map(({ column: { type }, among }, i): [string, string] => [
        valueName(i),
        among || (type.kind === 'integer' && signedBits(type) <= 64) ? 'BIGINT' : 'VARCHAR',
      ]);
      const query = `SELECT ${printed.join(', ')} FROM ${from} ${groupBy}`;
      const finishers = groupings.map(({ finish }) => finish);
      return {
        from: await fetch(query, [...types, ['weight', 'BIGINT']], finishers),
        frequency: 'CAST(sum(weight) AS BIGINT)',
        values: requests.map(({ column, among }, i) =>
          among ? OUTCOME : tallyValue(column.type, groupings[i] as Grouping),
        ),
      };
    },
  };
}
