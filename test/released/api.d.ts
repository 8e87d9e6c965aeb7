/** How far the current step of a command has come. */
export interface Progress {
	step: string;
	rows: number;
	/** Absent while the total is not known. */
	totalRows?: number;
}
interface EngineOptions {
	/** Worker threads. Default: one per core. */
	threads?: number;
	/** Memory for the engine, such as `4GB`. Past it, work spills to the temporary folder. */
	memoryLimit?: string;
	onProgress?: (progress: Progress) => void;
}
declare const DATE_ORDERS: readonly [
	"dmy",
	"mdy",
	"ymd"
];
type DateOrder = (typeof DATE_ORDERS)[number];
declare const DECIMAL_MARKS: readonly [
	".",
	","
];
type DecimalMark = (typeof DECIMAL_MARKS)[number];
interface TextOptions {
	/** The column names of files that have no header. */
	columns?: string[];
	/** The unquoted text that means NULL. Default: an empty field. */
	nullString?: string;
	/** Default: whichever of comma, tab, semicolon and bar splits the first line. */
	delimiter?: string;
	/** Default `"`. Empty for files that never quote. */
	quote?: string;
	/** What comes before a quote inside a quoted value. Default: another quote. */
	escape?: string;
	/** For files with no byte-order mark. Default: UTF-8, or else Windows-1252. */
	encoding?: string;
	/** Columns that stay text whatever their values look like. */
	textCols?: string[];
	/** How many lines stand above the header. Default: those that look like a title. */
	skipLines?: number;
	/** Whether a row with every field empty is a row of NULLs. Default: not if some column is otherwise full. */
	blankRows?: "keep" | "skip";
	/** The order of day, month and year in dates such as 01/02/2024, where the values leave it open. */
	dateOrder?: DateOrder;
	/** The decimal mark in numbers such as 1,234, where the values leave it open. */
	decimalMark?: DecimalMark;
	/** The one sheet to read of a workbook. */
	sheet?: string;
}
declare const ENGINES: readonly [
	"duckdb",
	"spark",
	"bigquery"
];
type EngineName = (typeof ENGINES)[number];
type Scalar = string | number | bigint | boolean | Date;
type Count = number | readonly [
	least: number,
	most: number
];
type Whole = number | bigint;
type Seed = number | "random";
/** How rows fall on seeds. Parameters are in seeds, or in values where a column has a numeric range and no seeds. */
export type Distribution = "flat" | "sequential" | "distinct" | "normal" | "exponential" | "zipf" | "binomial" | {
	normal: {
		mean?: number;
		sd?: number;
	};
} | {
	exponential: {
		target?: number;
		sd?: number;
		rate?: number;
	};
} | {
	zipf: {
		exponent?: number;
	};
} | {
	binomial: {
		p?: number;
	};
} | {
	beta: {
		alpha: number;
		beta: number;
	};
} | {
	gamma: {
		shape: number;
		scale?: number;
	};
} | {
	pareto: {
		shape: number;
		scale?: number;
	};
} | {
	lognormal: {
		mu?: number;
		sigma?: number;
	};
} | {
	mix: readonly {
		weight: number;
		distribution: Distribution;
	}[];
} | {
	histogram: string | {
		file: string;
		column?: string;
	};
};
interface Place {
	table: string;
	column: string;
	row: number;
	element: number[];
}
/** Each must be a pure function of its argument. `random` is a draw in [0, 1) that belongs to the place. */
export interface Plugins {
	seed?: (place: Place & {
		random: number;
	}) => Whole;
	null?: (place: Place & {
		random: number;
	}) => boolean;
	length?: (place: Place & {
		random: number;
	}) => number;
	value?: (place: Place & {
		random: number;
		seed: bigint;
	}) => unknown;
}
interface SeedOptions {
	/** The first and the last seed. */
	seeds?: readonly [
		first: Whole,
		last: Whole
	];
	/** The same as the seeds from 0 to this less one. */
	unique?: number;
	distribution?: Distribution;
}
export interface ColumnSpec extends SeedOptions {
	/** Such as `long`, `decimal(10,2)` or `array<int>`. Default: what the other options imply. */
	type?: string;
	/** The share of nulls. */
	nulls?: number;
	/** Other columns may use it, and it is not written. */
	omit?: boolean;
	/** So many columns, named `<name>_0` and onward. */
	repeat?: number;
	/** In place of the spec's seed. */
	seed?: Seed;
	/** Columns of a table that name one stream make the same draws. */
	stream?: string;
	range?: readonly [
		least: Scalar,
		most: Scalar
	];
	/** A number, or a time such as `15 seconds`. */
	step?: number | bigint | string;
	/** Never less than this column. */
	after?: string;
	/** With `after`: never equal to it either. */
	strictly?: boolean;
	/** Rises with this column. `spread` is the noise, as a share of the range. Default: 0.1. */
	trend?: string | {
		with: string;
		spread?: number;
	};
	values?: readonly (Scalar | null)[];
	weights?: readonly number[];
	template?: string;
	text?: {
		words?: Count;
		sentences?: Count;
		paragraphs?: Count;
	};
	/** A Faker method, such as `person.firstName`. */
	faker?: string;
	/** In place of the spec's locale. */
	locale?: string;
	/** In characters, bytes or elements. */
	length?: Count;
	/** Text is cut to this many bytes of UTF-8, between characters. */
	maxBytes?: number;
	prefix?: string;
	suffix?: string;
	/** As for printf, with one conversion, or one for each column in `from`. */
	format?: string;
	from?: string | readonly string[];
	/** Default: `hash`. */
	by?: "hash" | "value";
	/** One SQL expression, or one for each engine. */
	expr?: string | Partial<Record<EngineName, string>>;
	/** As `table.column`. */
	references?: string;
	/** The share of rows whose reference has no parent. */
	orphans?: number;
	/** Gives the table a row for each different value in a column of a file or a database table. */
	keysOf?: {
		source: string;
		table?: string;
		column: string;
	} & TextOptions;
	fields?: Columns;
	items?: ColumnSpec | string;
	key?: ColumnSpec | string;
	value?: ColumnSpec | string;
	/** Written as JSON text. */
	json?: boolean;
	plugins?: Plugins;
}
type Columns = Readonly<Record<string, ColumnSpec | string>>;
interface KeyGroup extends SeedOptions {
	/** Nested ones as `struct.field`. */
	columns: readonly string[];
	/** Default: `correlated`. */
	kind?: "correlated" | "combinatorial";
}
export interface TableSpec {
	/** Required, unless a column has `keysOf`. */
	rows?: number;
	/** Columns to start from, such as `a string, b array<int>`. */
	ddl?: string;
	/** The same from a BigQuery, Avro or SQL schema file. */
	schemaFile?: string;
	/** The name of a first column that numbers the rows from 0. */
	rowId?: string;
	columns?: Columns;
	/** By their ids. */
	groups?: Readonly<Record<string, KeyGroup>>;
	/** Columns that together differ in every row. */
	primaryKey?: readonly string[];
	uniqueKeys?: readonly (readonly string[])[];
}
export interface Spec {
	version?: 1;
	/** Default: 0. */
	seed?: Seed;
	/** For Faker's values. Default: `en`. */
	locale?: string;
	/** What `now()` gives in an `expr`, in UTC. Default: the start of the run. */
	now?: string | Date;
	tables: Readonly<Record<string, TableSpec>>;
}
type Amount = number | bigint | string;
interface Controls extends TextOptions {
	/** The share of nulls in each column that allows them. Default: 0. */
	pNull?: number;
	/** The number of different values in each key column. Default: one for each row. */
	nKeys?: number;
	/** Default: `none`. */
	keySkewDistribution?: "none" | "binomial" | "zipf";
	/** Columns that together differ in every row. */
	primaryKeyCols?: string[];
	/** Default: 2000-01-01. */
	minDate?: string;
	/** The last day, all of which counts. Default: today, in UTC. */
	maxDate?: string;
	/** Default: 1, or the negative of `maxInt` without `strictlyPos`. */
	minInt?: Amount;
	/** Default: 100 million. */
	maxInt?: Amount;
	/** For floats and decimals, as `minInt` and `maxInt` are for integers. */
	minFloat?: Amount;
	maxFloat?: Amount;
	/** Decimal places. Default: 2. */
	floatPrecision?: number;
	/** Default: true. */
	strictlyPos?: boolean;
	/** The date column that numbers rise with, or `none`. Default: one named `date`. */
	trendBy?: string;
	/** By column name: a Faker method, a name to read it as, `key`, `json`, `none`, or the options of a spec's column. */
	hints?: Record<string, string | ColumnSpec>;
	/** The same in a YAML or JSON file. */
	hintsFile?: string;
	/** A file, a folder, a database URL or a BigQuery table. The table gets a row for each of its keys. */
	factTable?: string;
	/** The fact table, where `factTable` is a database. */
	factTableName?: string;
	/** The fact table's key column. */
	sourceJoiningKeyCol?: string;
	/** The column that gets those keys. */
	destJoiningKeyCol?: string;
}
interface CloudOptions {
	/** The project that runs jobs, and that holds a table named `dataset.table`. */
	project?: string;
	/** Where the datasets must be. Default: wherever they are. */
	location?: string;
	/** Another address for BigQuery's API. One on loopback gets no credentials, and none are looked for. */
	apiEndpoint?: string;
	/** The same for Cloud Storage. Default: `apiEndpoint`, unless that names a BigQuery host. */
	storageEndpoint?: string;
}
interface Picking {
	/** The tables to read, by name or by a pattern with `*`. Default: all. */
	include?: string[];
	exclude?: string[];
}
interface SchemaOptions extends CloudOptions, Picking {
	/** A path or `gs://` URL of a BigQuery JSON schema, an Avro schema, CREATE TABLE statements or a list of columns. */
	schemaFile?: string;
	/** A list of columns such as `a string, b array<int>`, or CREATE TABLE statements. */
	ddl?: string;
	/** A BigQuery table whose schema to use. */
	inputTable?: string;
	/** A `postgres://` or `mysql://` database, or a `bq://` table or dataset. Only its catalog is read. */
	schemaFrom?: string;
	/** The name to give a schema's only table, or the one to pick among several. */
	table?: string;
}
interface RowOptions extends SchemaOptions, Controls {
	/** A spec, or the path of one in YAML or JSON. With it, `table`, `include` and `exclude` pick the tables to write. */
	spec?: Spec | string;
	/** The rows of each table. Default: what the spec says, or 1,000 for a schema. */
	numRecords?: number;
	/** The same for single tables, by name. */
	tableRows?: Record<string, number>;
	/** Default: the spec's, else 0. */
	seed?: Seed;
	/** Faker's, such as `de` or `pt_BR`. Default: the spec's, else `en`. */
	locale?: string;
	/** What `now()` gives in an `expr`. Default: the spec's, else the start of the run. */
	now?: string;
}
export interface BatchOptions extends RowOptions, Omit<EngineOptions, "onProgress"> {
	/** The rows in each batch but the last. Default: 2,048. */
	batchRows?: number;
	/** Ends the iteration with the signal's reason. */
	signal?: AbortSignal;
	/** Gets what `generate` gives as notices, such as a seed that was drawn. */
	onNotice?: (notice: string) => void;
}
interface SinkOptions extends CloudOptions {
	/** A folder, a file, `-` for standard output, or a `postgres://`, `mysql://`, `bq://` or `gs://` URL. */
	output?: string;
	/** In place of `output`: files named `<prefix>-00000-of-0000N.<ext>`. */
	outputPrefix?: string;
	/** A BigQuery table, as `project.dataset.table`: in place of files, or beside them. */
	outputBqTable?: string;
	/** What becomes of the rows in a BigQuery table. Default: `WRITE_APPEND` for `outputBqTable`, else `WRITE_EMPTY`. */
	writeDisp?: "WRITE_APPEND" | "WRITE_TRUNCATE" | "WRITE_EMPTY";
	/** An Avro schema for the files to follow. */
	avroSchemaFile?: string;
	/** The columns to write as CSV, in this order and with no header. */
	csvSchemaOrder?: string[];
	/** Default: what the output's extension says, else Parquet, or CSV on standard output. */
	format?: "parquet" | "avro" | "csv" | "tsv" | "jsonl" | "delta";
	/** Default: `snappy` for Parquet, `deflate` for Avro, and `none` for text, which takes only `gzip` besides. */
	compression?: "none" | "snappy" | "gzip" | "zstd" | "lz4" | "deflate";
	/** The dialect of the `schema.sql` in a folder. Default: `mysql` for a MySQL source, else `postgres`. */
	dialect?: "postgres" | "mysql";
	/** Files per table. Default: one for each two million rows. */
	shards?: number;
	/** As `i/n`, with i from 0: makes one of n parts, into a folder or prefix that the other parts share. */
	shard?: string;
	/** Keeps the finished shards of an interrupted run with the same options, into a folder or prefix on a disk. */
	resume?: boolean;
	/** In CSV and TSV, puts `'` before each header and text that a spreadsheet would run as a formula. */
	spreadsheetSafe?: boolean;
	/** Replace what an earlier run of keytwin wrote there. */
	overwrite?: boolean;
}
interface Written {
	table: string;
	rows: number;
	/** Empty for a database or standard output. */
	files: string[];
	/** The BigQuery or Delta table that got the rows. */
	destination?: string;
}
interface SparkOptions {
	/** Spark only: the cluster, such as `yarn`, `spark://host:7077` or `local[4]`. Default: Spark's own. */
	master?: string;
	/** Spark only: settings, each as `name=value`. */
	conf?: string[];
}
interface EngineChoice extends SparkOptions {
	/** Default: `duckdb`, which is embedded. */
	engine?: EngineName;
}
/** A fault in what the user gave. Its message names the cause and the fix, and nothing was written. */
export declare class InputError extends Error {
	name: string;
}
interface HistogramOptions extends CloudOptions {
	/** A histogram, or a folder of them: a path, a `gs://` URL, or a `bq://` table or dataset. */
	histogram?: string;
	/** In place of `histogram`: a BigQuery table, as `project.dataset.table`. */
	histogramTable?: string;
	/** For a histogram of Google's dataflow-data-generator: its table's schema, as BigQuery JSON. */
	schemaFile?: string;
	/** In place of `schemaFile`: a BigQuery table that has the schema. Its rows are not read. */
	inputTable?: string;
}
interface Counts {
	rows: number;
	groups?: number;
	/** The rows of each derived table and CTE. Null for one that cannot run alone. */
	inner?: (number | null)[];
}
interface ScaleOptions {
	/** How many disjoint copies of the key space the twin has. A fraction of a copy is a sample. Default: 1. */
	scale?: number;
	/** In place of `scale`, as `table=N`: the scale at which that table has N rows. */
	targetRows?: string;
	/** In place of `scale`: about so many GiB of logical bytes in all. */
	targetGb?: number;
	/** Tables that keep their size, by name or pattern, and any `table.column` whose keys are not to be copied. */
	fixed?: string[];
}
interface VenueOptions extends EngineChoice {
	/** With Spark, a table of its catalog, as `db.table`. With another engine, the same as `outputBqTable`. */
	outputTable?: string;
	/** BigQuery only: gives the jobs that the run would start, and writes nothing. */
	dryRun?: boolean;
}
interface PlannedJob {
	step: string;
	bytes: number;
}
interface ColumnRule {
	table: string;
	/** A nested one as `order.lines[].price`. */
	column: string;
	type: string;
	/** Its options, as a spec has them. */
	rule: string;
	/** What in the schema or the flags decided it. */
	reason: string;
}
export interface GenerateOptions extends RowOptions, SinkOptions, EngineOptions, VenueOptions {
	/** Gives so many rows of each table as text, and writes nothing. */
	preview?: number;
	/** Gives the spec that makes the same rows as the schema and flags do, and writes nothing. */
	printSpec?: boolean;
	/** Gives the rule of each column. With it, an output is optional. */
	explain?: boolean;
}
export interface GenerateResult {
	tables: Written[];
	/** The seed that the run used, also where it drew one. */
	seed: number;
	notices: string[];
	preview?: {
		table: string;
		columns: string[];
		rows: (string | null)[][];
	}[];
	/** As YAML. */
	spec?: string;
	rules?: ColumnRule[];
	/** With BigQuery as the engine: the jobs that make the tables. */
	jobs?: PlannedJob[];
}
interface Scalars {
	boolean: boolean;
	bool: boolean;
	byte: number;
	tinyint: number;
	short: number;
	smallint: number;
	int: number;
	integer: number;
	year: number;
	float: number;
	real: number;
	double: number;
	float64: number;
	long: bigint;
	bigint: bigint;
	int64: bigint;
	string: string;
	text: string;
	varchar: string;
	char: string;
	enum: string;
	uuid: string;
	json: string;
	decimal: string;
	numeric: string;
	bignumeric: string;
	time: string;
	interval: string;
	geography: string;
	date: Date;
	timestamp: Date;
	timestamptz: Date;
	datetime: Date;
	binary: Uint8Array;
	bytes: Uint8Array;
}
type Trimmed<Text extends string> = Text extends ` ${infer Rest}` ? Trimmed<Rest> : Text;
type Named<Name extends string> = Name extends keyof Scalars ? Scalars[Name] : Name extends `array<${infer Item}>` ? Named<Trimmed<Item>>[] : Name extends `map<${infer Key},${infer Item}>` ? Map<Named<Trimmed<Key>>, Named<Trimmed<Item>>> : Name extends `${infer Head extends keyof Scalars}(${string})` ? Scalars[Head] : unknown;
type OfType<Name> = Name extends string ? Named<Lowercase<Name>> : unknown;
type OfLiterals<Literal> = [
	Literal
] extends [
	string | null
] ? Literal : [
	Literal
] extends [
	boolean | null
] ? Literal : unknown;
type Shown = {
	format: string;
} | {
	prefix: string;
} | {
	suffix: string;
} | {
	template: string;
} | {
	text: object;
};
type Referenced<S extends Spec, Name> = Name extends `${infer Table}.${infer Column}` ? Table extends keyof S["tables"] ? RowOf<S, Table> extends Record<Column, infer Value> ? Value : unknown : unknown : unknown;
type Present<S extends Spec, Column> = Column extends {
	json: true;
} ? string : Column extends {
	type: `${string}<${string}`;
} ? OfType<Column["type"]> : Column extends {
	fields: infer Fields;
} ? Column extends {
	type: "json" | "string";
} ? string : Row<S, Fields> : Column extends {
	items: infer Item;
} ? ValueOf<S, Item>[] : Column extends {
	value: infer Item;
} ? Map<Column extends {
	key: infer Key;
} ? ValueOf<S, Key> : string, ValueOf<S, Item>> : Column extends Shown ? Column extends {
	type: infer Name;
} ? OfType<Name> : string : Column extends {
	type: "string";
	values: readonly (infer Literal extends string | null)[];
} ? Literal : Column extends {
	type: infer Name;
} ? OfType<Name> : Column extends {
	values: readonly (infer Literal)[];
} ? OfLiterals<Literal> : Column extends {
	references: infer Name;
} ? Referenced<S, Name> : unknown;
type MayBeNull = {
	nulls: number;
} | {
	expr: unknown;
} | {
	plugins: {
		null: unknown;
	} | {
		value: unknown;
	};
};
type ValueOf<S extends Spec, Column> = Column extends string ? OfType<Column> : Present<S, Column> | (Column extends MayBeNull ? null : Column extends {
	values: readonly (infer Literal)[];
} ? Extract<Literal, null> : never);
type Indexes<Count, Found extends number[] = [
]> = Found["length"] extends Count ? Found[number] : Found["length"] extends 100 ? number : Indexes<Count, [
	...Found,
	Found["length"]
]>;
type NamesOf<Name, Column> = Column extends {
	omit: true;
} ? never : Column extends {
	repeat: infer Count extends number;
} ? `${Name & string}_${number extends Count ? number : Indexes<Count>}` : Name;
type Row<S extends Spec, Columns> = {
	-readonly [Name in keyof Columns as NamesOf<Name, Columns[Name]>]: ValueOf<S, Columns[Name]>;
};
/** A row of one of a spec's tables. The spec must keep its literal types: write it in the call, or `as const`. */
export type RowOf<S extends Spec, Table extends keyof S["tables"] = keyof S["tables"]> = Table extends unknown ? (S["tables"][Table] extends {
	columns: infer Columns;
} ? Row<S, Columns> : unknown) & (S["tables"][Table] extends {
	rowId: infer Name extends string;
} ? Record<Name, bigint> : unknown) & (S["tables"][Table] extends {
	ddl: string;
} | {
	schemaFile: string;
} ? Record<string, unknown> : S["tables"][Table] extends {
	columns: object;
} | {
	rowId: string;
} ? unknown : Record<string, unknown>) : never;
export interface MatchOptions extends HistogramOptions, ScaleOptions, SinkOptions, EngineOptions, VenueOptions {
	/** Decides the filler and the order of rows, not the names of keys. Default: 0. */
	seed?: number;
	/**
	 * `dense` keeps the keys' types, and needs every table in one run. `hash` lets tables matched apart join.
	 * Default: `dense` for a folder or a histogram with queries, and else `hash`.
	 */
	keys?: "dense" | "hash";
	/** Default: `shuffled`. `source` sorts a table by the key that its source was sorted by, if there was one. */
	order?: "shuffled" | "clustered" | "source";
	/** Each as `table.column=text`: the value of a filler column in every row. */
	filler?: string[];
}
export interface MatchResult {
	tables: Written[];
	notices: string[];
	/** With BigQuery as the engine: the jobs that make the twin. */
	jobs?: PlannedJob[];
}
interface SourceOptions extends TextOptions, CloudOptions, Picking {
	/** The one database table or view to read. For files, the name to give their one table. */
	table?: string;
	/** An SQL condition on that table's rows, in its server's dialect. */
	where?: string;
	/** The columns to hash. With several tables, each is `table.column`, and adds to the keys that are found. */
	keyCols?: string[];
	/** Harmless columns to carry through as real values, jointly with the keys. Named as `keyCols` are. */
	keepCols?: string[];
}
interface WorkloadOptions {
	/** A file of SQL, a folder of them, or a statement log of PostgreSQL or MySQL. */
	queries?: string;
	/** Makes an error of a query that does not parse or cannot run. */
	strict?: boolean;
	/** The seconds that one query may take. With 0, none is run. Default: 60. */
	queryTimeout?: number;
}
export interface ProfileOptions extends SourceOptions, EngineChoice, EngineOptions, WorkloadOptions {
	/** A file, a glob, a folder of shards or of tables, or a `postgres://`, `mysql://`, `bq://` or `gs://` URL. For Spark, any URL of its own or `catalog://db/table`. */
	source?: string;
	/** In place of `source`: a BigQuery table or view, as `project.dataset.table`, or one of Spark's. */
	inputTable?: string;
	/** A `.parquet` file, or a folder that gets `<table>.parquet`. Either may be in `gs://`. */
	output?: string;
	/** In place of `output`, for BigQuery or Spark: the table to write. */
	outputTable?: string;
	/** `binary` hashes text as a file's would be, whatever the collation. Default: `source`. */
	equality?: "source" | "binary";
	/** Default: `KEYTWIN_SECRET`, or else a secret made once in the user's config folder. */
	secretFile?: string;
	overwrite?: boolean;
	/** BigQuery only: give the query and its size in `jobs`, and run nothing. */
	dryRun?: boolean;
	/** BigQuery only: fail, at no cost, where the query would bill more. */
	maxBytesBilled?: number;
	/** BigQuery and Spark only: scan just the key and kept columns. Filler then has an assumed shape. */
	keysOnly?: boolean;
}
interface Tested {
	/** The column, a function of it, or a difference of two. */
	term: string;
	column: string;
	kind: "literals" | "patterns" | "period" | "nulls" | "difference";
	values: string[];
}
interface Limit {
	/** The clause, and what in it is not kept. */
	construct: string;
	/** As `table.column`: keeping these would make it exact. */
	keep: string[];
}
interface ProfiledQuery {
	file: string;
	line: number;
	/** On the source, after its joins and filters. Absent if it was not counted. */
	rows?: number;
	groups?: number;
	/** Why it was not used, or not counted. */
	fault?: string;
	limits: Limit[];
}
export interface ProfileResult {
	tables: {
		table: string;
		path: string;
		rows: number;
		keys: string[];
		/** Distinct combinations of keys and kept values: the histogram's own row count. */
		tuples: number;
		/** What someone who gets the histogram can learn from it. */
		reveals: string[];
		/** With `queries`: the literals that the histogram holds. */
		literals?: Tested[];
	}[];
	/** With `queries`: each of them, with its counts on the source. */
	queries?: ProfiledQuery[];
	/** The same, of all the histograms together. */
	reveals: string[];
	/** For a source in BigQuery: each query, and the bytes that it scans at most. */
	jobs?: {
		sql: string;
		bytes: number;
	}[];
	notices: string[];
}
type Unused = "secretFile" | "overwrite" | "include" | "exclude" | "dryRun" | "maxBytesBilled";
interface ProfileScriptOptions extends Omit<ProfileOptions, Unused> {
	/** The columns of a table in BigQuery or Spark's catalog, so that neither is asked. For Spark, any schema that `generate` reads. */
	schemaFile?: string;
}
export interface LoadBatchesOptions extends CloudOptions, Pick<EngineOptions, "onProgress"> {
	/** The files: a `gs://` pattern, folder or object. */
	source?: string;
	/** In place of `source`: a listing from `gcloud storage ls --long`. A path, a `gs://` URL, or `-` for standard input. */
	sourceFile?: string;
	dataset?: string;
	/** A table in `dataset`, or with none, `project.dataset.table`. */
	table: string;
	/** `JSON`, `AVRO`, `PARQUET`, `ORC` or `CSV`. Default: what the extensions say. */
	sourceFormat?: string;
	/** Make the table if it does not exist. */
	createTable?: boolean;
	/** As BigQuery JSON. Default: the table's schema, or for a new one, what the files show. */
	schemaFile?: string;
	/** A date or timestamp column, by whose days a new table is partitioned. */
	partitioningColumn?: string;
	/** How many bad records of CSV or JSON each job may pass over. Default: 1. */
	maxBadRecords?: number;
	/** The header lines in each CSV file. Default: 0. */
	skipLeadingRows?: number;
	/** Of CSV. Default: a comma, or a tab for `.tsv`. */
	fieldDelimiter?: string;
	/** Files count as loaded only among runs with the same id. A new one loads them again. */
	loadId?: string;
	/** Give the jobs, and run none. */
	dryRun?: boolean;
}
interface LoadJob {
	uris: string[];
	bytes: number;
	/** `earlier` is for a job of an earlier run, whose files this one did not load again. */
	state: "planned" | "loaded" | "earlier" | "failed";
	id?: string;
	rows?: number;
	badRecords?: number;
	error?: string;
}
export interface LoadBatchesResult {
	/** Whether no job failed. */
	ok: boolean;
	table: string;
	/** Of all the jobs, earlier ones too. */
	rows: number;
	badRecords: number;
	jobs: LoadJob[];
	notices: string[];
}
interface Size {
	rows: number;
	bytes: number;
}
interface ResizeJob extends Size {
	kind: "copy" | "query";
	sources: string[];
	destination: string;
	sql?: string;
}
export interface ResizeOptions extends CloudOptions, Pick<EngineOptions, "onProgress"> {
	sourceDataset?: string;
	/** A table in `sourceDataset`, or with none, `project.dataset.table`. */
	sourceTable: string;
	destinationDataset?: string;
	/** A new or empty table, named as the source is. Default: the source grows in place. */
	destinationTable?: string;
	/** GiB of logical bytes, met within 1%. */
	targetGb?: number;
	/** In place of `targetGb`: met exactly. */
	targetRows?: number;
	/** Give the jobs, and run none. */
	dryRun?: boolean;
}
export interface ResizeResult {
	table: string;
	/** The size afterwards. In a dry run, the size expected. */
	rows: number;
	bytes: number;
	/** Empty if the table was at its target. */
	jobs: ResizeJob[];
	notices: string[];
}
interface ScriptOptions {
	/** Gives each table as one SELECT that writes nothing, as a dbt model or a view is. */
	select?: boolean;
}
export interface SqlResult {
	sql: string;
	notices: string[];
}
interface FeedOptions extends Pick<SinkOptions, "format" | "compression" | "avroSchemaFile" | "csvSchemaOrder" | "spreadsheetSafe" | "overwrite"> {
	/** The column whose value is a Kafka message's key. */
	keyColumn?: string;
}
type Duration = number | string;
type InputRecord = Readonly<Record<string, unknown>>;
export interface StreamOptions extends RowOptions, Pick<MatchOptions, "histogram" | "histogramTable" | "keys" | "order" | "filler" | "fixed">, FeedOptions, EngineOptions {
	/** A steady rate in real time, over all tables together. */
	rowsPerSecond?: number;
	/** Batches of this size on a simulated clock, as fast as they are taken. */
	rowsPerBatch?: number;
	/** A folder. Each record of each file that arrives there gives a row. */
	watch?: string;
	/** The same from records, or arrays of them. After a checkpoint it must start from its first record again. */
	records?: AsyncIterable<InputRecord | readonly InputRecord[]> | Iterable<InputRecord | readonly InputRecord[]>;
	/** The field of a record that is its row number. It is written as a column, and counted where records lack it. */
	idField?: string;
	/** The field of a record that is its clock, and the column that gets the clock. It is made where it is absent. */
	timestampField?: string;
	/** The time between two batches. Default: 1 s, or 100 ms for a steady rate to a pipe, Kafka or an iterator. */
	batchInterval?: Duration;
	/** Where the clock starts, in UTC. Default: `now`, else the real time, or 2025-01-01 on a simulated clock. */
	startTimestamp?: string;
	/** Of this run in real time, or of the whole stream on a simulated clock. */
	duration?: Duration;
	/** Of the whole stream, over all tables and runs. Duplicates do not count. */
	maxRows?: number;
	/** The share of rows that come `lateBy` after their time. */
	late?: number;
	/** Default: 10 s. */
	lateBy?: Duration;
	/** The share of rows that come one batch after their time, though never after a child. */
	outOfOrder?: number;
	/** The share of rows that come again one batch later. */
	duplicates?: number;
	/** `-`, a folder, or a `postgres://`, `mysql://` or `kafka://` URL. Without one, the batches hold the rows. */
	output?: string;
	/** A file or a folder that records how far the stream has come. A run goes on from there. */
	checkpoint?: string;
	/** Ends the stream cleanly: what is held back goes out, and the iteration ends without an error. */
	signal?: AbortSignal;
	onNotice?: (notice: string) => void;
}
/** One table's rows of one commit. */
export interface StreamBatch<Row = Record<string, unknown>> {
	table: string;
	/** Empty where an output has taken them. */
	rows: Row[];
	count: number;
	/** The stream's clock at the start of the commit. */
	time: Date;
	/** How many seconds after their time the rows went out. 0 where there is no real time to keep. */
	lag: number;
	/** Where they went. */
	place?: string;
}
interface Disclosed {
	sentence: string;
	tables: string[];
	/** As `table.column`. The sentence names only the first few. */
	columns: string[];
}
export interface InspectOptions extends HistogramOptions, EngineOptions {
}
interface KeySkew {
	column: string;
	distinct: number;
	nulls: number;
	/** The rows of the busiest key. */
	busiest: number;
	busiestShare: number;
	/** The share of the busiest 1% of keys, rounded up to a whole key. */
	topPercentShare: number;
	/** Rows per key from the busiest to the rarest, at ranks evenly spaced on a log scale. */
	curve: number[];
}
interface KeptValues {
	column: string;
	distinct: number;
	/** How many values are in one row alone, and so point to that row's keys. */
	singletons: number;
	/** The commonest values. */
	examples: string[];
}
interface InspectedTable {
	table: string;
	rows: number;
	keys: KeySkew[];
	kept: KeptValues[];
	labels: {
		column: string;
		labels: string[];
	}[];
	/** For a histogram that was made with queries: the literals that it holds. */
	literals?: Tested[];
}
export interface InspectResult {
	reveals: Disclosed[];
	tables: InspectedTable[];
	notices: string[];
}
/** One thing that was measured on both sides. */
export interface Check {
	/** A table, a column as `table.column`, a tuple as `table.(a, b)`, or a join as `t.a = u.b`. */
	subject: string;
	measure: "table" | "columns" | "rows" | "nulls" | "distinct" | "spectrum" | "values" | "pattern" | "join rows" | "left orphans" | "right orphans";
	/**
	 * A count is a number, or its digits as text from 2^53 on. Other measures are described in text.
	 * With `source`, this is the source's.
	 */
	histogram: number | string;
	twin: number | string;
	ok: boolean;
}
interface QueryCheck {
	file: string;
	line: number;
	/** `exact` only where the query ran on the twin, and every count equals the source's. */
	status: "exact" | "differs" | "unchecked";
	source?: Counts;
	twin?: Counts;
	/** Why it differs or was not checked. */
	reason?: string;
	/** The constructs that keytwin cannot keep. A query with one is exact only by the luck of its data. */
	limits: Limit[];
}
/** The options for reading files are those of the source, or with none, of the twin. */
export interface VerifyOptions extends HistogramOptions, ScaleOptions, EngineOptions, EngineChoice, TextOptions, WorkloadOptions {
	/** What `match` got as its output: a folder, a file, a prefix or a URL. With none, `source` stands in for it. */
	twin?: string;
	/** The real tables, to compare the twin with in place of the histograms. With no histogram, their keys are found as in `profile`. */
	source?: string;
	/** The columns of CSV files that have no header, as `match` got them. */
	csvSchemaOrder?: string[];
	/** A path for the result as one HTML page. It replaces only an earlier report. */
	report?: string;
	/** BigQuery's engine only: check just the tables' columns, and give the jobs that the other checks take. */
	dryRun?: boolean;
}
export interface VerifyResult {
	/** Whether every check passed. */
	ok: boolean;
	/** As given, or else as the twin's row counts show it. */
	scale: number;
	checks: Check[];
	/** With `queries`: each of them, with its counts on both sides. */
	queries?: QueryCheck[];
	/** With `dryRun`: each job, and an estimate of the bytes that it scans. */
	jobs?: PlannedJob[];
}
/** Reads the key columns of a table, or of every table of a database or folder, into hashed histograms. */
export declare function profile(options: ProfileOptions): Promise<ProfileResult>;
/** Writes a twin of each histogram's table: other values, with the same key frequencies and joins. */
export declare function match(options: MatchOptions): Promise<MatchResult>;
/** Compares a twin with its histograms. A difference is a result, not an error. */
export declare function verify(options: VerifyOptions): Promise<VerifyResult>;
/** Tells what histograms disclose, and how skewed each key is. It needs no secret. */
export declare function inspect(options: InspectOptions): Promise<InspectResult>;
/** Writes rows from a spec, or from a schema alone. */
export declare function generate(options: GenerateOptions): Promise<GenerateResult>;
export type SqlOptions = ((MatchOptions | GenerateOptions) & ScriptOptions) | ProfileScriptOptions;
/** Gives the script with which an engine does the work of `profile`, `match` or `generate` by itself. */
export declare function sql(options: SqlOptions): Promise<SqlResult>;
/** Batches of rows. Each loop over it starts from the first row. */
export interface Rows<Row> extends AsyncIterable<Row[]> {
	/** The first rows, or all if there are fewer. */
	take(count: number): Promise<Row[]>;
}
/** The rows that `generate` would write for one table, as objects. They are made only as fast as they are taken. */
export declare function rows<const S extends Spec, Table extends keyof S["tables"] & string = keyof S["tables"] & string>(options: Omit<BatchOptions, "spec" | "table"> & {
	spec: S;
	table?: Table;
}): Rows<RowOf<S, Table>>;
export declare function rows(options: BatchOptions): Rows<Record<string, unknown>>;
/**
 * A live feed of a spec's, a schema's or histograms' rows. It runs as it is iterated. With an output, each batch
 * tells what was committed there.
 */
export declare function stream(options: StreamOptions): AsyncGenerator<StreamBatch, void, undefined>;
/** Grows a BigQuery table by copying its rows. */
export declare function resize(options: ResizeOptions): Promise<ResizeResult>;
/** Loads files from Cloud Storage into a BigQuery table, each exactly once. A job that fails is a result, not an error. */
export declare function bqLoadBatches(options: LoadBatchesOptions): Promise<LoadBatchesResult>;

export {};
