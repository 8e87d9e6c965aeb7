// Sends requests to BigQuery and Cloud Storage. A request that fails for a transient reason is retried with
// exponential backoff, and any other failure becomes a message that says what to do.
import { setTimeout } from 'node:timers/promises';
import { z } from 'zod';
import { codeOf, InputError, messageOf } from '../../src/errors/input-error.js';
import { LOGIN_ADVICE } from './credentials.js';

/** With the waits below, this outlasts a minute's outage. */
export const MOST_TRIES = 10;
const FIRST_WAIT_MS = 200;
const LONGEST_WAIT_MS = 30_000;

/** The reasons for which the same request, or the same job under a new id, may succeed. */
export const TRANSIENT_REASONS = [
  'backendError',
  'internalError',
  'jobBackendError',
  'jobInternalError',
  'jobRateLimitExceeded',
  'rateLimitExceeded',
  'userRateLimitExceeded',
];

const body = z.object({
  code: z.number(),
  message: z.string().optional(),
  errors: z
    .array(z.object({ reason: z.string().optional() }))
    .optional()
    .catch(undefined),
});

/** What the service answered, if it did. A resumable upload reports that in forms of its own. */
function replyIn(error: unknown): z.infer<typeof body> | undefined {
  const wrapped = z.object({ response: z.object({ data: z.object({ error: body }) }) }).safeParse(error).data;
  const status = /\bstatus(?: code|:) (\d{3})\b/.exec(messageOf(error))?.[1];
  return (
    wrapped?.response.data.error ??
    body.safeParse(error).data ??
    (status ? { code: Number(status) } : undefined)
  );
}

function isTransient(error: unknown): boolean {
  const { code, errors = [] } = replyIn(error) ?? {};
  if (code === undefined) {
    return /ECONN|ETIMEDOUT|EPIPE|EAI_AGAIN|ENET|EHOST|PREMATURE|socket hang up|time.?out|MISMATCH|FILE_NO_UPLOAD|Retry limit|new upload/i.test(
      `${codeOf(error)} ${messageOf(error)}`,
    );
  }
  return (
    code >= 500 ||
    code === 408 ||
    code === 429 ||
    errors.some((e) => TRANSIENT_REASONS.includes(e.reason ?? ''))
  );
}

/** Waits 0.2 s after the first failure and twice as long after each further one, up to 30 s, plus up to half again as jitter. */
export async function backOff(failures: number): Promise<void> {
  await setTimeout(Math.min(FIRST_WAIT_MS * 2 ** (failures - 1), LONGEST_WAIT_MS) * (1 + Math.random() / 2));
}

const ADVICE: Record<number, string> = {
  401: LOGIN_ADVICE,
  403: "Check the account's roles and the project's quotas",
  404: 'Check the name and the project',
};

/** Sends the requests to one service. A refused connection is retried only if that service has answered before. */
export class RetryingCaller {
  private hasAnswered = false;

  constructor(private readonly service: string) {}

  /** `request` must be safe to repeat. `doing` completes "cannot …" in an error. An HTTP status in `absent` gives undefined. */
  async call<T>(doing: string, request: () => Promise<T>, absent: number[] = []): Promise<T | undefined> {
    for (let tries = 1; ; tries++) {
      try {
        const result = await request();
        this.hasAnswered = true;
        return result;
      } catch (error) {
        const { code: status, message = messageOf(error) } = replyIn(error) ?? {};
        this.hasAnswered ||= status !== undefined;
        if (status !== undefined && absent.includes(status)) return undefined;
        const cause = message.replace(/\s+/g, ' ').replace(/[. ]+$/, '');
        if (!this.hasAnswered && /ECONNREFUSED|ENOTFOUND/.test(`${codeOf(error)} ${cause}`)) {
          throw new InputError(
            `cannot reach ${this.service} (${cause}). Check the network and --api-endpoint.`,
          );
        }
        if (/invalid_grant|invalid_rapt/.test(cause))
          throw new InputError(`the Google Cloud credentials were refused. ${LOGIN_ADVICE}.`);
        if (!isTransient(error)) {
          if (status === undefined) throw error;
          throw new InputError(`cannot ${doing}: ${cause}.${ADVICE[status] ? ` ${ADVICE[status]}.` : ''}`);
        }
        if (tries === MOST_TRIES)
          throw new Error(`cannot ${doing} in ${tries} tries: ${cause}. Run the command again.`, {
            cause: error,
          });
        await backOff(tries);
      }
    }
  }
}
