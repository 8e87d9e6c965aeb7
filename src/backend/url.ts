// Keeps the password in a database URL out of messages, and holds the advice for a URL that cannot be parsed.

/** Hides the password of every URL in the text, also where the URL is too broken to parse. */
export function withoutPasswords(text: string): string {
  return text
    .replace(/(password\d?|passphrase|pwd)=[^&\s]*/gi, '$1=***')
    .replace(/((?<!\b(?:bq|gs)):\/+[^:/\s]*):[^\n]*@/g, '$1:***@');
}

export const URL_ADVICE = 'Percent-encode any @, /, ? or # in the password';

/** Whether a location has a scheme, as `hdfs://host/x` and `file:/x` have. */
export function isUrl(location: string): boolean {
  return /^[a-z][a-z\d+.-]+:\//i.test(location);
}
