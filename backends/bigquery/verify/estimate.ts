// Estimates the cost of `verify --engine bigquery --dry-run`. It stands in for the code that measures the twin, runs no
// job, and records the bytes that each job would scan.
import type { BigQueryApi } from '../client/client.js';
import { dryRunJob, queryJob } from '../client/jobs.js';
import { bigQueryDialect } from '../sql/dialect.js';
import type { Measurer } from '../../../src/backend/verify.js';
import { holdsIds, unions } from '../../../verifier/engines/external.js';

interface Size {
  /** The number of rows. For a twin or a source, it is the number of distinct tuples instead. */
  rows: number;
  /** Absent if a dry run has to tell the bytes, because a query reads only some of the table's columns. */
  bytes?: number;
}

/** BigQuery bills a string as its length plus two bytes, and a salted hash of a key has 24 characters. */
const [ID_BYTES, INTEGER_BYTES] = [26, 8];

interface CostEstimate {
  measurer: Measurer;
  recordSize(relation: string, size: Size): void;
  /** The bytes of each job since the last call. */
  take: () => number[];
}

export function createCostEstimate(api: BigQueryApi, location: string): CostEstimate {
  const sizes = new Map<string, Size>();
  const jobs: number[] = [];
  const readBy = (sql: string): Size[] =>
    [...sizes].filter(([relation]) => sql.includes(relation)).map(([, size]) => size);

  async function bytesOf(query: string): Promise<number> {
    const read = readBy(query);
    if (read.every(({ bytes }) => bytes !== undefined))
      return read.reduce((sum, { bytes = 0 }) => sum + bytes, 0);
    const job = await dryRunJob(api, 'check a query', { location, configuration: queryJob(query) });
    return Number(job?.statistics?.totalBytesProcessed ?? 0);
  }
  async function plan(selects: string[]): Promise<void> {
    for (const query of unions(selects)) jobs.push(await bytesOf(query));
  }

  return {
    measurer: {
      dialect: bigQueryDialect,
      hasTextIds: true,
      async store(columns, selects) {
        await plan(selects);
        const largestInput = (select: string): number =>
          Math.max(0, ...readBy(select).map(({ rows }) => rows));
        const rows = selects.reduce((sum, select) => sum + largestInput(select), 0);
        const width = columns.reduce((sum, name) => sum + (holdsIds(name) ? ID_BYTES : INTEGER_BYTES), 0);
        const relation = `\`scratch ${sizes.size}\``;
        sizes.set(relation, { rows, bytes: rows * width });
        return relation;
      },
      rows: (_, selects) => plan(selects).then(() => []),
    },
    recordSize: (relation, size) => void sizes.set(relation, size),
    take: () => jobs.splice(0),
  };
}
