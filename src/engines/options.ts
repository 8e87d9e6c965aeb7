import { z } from 'zod';
import { InputError } from '../errors/input-error.js';
import { oneOf, refuseOptions, text } from '../options/options.js';
import { ENGINES, type EngineName } from '../plan/expr.js';
import { FIXED_SETTINGS } from '../../backends/spark/client/settings.js';

export interface SparkOptions {
  /** Spark only: the cluster, such as `yarn`, `spark://host:7077` or `local[4]`. Default: Spark's own. */
  master?: string;
  /** Spark only: settings, each as `name=value`. */
  conf?: string[];
}

/** Where the work on rows is done. */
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

export function settingsOf({ conf = [] }: SparkOptions): Map<string, string> {
  return new Map(conf.map((one) => [one.slice(0, one.indexOf('=')), one.slice(one.indexOf('=') + 1)]));
}

/** Checks the options of `engineChoice` together, once each has been checked alone. */
export function chosenEngine(options: EngineChoice): EngineName {
  const { engine = 'duckdb' } = options;
  if (engine !== 'spark') refuseOptions(options, ['master', 'conf'], 'is for --engine spark');
  for (const [name, value] of settingsOf(options)) {
    const fixed = FIXED_SETTINGS.get(name);
    if (!name.startsWith('spark.'))
      throw new InputError(
        `Spark ignores --conf ${name}, since its settings start with "spark.". Hadoop's start with "spark.hadoop.".`,
      );
    if (fixed !== undefined && fixed.toLowerCase() !== value.toLowerCase())
      throw new InputError(`keytwin needs ${name}=${fixed}. Leave that --conf out.`);
  }
  return engine;
}
