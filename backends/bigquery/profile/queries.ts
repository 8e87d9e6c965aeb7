// Prepares the query jobs of a BigQuery profile. It binds the salt as a query parameter, checks each query with a dry
// run, and holds their total to `--max-bytes-billed`.
import type { BigQueryApi } from '../client/client.js';
import { JobError } from '../client/job-errors.js';
import { REFUSAL } from '../../../src/dialect/query-sql.js';
import { InputError } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import type { Secret } from '../../../profilers/secret.js';
import { dryRunJob, type QueryRequest } from '../client/jobs.js';

/** The queries of one run, which share a location and a budget. */
export class ProfileQueries {
  readonly jobs: { sql: string; bytes: number }[] = [];

  constructor(
    readonly api: BigQueryApi,
    readonly location: string,
    private readonly maxBytesBilled: number | undefined,
  ) {}

  jobRequest(
    sql: string,
    { salt, fingerprint }: Pick<Secret, 'salt' | 'fingerprint'> = { salt: '', fingerprint: '' },
  ): QueryRequest {
    const queryParameters = Object.entries({ salt, fingerprint })
      .filter(([name]) => sql.includes(`@${name}`))
      .map(([name, value]) => ({ name, parameterType: { type: 'STRING' }, parameterValue: { value } }));
    const query = {
      query: sql,
      useLegacySql: false,
      maximumBytesBilled: this.maxBytesBilled?.toString(),
      parameterMode: 'NAMED',
      queryParameters,
    };
    return { location: this.location, configuration: { query } };
  }

  /** A dry run is free, and finds a bad condition or a missing grant before any job starts. */
  async check(sql: string, doing: string): Promise<void> {
    const job = await dryRunJob(this.api, doing, this.jobRequest(sql)).catch((error: unknown) => {
      if (!(error instanceof InputError && error.message.includes('partition elimination'))) throw error;
      throw new InputError(`${error.message} Give that filter as --where.`);
    });
    if ((job?.statistics?.query?.statementType ?? 'SELECT') !== 'SELECT')
      throw new InputError('--where holds more than a condition. Give just the condition.');
    this.jobs.push({ sql, bytes: Number(job?.statistics?.totalBytesProcessed ?? 0) });
  }

  /** A sentence for the user, if the checked queries would together scan more bytes than is allowed. */
  budgetNotice(): string | undefined {
    const bytes = this.jobs.reduce((sum, job) => sum + job.bytes, 0);
    return bytes > (this.maxBytesBilled ?? Infinity)
      ? `${counted(bytes, 'byte')} are more than --max-bytes-billed allows. Raise it, or scan less with --keys-only, --exclude or --where.`
      : undefined;
  }

  /**
   * Fails if several queries together exceed the budget, since BigQuery applies the limit only to each query alone. A
   * single query may bill less than its estimate, so it is allowed to try.
   */
  enforceBudget(): void {
    const overrun = this.jobs.length > 1 && this.budgetNotice();
    if (overrun) throw new InputError(`the queries' ${overrun}`);
  }
}

/** Turns the error of a job that failed on bad input into an InputError. Any other error is returned as it is. */
export function asInputError(error: unknown): unknown {
  if (!(error instanceof JobError)) return error;
  const refusal = error.find(new RegExp(`${REFUSAL}(.*)`))?.[1];
  if (refusal !== undefined) return new InputError(refusal.trim());
  // The dry run passed, so the query failed on a value: in --where, or in a view's own SQL.
  if (error.reason === 'invalidQuery') return new InputError(error.message);
  return error.reason === 'bytesBilledLimitExceeded'
    ? new InputError(
        `${error.message} Nothing was billed for it. Raise --max-bytes-billed, or scan less with --where or --keys-only.`,
      )
    : error;
}
