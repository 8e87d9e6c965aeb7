import type { Shard } from '../../plan/plan.js';
import { bigquery } from '../../../backends/bigquery/sql/dialect.js';
import type { Dialect } from '../../dialect/dialect.js';
import { duckdbDialect } from '../../duckdb/dialect.js';
import { spark } from '../../../backends/spark/sql/dialect.js';
import type { EngineName } from '../../plan/expr.js';

/** The most elements in one series, which is what BigQuery safely takes. */
export const SERIES = 10_000;

/** The numbers from `first` to `last`, of which there is at least one. */
export interface Series {
  name: string;
  first: string;
  last: string;
  step: number;
}

/** What differs between engines in queries over whole relations. A hint may be empty. */
export interface Flavour {
  dialect: Dialect;
  /** A query with a row for each number of the series in each row of `from`. */
  expand(columns: string[], series: Series, from: string): string;
  /** A relation of one column, in so many tasks where the engine takes that from the query. */
  range(name: string, rows: Shard, tasks: number): string;
  /** A relation of at least one row, all as text. */
  values: (names: string[], rows: (string | null)[][]) => string;
  /** A hint to deal rows to tasks by the hash of these columns, or by their ranges. */
  spread(how: 'hash' | 'range', tasks: number, columns: string[]): string;
  /** A hint that a relation is small enough for every task to have it. */
  small(alias: string): string;
  /** The relation in one piece and in order, where what an engine writes has an order. */
  inOrder(relation: string, column: string): string;
}

function withoutHints(): string {
  return '';
}

function googleRange(name: string, { start, end }: Shard): string {
  const factors: string[] = [];
  for (let unit = 1; unit === 1 || unit < end - start; unit *= SERIES) {
    const last = Math.min(SERIES, Math.ceil((end - start) / unit)) - 1;
    factors.push(`UNNEST(GENERATE_ARRAY(0, ${last * unit}, ${unit})) AS part_${factors.length}`);
  }
  const sum = [start, ...factors.map((_, index) => `part_${index}`)].join(' + ');
  return `(SELECT ${sum} AS ${name} FROM ${factors.reverse().join(', ')} WHERE ${sum} < ${end})`;
}

export const FLAVOURS: Record<EngineName, Flavour> = {
  duckdb: {
    dialect: duckdbDialect,
    expand: (columns, { name, first, last, step }, from) =>
      `SELECT ${columns.join(', ')}, unnest(generate_series(${first}, ${last}, ${step})) AS ${name}\nFROM ${from}`,
    range: (name, { start, end }) => `(SELECT range AS ${name} FROM range(${start}, ${end}))`,
    values: (names, rows) =>
      `(SELECT ${names.map((name, i) => `cells[${i + 1}] AS ${name}`).join(', ')}
FROM (SELECT unnest(from_json(${duckdbDialect.literal(JSON.stringify(rows))}, '[["VARCHAR"]]')) AS cells))`,
    spread: withoutHints,
    small: withoutHints,
    inOrder: (relation, column) => `(SELECT * FROM ${relation} ORDER BY ${column})`,
  },
  spark: {
    dialect: spark,
    expand: (columns, { name, first, last, step }, from) =>
      `SELECT ${columns.join(', ')}, explode(sequence(${first}, ${last}, ${step}L)) AS ${name}\nFROM ${from}`,
    range: (name, { start, end }, tasks) =>
      `(SELECT id AS ${name} FROM range(${start}, ${end}, 1, ${tasks}))`,
    // One literal, since Spark takes minutes to parse a long VALUES list.
    values: (names, rows) =>
      `(SELECT ${names.map((name, i) => `cells[${i}] AS ${name}`).join(', ')}
FROM (SELECT explode(from_json(${spark.literal(JSON.stringify(rows))}, 'array<array<string>>')) AS cells))`,
    spread: (how, tasks, columns) =>
      `/*+ REPARTITION${how === 'range' ? '_BY_RANGE' : ''}(${[tasks, ...columns].join(', ')}) */ `,
    small: (alias) => `/*+ BROADCAST(${alias}) */ `,
    inOrder: (relation, column) => `(SELECT /*+ REPARTITION(1) */ * FROM ${relation} SORT BY ${column})`,
  },
  bigquery: {
    dialect: bigquery,
    expand: (columns, { name, first, last, step }, from) =>
      `SELECT ${columns.join(', ')}, ${name}\nFROM ${from}, UNNEST(GENERATE_ARRAY(${first}, ${last}, ${step})) AS ${name}`,
    range: googleRange,
    values(names, rows) {
      const struct = (cells: (string | null)[]): string =>
        `STRUCT(${cells.map((cell) => (cell === null ? 'NULL' : bigquery.literal(cell))).join(',')})`;
      const type = `STRUCT<${names.map((name) => `${name} STRING`).join(', ')}>`;
      return `(SELECT * FROM UNNEST(ARRAY<${type}>[\n${rows.map(struct).join(',\n')}]))`;
    },
    spread: withoutHints,
    small: withoutHints,
    inOrder: (relation) => relation,
  },
};
