// What the stand-in's copy, load and query jobs do. Each gives its statistics, or throws its error result.
import { writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { readAvro } from '../avro.js';
import { invalid, keyOf, Refusal, shapeOf } from './catalog.js';
import { toRows } from './values.js';

const once = (rows) => rows.map((row) => [row, 1]);
const arrangement = ({ resource: { timePartitioning: time, rangePartitioning, clustering } }) =>
  JSON.stringify([time?.type, time?.field, rangePartitioning, clustering]);

export function copy({ catalog }, given, location) {
  const names = given.sourceTables.map(keyOf);
  if (names.length > 1200) throw invalid('Too many source tables');
  // The documentation does not say that either is allowed.
  if (new Set([...names, keyOf(given.destinationTable)]).size <= names.length)
    throw invalid('A table is named twice');
  const sources = given.sourceTables.map((ref) => catalog.table(ref, location));
  const [first] = sources;
  if (
    sources.some(
      (table) => table.resource.type !== 'TABLE' || shapeOf(table.fields) !== shapeOf(first.fields),
    )
  )
    throw invalid('The sources must be tables with one schema');
  if (
    [...sources, catalog.tables.get(keyOf(given.destinationTable)) ?? first].some(
      (table) => arrangement(table) !== arrangement(first),
    )
  )
    throw invalid('Incompatible table partitioning specification');
  if (new Set(sources.map(({ resource }) => JSON.stringify(resource.resourceTags))).size > 1)
    throw invalid('All source tables must have identical tags');
  const destination = catalog.tables.get(keyOf(given.destinationTable));
  const joined =
    destination?.count > 0 && given.writeDisposition === 'WRITE_APPEND' ? [...sources, destination] : sources;
  if (new Set(joined.map(({ physicalSchema }) => physicalSchema)).size > 1)
    throw invalid('Maximum limit on diverging physical schemas reached');
  const { schema, timePartitioning, rangePartitioning, clustering } = first.resource;
  const table = catalog.commit(
    { writeDisposition: 'WRITE_EMPTY', ...given },
    location,
    { schema, timePartitioning, rangePartitioning, clustering },
    sources.flatMap((table) => [...table.rows]),
    'copy',
  );
  table.physicalSchema = first.physicalSchema;
  return {};
}

function untyped(value) {
  if (typeof value === 'string') return value.slice(value.indexOf(':') + 1);
  if (Array.isArray(value)) return value.map(untyped);
  return value && Object.fromEntries(Object.entries(value).map(([key, item]) => [key, untyped(item)]));
}

async function recordsIn({ scratchFile }, content, given, fields) {
  if (given.sourceFormat === 'AVRO') {
    if (!given.useAvroLogicalTypes) throw invalid('Field has changed type from DATE to INTEGER');
    writeFileSync(scratchFile, content);
    return (await readAvro(scratchFile)).rows.map(untyped);
  }
  const text = (content[0] === 0x1f ? gunzipSync(content) : content).toString();
  if (given.sourceFormat === 'CSV') {
    return parse(text, { delimiter: given.fieldDelimiter, from: 1 + (given.skipLeadingRows ?? 0) }).map(
      (cells) =>
        cells.length > fields.length
          ? new Error(`Too many values in line: ${cells}`)
          : Object.fromEntries(fields.map(({ name }, index) => [name, cells[index] || null])),
    );
  }
  if (given.sourceFormat !== 'NEWLINE_DELIMITED_JSON')
    throw invalid(`the stand-in does not parse ${given.sourceFormat}`);
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => {
      try {
        return JSON.parse(line);
      } catch {
        return new Error('JSON parsing error');
      }
    });
}

async function sourceOf({ files, storage }, uri) {
  if (files.has(uri)) return files.get(uri);
  const [, bucket, name] = /^gs:\/\/([^/]+)\/(.*)$/s.exec(uri);
  const reply = await fetch(`${storage}/storage/v1/b/${bucket}/o/${encodeURIComponent(name)}?alt=media`);
  if (!reply.ok) throw new Refusal(404, 'notFound', `Not found: URI ${uri}`);
  const content = Buffer.from(await reply.arrayBuffer());
  return { bytes: content.length, content };
}

/** The columns that a job fills from Hive folders, and their values for each URI. Escapes and NULL are read as Hive reads them. */
function hiveFolders({ hivePartitioningOptions: options, sourceUris = [] }) {
  if (!options) return { keys: [], values: [] };
  const [root, ...levels] = options.sourceUriPrefix.split('/{');
  const keys = levels.map((level) => ({ .../^(?<name>\w+):(?<type>\w+)\}$/.exec(level).groups }));
  if (options.mode !== 'CUSTOM' || keys.length > 10)
    throw invalid('the stand-in takes up to ten CUSTOM keys');
  const values = sourceUris.map((uri) => {
    const pairs = uri
      .slice(root.length + 1)
      .split('/')
      .slice(0, -1)
      .map((folder) => folder.split('='));
    if (
      !uri.startsWith(`${root}/`) ||
      pairs.map(([key]) => key).join() !== keys.map(({ name }) => name).join()
    )
      throw invalid('Partition keys should be invariant from table creation across all partitions');
    return Object.fromEntries(
      pairs.map(([key, value]) => [
        key,
        value === '__HIVE_DEFAULT_PARTITION__' ? null : decodeURIComponent(value),
      ]),
    );
  });
  return { keys, values };
}

export async function load(standIn, given, location, upload) {
  const { catalog, zetasql } = standIn;
  const uris = given.sourceUris ?? [];
  if (uris.length > 10_000) throw invalid(`Too many sources provided: ${uris.length}. Limit is 10000.`);
  if (new Set(uris.map((uri) => uri.endsWith('.gz'))).size > 1)
    throw invalid('Cannot load compressed and uncompressed files together');
  const sources = upload
    ? [{ bytes: upload.length, content: upload }]
    : await Promise.all(uris.map((uri) => sourceOf(standIn, uri)));
  if (sources.reduce((sum, { bytes }) => sum + bytes, 0) > 15e12)
    throw invalid('Total data size exceeds the limit for a load job');
  if (given.allowQuotedNewlines && sources.some(({ bytes }) => bytes > 2 ** 32))
    throw invalid(
      'Input CSV files are not splittable and at least one of the files is larger than the maximum allowed size.',
    );

  const existing = catalog.tables.get(keyOf(given.destinationTable));
  let fields = given.schema?.fields ?? existing?.fields ?? [];
  const records = [];
  for (const source of sources)
    records.push(source.records ?? (await recordsIn(standIn, source.content, given, fields)));
  if (fields.length === 0 && !given.autodetect) throw invalid('No schema specified on job or table.');
  if (fields.length === 0)
    fields = Object.entries(records.flat()[0]).map(([name, value]) => ({
      name,
      type: typeof value === 'number' ? 'INTEGER' : 'STRING',
    }));
  const { keys, values } = hiveFolders(given);
  for (const { name } of keys)
    if (fields.some((field) => field.name === name) || records.flat().some((record) => name in record))
      throw invalid(
        `Failed to add partition key ${name} to schema, because another column with the same name was already present.`,
      );
  fields = [...fields, ...keys];
  // A job's columns meet those of the table by name.
  if (existing?.fields.length === fields.length)
    fields = existing.fields.map(
      ({ name }, index) => fields.find((field) => field.name === name) ?? fields[index],
    );
  for (const [index, folder] of values.entries())
    records[index] = records[index].map((record) =>
      record instanceof Error ? record : { ...record, ...folder },
    );
  const { timePartitioning } = existing?.resource ?? given;
  const partitions = new Set(
    records.flat().map((record) => String(record[timePartitioning?.field]).slice(0, 10)),
  ).size;
  if (partitions > 4000)
    throw invalid(
      `Too many partitions produced by query, allowed 4000, query produces at least ${partitions} partitions`,
    );

  const { rows, errors } = await toRows(zetasql, fields, records.flat());
  if (errors.length > (given.maxBadRecords ?? 0))
    throw invalid(`Error while reading data, too many errors: ${errors[0]}`);
  catalog.commit(
    { writeDisposition: 'WRITE_APPEND', ...given },
    location,
    { schema: { fields }, timePartitioning },
    once(rows),
  );
  return {
    statistics: { load: { outputRows: String(rows.length), badRecords: String(errors.length) } },
    errors,
  };
}

/** Every node under `tree` that has the given key. */
function nodesIn(tree, key) {
  if (typeof tree !== 'object' || tree === null || Buffer.isBuffer(tree)) return [];
  return [
    ...(key in tree ? [tree[key]] : []),
    ...Object.values(tree).flatMap((child) => nodesIn(child, key)),
  ];
}

/** Has ZetaSQL analyze a statement, as BigQuery does for a dry run. */
export async function analyze(standIn, { query: sql, useLegacySql, queryParameters = [] }, location) {
  const { catalog, zetasql } = standIn;
  if (useLegacySql !== false) throw invalid('Legacy SQL is the default');
  if (sql.length > 1024 * 1024) throw invalid('The query is too large');
  const parameters = Object.fromEntries(
    queryParameters.map(({ name, parameterValue }) => [name, parameterValue.value]),
  );
  const tables = Object.fromEntries([...catalog.tables].filter(([name]) => sql.includes(name)));
  const tree = await zetasql
    .analyze(
      sql,
      Object.fromEntries(Object.entries(tables).map(([name, { fields }]) => [name, { fields }])),
      parameters,
    )
    .catch((error) => {
      throw new Refusal(400, 'invalidQuery', error.details || error.message);
    });
  standIn.statements.push(sql);
  let bytes = 0;
  for (const [name, table] of Object.entries(tables)) {
    const { requirePartitionFilter, timePartitioning, tableReference } = table.resource;
    catalog.dataset(tableReference, location);
    if (requirePartitionFilter && !new RegExp(`WHERE .*\\b${timePartitioning.field}\`? *[<>=]`).test(sql)) {
      throw new Refusal(
        400,
        'invalidQuery',
        `Cannot query over table '${name}' without a filter over column(s) '${timePartitioning.field}' that can be used for partition elimination`,
      );
    }
    const read = nodesIn(tree, 'columnList')
      .flat()
      .filter((column) => column.tableName === name);
    bytes += table.bytes(new Set(read.map((column) => column.name)));
  }
  const statementType = nodesIn(tree, 'resolvedInsertStmtNode').length > 0 ? 'INSERT' : 'SELECT';
  return { tables, parameters, statistics: { totalBytesProcessed: String(bytes), query: { statementType } } };
}

export async function query(standIn, given, location) {
  const { catalog, zetasql } = standIn;
  const { tables, parameters, statistics } = await analyze(standIn, given, location);
  if (Number(statistics.totalBytesProcessed) > Number(given.maximumBytesBilled ?? Infinity))
    throw new Refusal(
      400,
      'bytesBilledLimitExceeded',
      `Query exceeded limit for bytes billed: ${given.maximumBytesBilled}.`,
    );

  // The evaluator has no APPROX functions, and inserts only where there is a primary key.
  const [, target, sql] = /^(?:INSERT INTO `([^`]+)` \(.*?\)\n)?(.*)$/s.exec(
    given.query.replaceAll('APPROX_COUNT_DISTINCT(', 'COUNT(DISTINCT '),
  );
  const content = Object.entries(tables).map(([name, table]) => [
    name,
    { fields: table.fields, rows: table.expanded() },
  ]);
  const { fields, rows } = await zetasql
    .evaluate(sql, Object.fromEntries(content), parameters)
    .catch((error) => {
      throw new Refusal(400, 'invalidQuery', error.details || error.message);
    });
  if (target && standIn.isSandbox)
    throw new Refusal(
      403,
      'billingNotEnabled',
      'Billing has not been enabled for this project. DML queries are not allowed in the free tier.',
    );
  if (target) {
    const { resource } = tables[target];
    catalog.commit({ destinationTable: resource.tableReference }, location, resource, once(rows), 'dml');
  }
  if (given.destinationTable)
    catalog.commit(
      { writeDisposition: 'WRITE_EMPTY', ...given },
      location,
      { schema: { fields } },
      once(rows),
    );
  return { statistics, result: { fields, rows } };
}
