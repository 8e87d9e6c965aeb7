// The real Spark that `npm run test:tools` installs with pyspark, on loopback and set up to start quickly.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';
import { SESSION_SETTINGS } from '../../dist/backends/spark/client/settings.js';
import { PYTHON, TOOLS } from './tools.js';

/** Undefined where Spark is not installed: use `describe.skipIf(!SPARK_HOME)`. */
export const SPARK_HOME = globSync('venv/lib/*/site-packages/pyspark/bin/spark-sql', {
  cwd: TOOLS,
  absolute: true,
}).map((program) => join(program, '../..'))[0];

if (!SPARK_HOME) {
  const advice = 'Spark is not installed. Get it with `npm run test:tools`; it needs Java 17.';
  if (process.env.KEYTWIN_REQUIRE_SERVICES) throw new Error(advice);
  console.warn(`Skipping the Spark tests: ${advice}`);
}

/** Short runs spend most of their time loading and compiling classes. Not for benchmarks. */
export const QUICK_JVM =
  '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote';

/** What to add to the environment of a process that starts Spark. */
export function sparkEnvironment() {
  return {
    SPARK_HOME,
    PATH: join(SPARK_HOME, 'bin') + delimiter + process.env.PATH,
    PYSPARK_PYTHON: PYTHON,
    SPARK_LOCAL_IP: '127.0.0.1',
    SPARK_LOCAL_HOSTNAME: 'localhost',
  };
}

/** Settings, as `name=value` for `--conf`, that keep Spark on loopback and its files in `folder`. */
export function sparkConf(folder, more = {}) {
  return Object.entries({
    'spark.ui.enabled': false,
    'spark.ui.showConsoleProgress': false,
    'spark.driver.host': '127.0.0.1',
    'spark.driver.bindAddress': '127.0.0.1',
    'spark.driver.extraJavaOptions': QUICK_JVM,
    'spark.executor.extraJavaOptions': QUICK_JVM,
    'spark.local.dir': folder,
    'spark.sql.warehouse.dir': join(folder, 'warehouse'),
    'spark.sql.catalogImplementation': 'in-memory',
    'spark.sql.shuffle.partitions': 2,
    ...more,
  }).map(([name, value]) => `${name}=${value}`);
}

/**
 * One JVM for many statements. `query(sql)` gives `{ columns, rows }`, or fails with Spark's message.
 * In rows, a number is its text, a date its day from 1970, a timestamp or an interval its microseconds, bytes are in hex,
 * a struct is an array of its fields, and a map an array of pairs.
 */
export function startSpark({ master = 'local[1]', conf = {} } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'keytwin-spark-'));
  const flags = sparkConf(folder, { ...Object.fromEntries(SESSION_SETTINGS), ...conf }).map(
    (one) => `--conf ${JSON.stringify(one)}`,
  );
  const child = spawn(PYTHON, [fileURLToPath(new URL('spark-session.py', import.meta.url))], {
    cwd: folder,
    env: {
      ...process.env,
      ...sparkEnvironment(),
      TZ: 'UTC',
      PYSPARK_SUBMIT_ARGS: `--master ${master} ${flags.join(' ')} pyspark-shell`,
    },
  });
  const closed = once(child, 'close');
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-4000)));
  // If it has stopped, the query that waits for its answer says so.
  child.stdin.on('error', () => {});
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async query(sql) {
      child.stdin.write(`${JSON.stringify(sql)}\n`);
      const { value, done } = await answers.next();
      if (done) throw new Error(`Spark stopped: ${log}`);
      const answer = JSON.parse(value);
      if (answer.error) throw new Error(answer.error);
      return answer;
    },
    async stop() {
      child.stdin.end();
      await closed;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
