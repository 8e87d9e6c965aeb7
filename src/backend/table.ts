import type { LeftOut, Structure } from '../schema/structure.js';
import type { Column, System, TableName } from '../schema/types.js';

/** Whether text is equal when the source says so, or only when its bytes are. */
export type Equality = 'source' | 'binary';

export interface Counts {
  rows: number;
  /** One for each column. */
  nonNull: number[];
}

export interface TallyRequest {
  column: Column;
  equality: Equality;
  /**
   * In place of the value, its outcome among these texts, which are in the order of `Table.sorted`. With none,
   * that is 0 for every value but NULL, and any table can give it.
   */
  among?: string[];
}

/** Some columns of a table, where the engine can query them. */
export interface Tally {
  /** A relation with a column `valueName(i)` for each request. */
  from: string;
  /** The aggregate that counts the table's rows in a group of that relation's. */
  frequency: string;
  values: TallyValue[];
}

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
  /** All that a database's catalog says, with constants and each column's comment. Never for a manifest. */
  describe?(): Promise<{ columns: Column[]; structure: Structure; comments: Map<string, string> }>;
  /** For files: SQL that reads them and needs nothing of this run, but for any copy in its scratch folder. */
  scan?: {
    from: string;
    columns: (TallyValue & {
      name: string;
      /** Asking for it throws an InputError where the column's values have two meanings. */
      readonly sql: string;
      /** Set where `sql` turns a local spelling of dates or numbers into the standard one. */
      isRespelled?: boolean;
      loss?: { reason: string; fatal: boolean };
    })[];
  };
  count(): Promise<Counts>;
  /**
   * About `share` of the rows, the same ones each time, as an engine table. For each column `i` among
   * `columns` it has `width_i` and `digest_i`, which is null where the value is.
   */
  sample(columns: Column[], share: number): Promise<string>;
  /**
   * About as many rows, from only a few stretches of the table, where the others can then go unread.
   * The table has a column `stretch` besides.
   */
  sampleStretches?(columns: Column[], rows: number): Promise<string>;
  /** The texts in the order of a column's collation on its server, with one for all those that are equal. */
  sorted?(column: Column, texts: string[]): Promise<string[]>;
  tally(requests: TallyRequest[]): Promise<Tally>;
  /** For files: a relation of the rows in their order, and SQL for each column's value, or for text that spells it. */
  inOrder?: { from: string; values: string[] };
  /** Runs queries over a tally, which may read the source itself, and reports a fault in it as the user's. */
  reading<T>(query: () => Promise<T>): Promise<T>;
}

/** As much of a table as it takes to count its keys. */
export type Tallied = Pick<Table, 'system' | 'columns' | 'tally' | 'reading' | 'scan'>;

/** Why one of the user's queries cannot be used. The others go on. */
export class QueryFault extends Error {
  constructor(
    message: string,
    /** Set where it was stopped or never started, which says nothing about the query or the rows. */
    readonly isLate = false,
    /** Set where a limit of the server's did that, and not --query-timeout. The message names it. */
    readonly isServerLimit = false,
  ) {
    super(message);
  }
}

/** Runs the user's SELECTs, read-only. */
export interface Runner {
  /** Whose SQL it takes, where `file` is DuckDB's. */
  system: System;
  /**
   * The one number that a query gives. It throws a QueryFault if the query fails or takes longer. A shorter
   * limit that the server has for this user holds, unless the user chose this one.
   */
  count(query: string, milliseconds: number, isChosen?: boolean): Promise<number>;
}

export interface StoreOptions {
  where?: string;
  /** Whether every table is read, so that none may count the rows of those that inherit from it. */
  isWhole?: boolean;
  /** Set where no row will be read, so that no grant to read rows is needed. */
  isCatalogOnly?: boolean;
  /** The zone in which the runner evaluates queries. Default: the database's own. */
  timeZone?: string;
}

/** A place that holds tables. */
export interface Store {
  /** Undefined if there is no such table. */
  table(name: string): Promise<Table | undefined>;
  tableNames(): Promise<string[]>;
  /** It sees the same snapshot as the tables. */
  runner?: Runner;
  /** A notice, if the database's clients read times in another zone than this one. */
  timeZoneNotices?(zone: string): Promise<string[]>;
  /** The tables that hold its rows, each row once, and what else it has. */
  contents(): Promise<{ tables: string[]; leftOut: LeftOut[]; notices: string[] }>;
  close(): Promise<void>;
}

export function valueName(index: number): string {
  return `value_${index}`;
}
