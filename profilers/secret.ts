// Loads the secret that keys are hashed with, from a file, from KEYTWIN_SECRET or from the user's config folder,
// where the first run creates one. It derives the hash salt and the manifest's fingerprint from that secret.
import { createHash, randomBytes } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { statIfAny } from '../src/disk/paths.js';
import { codeOf, InputError, onPath } from '../src/errors/input-error.js';
import { decodeText } from '../src/disk/encoding.js';

export interface Secret {
  /** The prefix of every hashed value. It must be kept as private as the secret. */
  salt: string;
  /** A digest that manifests store, to tell whether two histograms were made with the same secret. */
  fingerprint: string;
  notices: string[];
}

const SHORTEST_SAFE = 16;

/** The salt has 128 bits in 32 hex digits, which leaves space for a 23-byte value in one block of SHA-256. */
export const SALT = { prefix: 'keytwin salt:', digits: 32 };
export const FINGERPRINT = { prefix: 'keytwin fingerprint:', digits: 16 };

function derive(secret: Buffer, notices: string[]): Secret {
  const digest = ({ prefix, digits }: typeof SALT): string =>
    createHash('sha256').update(prefix).update(secret).digest('hex').slice(0, digits);
  if (secret.length < SHORTEST_SAFE) {
    notices.push(
      `The secret is short, and whoever guesses it can undo the hashes. Use ${SHORTEST_SAFE} or more random characters.`,
    );
  }
  return { salt: digest(SALT), fingerprint: digest(FINGERPRINT), notices };
}

/** Reads a secret so that it is the same whichever editor saved it. Bytes that are not text are used as they are. */
async function readSecret(path: string): Promise<Buffer> {
  const bytes = await onPath('read the secret file', path, () => readFile(path));
  const text = decodeText(bytes);
  if (text === undefined) return bytes;
  const secret = Buffer.from(text.replace(/\r\n?/g, '\n').trim().normalize());
  if (secret.length === 0)
    throw new InputError(`the secret file ${path} is empty. Put 32 or more random characters in it.`);
  return secret;
}

function defaultPath(): string {
  const { XDG_CONFIG_HOME, APPDATA } = process.env;
  return join(
    XDG_CONFIG_HOME || (process.platform === 'win32' && APPDATA) || join(homedir(), '.config'),
    'keytwin',
    'secret',
  );
}

/**
 * Creates the secret through a hard link, which fails if the name is taken, so that two first runs at once agree on
 * one complete secret.
 */
async function createSecret(path: string): Promise<void> {
  const draft = `${path}.${randomBytes(6).toString('hex')}`;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await writeFile(draft, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flush: true });
  try {
    await link(draft, path);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  } finally {
    await rm(draft);
  }
}

export async function loadSecret(secretFile: string | undefined): Promise<Secret> {
  if (secretFile !== undefined) return derive(await readSecret(secretFile), []);
  const given = process.env.KEYTWIN_SECRET?.trim().normalize();
  if (given === '')
    throw new InputError('KEYTWIN_SECRET is empty. Give it a value, or unset it to use the stored secret.');
  if (given !== undefined) return derive(Buffer.from(given), []);

  const path = defaultPath();
  if (await statIfAny(path)) return derive(await readSecret(path), []);
  await onPath('store a new secret (KEYTWIN_SECRET gives one instead) at', path, () => createSecret(path));
  return derive(await readSecret(path), [
    `Made a secret at ${path}. Keep it to yourself, and use it for every table that must join.`,
  ]);
}
