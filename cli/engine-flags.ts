import type { Command } from 'commander';
import { repeated } from './flags.js';

export function withEngineFlags(command: Command): Command {
  return command
    .optionsGroup('Engine:')
    .option('--engine <name>', 'where the work is done: duckdb (embedded, the default), spark or bigquery')
    .option('--master <url>', "Spark's cluster, such as yarn, spark://host:7077 or local[4]")
    .option('--conf <name=value>', 'a setting for Spark; may be repeated', repeated);
}
