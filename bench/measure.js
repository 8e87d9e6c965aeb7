// Times tasks, each in a process of its own, and prints what they cost and how they compare.
import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { aligned } from '../dist/cli/print.js';

/** A task is what task.js takes, or `{ program }`: a command line that prints its `cpu` seconds and `peakMiB` as JSON. */
export function measure(task) {
  const [program, ...args] = task.program ?? [
    process.execPath,
    fileURLToPath(new URL('task.js', import.meta.url)),
    JSON.stringify(task),
  ];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, {
    env: { ...process.env, KEYTWIN_SECRET: 'a secret for the benchmark' },
    stdio: ['ignore', task.options?.output === '-' ? 'ignore' : 'pipe', 'pipe'],
  });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return { ...JSON.parse(stdout ?? stderr), seconds: (performance.now() - start) / 1000 };
}

/** The task of a program that does not print its own cost. */
export const external = (...program) => ({
  program: ['python3', fileURLToPath(new URL('cost.py', import.meta.url)), ...program],
});

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs all the tasks in order, so many times. */
export function measureRounds(tasks, count) {
  return Array.from({ length: count }, (_, round) => {
    console.error(`round ${round + 1} of ${count}`);
    return Object.fromEntries(
      Object.entries(tasks).map(([name, task]) => [name, { ...measure(task), rows: task.rows }]),
    );
  });
}

/** Each ratio is `[name, (round) => figure, target]`, with the target as `{ most }`, `{ least }` or `{}`. */
export function printRounds(title, rounds, ratios) {
  const costs = Object.keys(rounds[0]).map((name) => {
    const runs = rounds.map((round) => round[name]);
    const seconds = median(runs.map((run) => run.seconds));
    return [
      name,
      seconds.toFixed(2),
      runs[0].rows ? Math.round(runs[0].rows / seconds).toLocaleString('en-US') : '',
      median(runs.map((run) => run.cpu / run.seconds)).toFixed(2),
      Math.max(...runs.map(({ peakMiB }) => peakMiB)).toFixed(0),
    ];
  });
  const compared = ratios.map(([name, figureOf, { least, most }]) => {
    const each = rounds.map(figureOf);
    const isMet = median(each) >= (least ?? 0) && median(each) <= (most ?? Infinity);
    const target = least ? `at least ${least}` : most && `at most ${most}`;
    const range = `${Math.min(...each).toFixed(2)} to ${Math.max(...each).toFixed(2)}`;
    return [name, median(each).toFixed(2), range, target ?? '', target ? (isMet ? 'met' : 'MISSED') : ''];
  });
  console.log(`${title}; ${availableParallelism()} cores of ${cpus()[0].model}; Node ${process.version}\n`);
  console.log(
    `${aligned([['task', 'seconds', 'rows a second', 'cores busy', 'peak MiB'], ...costs], [1, 2, 3, 4]).join('\n')}\n`,
  );
  console.log(aligned([['ratio', 'median', 'range', 'target'], ...compared], [1]).join('\n'));
}

export const timeOver = (name, baseline, most) => [
  `${name} / ${baseline}`,
  (round) => round[name].seconds / round[baseline].seconds,
  { most },
];
