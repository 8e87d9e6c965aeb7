// Turns Spark's exceptions, and the log of a driver that has exited, into keytwin's errors. Bad input becomes an
// InputError, and the values of a source's rows are kept out of the message.
import { REFUSAL } from '../../../src/dialect/query-sql.js';
import { InputError } from '../../../src/errors/input-error.js';
import { withoutValues } from '../../../src/errors/without-values.js';

/** One exception in the chain of causes that Spark reports. The outermost comes first. */
export interface SparkCause {
  kind: string;
  message: string;
}

/** A statement that failed while it ran. */
class SparkError extends Error {
  override name = 'SparkError';
}

const MAX_MESSAGE_LENGTH = 700;

/** Shortens a message to one line, without the stack trace, the query plan and the SQL that follow it. */
function summarize(message: string): string {
  const [head = ''] = message.split(/\n\s*(?:at |== |JVM stacktrace|Driver stacktrace)|;\n|\s*SQLSTATE: /);
  const line = head.replace(/\s+/g, ' ').trim();
  return line.length > MAX_MESSAGE_LENGTH ? `${line.slice(0, MAX_MESSAGE_LENGTH)}…` : line;
}

/**
 * The error for a failed statement. Whatever Spark rejects before a task runs counts as bad input. `isSynthetic` says
 * that the statement only made a twin's rows, so that a value which it quotes may be shown.
 */
export function errorFromCauses(causes: SparkCause[], isSynthetic = false): Error {
  const messages = causes.map(({ kind, message }) => summarize(message) || kind);
  const refusal = messages.findLast((message) => message.includes(`EXCEPTION] ${REFUSAL}`));
  if (refusal) return new InputError(refusal.slice(refusal.indexOf(REFUSAL) + REFUSAL.length));
  const [first = '', root = first] = [messages[0], messages.at(-1)];
  const said = first.startsWith('Job aborted') ? root : first.includes(root) ? first : `${first} (${root})`;
  // Spark's message quotes the row, which may be private.
  if (messages.some((message) => message.includes('MALFORMED_RECORD')))
    return new InputError(
      `a row of ${/file (\S+?)\.?(?: |$)/.exec(first)?.[1] ?? 'a file'} is not whole, or has other fields than the table. Mend it, or set --delimiter, --quote or --escape.`,
    );
  const file = /file:? (\S+?)\.?(?: |$)/.exec(messages.join(' '))?.[1] ?? 'a file';
  if (messages.some((message) => message.includes('CSV header does not conform')))
    return new InputError(
      `the first row of ${file} differs from the header of the table's first file. Give every file the same header, or none and --columns.`,
    );
  if (causes.some(({ kind }) => /(TextParsing|JsonParse|BadRecord)Exception$/.test(kind)))
    return new InputError(`a row of ${file} cannot be parsed. Use --engine duckdb to find its line.`);
  if (/PARQUET_TYPE_(ILLEGAL|NOT_SUPPORTED)/.test(said))
    return new InputError(`Spark says: ${said} Write that column as text, or use --engine duckdb.`);
  const isInput =
    /(Analysis|Parse|NoSuch\w+|AlreadyExists|UnsupportedFileSystem|SparkClassNotFound)Exception$/.test(
      causes[0]?.kind ?? '',
    ) || /parse Master URL|INVALID_CONF_VALUE/.test(said);
  if (isInput) return new InputError(`Spark says: ${said}`);
  const mayQuoteSource = !isSynthetic && /\[(CAST_|CANNOT_PARSE_|NUMERIC_VALUE_|INVALID_UTF8_)/.test(said);
  return new SparkError(`Spark failed: ${mayQuoteSource ? withoutValues(said) : said}`);
}

/** The error for a Spark process that exited by itself. The reason is taken from the end of its log. */
export function errorFromLog(log: string, ending: string, hasStarted: boolean): Error {
  if (/Cannot run program "[^"]*python/i.test(log))
    return new InputError('spark-submit finds no Python. Install Python 3, or name it in PYSPARK_PYTHON.');
  const lines = log.split('\n').filter((line) => /^\S/.test(line) && !/\b(INFO|WARN|WARNING)\b/.test(line));
  const said = summarize(lines.findLast((line) => /Exception|Error|ERROR/.test(line)) ?? lines.at(-1) ?? '');
  const message = `Spark ${hasStarted ? 'ended' : 'did not start'} (${ending})${said ? `: ${said}` : '.'}`;
  return hasStarted ? new SparkError(message) : new InputError(message);
}
