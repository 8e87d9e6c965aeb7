// ZetaSQL is the front end that BigQuery itself is built on. This calls its analyzer and its reference evaluator.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { TOOLS, ZETASQL } from '../tools.js';

/** Only features that BigQuery has, so that SQL which needs another fails here too. */
const LANGUAGE = {
  productMode: 'PRODUCT_EXTERNAL',
  nameResolutionMode: 'NAME_RESOLUTION_DEFAULT',
  supportedStatementKinds: ['RESOLVED_QUERY_STMT', 'RESOLVED_INSERT_STMT'],
  reservedKeywords: ['QUALIFY'],
  enabledLanguageFeatures:
    `ANALYTIC_FUNCTIONS NUMERIC_TYPE BIGNUMERIC_TYPE GEOGRAPHY JSON_TYPE INTERVAL_TYPE RANGE_TYPE
    V_1_1_WITH_ON_SUBQUERY V_1_1_ORDER_BY_IN_AGGREGATE V_1_2_CIVIL_TIME V_1_2_SAFE_FUNCTION_CALL V_1_3_DATE_TIME_CONSTRUCTORS
    V_1_3_ADDITIONAL_STRING_FUNCTIONS V_1_3_EXTENDED_DATE_TIME_SIGNATURES V_1_3_ANNOTATION_FRAMEWORK V_1_3_COLLATION_SUPPORT
    NAMED_ARGUMENTS JSON_VALUE_EXTRACTION_FUNCTIONS V_1_3_IS_DISTINCT V_1_3_DECIMAL_ALIAS`
      .split(/\s+/)
      .map((name) => `FEATURE_${name}`),
};

const SYNONYMS = { INTEGER: 'INT64', FLOAT: 'FLOAT64', BOOLEAN: 'BOOL', RECORD: 'STRUCT' };
export const sqlType = ({ type }) => SYNONYMS[type] ?? type;

/** The evaluator has no values of these types, so they are held as text. The analyzer sees them as they are. */
export const HELD_AS_TEXT = ['GEOGRAPHY', 'RANGE'];

function typeProto(field, isEvaluated) {
  if (field.mode === 'REPEATED')
    return {
      typeKind: 'TYPE_ARRAY',
      arrayType: { elementType: typeProto({ ...field, mode: undefined }, isEvaluated) },
    };
  const name = isEvaluated && HELD_AS_TEXT.includes(field.type) ? 'STRING' : sqlType(field);
  return {
    typeKind: `TYPE_${name === 'FLOAT64' ? 'DOUBLE' : name}`,
    structType:
      name === 'STRUCT'
        ? { field: field.fields.map((f) => ({ fieldName: f.name, fieldType: typeProto(f, isEvaluated) })) }
        : undefined,
    rangeType: name === 'RANGE' ? { elementType: typeProto(field.rangeElementType) } : undefined,
  };
}

function fieldOf({ name, type }, index) {
  const kind = type.typeKind.slice('TYPE_'.length);
  return {
    name: /^[^$]/.test(name ?? '') ? name : `f${index}_`,
    type: { INT64: 'INTEGER', DOUBLE: 'FLOAT', BOOL: 'BOOLEAN' }[kind] ?? kind,
  };
}

export function connectZetasql(address) {
  const require = createRequire(join(TOOLS, 'package.json'));
  const grpc = require('@grpc/grpc-js');
  // The analyzer's tree for a plan is far deeper than the default of 100.
  const protobuf = require('protobufjs');
  protobuf.util.recursionLimit = protobuf.Reader.recursionLimit = 2000;
  const protos = require('@grpc/proto-loader').loadSync('local_service.proto', {
    includeDirs: [join(ZETASQL, 'protos')],
    longs: String,
    enums: String,
  });
  const { ZetaSqlLocalService } = grpc.loadPackageDefinition(protos).zetasql.local_service;
  const client = new ZetaSqlLocalService(address, grpc.credentials.createInsecure(), {
    'grpc.max_receive_message_length': -1,
  });

  /** `tables` maps each name to its fields and its rows of values. */
  function call(method, request, tables, parameters) {
    const isEvaluated = method !== 'Analyze';
    const table = Object.entries(tables).map(([name, { fields }], index) => ({
      name,
      serializationId: index + 1,
      column: fields.map((field) => ({
        name: field.name,
        type: typeProto(field, isEvaluated),
        isPseudoColumn: field.isPseudo,
      })),
    }));
    return promisify(client[method].bind(client))({
      ...request,
      options: {
        languageOptions: LANGUAGE,
        defaultTimezone: 'UTC',
        pruneUnusedColumns: true,
        queryParameters: Object.keys(parameters).map((name) => ({ name, type: { typeKind: 'TYPE_STRING' } })),
      },
      simpleCatalog: { name: 'stand-in', table, builtinFunctionOptions: { languageOptions: LANGUAGE } },
      params: Object.entries(parameters).map(([name, stringValue]) => ({ name, value: { stringValue } })),
      tableContent: Object.fromEntries(
        Object.entries(tables).map(([name, { rows = [] }]) => [
          name,
          { tableData: { row: rows.map((cell) => ({ cell })) } },
        ]),
      ),
    });
  }

  return {
    analyze: async (sqlStatement, tables, parameters = {}) =>
      (await call('Analyze', { sqlStatement }, tables, parameters)).resolvedStatement,
    async evaluate(sql, tables, parameters = {}) {
      const { content, prepared } = await call('EvaluateQuery', { sql }, tables, parameters);
      return {
        fields: prepared.columns.map(fieldOf),
        rows: (content.tableData?.row ?? []).map(({ cell }) => cell),
      };
    },
  };
}
