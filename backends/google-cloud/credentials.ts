// Checks that Google Cloud credentials can be found before BigQuery or Cloud Storage is called, and explains how to
// log in if they cannot.
import { InputError, messageOf } from '../../src/errors/input-error.js';

export const LOGIN_ADVICE =
  'Run `gcloud auth application-default login`, or set GOOGLE_APPLICATION_CREDENTIALS to a key file';

/** Finds the application default credentials now, since a client without any would send its requests unauthenticated. */
export async function requireCredentials(auth: { getClient(): Promise<unknown> }): Promise<void> {
  // Left alone, the library probes the metadata address from any machine, and not just from Google's.
  process.env.METADATA_SERVER_DETECTION ??= 'bios-only';
  try {
    await auth.getClient();
  } catch (error) {
    const path = process.env.GOOGLE_APPLICATION_CREDENTIALS;
    // The library's own message may quote the key file.
    const cause = messageOf(error).includes('Could not load the default credentials')
      ? 'no Google Cloud credentials were found'
      : `the Google Cloud credentials ${path ? `in ${path} ` : ''}are missing or not a valid key`;
    throw new InputError(`${cause}. ${LOGIN_ADVICE}.`);
  }
}
