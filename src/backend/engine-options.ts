// The options that choose an engine and steer it. `profile`, `match`, `generate`, `verify` and `sql` share them.
import { z } from 'zod';
import { flag, oneOf, text, type ResourceOptions } from '../options/options.js';
import { ENGINES, type EngineName } from '../plan/expr.js';
import type { SinkOptions } from './sink.js';

export interface SparkOptions {
  /** Spark only: the cluster, such as `yarn`, `spark://host:7077` or `local[4]`. Default: Spark's own. */
  master?: string;
  /** Spark only: settings, each as `name=value`. */
  conf?: string[];
}

/** Which engine does the work on rows. */
export interface EngineChoice extends SparkOptions {
  /** Default: `duckdb`, which is embedded. */
  engine?: EngineName;
}

const SETTING = 'must be name=value, such as spark.executor.memory=8g';

export const engineChoice = {
  engine: oneOf(ENGINES).optional(),
  master: text.optional(),
  conf: z
    .array(z.string(SETTING).regex(/^[^\s=]+=/, SETTING), 'must be a list, each as name=value')
    .optional(),
} satisfies Record<keyof EngineChoice, z.ZodType>;

/** The engine's options in a command that writes tables. */
export interface EngineOptions extends EngineChoice {
  /** With Spark, a table of its catalog, as `db.table`. With another engine, the same as `outputBqTable`. */
  outputTable?: string;
  /** BigQuery only: gives the jobs that the run would start, and writes nothing. */
  dryRun?: boolean;
}

export const engineOptions = { ...engineChoice, outputTable: text.optional(), dryRun: flag.optional() };

export type RunOptions = EngineOptions & SinkOptions & ResourceOptions;

/** A job in BigQuery, with the most bytes that it scans. */
export interface PlannedJob {
  step: string;
  bytes: number;
}
