// Turns the errors of BigQuery's jobs into messages that reveal no data. An error that arises while rows are read may
// quote one, as in "Bad int64 value: alice@example.com", so only the parts that are known to hold no value are shown.

interface ErrorReport {
  reason?: string;
  message?: string;
}

/** The reasons that BigQuery gives for a fault in a query or in data. The others are about access, quotas and outages. */
const DATA_REASONS = ['invalid', 'invalidQuery', ''];

/** Messages about the job's settings or its SQL text, which are shown whole. */
const WITHOUT_VALUES = [
  /^(?:Provided Schema does not match|No schema specified|Too many (?:partitions|sources)|Input CSV files are not splittable)/,
  /^(?:Cannot query over table|Incompatible table partitioning|The field specified for|Cannot read and write in different)/,
  /^(?!Query error|Error while reading).*(?: at \[\d+:\d+\]|\[at \d+:\d+\])$/,
];

/** The parts of any other message that name the kind of fault and its place. */
const SAFE_PARTS = new RegExp(
  [
    'too many errors|JSON parsing error|Could not (?:parse|convert|cast)|Unable to parse|Failed to parse|Too many values',
    'Missing close (?:double )?quote|No such field|Missing required field|Invalid field name|division by zero|overflow',
    'Bad (?:int64|double|bool) value|Invalid (?:datetime|date|timestamp|time|NUMERIC)|not in Parquet format',
    String.raw`contains only \d+ columns|line_number: \d+|starting at (?:location|position) \d+|column_name: "\w+"`,
    String.raw`for field \w+(?= \(position)|Field: \w+(?=; Value)|Failed to add partition key \w+|File: gs://\S+$`,
  ].join('|'),
  'g',
);

/** What may be shown of the errors of a job that read a user's rows. */
export function withoutValues(reports: ErrorReport[], jobId: string, location: string): string {
  const shown = reports.map(({ reason = '', message = '' }) => {
    const text = message.replace(/\s+/g, ' ');
    const isCut = DATA_REASONS.includes(reason) && !WITHOUT_VALUES.some((pattern) => pattern.test(text));
    return {
      isCut,
      text: isCut ? [...new Set(text.match(SAFE_PARTS))].join(', ').replace(/.$/, '$&.') : text,
    };
  });
  const [texts, isCut] = [shown.map(({ text }) => text), shown.some((one) => one.isCut)];
  const rest = `BigQuery's full message may quote a row. To read it, run bq show --location=${location} -j ${jobId}`;
  return [...[...new Set(texts)].filter(Boolean).slice(0, 3), ...(isCut ? [rest] : [])].join(' ');
}

export class JobError extends Error {
  readonly reason: string;
  /** Private, so that logging the error does not print it. */
  readonly #fullText: string;

  /** `isSynthetic` says that the job read only a twin's rows or hashes, so that its whole message may be shown. */
  constructor(id: string, location: string, reports: ErrorReport[], isSynthetic = false) {
    const messages = [...new Set(reports.map(({ message = '' }) => message.replace(/\s+/g, ' ')))];
    const text = isSynthetic ? messages.slice(0, 3).join(' ') : withoutValues(reports, id, location);
    super(`the job ${id} failed: ${text}`);
    this.reason = reports[0]?.reason ?? '';
    this.#fullText = messages.join('\n');
  }

  /** Searches BigQuery's own message. */
  find(pattern: RegExp): RegExpExecArray | undefined {
    return pattern.exec(this.#fullText) ?? undefined;
  }
}

/** Whether a job failed because it would have written to more partitions than one job may. */
export function hasTooManyPartitions(error: unknown): boolean {
  return error instanceof JobError && error.find(/too many partitions/i) !== undefined;
}
