// Builds the configuration of each BigQuery load job for `bq-load-batches`: format options, schema, partitioning, and
// the columns that Hive partition folders supply. Nothing here calls BigQuery.
import type { JobConfiguration, TableResource } from '../../backends/bigquery/client/client.js';
import type { JobError } from '../../backends/bigquery/client/job-errors.js';
import { LIMITS } from '../../backends/bigquery/client/limits.js';
import { InputError } from '../../src/errors/input-error.js';
import { listed, quoted } from '../../src/errors/wording.js';
import { refuseOptions } from '../../src/options/options.js';
import { declaredType, type Field } from '../../backends/bigquery/types.js';
import { columnNamed } from '../../src/schema/columns.js';
import { isGzipped, isTabbed, isText, type SourceFormat } from './formats.js';
import { hiveColumns, hiveRoot } from './hive.js';
import type { ListedFile } from './listing.js';
import type { LoadBatchesOptions } from './options.js';

type LoadConfiguration = NonNullable<JobConfiguration['load']>;

function formatSettings(
  format: SourceFormat,
  firstUri: string,
  options: LoadBatchesOptions,
): LoadConfiguration {
  if (format !== 'CSV')
    refuseOptions(options, ['skipLeadingRows', 'fieldDelimiter'], `is for CSV, and the files are ${format}`);
  const {
    maxBadRecords = 1,
    // Without an explicit value, BigQuery would guess it in the job that creates the table, and in no other job.
    skipLeadingRows = 0,
    fieldDelimiter = isTabbed({ uri: firstUri }) ? '\t' : ',',
  } = options;
  // Without these, a decimal that NUMERIC cannot hold fails, dates load as integers, and lists as records.
  const decimalTargetTypes: LoadConfiguration['decimalTargetTypes'] = ['NUMERIC', 'BIGNUMERIC'];
  return {
    CSV: { maxBadRecords, skipLeadingRows, fieldDelimiter },
    NEWLINE_DELIMITED_JSON: { maxBadRecords },
    AVRO: { decimalTargetTypes, useAvroLogicalTypes: true },
    PARQUET: { decimalTargetTypes, parquetOptions: { enableListInference: true, enumAsString: true } },
    ORC: { decimalTargetTypes },
  }[format];
}

function partitionField(name: string, fields: Field[] | undefined): string {
  if (fields === undefined) return name;
  const found = columnNamed(
    'the schema',
    name,
    fields.map((field) => field.name),
  );
  const type = declaredType(fields.find((field) => field.name === found) as Field);
  if (['DATE', 'DATETIME', 'TIMESTAMP'].includes(type)) return found;
  throw new InputError(
    `${quoted(found)} is ${type}. For --partitioning-column, name a DATE, DATETIME or TIMESTAMP column.`,
  );
}

const isNamed = (name: string) => (field: Field) => field.name.toLowerCase() === name.toLowerCase();

function withTypesFrom(columns: Field[], fields: Field[]): Field[] {
  return columns.map(({ name, type }) => ({ name, type: fields.find(isNamed(name))?.type ?? type }));
}

/** Files that share their settings, so that one job can load them. */
export interface FileGroup {
  files: ListedFile[];
  /** The columns to fill from the names of Hive partition folders. */
  columns: Field[];
}

/** Decides the settings of each load job. */
export class LoadSettings {
  readonly notices: string[] = [];
  /** The columns that Hive partition folders give, outermost first. */
  columns: Field[] = [];
  private readonly common: LoadConfiguration;
  private readonly forNewTable: LoadConfiguration;

  /** `fields` is the schema from --schema-file, if one was given. */
  constructor(
    private readonly format: SourceFormat,
    files: ListedFile[],
    private readonly fields: Field[] | undefined,
    options: LoadBatchesOptions,
  ) {
    const { partitioningColumn, ignoreHiveFolders } = options;
    if (!ignoreHiveFolders) ({ columns: this.columns, notices: this.notices } = hiveColumns(files));
    this.columns = withTypesFrom(this.columns, fields ?? []);
    const isFromFolder = this.columns.some(isNamed(partitioningColumn ?? ''));
    this.common = {
      ...formatSettings(format, files[0]?.uri ?? '', options),
      sourceFormat: format,
      writeDisposition: 'WRITE_APPEND',
      createDisposition: 'CREATE_NEVER',
    };
    this.forNewTable = {
      createDisposition: 'CREATE_IF_NEEDED',
      autodetect: fields === undefined && isText(format),
      ...(partitioningColumn !== undefined && {
        timePartitioning: {
          type: 'DAY',
          field: partitionField(partitioningColumn, isFromFolder ? this.columns : fields),
        },
      }),
    };
    const large = files.filter((file) => this.mustBeSplit(file)).map(({ uri }) => uri);
    if (large.length > 0)
      this.notices.push(
        `BigQuery loads a CSV file above 4 GB only if no value holds a line break, so such a value counts as a bad record in ${listed(large)}. If there are any, split the file.`,
      );
  }

  /** Whether BigQuery must split this file to read it, which rules out line breaks inside quoted values. */
  private mustBeSplit(file: ListedFile): boolean {
    return this.format === 'CSV' && !isGzipped(file) && file.maxBytes > LIMITS.unsplitFileBytes;
  }

  /**
   * Adapts the folder columns to an existing table: takes its types, and drops the columns that it lacks. BigQuery
   * can only fill every level from some folder down, so the levels above a missing column are dropped too.
   */
  fitTable(name: string, fields: Field[]): void {
    const skipped = this.columns.splice(
      0,
      this.columns.findLastIndex((column) => !fields.some(isNamed(column.name))) + 1,
    );
    this.columns = withTypesFrom(this.columns, fields);
    if (skipped.length > 0)
      this.notices.push(
        `${name} has no column ${quoted(skipped.at(-1)?.name ?? '')}, so the folders fill no ${listed(skipped.map((column) => column.name))}. To keep those values, load into a new table.`,
      );
  }

  /** Splits a batch where its files need different settings. */
  groupsOf(files: ListedFile[], columns = this.columns): FileGroup[] {
    const groups = new Map<string, FileGroup>();
    for (const file of files) {
      const key = `${this.mustBeSplit(file)} ${columns.length > 0 ? hiveRoot(file.uri, columns.length) : ''}`;
      const group = groups.get(key) ?? { files: [], columns };
      groups.set(key, group);
      group.files.push(file);
    }
    return [...groups.values()];
  }

  /** `tableFields` is undefined for the job that gives the table its schema. */
  configurationOf({ files, columns }: FileGroup, tableFields: Field[] | undefined): LoadConfiguration {
    const [first] = files as [ListedFile];
    // The schema of a job is that of its files, to which BigQuery adds the folders' columns.
    const fields = (
      this.fields ?? (columns.length > 0 && isText(this.format) ? tableFields : undefined)
    )?.filter(({ name }) => !columns.some(isNamed(name)));
    const keys = columns.map(({ name, type }) => `/{${name}:${type}}`).join('');
    return {
      ...this.common,
      ...(tableFields === undefined && this.forNewTable),
      ...(this.format === 'CSV' && { allowQuotedNewlines: !this.mustBeSplit(first) }),
      ...(keys && {
        hivePartitioningOptions: {
          mode: 'CUSTOM',
          sourceUriPrefix: hiveRoot(first.uri, columns.length) + keys,
        },
      }),
      schema: fields && { fields },
      sourceUris: files.map(({ uri }) => uri),
    };
  }

  /**
   * BigQuery refuses to fill a column from folders if the files hold it too. If that is why a job failed, this
   * returns the folder columns to retry with: the deeper levels, or none for CSV, whose errors name no column.
   */
  columnsForRetry(error: JobError, { columns }: FileGroup): Field[] | undefined {
    if (columns.length === 0) return undefined;
    if (this.format === 'CSV' && error.find(/too many values/i)) return [];
    const name = error.find(/(?:Failed to add partition key|No such field:) (\w+)/)?.[1] ?? '';
    return isNamed(name)(columns[0] as Field) ? columns.slice(1) : undefined;
  }
}

export function checkPartitioning(name: string, table: TableResource, wanted: string | undefined): void {
  const actual = table.timePartitioning?.field ?? table.rangePartitioning?.field;
  if (wanted === undefined || wanted.toLowerCase() === actual?.toLowerCase()) return;
  throw new InputError(
    `${name} exists, and is ${actual === undefined ? 'not partitioned by a column' : `partitioned by ${quoted(actual)}`}. ` +
      'Leave out --partitioning-column, or choose a new table.',
  );
}
