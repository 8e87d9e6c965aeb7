// The Spark settings that keytwin's SQL depends on, and the check of the user's `--conf` flags against them.
import type { SparkOptions } from '../../../src/backend/engine-options.js';
import { InputError } from '../../../src/errors/input-error.js';

/** These are set in every session, whatever the cluster's defaults are. */
export const SESSION_SETTINGS = new Map([
  ['spark.sql.variable.substitute', 'false'],
  ['spark.sql.session.timeZone', 'UTC'],
  ['spark.sql.ansi.enabled', 'true'],
  ['spark.sql.parser.escapedStringLiterals', 'false'],
  ['spark.sql.decimalOperations.allowPrecisionLoss', 'false'],
  // Spark resolves one subquery in each pass, and gives up after 100.
  ['spark.sql.analyzer.maxIterations', '10000'],
  // The JVM does not JIT-compile a longer method. Where the dialect's fences cannot prevent one, it is quicker to
  // give up whole-stage code generation and have a class for each subquery.
  ['spark.sql.codegen.hugeMethodLimit', '8000'],
]);

/** The driver takes its statements from keytwin, so it must run on the same machine. */
const FIXED_SETTINGS = new Map([...SESSION_SETTINGS, ['spark.submit.deployMode', 'client']]);

export function setStatements(settings: Iterable<[string, string]>): string[] {
  return [...settings].map(([name, value]) => `SET ${name} = ${value}`);
}

export function settingsOf({ conf = [] }: SparkOptions): Map<string, string> {
  return new Map(conf.map((one) => [one.slice(0, one.indexOf('=')), one.slice(one.indexOf('=') + 1)]));
}

/** Refuses a `--conf` that Spark would ignore, or that would change what keytwin's SQL computes. */
export function checkSettings(options: SparkOptions): void {
  for (const [name, value] of settingsOf(options)) {
    const fixed = FIXED_SETTINGS.get(name);
    if (!name.startsWith('spark.'))
      throw new InputError(
        `Spark ignores --conf ${name}, since its settings start with "spark.". Hadoop's start with "spark.hadoop.".`,
      );
    if (fixed !== undefined && fixed.toLowerCase() !== value.toLowerCase())
      throw new InputError(`keytwin needs ${name}=${fixed}. Leave that --conf out.`);
  }
}
