import { stripVTControlCharacters } from 'node:util';
import { parse } from 'csv-parse/sync';

/** Some SQL, and the line of its file on which it starts. */
export interface Entry {
  text: string;
  line: number;
  /** The values of `$1`, `$2`, …, as the log spells them. */
  parameters?: string;
}

const STATEMENT = /^(?:duration:\s[\d.]+\sms\s+)?(?:statement|execute\s(?!fetch from)[^:]*):\s(.*)$/s;
const POSTGRES_LINE = /^(?!\t|\s*--).*?\b(LOG|DETAIL):\s+(?:\w{5}: )?(.*)$/;
const POSTGRES_SIGN =
  /^(?!\s*--)[^'\n]*\bLOG:\s+(\w{5}: )?(duration:|statement:|execute\s|database system|connection |checkpoint )/m;
/** `docker compose logs` puts the container's name before every line, a statement's later ones too. */
const COMPOSE_PREFIX = /^[\w.-]+ +\| /gm;
const GENERAL_LINE = /^(?:\d{4}-\d\d-\d\dT\S+|\d{6} +\d\d?:\d\d:\d\d|\t)\s+\d+ ([A-Z][\w ]*?)(?:\t(.*))?$/;
const MYSQL_BANNER = /^(\S.*, Version: .*started with:|Tcp port: .*|Time\s+Id\s+Command\s+Argument)$/gm;

function fromMessage(message: unknown, detail: unknown, line: number): Entry[] {
  const text = STATEMENT.exec(String(message))?.[1];
  return text === undefined
    ? []
    : [{ text, line, parameters: /^parameters:\s(.*)$/is.exec(String(detail))?.[1] }];
}

/** In PostgreSQL's own format, a message goes on in the lines that start with a tab. */
function postgresEntries(lines: string[]): Entry[] {
  const messages: { level?: string; text: string; line: number }[] = [];
  for (const [index, line] of lines.entries()) {
    const last = messages.at(-1);
    const [, level, text = ''] = POSTGRES_LINE.exec(line) ?? [];
    if (last && line.startsWith('\t')) last.text += `\n${line.slice(1)}`;
    else messages.push({ level, text, line: index + 1 });
  }
  return messages.flatMap(({ level, text, line }, index) => {
    const next = messages[index + 1];
    return level === 'LOG' ? fromMessage(text, next?.level === 'DETAIL' && next.text, line) : [];
  });
}

const [CSV_MESSAGE, CSV_DETAIL] = [13, 14];

function csvEntries(text: string): Entry[] {
  const options = { relax_column_count: true, skip_records_with_error: true, info: true };
  const records = parse(text, options) as unknown as { record: string[]; info: { lines: number } }[];
  return records.flatMap(({ record }, index) =>
    fromMessage(record[CSV_MESSAGE], record[CSV_DETAIL], (records[index - 1]?.info.lines ?? 0) + 1),
  );
}

function jsonEntries(lines: string[]): Entry[] {
  return lines.flatMap((line, index) => {
    try {
      const { message, detail } = JSON.parse(line || '{}') as Record<string, unknown>;
      return fromMessage(message, detail, index + 1);
    } catch {
      // It is then reported as a statement that does not parse.
      return [{ text: line, line: index + 1 }];
    }
  });
}

function generalEntries(lines: string[]): Entry[] {
  const entries: (Entry & { command: string })[] = [];
  for (const [index, line] of lines.entries()) {
    const [, command, text = ''] = GENERAL_LINE.exec(line) ?? [];
    const last = entries.at(-1);
    if (command !== undefined) entries.push({ command, text, line: index + 1 });
    else if (last) last.text += `\n${line}`;
  }
  return entries.filter(({ command }) => command === 'Query' || command === 'Execute');
}

/** The SQL in a script, or in a statement log of PostgreSQL (stderr, csvlog, jsonlog) or MySQL (general, slow). */
export function entriesIn(given: string): { entries: Entry[]; isMysql?: boolean } {
  const text = given.includes('\x1b[') ? stripVTControlCharacters(given) : given;
  if (/^\s*\{.*"message":/.test(text)) return { entries: jsonEntries(text.split('\n')) };
  if (/^\d{4}-\d\d-\d\d [\d:.]+ [^,\n]+,("[^\n]*?")?,/.test(text)) return { entries: csvEntries(text) };
  if (POSTGRES_SIGN.test(text))
    return { entries: postgresEntries(text.replace(COMPOSE_PREFIX, '').split('\n')) };
  const bare = text.replace(MYSQL_BANNER, '');
  // A slow log is a script whose other lines are comments.
  if (/^# Query_time: /m.test(bare)) return { entries: [{ text: bare, line: 1 }], isMysql: true };
  const lines = bare.split('\n');
  return lines.some((line) => /^(Query|Execute|Connect)$/.test(GENERAL_LINE.exec(line)?.[1] ?? ''))
    ? { entries: generalEntries(lines), isMysql: true }
    : { entries: [{ text, line: 1 }] };
}
