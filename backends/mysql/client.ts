// Opens a session to MySQL or MariaDB from a mysql:// URL, taking the mysql client's TLS options and environment
// variables. The reader and the sinks run every statement through this session, which keeps real values out of
// error messages. It also exports MySQL's quoting functions.

import { readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import { userInfo } from 'node:os';
import type { Readable } from 'node:stream';
import mysql from 'mysql2';
import { codeOf, InputError, messageOf, onPath } from '../../src/errors/input-error.js';
import { quoted, suggestion } from '../../src/errors/wording.js';
import { connectionLost, isDisconnection, withSafeMessage, type ServerError } from './errors.js';
import { URL_ADVICE } from '../../src/backend/url.js';

export function identifier(name: string): string {
  return mysql.escapeId(name, true);
}

/** Relies on backslash escapes, which every session here has on. */
export function literal(text: string): string {
  return mysql.escape(text);
}

const CONNECT_SECONDS = 15;
const SSL_MODES = ['disabled', 'preferred', 'required', 'verifyca', 'verifyidentity'];
const OPTIONS = [
  'ssl-mode',
  'ssl-ca',
  'ssl-cert',
  'ssl-key',
  'ssl',
  'server-public-key-path',
  'get-server-public-key',
  'socket',
  'connect-timeout',
  'user',
  'password',
  'charset',
];

/** Normalises an option's name, since drivers write it as `ssl-mode`, `ssl_mode` or `sslMode`. */
function normalizeOption(name: string): string {
  return name
    .toLowerCase()
    .replace(/[-_]/g, '')
    .replace('socketpath', 'socket')
    .replace('allowpublickeyretrieval', 'getserverpublickey');
}

function optionsIn(url: URL): Map<string, string> {
  for (const name of url.searchParams.keys()) {
    if (OPTIONS.map(normalizeOption).includes(normalizeOption(name))) continue;
    throw new InputError(`a MySQL URL has no option ${quoted(name)}. ${suggestion(name, OPTIONS)}`);
  }
  return new Map([...url.searchParams].map(([name, value]) => [normalizeOption(name), value]));
}

async function readOptionFile(options: Map<string, string>, name: string): Promise<Buffer | undefined> {
  const path = options.get(name);
  return path === undefined ? undefined : onPath('read', path, () => readFile(path));
}

/** The TLS settings to try in turn, as the mysql client's `--ssl-mode` means them. */
async function tlsAttempts(
  options: Map<string, string>,
  host: string,
): Promise<(mysql.SslOptions | undefined)[]> {
  const [ca, cert, key] = await Promise.all(
    ['sslca', 'sslcert', 'sslkey'].map((name) => readOptionFile(options, name)),
  );
  const ssl = options.get('ssl');
  // This is mysql2's own syntax, a JSON object of TLS options.
  if (ssl?.startsWith('{')) return [{ ca, cert, key, ...(JSON.parse(ssl) as mysql.SslOptions) }];
  const implied = ssl === 'false' ? 'disabled' : ca ? 'verifyca' : ssl ? 'required' : 'preferred';
  const mode = normalizeOption(options.get('sslmode') ?? implied);
  if (!SSL_MODES.includes(mode))
    throw new InputError(
      'ssl-mode must be one of DISABLED, PREFERRED, REQUIRED, VERIFY_CA, VERIFY_IDENTITY.',
    );
  // Given an address, mysql2 would check the certificate against "localhost".
  if (mode === 'verifyidentity' && isIP(host))
    throw new InputError('ssl-mode=VERIFY_IDENTITY needs a host name in the URL, not an address.');
  const verifyIdentity = mode === 'verifyidentity';
  const tls = { ca, cert, key, rejectUnauthorized: mode.startsWith('verify'), verifyIdentity };
  if (mode === 'preferred') return [tls, undefined];
  return [mode === 'disabled' ? undefined : tls];
}

async function connectionAttempts(location: string): Promise<mysql.ConnectionOptions[]> {
  const url = new URL(location);
  if (url.hash || url.pathname.includes('@')) throw new URIError();
  const { env } = process;
  const options = optionsIn(url);
  const host = url.hostname.replace(/^\[|\]$/g, '') || env.MYSQL_HOST || 'localhost';
  const database = decodeURIComponent(url.pathname.slice(1));
  if (database === '')
    throw new InputError('the MySQL URL names no database. Write mysql://user@host/database.');
  const config: mysql.ConnectionOptions = {
    host,
    port: Number(url.port || env.MYSQL_TCP_PORT || 3306),
    socketPath:
      options.get('socket') ?? (host === 'localhost' && !url.port ? env.MYSQL_UNIX_PORT : undefined),
    user: options.get('user') ?? (decodeURIComponent(url.username) || userInfo().username),
    password: options.get('password') ?? (decodeURIComponent(url.password) || env.MYSQL_PWD),
    database,
    // mysql2's connectTimeout is in milliseconds, and the mysql client's connect-timeout in seconds.
    connectTimeout:
      Number(options.get('connecttimeout') ?? CONNECT_SECONDS) *
      (url.searchParams.has('connectTimeout') ? 1 : 1000),
    serverPublicKey: await readOptionFile(options, 'serverpublickeypath'),
    allowPublicKeyRetrieval: /^(true|1|on|)$/i.test(options.get('getserverpublickey') ?? 'false'),
    charset: 'utf8mb4',
    supportBigNumbers: true,
    bigNumberStrings: true,
    dateStrings: true,
    rowsAsArray: true,
  };
  return (await tlsAttempts(options, host)).map((ssl) => ({ ...config, ssl }));
}

/** A session whose rows come as arrays, with no value turned into a lossy number or date. */
export class MysqlSession {
  /** Why the connection ended. mysql2 gives the reason once, and afterwards says only that it is closed. */
  private lost: Error | undefined;
  /** For each running statement, the function that makes it fail. */
  private readonly running = new Set<(error: Error) => void>();

  constructor(
    private readonly connection: mysql.Connection,
    private readonly config: mysql.ConnectionOptions,
    private readonly isSource: boolean,
  ) {
    connection.on('error', (error: Error) => this.markLost(error));
  }

  private markLost(reason: Error): Error {
    this.lost ??= connectionLost(reason);
    // mysql2 tells only the connection, and not a stream of rows, when the server goes away.
    for (const fail of this.running) fail(this.lost);
    return this.lost;
  }

  private explainError(error: ServerError): Error {
    return (
      this.lost ?? (isDisconnection(error) ? this.markLost(error) : withSafeMessage(error, this.isSource))
    );
  }

  private query<Result>(options: mysql.QueryOptions): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.lost) throw this.lost;
      this.running.add(reject);
      this.connection.query(options, (error, result) => {
        this.running.delete(reject);
        if (error) reject(this.explainError(error));
        else resolve(result as Result);
      });
    });
  }

  rows<Row extends unknown[]>(sql: string): Promise<Row[]> {
    return this.query({ sql });
  }

  /** `infile` is what a LOAD DATA LOCAL reads, whichever file the server asks for. */
  run(sql: string, infile?: () => Readable): Promise<mysql.ResultSetHeader> {
    return this.query({ sql, infileStreamFactory: infile });
  }

  async *stream<Row extends unknown[]>(sql: string): AsyncGenerator<Row[]> {
    if (this.lost) throw this.lost;
    const rows = this.connection.query(sql).stream({ highWaterMark: 4096 });
    const fail = (error: Error): void => void rows.destroy(error);
    this.running.add(fail);
    try {
      for await (const first of rows as AsyncIterable<Row>) {
        const batch = [first];
        while (rows.readableLength > 0 && !rows.destroyed) batch.push(rows.read() as Row);
        yield batch;
      }
    } catch (error) {
      throw this.explainError(error as ServerError);
    } finally {
      this.running.delete(fail);
    }
  }

  /** Ends the session at once. A server does not notice that a client has gone while a statement runs, so that takes a KILL. */
  async kill(): Promise<void> {
    if (this.lost) return;
    const isBusy = this.running.size > 0;
    this.markLost(new Error('keytwin was stopped'));
    if (isBusy) {
      const other = mysql
        .createConnection(this.config)
        .on('error', () => undefined)
        .promise();
      // If that fails, the session ends when its statement does.
      await other
        .query(`KILL ${this.connection.threadId}`)
        .then(() => other.end())
        .catch(() => other.destroy());
    }
    this.connection.destroy();
  }

  async close(): Promise<void> {
    const destroy = (): void => this.connection.destroy();
    if (this.lost) destroy();
    else await this.connection.promise().end().catch(destroy);
  }
}

// The session's settings. sql_mode is fixed so that quoting has one meaning and a value that does not fit is an
// error. The versioned comment makes MySQL show the primary keys that it generated, and MariaDB skips it.
const SETTINGS = `SET @keytwin_time_zone = @@time_zone, time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,ALLOW_INVALID_DATES',
  sql_select_limit = 18446744073709551615 /*!80030 , show_gipk_in_create_table_and_information_schema = ON */`;

const NEEDS_PUBLIC_KEY =
  "this user's password can be sent only over TLS, or encrypted with the server's public key. Connect with TLS, or add " +
  'server-public-key-path=FILE to the options of the URL, or get-server-public-key=true on a network that you trust.';

/** `role` decides how much of an error's message is withheld, since only a source's rows are real. */
export async function connectMysql(url: string, role: 'source' | 'target' = 'target'): Promise<MysqlSession> {
  const attempts = await connectionAttempts(url).catch((error: unknown) => {
    throw error instanceof InputError
      ? error
      : new InputError(`the MySQL URL cannot be read. ${URL_ADVICE}.`);
  });
  let failure = '';
  for (const config of attempts) {
    const connection = mysql.createConnection(config);
    const session = new MysqlSession(connection, config, role === 'source');
    try {
      await connection.promise().connect();
      await session.run(SETTINGS);
      return session;
    } catch (error) {
      connection.destroy();
      const reason = /RSA public key/.test(messageOf(error))
        ? NEEDS_PUBLIC_KEY
        : `${messageOf(error)}. Check the URL, its ssl-mode, and the password (MYSQL_PWD).`;
      failure = `${config.socketPath ?? `${config.host}:${config.port}`}: ${reason}`;
      if (codeOf(error) !== 'HANDSHAKE_NO_SSL_SUPPORT') break;
    }
  }
  throw new InputError(`cannot connect to MySQL at ${failure}`);
}
