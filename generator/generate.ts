// The `generate` command and library function. It finds the tables in a spec or schema, opens the sink, plans
// the tables and writes them, or returns a preview, the inferred spec or an explanation instead.

import type { z } from 'zod';
import { engineOptions, type EngineOptions, type PlannedJob } from '../src/backend/engine-options.js';
import type { OpenSession } from '../src/backend/engine.js';
import { formatNamed } from '../src/disk/formats.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { withSession } from '../src/engines/session.js';
import {
  checkOptions,
  resourceOptions,
  flag,
  refuseOptions,
  wholeNumber,
  type ResourceOptions,
} from '../src/options/options.js';
import type { Plan } from '../src/plan/plan.js';
import { fullName } from '../src/schema/types.js';
import { sinkOptions, type SinkOptions, type Written } from '../src/backend/sink.js';
import type { ColumnRule } from './explain.js';
import { rowOptions, type RowOptions } from './options.js';
import { refuseUnpinned } from './pinning.js';
import { planSpec } from './plans.js';
import { recordsOf } from './records.js';
import { findTables } from './find-tables.js';
import { attributeError } from './trials.js';

export interface GenerateOptions extends RowOptions, SinkOptions, ResourceOptions, EngineOptions {
  /** Returns this many rows of each table as text, and writes nothing. */
  preview?: number;
  /** Returns a spec that makes the same rows as the schema and flags do, and writes nothing. */
  printSpec?: boolean;
  /** Returns the rule of each column. With it, an output is optional. */
  explain?: boolean;
}

export interface GenerateResult {
  tables: Written[];
  /** The seed that the run used, whether it was given or drawn at random. */
  seed: number;
  notices: string[];
  preview?: { table: string; columns: string[]; rows: (string | null)[][] }[];
  /** With `printSpec`: the spec, as YAML. */
  spec?: string;
  rules?: ColumnRule[];
  /** With BigQuery as the engine: the jobs that make the tables. */
  jobs?: PlannedJob[];
}

const OPTIONS = {
  ...resourceOptions,
  ...sinkOptions,
  ...engineOptions,
  ...rowOptions,
  preview: wholeNumber(1, 10_000).optional(),
  printSpec: flag.optional(),
  explain: flag.optional(),
} satisfies Record<keyof GenerateOptions, z.ZodType>;

async function previewOf(duckdb: DuckDb, plans: Plan[], count: number): Promise<GenerateResult['preview']> {
  const previews: GenerateResult['preview'] = [];
  for (const plan of plans) {
    const columns = plan.columns.map(({ name }) => name);
    const rows: (string | null)[][] = [];
    for await (const records of recordsOf(duckdb, plan, { start: 0, end: Math.min(count, plan.rows) }, true))
      rows.push(...records.map((record) => columns.map((name) => record[name] as string | null)));
    previews.push({ table: fullName(plan), columns, rows });
  }
  return previews;
}

export async function generate(given: GenerateOptions, open?: OpenSession): Promise<GenerateResult> {
  checkOptions(OPTIONS, given);
  const { preview, printSpec, explain, spec, schemaFile, ddl, inputTable, schemaFrom, avroSchemaFile } =
    given;
  if (printSpec) refuseOptions(given, ['spec', 'preview', 'explain'], 'conflicts with --print-spec');
  // With no other input, the Avro schema for the output also serves as the schema to generate from.
  const options =
    (spec ?? schemaFile ?? ddl ?? inputTable ?? schemaFrom) === undefined
      ? { ...given, schemaFile: avroSchemaFile }
      : given;
  const hasOutput =
    (options.output ?? options.outputPrefix ?? options.outputBqTable ?? options.outputTable) !== undefined;
  const isWriting = preview === undefined && !printSpec && (hasOutput || !explain);

  return withSession(options, open, async (duckdb, session) => {
    const found = await findTables(duckdb, options);
    const followsSchema =
      found.isAvro &&
      (options.format ?? formatNamed(options.output ?? '')) === 'avro' &&
      !options.primaryKeyCols;
    const output = { ...options, avroSchemaFile: avroSchemaFile ?? (followsSchema ? schemaFile : undefined) };
    const sink = isWriting ? await session.openSink(output, found.tables, found.tablesRead) : undefined;
    try {
      const source = await found.describe((table) => sink?.boundsOf?.(table));
      const names = found.tables.map(fullName);
      const { plans, seed, notices, risks } = await planSpec(duckdb, source, names, options);
      if (options.shard !== undefined) refuseUnpinned([...source.notices, ...notices]);
      const making = async (): Promise<Pick<GenerateResult, 'tables' | 'preview'>> => ({
        tables: (await sink?.write(plans)) ?? [],
        ...(preview !== undefined && { preview: await previewOf(duckdb, plans, preview) }),
      });
      const made = await making().catch((error: unknown) => {
        throw attributeError(error, risks);
      });
      const unwritten =
        hasOutput && !isWriting
          ? [`Nothing is written with ${printSpec ? '--print-spec' : '--preview'}.`]
          : [];
      return {
        ...made,
        seed,
        notices: [...source.notices, ...notices, ...(sink?.notices ?? []), ...unwritten],
        ...(sink && session.jobs && { jobs: session.jobs }),
        ...(printSpec && { spec: (await import('./spec/yaml.js')).printSpec(source.spec) }),
        ...(explain && { rules: (await import('./explain.js')).explain(source, plans) }),
      };
    } finally {
      await sink?.close();
    }
  });
}
