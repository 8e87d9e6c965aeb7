// The interfaces through which keytwin reads rows: a `Store` is a database, a `Table` is one of its tables or a set
// of files, and a `Tally` is some of a table's columns in a form that DuckDB can group and count. Each backend that
// can be read implements them.
import type { LeftOut, Structure } from '../schema/structure.js';
import type { Column, System, TableName } from '../schema/types.js';

/** Whether two texts are equal when the source's collation says so, or only when their bytes are the same. */
export type Equality = 'source' | 'binary';

export interface RowCounts {
  rows: number;
  /** One for each column. */
  nonNull: number[];
}

export interface TallyRequest {
  column: Column;
  equality: Equality;
  /** `profile` has notices of its own about a key's spelling, which a reader then need not give. */
  isKey?: boolean;
  /**
   * Asks for the value's outcome among these texts (see `outcomeSql`) in place of the value. They are in the order
   * that `Table.sorted` gave. With an empty list the outcome is 0 for every value but NULL, which any table can give.
   */
  among?: string[];
}

/** Some columns of a table, in a relation that DuckDB can query. A server may already have grouped its rows. */
export interface Tally {
  /** A relation with a column `valueName(i)` for each request. */
  from: string;
  /** The aggregate that gives the number of the table's rows behind a group of the relation's rows. */
  frequency: string;
  values: TallyValue[];
}

/** How one column of a tally becomes canonical text, which is the form of a value that is hashed. */
export interface TallyValue {
  /** SQL for a value's canonical text. */
  canonical: (value: string) => string;
  /** The name of the equality rule that the canonical text follows. */
  rule: string;
  /** Whether different values always have different canonical texts. */
  oneToOne: boolean;
  /** Set where keytwin decided the column's type from its values. */
  inferred?: boolean;
  /** Set where a raw value has the column's type, and is not text that spells it. */
  isTyped?: boolean;
  /** An enum's labels as canonical text, where a collation makes that differ from their spelling. */
  labels?: string[];
}

/** A table of any kind, open for reading. */
export interface Table extends TableName {
  system: System;
  columns: Column[];
  structure?: Structure;
  /** The zone in which its database's clients read times. */
  timeZone?: string;
  /** The columns of its primary, unique and foreign keys. */
  declaredKeys?: string[];
  /** Not a column of the table, but one that it can tally: the number of each row's partition. */
  partitionColumn?: Column;
  /** What the reader had to assume or leave out. */
  notices: string[];
  /** What else to try when a column is not found. */
  columnAdvice?: string;
  /** All that a database's catalog says. It includes constants and comments, so it must never go into a manifest. */
  describe?(): Promise<{ columns: Column[]; structure: Structure; comments: Map<string, string> }>;
  /** For files: SQL that reads them. It needs no table or macro of this run, but may name a copy in its scratch folder. */
  scan?: {
    from: string;
    columns: (TallyValue & {
      name: string;
      /** Reading this property throws an InputError if the column's values are ambiguous, as the date 01/02/2024 is. */
      readonly sql: string;
      /** Set where `sql` turns a local spelling of dates or numbers into the standard one. */
      isRespelled?: boolean;
      loss?: { reason: string; fatal: boolean };
    })[];
  };
  count(): Promise<RowCounts>;
  /**
   * Samples about `share` of the rows, the same ones each time, and gives the name of a DuckDB table. For each
   * column `i` among `columns`, that table has `width_i` and `digest_i`. The digest of a NULL is NULL.
   */
  sample(columns: Column[], share: number): Promise<string>;
  /**
   * Samples about that many rows from a few contiguous stretches, so that the rest of the table need not be read.
   * The result is like that of `sample`, with a column `stretch` added.
   */
  sampleStretches?(columns: Column[], rows: number): Promise<string>;
  /** Sorts texts by a column's collation on its server. Of texts that compare as equal, only the first is kept. */
  sorted?(column: Column, texts: string[]): Promise<string[]>;
  tally(requests: TallyRequest[]): Promise<Tally>;
  /** For files: a relation of the rows in their order, and SQL for each column's value, or for text that spells it. */
  inOrder?: { from: string; values: string[] };
  /** Runs queries over a tally. They may read the source itself, so an error in its data becomes an InputError. */
  reading<T>(query: () => Promise<T>): Promise<T>;
}

/** The part of a table that is needed to count its keys, which is all that `verify` asks of a twin. */
export type TalliedTable = Pick<Table, 'system' | 'columns' | 'tally' | 'reading' | 'scan'>;

/** The reason why one query of a workload cannot be used. The other queries still run. */
export class QueryError extends Error {
  constructor(
    message: string,
    /** Set if the query was stopped or never started, which says nothing about the query or the rows. */
    readonly isLate = false,
    /** Set if one of the server's limits stopped it, and not --query-timeout. The message names that limit. */
    readonly isServerLimit = false,
  ) {
    super(message);
  }
}

/** Runs the user's SELECTs, read-only. */
export interface WorkloadRunner {
  /** The system whose SQL it takes. `file` means DuckDB's. */
  system: System;
  /**
   * Runs a query that gives one number. It throws a QueryError if the query fails or takes longer. A shorter
   * limit that the server sets for this user still holds, unless `isChosen` says that the user asked for this one.
   */
  count(query: string, milliseconds: number, isChosen?: boolean): Promise<number>;
}

export interface StoreOptions {
  /** An SQL condition on the rows of the one table that will be read. */
  where?: string;
  /** Whether every table is read, so that none may count the rows of those that inherit from it. */
  isWhole?: boolean;
  /** Set where no row will be read, so that no grant to read rows is needed. */
  isCatalogOnly?: boolean;
  /** The zone in which the runner evaluates queries. Default: the database's own. */
  timeZone?: string;
}

/** A read-only snapshot of a database. */
export interface Store {
  /** Undefined if there is no such table. */
  table(name: string): Promise<Table | undefined>;
  tableNames(): Promise<string[]>;
  /** It sees the same snapshot as the tables. */
  runner?: WorkloadRunner;
  /** A notice, if the database's clients read times in another zone than this one. */
  timeZoneNotices?(zone: string): Promise<string[]>;
  /** The tables that together hold each of its rows once, and the objects that are left out, such as views. */
  contents(): Promise<{ tables: string[]; leftOut: LeftOut[]; notices: string[] }>;
  close(): Promise<void>;
}

export function valueName(index: number): string {
  return `value_${index}`;
}
