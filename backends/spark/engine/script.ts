// Says how `keytwin sql` prints a script for Spark: the settings that it starts with, and the statements that store
// each stage (an intermediate result) and write each twin to the catalog or to a folder.
import type { RunOptions } from '../../../src/backend/engine-options.js';
import type { ScriptFormat } from '../../../src/backend/script.js';
import type { RowQuery } from '../../../src/dialect/row-queries.js';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { catalogParts } from '../client/locations.js';
import { SESSION_SETTINGS, setStatements } from '../client/settings.js';
import type { HistogramOptions } from '../../../src/options/histogram.js';
import { catalogName, parquetRelation } from '../reader/histograms.js';
import { refuseOptions } from '../../../src/options/options.js';
import { catalogTables } from '../sink/catalog.js';
import { plainQuery, writeSettingStatements, sparkEncoding } from '../sink/encoding.js';
import { folderOf } from '../../../src/sinks/table-names.js';
import { needsSparkToRead, openSparkHistograms } from './histograms.js';
import { lazySession } from '../sink/session.js';
import { folderStatements, stageStatements, tableStatement } from '../sink/statements.js';
import { folderFormat } from '../sink/url.js';
import { sparkOutput } from './session.js';
import { tasksFor } from '../sink/writer.js';
import { fullName } from '../../../src/schema/types.js';
import { digestOf } from '../../../src/disk/digest.js';

export function sparkScriptFormat(duckdb: DuckDb, options: RunOptions & HistogramOptions): ScriptFormat {
  const output = sparkOutput(options);
  // Spark is started only to read the manifests of histograms in its catalog or at a URL.
  if (!needsSparkToRead(options))
    refuseOptions(options, ['master', 'conf'], 'is for the session that runs the script');
  const { spark, close } = lazySession(options);
  // This digest goes into the names of the stages, so that two scripts do not use the same tables.
  const { histogram, histogramTable } = options;
  const run = digestOf(histogram, histogramTable, output, options.outputTable);
  return {
    openHistograms: (given) => openSparkHistograms(duckdb, spark, given),
    file: parquetRelation,
    settings: [...setStatements(SESSION_SETTINGS), ...writeSettingStatements({})],
    needs: 'It needs spark.sql.session.timeZone=UTC and spark.sql.constraintPropagation.enabled=false.',
    split: (plan) => ({ tasks: tasksFor(plan, options) }),
    select: plainQuery,
    stage: (stage) => stageStatements(stage, { database: [], run }),
    async writer(tables) {
      if (output === undefined || catalogParts(output)) {
        const names = catalogTables(options, options.outputTable, tables);
        return (plan, queries) => {
          const name = names[tables.findLastIndex((table) => fullName(table) === fullName(plan))] ?? [];
          const twin = { name, rows: plan.rows };
          return queries.map((query) => tableStatement(catalogName(name), plainQuery(plan, query), twin));
        };
      }
      const format = await folderFormat(options);
      return async (plan, queries, notices) => {
        const { using, query } = await sparkEncoding(plan, format, notices);
        const folder = folderOf(output, plan);
        const table = `keytwin_partial_${digestOf(folder)}`;
        return folderStatements(folder, using, query(queries[0] as RowQuery), table);
      };
    },
    close,
  };
}
