// Says how `keytwin sql` prints a script for BigQuery: each stage (an intermediate result) becomes a temporary table,
// and each twin a CREATE TABLE statement followed by INSERTs.
import { LIMITS } from '../client/limits.js';
import { nameOf } from '../client/names.js';
import { identifier } from '../sql/quote.js';
import type { RunOptions } from '../../../src/backend/engine-options.js';
import type { ScriptFormat } from '../../../src/backend/script.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { tableIn } from '../sink/destination.js';
import { openBigQueryHistograms } from './histograms.js';
import { twinLabels } from '../sink/labels.js';
import { splitOf, twinQuery } from './queries.js';
import { outputOf } from '../sink/twins.js';
import { bigQueryOutput } from './session.js';
import { refuseOptions } from '../../../src/options/options.js';

function fillStatements(create: string, table: string, selects: string[]): string[] {
  return selects.map(
    (select, index) => `${index === 0 ? `${create} AS` : `INSERT INTO ${table}`}\n${select}`,
  );
}

export function bigQueryScriptFormat(duckdb: DuckDb, options: RunOptions): ScriptFormat {
  const output = bigQueryOutput(options);
  if (!output) refuseOptions(options, ['shards'], 'splits the writing of a table, and no output is named');
  return {
    openHistograms: (given) => openBigQueryHistograms(duckdb, given, output && outputOf(output, 1)),
    settings: [],
    split: (plan) => (output ? splitOf(plan, options.shards ?? 1) : {}),
    select: twinQuery,
    stage({ relation, selects, slicedBy }) {
      const create = `CREATE TEMP TABLE ${relation}${slicedBy === undefined ? '' : ` CLUSTER BY ${slicedBy}`}`;
      return { create: fillStatements(create, relation, selects), drop: [`DROP TABLE ${relation}`] };
    },
    writer(tables) {
      // With no dataset there is no place for a table, and BigQuery keeps a query's result by itself.
      if (!output) return Promise.resolve(undefined);
      const named = outputOf(output, tables.length);
      return Promise.resolve((plan, queries) => {
        const projectId = named.projectId ?? options.project;
        const ref = { ...named, projectId, tableId: tableIn(named, plan) };
        const table = identifier(nameOf(ref));
        const labels = Object.entries(twinLabels(ref, plan.rows)).map(
          ([key, value]) => `('${key}', '${value}')`,
        );
        const selects = queries.map((query) => twinQuery(plan, query));
        const create = `CREATE TABLE ${table} OPTIONS (labels = [${labels.join(', ')}])`;
        return fillStatements(create, table, selects);
      });
    },
    maxBytes: LIMITS.queryCharacters,
  };
}
