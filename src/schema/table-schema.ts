// Defines a table's schema as `generate` reads it from DDL, a schema file or a live database: its columns with their
// descriptions, its structure, and the bounds that its checks and partitions set.
import type { Bounds } from './bounds.js';
import type { Structure } from './structure.js';
import type { Column, ColumnType, System, TableName } from './types.js';

/** A column, or anything nested in one. */
export interface SchemaPart {
  type: ColumnType;
  nullable: boolean;
  /** A field's description, documentation or comment. */
  description?: string;
  /** For a struct: its fields, as `type` lists them. */
  fields?: (SchemaPart & { name: string })[];
  /** For a list: its elements. For a map: its values. */
  items?: SchemaPart;
}

export type SchemaColumn = Column & SchemaPart;

/** A table as its schema describes it. */
export interface SchemaTable extends TableName {
  system: System;
  columns: SchemaColumn[];
  structure: Structure;
  /** The limits that its checks and partitions put on single columns. */
  bounds: Bounds;
}

export type UnboundedTable = Omit<SchemaTable, 'bounds'>;

/** The tables that one source of schemas has. A foreign key may still name a parent that is not among them. */
export interface FoundSchemas {
  tables: UnboundedTable[];
  notices: string[];
  /** The BigQuery tables whose schemas were read. */
  tablesRead?: string[];
  /** Whether it is an Avro schema that Avro output can be written with as it stands. */
  isAvro?: boolean;
  /** Set where the `table` option renames the only table, and does not pick one among several. */
  newName?: string;
}
