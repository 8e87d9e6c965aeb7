// Lets command lines that were written for Google's dataflow-data-generator run unchanged. It lists that tool's names
// for keytwin's flags, and the Dataflow flags that keytwin ignores.

/** Maps that tool's flag names to keytwin's. */
export const ALIASES = new Map([
  ['--hist-bq-table', '--histogram-table'],
  ['--input-bq-table', '--input-table'],
  ['--gcs-output-prefix', '--output-prefix'],
  ['--output-format', '--format'],
  ['--write-to-parquet', '--format=parquet'],
  ['--strictly-positive', '--strictly-pos'],
  ['--sources-file', '--source-file'],
  ['--partition-column', '--partitioning-column'],
]);

/** Dataflow's own flags, and whether each takes a value. */
export const IGNORED = new Map([
  ...['runner', 'setup-file', 'staging-location', 'temp-location', 'worker-machine-type', 'region']
    .concat('network', 'subnetwork', 'job-name', 'num-workers', 'max-num-workers', 'requirements-file')
    .map((name) => [`--${name}`, true] as const),
  ['--save-main-session', false],
  ['--no-use-public-ips', false],
  ['--use-public-ips', false],
]);

export function ignoredNotices(flags: string[]): string[] {
  return flags.length === 0
    ? []
    : [
        `Ignored ${flags.join(', ')}: keytwin does not run on Dataflow. For more than one machine, give --engine spark or --engine bigquery.`,
      ];
}
