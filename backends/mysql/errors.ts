// Turns the errors of MySQL and MariaDB into messages that give a remedy and never quote a real row.

import { InputError, messageOf } from '../../src/errors/input-error.js';

/** What mysql2 adds to an error. `code` is MySQL's name for the number, which is wrong for MariaDB's own. */
export interface ServerError extends Error {
  errno?: number;
  code?: string;
  sqlState?: string;
  fatal?: boolean;
}

// These are error numbers. In each pair, the first is MariaDB's and the second MySQL's.
export const TIMED_OUT = [1969, 3024];
export const CHECK_VIOLATED = [4025, 3819];
export const INTERRUPTED = 1317;
/** The server is shutting down, MariaDB killed the connection, or MySQL's wait_timeout passed. */
const DISCONNECTED = [1053, 1927, 4031];
const SIGNALLED = [1642, 1643, 1644];

/** Patterns for the messages that quote a value, each with a replacement that leaves the value out. */
const QUOTED_VALUES: [RegExp, string][] = [
  [/^Duplicate entry '.*' (for key .*)$/s, 'Duplicate entry $1'],
  [
    /^((?:Truncated i|I)ncorrect [\w ]+ value): '.*' (for (?:column|function) [^']*(?:'[^']*')?).*$/s,
    '$1 $2',
  ],
  [/^((?:Truncated i|I)ncorrect [\w ]+ value): .*$/s, '$1'],
  [/^(Invalid JSON text(?: in argument \d+ to function \w+)?).*$/s, '$1'],
];

/** Classes of SQLSTATE whose messages speak of the statement, the user or the connection, and never of a value. */
const STATES_WITHOUT_VALUES = /^(08|0A|21|25|28|3D|40|42|70)/;
/** The same for errors of the catch-all class HY000: space, memory, locks, collations, views, limits and time. */
const NUMBERS_WITHOUT_VALUES = [
  3, 5, 1021, 1030, 1037, 1038, 1041, 1111, 1114, 1193, 1205, 1267, 1270, 1271, 1273, 1290, 1356, 1412, 1449,
  3065, 3170, 4082, ...TIMED_OUT, ...DISCONNECTED,
]; // prettier-ignore

/** A server's message, without the values that it is known to quote. */
export function withoutValues(message: string): string {
  const rule = QUOTED_VALUES.find(([pattern]) => pattern.test(message));
  return rule ? message.replace(...rule) : message;
}

/**
 * The error with a message that is safe to show. Any function can fail on a source's row and quote it, so for a
 * source only messages that are known to be safe pass. A target's errors speak of the twin's own rows, unless a
 * trigger raised them.
 */
export function withSafeMessage(error: ServerError, isSource: boolean): ServerError {
  const { errno = 0, code, sqlState, fatal, message } = error;
  if (!sqlState) return error;
  // SIGNAL may choose its own number, which then has no name.
  const isSignal = SIGNALLED.includes(errno) || sqlState.startsWith('45');
  const isSafe =
    !isSource ||
    (code !== undefined && STATES_WITHOUT_VALUES.test(sqlState)) ||
    NUMBERS_WITHOUT_VALUES.includes(errno);
  const known = withoutValues(message);
  if (!isSignal && isSafe && known === message) return error;
  const screened = known === message ? 'the server gave an error' : known;
  const cause = isSignal ? 'a stored function or trigger raised an error' : screened;
  const shown = `${cause} (error ${errno}, SQLSTATE ${sqlState}; the server's own message is withheld, since it may quote a row)`;
  return Object.assign(new Error(shown), { errno, code, sqlState, fatal, isScreened: true });
}

export function isDisconnection({ errno = 0, fatal }: ServerError): boolean {
  return fatal === true || DISCONNECTED.includes(errno);
}

export function connectionLost(reason: Error): Error {
  return new Error(
    `the connection to MySQL was lost: ${reason.message.replace(/^Connection lost: |\.$/g, '')}. ` +
      'A KILL, a restart or a limit such as wait_timeout, net_write_timeout or idle_transaction_timeout ends a session. ' +
      "Run the command again, and if it recurs, look in the server's error log and have that limit raised.",
  );
}

function adviceFor(error: ServerError): string {
  const { errno = 0, code = '' } = error;
  if (TIMED_OUT.includes(errno))
    return ` keytwin keeps to the limit that the server or the user has. Have ${errno === 1969 ? 'max_statement_time' : 'max_execution_time'} raised, or use a server without it.`;
  if (errno === INTERRUPTED)
    return " Someone ended it with KILL QUERY. Ask the server's administrator, and run the command again.";
  if (code === 'ER_USER_LIMIT_REACHED')
    return ' Have that limit of the user raised, or wait until it resets.';
  if (code.includes('ACCESS_DENIED')) return ' Ask for that grant.';
  if (/WRONG_(COLUMN|TABLE)_NAME|TOO_LONG_IDENT/.test(code))
    return ' MySQL allows 64 characters and no trailing space: write files, or have the owner rename it.';
  return '';
}

/** Classes of SQLSTATE that are caused by the statement or its data, and not by the server's health. */
const STATEMENT_ERRORS = /^(0A|21|22|23|25|42)/;

/** Returns an InputError with advice if the user can fix the cause, and otherwise the error itself. */
export function mysqlError(error: unknown, doing: string): unknown {
  if (!(error instanceof Error && 'sqlState' in error)) return error;
  const advice = adviceFor(error as ServerError);
  const isFixable =
    advice !== '' ||
    'isScreened' in error ||
    CHECK_VIOLATED.includes((error as ServerError).errno ?? 0) ||
    STATEMENT_ERRORS.test(String(error.sqlState));
  return isFixable
    ? new InputError(`cannot ${doing}: ${messageOf(error).replace(/\.$/, '')}.${advice}`)
    : error;
}
