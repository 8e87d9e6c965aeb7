// Extracts the SQL from a PostgreSQL statement log, in the stderr, csvlog or jsonlog format, for use as a workload.
import { parse } from 'csv-parse/sync';
import type { LogEntry, StatementLog } from '../../src/backend/syntax.js';

const STATEMENT = /^(?:duration:\s[\d.]+\sms\s+)?(?:statement|execute\s(?!fetch from)[^:]*):\s(.*)$/s;
const MESSAGE_LINE = /^(?!\t|\s*--).*?\b(LOG|DETAIL):\s+(?:\w{5}: )?(.*)$/;
const STDERR_MARKER =
  /^(?!\s*--)[^'\n]*\bLOG:\s+(\w{5}: )?(duration:|statement:|execute\s|database system|connection |checkpoint )/m;
/** `docker compose logs` puts the container's name before every line, a statement's later ones too. */
const COMPOSE_PREFIX = /^[\w.-]+ +\| /gm;

function fromMessage(message: unknown, detail: unknown, line: number): LogEntry[] {
  const text = STATEMENT.exec(String(message))?.[1];
  return text === undefined
    ? []
    : [{ text, line, parameters: /^parameters:\s(.*)$/is.exec(String(detail))?.[1] }];
}

/** In the stderr format, a message continues in the lines that start with a tab. */
function stderrEntries(lines: string[]): LogEntry[] {
  const messages: { level?: string; text: string; line: number }[] = [];
  for (const [index, line] of lines.entries()) {
    const last = messages.at(-1);
    const [, level, text = ''] = MESSAGE_LINE.exec(line) ?? [];
    if (last && line.startsWith('\t')) last.text += `\n${line.slice(1)}`;
    else messages.push({ level, text, line: index + 1 });
  }
  return messages.flatMap(({ level, text, line }, index) => {
    const next = messages[index + 1];
    return level === 'LOG' ? fromMessage(text, next?.level === 'DETAIL' && next.text, line) : [];
  });
}

const [CSV_MESSAGE, CSV_DETAIL] = [13, 14];

function csvEntries(text: string): LogEntry[] {
  const options = { relax_column_count: true, skip_records_with_error: true, info: true };
  const records = parse(text, options) as unknown as { record: string[]; info: { lines: number } }[];
  return records.flatMap(({ record }, index) =>
    fromMessage(record[CSV_MESSAGE], record[CSV_DETAIL], (records[index - 1]?.info.lines ?? 0) + 1),
  );
}

function jsonEntries(lines: string[]): LogEntry[] {
  return lines.flatMap((line, index) => {
    try {
      const { message, detail } = JSON.parse(line || '{}') as Record<string, unknown>;
      return fromMessage(message, detail, index + 1);
    } catch {
      // The line is then reported as a statement that does not parse.
      return [{ text: line, line: index + 1 }];
    }
  });
}

export function readLog(text: string): StatementLog | undefined {
  if (/^\s*\{.*"message":/.test(text)) return { entries: jsonEntries(text.split('\n')) };
  if (/^\d{4}-\d\d-\d\d [\d:.]+ [^,\n]+,("[^\n]*?")?,/.test(text)) return { entries: csvEntries(text) };
  if (!STDERR_MARKER.test(text)) return undefined;
  return { entries: stderrEntries(text.replace(COMPOSE_PREFIX, '').split('\n')) };
}
