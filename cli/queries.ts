// The --queries flags of `profile` and `verify`, and the lines in which `profile` reports which queries the twin may
// not reproduce.
import { InvalidArgumentError, type Command } from 'commander';
import type { ProfileResult } from '../index.js';
import { formatCount } from './print.js';

/** With more queries or checks than this, a line for each one that passed would hide those that did not. */
export const MAX_SHOWN = 150;

function seconds(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text))
    throw new InvalidArgumentError('It must be a number of seconds, such as 60 or 0.5.');
  return Number(text);
}

export function withQueryFlags(command: Command, purpose: string): Command {
  return command
    .optionsGroup('Queries:')
    .option('--queries <path>', `${purpose}: a file of SQL, a folder, or a PostgreSQL or MySQL log`)
    .option('--strict', 'fail if a query does not parse or cannot run')
    .option('--query-timeout <seconds>', 'the time limit per query; 0 runs none (default: 60)', seconds);
}

export const fileAndLine = ({ file, line }: { file: string; line: number }): string => `${file}:${line}`;

export function workloadLines(queries: ProfileResult['queries']): string[] {
  if (!queries) return [];
  const recorded = queries.filter(({ rows }) => rows !== undefined).length;
  const limited = queries.filter(({ limits }) => limits.length > 0);
  const lines = limited
    .slice(0, MAX_SHOWN)
    .flatMap((query) => query.limits.map(({ construct }) => `  ${fileAndLine(query)}  ${construct}`));
  return [
    '',
    `Queries: ${formatCount(queries.length)} read, and the counts of ${formatCount(recorded)} recorded for verify --queries.`,
    ...(limited.length > 0
      ? [`The twin may give other counts for ${formatCount(limited.length)}:`, ...lines]
      : []),
    ...(limited.length > MAX_SHOWN ? ['  --json has the rest.'] : []),
  ];
}
