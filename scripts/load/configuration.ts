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

export type Load = NonNullable<JobConfiguration['load']>;

function formatSettings(format: SourceFormat, firstUri: string, options: LoadBatchesOptions): Load {
  if (format !== 'CSV')
    refuseOptions(options, ['skipLeadingRows', 'fieldDelimiter'], `is for CSV, and the files are ${format}`);
  const {
    maxBadRecords = 1,
    // Left out, it would be guessed in the job that makes the table and in no other.
    skipLeadingRows = 0,
    fieldDelimiter = isTabbed({ uri: firstUri }) ? '\t' : ',',
  } = options;
  // Without these, a decimal that NUMERIC cannot hold fails, dates load as integers, and lists as records.
  const decimalTargetTypes: Load['decimalTargetTypes'] = ['NUMERIC', 'BIGNUMERIC'];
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

function typedLike(columns: Field[], fields: Field[]): Field[] {
  return columns.map(({ name, type }) => ({ name, type: fields.find(isNamed(name))?.type ?? type }));
}

/** Files that one job can load, and how. */
export interface Part {
  files: ListedFile[];
  /** The columns to fill from folders. */
  columns: Field[];
}

/** Decides the settings of each load job. */
export class LoadSettings {
  readonly notices: string[] = [];
  /** The columns that Hive partition folders give, outermost first. */
  columns: Field[] = [];
  private readonly common: Load;
  private readonly creating: Load;

  /** `fields` are those of --schema-file. */
  constructor(
    private readonly format: SourceFormat,
    files: ListedFile[],
    private readonly fields: Field[] | undefined,
    options: LoadBatchesOptions,
  ) {
    const { partitioningColumn, ignoreHiveFolders } = options;
    if (!ignoreHiveFolders) ({ columns: this.columns, notices: this.notices } = hiveColumns(files));
    this.columns = typedLike(this.columns, fields ?? []);
    const isFromFolder = this.columns.some(isNamed(partitioningColumn ?? ''));
    this.common = {
      ...formatSettings(format, files[0]?.uri ?? '', options),
      sourceFormat: format,
      writeDisposition: 'WRITE_APPEND',
      createDisposition: 'CREATE_NEVER',
    };
    this.creating = {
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

  private mustBeSplit(file: ListedFile): boolean {
    return this.format === 'CSV' && !isGzipped(file) && file.mostBytes > LIMITS.unsplitFileBytes;
  }

  /** Takes the types of a table that exists. BigQuery fills all the levels from some folder down, or none. */
  fitTable(name: string, fields: Field[]): void {
    const skipped = this.columns.splice(
      0,
      this.columns.findLastIndex((column) => !fields.some(isNamed(column.name))) + 1,
    );
    this.columns = typedLike(this.columns, fields);
    if (skipped.length > 0)
      this.notices.push(
        `${name} has no column ${quoted(skipped.at(-1)?.name ?? '')}, so the folders fill no ${listed(skipped.map((column) => column.name))}. To keep those values, load into a new table.`,
      );
  }

  /** Splits a batch where its files need different settings. */
  partsOf(files: ListedFile[], columns = this.columns): Part[] {
    const parts = new Map<string, Part>();
    for (const file of files) {
      const key = `${this.mustBeSplit(file)} ${columns.length > 0 ? hiveRoot(file.uri, columns.length) : ''}`;
      const part = parts.get(key) ?? { files: [], columns };
      parts.set(key, part);
      part.files.push(file);
    }
    return [...parts.values()];
  }

  /** `tableFields` is undefined for the job that gives the table its schema. */
  loadOf({ files, columns }: Part, tableFields: Field[] | undefined): Load {
    const [first] = files as [ListedFile];
    // The schema of a job is that of its files, to which BigQuery adds the folders' columns.
    const fields = (
      this.fields ?? (columns.length > 0 && isText(this.format) ? tableFields : undefined)
    )?.filter(({ name }) => !columns.some(isNamed(name)));
    const keys = columns.map(({ name, type }) => `/{${name}:${type}}`).join('');
    return {
      ...this.common,
      ...(tableFields === undefined && this.creating),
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
   * BigQuery refuses to fill a column that is in the files too. If that is why a job failed, this gives the columns
   * that it can still fill: those below, or for CSV none, since its columns have no names to go by.
   */
  columnsAfter(error: JobError, { columns }: Part): Field[] | undefined {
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
