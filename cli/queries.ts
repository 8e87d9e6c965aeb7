import { InvalidArgumentError, type Command } from 'commander';
import type { ProfileResult } from '../index.js';

/** Past this, a line for each exact query would hide the others. */
export const MOST_SHOWN = 150;

function seconds(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text))
    throw new InvalidArgumentError('It must be a number of seconds, such as 60 or 0.5.');
  return Number(text);
}

export function withQueryFlags(command: Command, purpose: string): Command {
  return command
    .optionsGroup('Queries:')
    .option('--queries <path>', `${purpose}: a file of SQL, a folder, or a PostgreSQL or MySQL log`)
    .option('--strict', 'make an error of a query that does not parse or cannot run')
    .option('--query-timeout <seconds>', 'the time for each query; 0 runs none (default: 60)', seconds);
}

export const placeOf = ({ file, line }: { file: string; line: number }): string => `${file}:${line}`;
export const spelled = (count: number | null | undefined): string => count?.toLocaleString('en-US') ?? '';

export function workloadLines(queries: ProfileResult['queries']): string[] {
  if (!queries) return [];
  const recorded = queries.filter(({ rows }) => rows !== undefined).length;
  const limited = queries.filter(({ limits }) => limits.length > 0);
  const lines = limited
    .slice(0, MOST_SHOWN)
    .flatMap((query) => query.limits.map(({ construct }) => `  ${placeOf(query)}  ${construct}`));
  return [
    '',
    `Queries: ${spelled(queries.length)} read, and the counts of ${spelled(recorded)} recorded for verify --queries.`,
    ...(limited.length > 0
      ? [`The twin may give other counts for ${spelled(limited.length)}:`, ...lines]
      : []),
    ...(limited.length > MOST_SHOWN ? ['  --json has the rest.'] : []),
  ];
}
