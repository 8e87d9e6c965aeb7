// What lets the command lines of Google's dataflow-data-generator run as they are.

/** Its other spellings of flags. */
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
  ...[
    'runner',
    'setup-file',
    'staging-location',
    'temp-location',
    'worker-machine-type',
    'region',
    'network',
    'subnetwork',
  ]
    .concat('job-name', 'num-workers', 'max-num-workers', 'requirements-file')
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
