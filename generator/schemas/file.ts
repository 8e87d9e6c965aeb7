// Reads a schema that is given as text, for `--schema-file` and `--ddl`. It tells SQL, an Avro schema and a BigQuery
// JSON schema apart, and hands the text to the matching parser.
import { basename } from 'node:path';
import type { CloudOptions } from '../../src/options/cloud.js';
import { codeOf, InputError } from '../../src/errors/input-error.js';
import { parseJson, readDocument } from '../../src/readers/document.js';
import { NO_STRUCTURE } from '../../src/schema/structure.js';
import type { System } from '../../src/schema/types.js';
import { MOST_FIELDS, MOST_LEVELS, TOO_DEEP, TOO_WIDE } from '../../src/schema/limits.js';
import { checkFields } from './fields.js';
import type { FoundSchemas, SchemaColumn, UnboundedTable } from '../../src/schema/table-schema.js';
import { readSql } from './sql/script.js';
import { backendNamed } from '../../src/backend/lookup.js';

/** One level of an Avro record takes four levels of JSON: a field, a union, a record and its list of fields. */
const MAX_JSON_LEVELS = 4 * MOST_LEVELS + 16;

/** Checks the size breadth-first, so that no recursive function ever sees a document that would overflow its stack. */
function checkSize(document: unknown, fail: (error: string) => never): void {
  const isNode = (value: unknown): value is object => typeof value === 'object' && value !== null;
  let fields = 0;
  for (let level = 0, nodes = [document].filter(isNode); nodes.length > 0; level++) {
    if (level > MAX_JSON_LEVELS) fail(`a field ${TOO_DEEP}`);
    // Avro's named types are counted too, and there may be one for each field.
    fields += nodes.filter((node) => 'name' in node).length;
    if (fields > 2 * MOST_FIELDS + 1) fail(`the table ${TOO_WIDE}`);
    nodes = nodes.flatMap((node) => Object.values(node).filter(isNode));
  }
}

/** `source` names the text in errors. `table` is the name to use if the schema does not name its table. */
export async function readSchemaText(text: string, source: string, table: string): Promise<FoundSchemas> {
  if (text.trim() === '') throw new InputError(`${source} is empty. Give a schema with at least one column.`);
  // JSON after a comment or in a Markdown fence is still meant as JSON, so it gets a JSON error and not a SQL one.
  if (!/^\s*([[{]|\/\/|```json)/.test(text)) return readSql(text, source, table);
  const fail = (error: string): never => {
    throw new InputError(`${source}: ${error}`);
  };
  const tableOf = (system: System, columns: SchemaColumn[]): UnboundedTable[] => {
    checkFields(columns, fail);
    return [{ table, system, columns, structure: NO_STRUCTURE }];
  };
  const document = parseJson(text, source);
  checkSize(document, fail);
  if ((document as { type?: unknown } | null)?.type !== 'record')
    return {
      tables: tableOf('bigquery', await backendNamed('bigquery').parseSchema(document, source)),
      notices: [],
    };
  const { columns, notices } = (await import('./avro.js')).avroColumns(document, source, fail);
  return { tables: tableOf('file', columns), notices, isAvro: notices.length === 0 };
}

export async function readSchemaAt(location: string, options: CloudOptions): Promise<FoundSchemas> {
  const text = await readDocument(location, options).catch((error: unknown) => {
    if (!['ERR_STRING_TOO_LONG', 'ERR_FS_FILE_TOO_LARGE'].includes(codeOf(error) ?? '')) throw error;
    throw new InputError(`${location} is too large for a schema. Dump it without its rows.`);
  });
  return readSchemaText(text, location, basename(location).replace(/(?<=.)\..*/s, ''));
}
