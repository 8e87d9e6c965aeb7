// The manifest, which describes the table behind a histogram: its columns, their roles and statistics, and its keys
// and indexes. This file has its types, and the parser that validates one that is read. docs/histogram-format.md
// specifies the format.
import { z } from 'zod';
import { InputError } from '../errors/input-error.js';
import { quoted } from '../errors/wording.js';
import { typeMismatchIn } from './type-checks.js';
import { firstRepeat } from '../schema/columns.js';
import { exceededLimit, isDeeperThan, MOST_LEVELS, MOST_ROWS } from '../schema/limits.js';
import type { Structure } from '../schema/structure.js';
import {
  BIGINT,
  isScalar,
  labelsOf,
  SYSTEMS,
  TEXT,
  type Column,
  type ColumnType,
  type System,
  type TableName,
} from '../schema/types.js';
import {
  classes,
  comparisons,
  recordedQueries,
  timeZone,
  type Classes,
  type ColumnComparison,
  type RecordedQuery,
} from './classes.js';
import { checks, name, structure } from './structure-schema.js';

export const FORMAT_VERSION = 1;
/** The version of a histogram that was made with queries. A reader of version 1 must refuse it, since it would ignore the classes. */
export const QUERIES_VERSION = 2;
/** The manifest's key in the Parquet file's key-value metadata. */
export const MANIFEST_KEY = 'keytwin';
/** The manifest's column where the histogram is a table, which has no such metadata. */
export const MANIFEST_COLUMN = 'keytwin_manifest';
/** The field that holds the number of a row's leaf partition, in a table that is partitioned by ranges or lists. */
export const PARTITION_FIELD = 'keytwin_partition';
export const FREQUENCY = 'frequency';

/** The statistics that filler needs in order to group and compress about as the real column does. */
export interface Shape {
  nullShare: number;
  /** The number of different values, to two significant digits. It is estimated from a sample in a large table. */
  distinct: number;
  /** In characters, or in bytes for binary. It is set only for a type whose width varies with the value. */
  meanWidth?: number;
}

export interface FillerColumn extends Column, Shape {
  role: 'filler';
  /** Set where queries test the column. */
  classes?: Classes;
}

export interface KeyColumn extends Column, Shape {
  role: 'key';
  /** Its column in the histogram. */
  field: string;
  /** The name of the rule by which values were taken as equal, such as `binary`. */
  equality: string;
  /** Set on a text key whose values all spell integers. */
  digits?: boolean;
  /** For an enum or boolean: the hashes of all its labels, sorted, so that none is tied to its label. */
  labelHashes?: string[];
  classes?: Classes;
  /** Set where it is a key only because queries group by it. */
  isGrouped?: boolean;
}

export interface KeptColumn extends Column, Shape {
  role: 'kept';
  field: string;
  /** Set where some value, such as a zero date, exists in the source's type alone and must travel as text. */
  verbatim?: boolean;
}

export type ManifestColumn = FillerColumn | KeyColumn | KeptColumn;

export interface Manifest extends TableName {
  version: typeof FORMAT_VERSION | typeof QUERIES_VERSION;
  system: System;
  /** The zone in which the source's clients read times, and its queries were evaluated. Default: UTC. */
  timeZone?: string;
  rows: number;
  secretFingerprint: string;
  columns: ManifestColumn[];
  structure?: Structure;
  comparisons?: ColumnComparison[];
  /** The source's counts for each query whose first table is this one. */
  queries?: RecordedQuery[];
}

export function classesOf(column: ManifestColumn): Classes | undefined {
  return column.role === 'kept' ? undefined : column.classes;
}

/** The fields that queries add, each with the number of values that it may hold, from 0. */
export function classFields({
  columns,
  comparisons: compared = [],
}: Manifest): { field: string; count: number }[] {
  return [
    ...columns
      .flatMap((column) => classesOf(column) ?? [])
      .map(({ field, list }) => ({ field, count: list.length })),
    ...compared.map(({ field, literals }) => ({ field, count: 2 * literals.length + 1 })),
  ];
}

/** The columns that the histogram has a field for. */
export function storedColumns(manifest: Manifest): (KeyColumn | KeptColumn)[] {
  return manifest.columns.filter((column) => column.role !== 'filler');
}

export function keyColumns(manifest: Manifest): KeyColumn[] {
  return manifest.columns.filter((column) => column.role === 'key');
}

/** Types that every Parquet reader knows. A kept value of another type is stored as its canonical text. */
export function isStoredTyped(type: ColumnType): boolean {
  return (
    ['boolean', 'integer', 'float', 'date'].includes(type.kind) ||
    (type.kind === 'timestamp' && type.precision <= 6)
  );
}

/** The type of a column's field in a histogram file. */
export function storedType(column: KeyColumn | KeptColumn): ColumnType {
  if (column.role === 'key') return BIGINT;
  return !column.verbatim && isStoredTyped(column.type) ? column.type : TEXT;
}

const size = z
  .int()
  .min(0)
  .max(2 ** 31);
const kind = <Kind extends string>(...kinds: [Kind, ...Kind[]]): z.ZodType<Kind, Kind> => z.enum(kinds);
const clock = { precision: z.int().min(0).max(9), zoned: z.boolean() };

const columnType: z.ZodType<ColumnType> = z.lazy(() => anyType);
const anyType = z.union([
  z.object({ kind: kind('boolean', 'year', 'uuid', 'date', 'interval', 'json') }),
  z.object({ kind: kind('integer'), bits: z.int().min(1).max(64), signed: z.boolean() }),
  z
    .object({ kind: kind('decimal'), precision: size.min(1).max(1000).optional(), scale: size.optional() })
    .refine(({ precision = 0, scale = 0 }) => scale <= precision),
  z.object({ kind: kind('float'), bits: z.literal([32, 64]) }),
  z.object({ kind: kind('text', 'binary'), length: size.optional(), fixed: z.boolean().optional() }),
  z.object({ kind: kind('time'), ...clock }),
  z.object({ kind: kind('timestamp'), ...clock, lastYear: z.int().min(2030).max(9999).optional() }),
  z.object({ kind: kind('enum'), labels: z.array(z.string()), name: name.optional() }),
  z.object({ kind: kind('set'), labels: z.array(z.string()) }),
  z.object({ kind: kind('native'), name, length: size.optional() }),
  z.object({ kind: kind('list'), element: columnType }),
  z.object({ kind: kind('map'), key: columnType, value: columnType }),
  z.object({ kind: kind('struct'), fields: z.array(z.object({ name, type: columnType })).min(1) }),
]);
// This fails to compile if a kind of type is missing above, since a manifest that had it could not be read back.
TEXT.kind satisfies z.output<typeof anyType>['kind'];

const column = z.object({
  name,
  type: columnType,
  declared: z.string().optional(),
  nullable: z.boolean(),
  collation: z.string().optional(),
  generated: z.string().optional(),
  isVirtual: z.boolean().optional(),
  identity: z.enum(['always', 'default', 'serial']).optional(),
  domain: z.object({ name, checks }).optional(),
  nullShare: z.number().min(0).max(1),
  distinct: z.int().min(0),
  meanWidth: z
    .number()
    .min(0)
    .max(2 ** 30)
    .optional(),
});
const stored = column.extend({ type: columnType.refine(isScalar, 'must be a scalar type'), field: name });

const manifest: z.ZodType<Manifest> = z.object({
  version: z.literal([FORMAT_VERSION, QUERIES_VERSION]),
  table: name,
  schema: name.optional(),
  system: z.enum(SYSTEMS),
  timeZone,
  rows: z.int().min(0).max(MOST_ROWS),
  secretFingerprint: z.string().regex(/^[0-9a-f]{16}$/),
  columns: z.array(
    z.discriminatedUnion('role', [
      column.extend({ role: z.literal('filler'), classes: classes.optional() }),
      stored.extend({ role: z.literal('kept'), verbatim: z.boolean().optional() }),
      stored
        .extend({
          role: z.literal('key'),
          equality: z.string(),
          digits: z.boolean().optional(),
          classes: classes.optional(),
          isGrouped: z.boolean().optional(),
          labelHashes: z.array(z.string().regex(/^\d{1,19}$/)).optional(),
        })
        .refine((key) => key.labelHashes?.length === labelsOf(key.type)?.length, 'needs one hash per label'),
    ]),
  ),
  structure: structure.optional(),
  comparisons: comparisons.optional(),
  queries: recordedQueries.optional(),
});

export function parseManifest(json: string, path: string): Manifest {
  const broken = (fault: string): InputError =>
    new InputError(
      `the manifest in ${path} is broken: ${fault}. Ask its owner to run keytwin profile again.`,
    );
  let data: unknown;
  try {
    data = JSON.parse(json);
  } catch {
    throw broken('it is not JSON');
  }
  // Each level of a nested type takes up to three levels of JSON, and the manifest around it takes a few more.
  if (isDeeperThan(4 * MOST_LEVELS, data)) throw broken(`it is nested more than ${MOST_LEVELS} levels deep`);
  const version = z.object({ version: z.number() }).safeParse(data).data?.version ?? 0;
  if (version > QUERIES_VERSION) {
    throw new InputError(
      `${path} has format version ${version}, and this keytwin reads up to ${QUERIES_VERSION}. Upgrade keytwin.`,
    );
  }
  const result = manifest.safeParse(data);
  if (!result.success) {
    const issue = result.error.issues[0];
    throw broken(`at ${issue?.path.join('.') || 'the top'}: ${issue?.message}`);
  }
  const excess = exceededLimit(result.data.table, result.data.columns);
  if (excess !== undefined) throw new InputError(`in ${path}, ${excess}`);
  const repeat =
    firstRepeat(result.data.columns.map((c) => c.name)) ??
    firstRepeat([
      FREQUENCY,
      ...[...storedColumns(result.data), ...classFields(result.data)].map((c) => c.field.toLowerCase()),
    ]);
  if (repeat !== undefined) throw broken(`it has two columns named ${quoted(repeat)}`);
  const mismatch = typeMismatchIn(result.data);
  if (mismatch !== undefined) throw broken(mismatch);
  return result.data;
}
