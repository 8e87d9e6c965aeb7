// Extracts the SQL from the general log or the slow query log of MySQL or MariaDB, for use as a workload.
import type { LogEntry, StatementLog } from '../../src/backend/syntax.js';

const GENERAL_LINE = /^(?:\d{4}-\d\d-\d\dT\S+|\d{6} +\d\d?:\d\d:\d\d|\t)\s+\d+ ([A-Z][\w ]*?)(?:\t(.*))?$/;
const BANNER = /^(\S.*, Version: .*started with:|Tcp port: .*|Time\s+Id\s+Command\s+Argument)$/gm;

function generalEntries(lines: string[]): LogEntry[] {
  const entries: (LogEntry & { command: string })[] = [];
  for (const [index, line] of lines.entries()) {
    const [, command, text = ''] = GENERAL_LINE.exec(line) ?? [];
    const last = entries.at(-1);
    if (command !== undefined) entries.push({ command, text, line: index + 1 });
    else if (last) last.text += `\n${line}`;
  }
  return entries.filter(({ command }) => command === 'Query' || command === 'Execute');
}

export function readLog(log: string): StatementLog | undefined {
  const text = log.replace(BANNER, '');
  // A slow log can be read as a script, because its other lines are comments.
  if (/^# Query_time: /m.test(text)) return { entries: [{ text, line: 1 }], system: 'mysql' };
  const lines = text.split('\n');
  const isGeneral = lines.some((line) =>
    /^(Query|Execute|Connect)$/.test(GENERAL_LINE.exec(line)?.[1] ?? ''),
  );
  return isGeneral ? { entries: generalEntries(lines), system: 'mysql' } : undefined;
}
