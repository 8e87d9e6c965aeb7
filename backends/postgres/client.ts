// Opens a session from a postgres:// URL. It follows libpq for TLS modes, the PG* environment variables and
// ~/.pgpass, so that a URL that works in psql works here. It also exports PostgreSQL's quoting functions.

import { userInfo } from 'node:os';
import pg from 'pg';
import { parse, toClientConfig } from 'pg-connection-string';
import pgpass from 'pgpass';
import { codeOf, InputError, messageOf } from '../../src/errors/input-error.js';
import { PostgresSession } from './session.js';
import { URL_ADVICE } from '../../src/backend/url.js';

export const { escapeIdentifier: identifier, escapeLiteral: literal } = pg;

const CONNECT_SECONDS = 15;
const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'no-verify', 'verify-ca', 'verify-full'];

/** The settings to try in turn. TLS options mean what they do to libpq, in the URL or the environment. */
function connectionAttempts(url: string): pg.ClientConfig[] {
  const [address = '', query = ''] = url.split(/\?(.*)/s);
  const given = new URLSearchParams(query);
  const added = new URLSearchParams();
  for (const option of ['sslmode', 'sslrootcert', 'sslcert', 'sslkey', 'connect_timeout']) {
    const value = process.env[`PG${option.toUpperCase()}`];
    if (value && !given.has(option)) added.set(option, value);
  }
  const option = (name: string): string | null => given.get(name) ?? added.get(name);
  const mode = option('sslmode') ?? (given.has('ssl') ? undefined : 'prefer');
  if (mode !== undefined && !SSL_MODES.includes(mode)) {
    throw new InputError(`sslmode must be one of ${SSL_MODES.join(', ')}.`);
  }

  let config: pg.ClientConfig;
  try {
    if (/[/#].*@/.test(address.replace('://', ''))) throw new Error(URL_ADVICE);
    const full = `${address}?${[query, added.toString()].filter(Boolean).join('&')}`;
    config = toClientConfig(parse(full, { useLibpqCompat: !given.has('uselibpqcompat') }));
  } catch (error) {
    const cause = codeOf(error) === 'ERR_INVALID_URL' ? URL_ADVICE : messageOf(error).replace(/\.$/, '');
    throw new InputError(`the PostgreSQL URL cannot be used. ${cause}.`);
  }
  config = {
    ...config,
    user: config.user || process.env.PGUSER || userInfo().username,
    database: given.get('dbname') ?? config.database,
    fallback_application_name: 'keytwin',
    connectionTimeoutMillis: 1000 * Number(option('connect_timeout') ?? CONNECT_SECONDS),
  };
  const plain = { ...config, ssl: false };
  const unverified = {
    ...config,
    ssl: { ...(typeof config.ssl === 'object' && config.ssl), rejectUnauthorized: false },
  };
  if (mode === 'prefer') return [unverified, plain];
  if (mode === 'allow') return [plain, unverified];
  return [mode === 'no-verify' ? unverified : config];
}

function clientFor(config: pg.ClientConfig): pg.Client {
  const passwordFromFile = (): Promise<string> =>
    new Promise((resolve, reject) =>
      pgpass(client, (found) => (found ? resolve(found) : reject(new Error('the server wants a password')))),
    );
  const client: pg.Client = new pg.Client({
    ...config,
    password: config.password || process.env.PGPASSWORD || passwordFromFile,
  });
  // A lost connection also fails the next query, which is where it is reported.
  return client.on('error', () => undefined);
}

export async function connectPostgres(url: string): Promise<PostgresSession> {
  let failure: string | undefined;
  for (const config of connectionAttempts(url)) {
    const client = clientFor(config);
    try {
      await client.connect();
      return new PostgresSession(client);
    } catch (error) {
      client.connection.stream.destroy();
      const cause = `cannot connect to PostgreSQL at ${client.host}:${client.port}: ${messageOf(error)}`;
      const aboutTls = /SSL|TLS|encryption/.test(messageOf(error));
      if (failure === undefined || !aboutTls) failure = cause;
      if (!aboutTls) break;
    }
  }
  throw new InputError(`${failure}. Check the URL, its sslmode, and the password (PGPASSWORD or ~/.pgpass).`);
}
