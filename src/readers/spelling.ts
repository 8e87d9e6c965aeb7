// The interface through which Spark and BigQuery group a key column and turn each group into canonical text. They do
// both in their own SQL, since the values never reach DuckDB.

export interface CanonicalSql {
  /** The SQL to group by. It may split values that the source calls equal, but must not merge others. */
  group: (value: string) => string;
  canonical: (group: string) => string;
  /** The name of the equality rule that the canonical text follows. */
  rule: string;
  /** Set if `canonical` only imitates a collation. It puts a text under the real collation, so that the imitation can be checked. */
  collated?: (text: string) => string;
}
