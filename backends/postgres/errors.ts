// Turns PostgreSQL's errors into messages that give the server's reason and a remedy, and never quote a real row.

import pg from 'pg';
import { InputError } from '../../src/errors/input-error.js';

/** Classes of SQLSTATE that are caused by the statement or its data, and not by the server's health. */
const STATEMENT_ERRORS = /^(0A|2[0-3]|2[5BF]|3[89F]|42|54|55|P0)/;
/** Classes whose messages are about the server, the transaction or a grant, whatever the rows hold. */
const QUOTES_NO_VALUE = /^(08|25|40|5[3-8]|42501)/;

/** Whether the server rejected the statement itself, so that the transaction can go on without it. */
export function isRefusal(error: unknown): error is pg.DatabaseError {
  return error instanceof pg.DatabaseError && !limitRemedy(error) && STATEMENT_ERRORS.test(error.code ?? '');
}

/** Whether a user-defined function raised the error. Its message may then hold anything, a row's values too. */
function isRaised({ code = '', routine = '', file = '' }: pg.DatabaseError): boolean {
  return (
    /^(P0|3[89])/.test(code) || /^exec_stmt_(raise|assert)$/.test(routine) || /^pl(py|perl|tcl)/.test(file)
  );
}

/**
 * The server's message, without any value from a table. An error with a position is about the text of the
 * statement. Any other that arises from reading rows is cut before its first quote, colon or digit.
 */
export function reasonOf(error: pg.DatabaseError, readsRealRows: boolean): string {
  const { message, code = '', position } = error;
  if (isRaised(error))
    return `a function or trigger raised an error (SQLSTATE ${code}). Its text may quote a row, so see the server's log`;
  if (!readsRealRows || position !== undefined || QUOTES_NO_VALUE.test(code)) return message;
  const start = /^[\p{L}\s_,()/-]*/u.exec(message)?.[0] ?? '';
  return start === message
    ? message
    : `${start.trim()} … (SQLSTATE ${code}; the rest may quote a row, so see the server's log)`;
}

const adviceToRaise = (setting: string): string =>
  `Ask for a higher ${setting} for this role, or, where that is allowed, run with PGOPTIONS='-c ${setting}=0'.`;

/** The remedies for limits that an administrator has set, and for a server that has run out of something. */
const LIMITS: Record<string, string | undefined> = {
  '25P03': `keytwin keeps one transaction open while it works on each table. ${adviceToRaise('idle_in_transaction_session_timeout')}`,
  '25P04': adviceToRaise('transaction_timeout'),
  '57P05': adviceToRaise('idle_session_timeout'),
  '53200':
    'One transaction locks every partition and index: raise max_locks_per_transaction, and restart the server.',
  '53400': 'Ask for a higher temp_file_limit for this role.',
};
const RECOVERY_CONFLICT =
  'Read from the primary, or set hot_standby_feedback = on and a longer max_standby_streaming_delay on the standby.';

function limitRemedy({ code = '', message, hint = '' }: pg.DatabaseError): string | undefined {
  if (code === '40001' || /conflict with recovery/.test(message))
    return /recovery/.test(message) ? RECOVERY_CONFLICT : undefined;
  if (code === '57014') return /timeout/.test(message) ? adviceToRaise('statement_timeout') : undefined;
  if (code === '55P03') return `Run it again once the table is free. ${adviceToRaise('lock_timeout')}`;
  if (code === '53200' && !hint.includes('max_locks_per_transaction')) return undefined;
  return LIMITS[code];
}

function loadAdvice({ where = '', code = '', detail = '' }: pg.DatabaseError): string | undefined {
  const column = /^COPY .*?, line \d+, column (.*?): /.exec(where)?.[1];
  if (column !== undefined)
    return `The column ${column} has a value that its type there does not allow: give it one with --filler in match or --hint in generate, or write files.`;
  return {
    '23514':
      'Give its columns values that pass, with --filler in match or --hint in generate. For a key, drop that check for the load, or load into an empty database.',
    '23505':
      'Have the owner profile every column of that index and its condition as a key, or drop it for the load.',
    // This detail lists the objects that depend on a table. Others quote rows.
    '2BP01': `Drop that first: ${detail.replaceAll('\n', '; ')}.`,
  }[code];
}

function explainError(error: unknown, doing: string, readsRealRows: boolean): unknown {
  if (!(error instanceof pg.DatabaseError)) return error;
  const hint = isRaised(error) ? undefined : error.hint;
  const withAdvice = (...advice: (string | undefined)[]): string =>
    [`cannot ${doing}: ${reasonOf(error, readsRealRows)}.`, ...advice].filter(Boolean).join(' ');
  if (limitRemedy(error)) return new InputError(withAdvice(hint, limitRemedy(error)));
  if (!STATEMENT_ERRORS.test(error.code ?? '') && !isRaised(error))
    return new Error(withAdvice(hint, "Check the server's log, and run it again."));
  if (error.code === '42501') return new InputError(withAdvice(hint, 'Ask for that grant.'));
  return new InputError(withAdvice((readsRealRows ? undefined : loadAdvice(error)) ?? hint));
}

/** Explains an error in writing a twin. The rows are synthetic, so the message may quote them. */
export function postgresWriteError(error: unknown, doing: string): unknown {
  return explainError(error, doing, false);
}

/** Explains an error in reading a source. The rows are real, so the message is cut before any value. */
export function postgresReadError(error: unknown, doing: string): unknown {
  return explainError(error, doing, true);
}
