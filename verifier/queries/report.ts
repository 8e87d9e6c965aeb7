// Adds the results of `verify --queries` to the data of the HTML report, and to its verdict.
import { basename } from 'node:path';
import type { ReportData } from '../report/data.js';
import type { QueryCheck } from './verify.js';

/** A server's error message may quote a value, so only the unsupported constructs are given as reasons. */
export function withQueries(data: ReportData, checks: QueryCheck[] | undefined): ReportData {
  if (!checks) return data;
  const queries = checks.map(({ file, line, status, source, twin, limits }) => ({
    name: `${basename(file)}:${line}`,
    status,
    counts: [source?.rows, twin?.rows, source?.groups, twin?.groups].map((count) => count ?? ''),
    reason: limits.map(({ construct }) => construct).join('; '),
  }));
  const [exact, differing] = ['exact', 'differs'].map(
    (own) => checks.filter(({ status }) => status === own).length,
  );
  const { ok, headline, detail } = data.verdict;
  return {
    ...data,
    queries,
    verdict: {
      ok: ok && differing === 0,
      headline: ok && differing !== 0 ? 'The keys match, and some queries differ' : headline,
      detail: `${detail} Exact queries: ${exact} of ${checks.length}.`,
    },
  };
}
