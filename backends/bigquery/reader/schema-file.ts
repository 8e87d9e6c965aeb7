// Parses and validates a BigQuery JSON schema, as `bq show --schema` prints it, and turns its fields into keytwin's
// columns. It also finds the schema for a histogram of Google's dataflow-data-generator, which has no manifest.
import { z } from 'zod';
import type { CloudOptions } from '../../../src/options/cloud.js';
import { InputError } from '../../../src/errors/input-error.js';
import { quoted, suggestion } from '../../../src/errors/wording.js';
import { TYPE_NAMES, typeOf, type Field, fieldsOf, fromBigQuery } from '../types.js';
import { firstRepeat } from '../../../src/schema/columns.js';
import { readJson } from '../../../src/readers/document.js';
import { listOf, structOf } from '../../../generator/schemas/parts.js';
import type { SchemaPart, SchemaColumn } from '../../../src/schema/table-schema.js';
import type { Column } from '../../../src/schema/types.js';
import type { HistogramRelation } from '../../../src/backend/source.js';
import type { HistogramOptions } from '../../../src/options/histogram.js';
import { parseTable } from '../client/names.js';

const MODES = ['NULLABLE', 'REQUIRED', 'REPEATED'];

const word = z.string().trim().toUpperCase();
const size = z.union([z.int().min(0).transform(String), z.string().regex(/^\d+$/)]).optional();

/** Unknown members are kept, so that a table that is created from the file gets its policy tags and defaults too. */
const shape = z.looseObject({
  name: z.string().trim().min(1),
  type: word,
  mode: word.optional(),
  description: z.string().optional(),
  maxLength: size,
  precision: size,
  scale: size,
  collation: z.string().optional(),
  rangeElementType: z.object({ type: word.pipe(z.enum(['DATE', 'DATETIME', 'TIMESTAMP'])) }).optional(),
  fields: z.array(z.unknown()).optional(),
});

function parseFields(list: unknown[], parent: string, fail: (cause: string) => never): Field[] {
  const fields = list.map((item, index): Field => {
    // The Python client writes null for what a field lacks.
    const given = Object.fromEntries(Object.entries(item ?? {}).filter(([, value]) => value !== null));
    const { data, error } = shape.safeParse(given);
    if (!data)
      return fail(`field ${parent}${index + 1} needs a valid "${String(error.issues[0]?.path[0])}".`);
    const { fields: inner = [], ...field } = data;
    const [name, type] = [quoted(parent + field.name), typeOf(field)];
    if (!TYPE_NAMES.includes(type))
      fail(`${name} has the type ${quoted(field.type)}. ${suggestion(type, TYPE_NAMES)}`);
    if (field.mode && !MODES.includes(field.mode))
      fail(`${name} has the mode ${quoted(field.mode)}. ${suggestion(field.mode, MODES)}`);
    if (type === 'RANGE' && !field.rangeElementType) fail(`${name} is a RANGE. Give its "rangeElementType".`);
    if (
      field.precision &&
      !(Number(field.precision) >= Math.max(1, Number(field.scale ?? 0)) && Number(field.precision) <= 76)
    )
      fail(`${name} has an impossible precision. Make it at least its scale, and at most 76.`);
    const clean = { ...field, mode: field.mode || undefined };
    if (type !== 'STRUCT') return clean;
    if (inner.length === 0) fail(`${name} is a record. Give its "fields".`);
    return { ...clean, fields: parseFields(inner, `${parent}${field.name}.`, fail) };
  });
  const twice = firstRepeat(fields.map(({ name }) => name.toLowerCase()));
  return twice === undefined
    ? fields
    : fail(`it has two fields named ${quoted(parent + twice)}. Rename one.`);
}

const list = z.array(z.unknown()).min(1);
const layouts = z.union([
  list,
  z.object({ fields: list }).transform(({ fields }) => fields),
  z.object({ schema: z.object({ fields: list }) }).transform(({ schema }) => schema.fields),
]);

/** A bare list of fields, `{"fields": […]}`, or all that `bq show --format=json` prints. */
export function parseSchemaFile(document: unknown, location: string): Field[] {
  const fail = (cause: string): never => {
    throw new InputError(`${location} is not a BigQuery schema: ${cause}`);
  };
  const fields = layouts.safeParse(document).data;
  return parseFields(fields ?? fail('it has no list of fields. Make one with bq show --schema.'), '', fail);
}

export async function readSchemaFile(location: string, options: CloudOptions): Promise<Field[]> {
  return parseSchemaFile(await readJson(location, options), location);
}

/** A field as a column, with the description and the mode of each field nested in it. */
export function bigQueryColumn(field: Field): SchemaColumn {
  const column = fromBigQuery(field);
  const type = column.type.kind === 'list' ? column.type.element : column.type;
  const element: SchemaPart =
    type.kind === 'struct' ? structOf((field.fields ?? []).map(bigQueryColumn)) : { type, nullable: true };
  return {
    ...(column.type.kind === 'list' ? listOf({ ...element, nullable: false }) : element),
    ...column,
    ...(field.description && { description: field.description }),
  };
}

export function schemaColumns(document: unknown, location: string): SchemaColumn[] {
  return parseSchemaFile(document, location).map(bigQueryColumn);
}

/** Users of Google's dataflow-data-generator give a string's length as `VARCHAR(36)` in the field's description. */
function dataflowColumn(field: Field): Column {
  const length = /\bVARCHAR\(([1-9]\d{0,8})\)/i.exec(field.description ?? '')?.[1];
  return fromBigQuery({ ...field, maxLength: field.maxLength ?? length });
}

export async function dataflowSchema(
  { name, table }: HistogramRelation,
  options: HistogramOptions,
): Promise<{ table: string; columns: Column[] }> {
  const { schemaFile, inputTable } = options;
  if (schemaFile !== undefined)
    return { table, columns: (await readSchemaFile(schemaFile, options)).map(dataflowColumn) };
  if (inputTable === undefined)
    throw new InputError(
      `${name} is not a keytwin histogram, since it has no manifest. If Google's dataflow-data-generator made it, ` +
        "give its table's schema with --schema-file or --input-table.",
    );
  const named = parseTable(inputTable);
  const api = await (await import('../client/client.js')).connectBigQuery(options, { reads: named });
  return { table: named.tableId, columns: fieldsOf(await api.table(api.resolve(named))).map(dataflowColumn) };
}
