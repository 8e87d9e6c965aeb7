// One Spark cluster for many runs: a master, two workers and their executors, all on loopback.
import { mkdtempSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lazySession } from '../../backends/spark/sink/session.ts';
import { sparkSession } from '../../backends/spark/engine/session.ts';
import { QUICK_JVM, sparkConf, sparkEnvironment } from './spark.js';

function isDescendant(pid) {
  if (pid <= 1 || pid === process.pid) return pid === process.pid;
  return isDescendant(Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]));
}

export function openFiles(pid) {
  return readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`);
    } catch {
      // It was closed meanwhile.
      return [];
    }
  });
}

export function startCluster() {
  const folder = mkdtempSync(join(tmpdir(), 'keytwin-cluster-'));
  Object.assign(process.env, sparkEnvironment(), { SPARK_SCALA_VERSION: '2.13' });
  // By default, these two fill up again and again as Spark loads and generates classes.
  const jvm = `${QUICK_JVM} -XX:ReservedCodeCacheSize=256m -XX:MetaspaceSize=400m -Xms768m`;
  const conf = sparkConf(folder, {
    'spark.driver.extraJavaOptions': jvm,
    'spark.executor.extraJavaOptions': jvm,
    // Else executors ask the driver for each name that their compiler tries as a class.
    'spark.sql.artifact.isolation.enabled': false,
    'spark.task.maxFailures': 2,
    'spark.executor.memory': '768m',
    'spark.locality.wait': 0,
    'spark.scheduler.minRegisteredResourcesRatio': 1,
    'spark.cores.max': 2,
    'spark.master.rest.enabled': false,
    // A small table would be in one task.
    'spark.sql.adaptive.enabled': false,
  });
  const session = lazySession({ master: 'local-cluster[2,1,1024]', conf });
  const rows = async (sql) => (await session.spark()).rows(sql);

  /** The process ids of the executors that took a task. */
  async function executors() {
    const name = "reflect('org.apache.spark.util.Utils', 'getProcessName')";
    return (await rows(`SELECT DISTINCT ${name} AS name FROM range(0, 4, 1, 4)`)).map((row) =>
      parseInt(row.name),
    );
  }

  return {
    rows,
    executors,
    execute: async (sql) => (await session.spark()).run(sql),
    /** Has `match` or `generate` run here, and leaves the cluster up. `onStep` is told of each statement as it starts. */
    run(command, options, onStep) {
      const spark = async () => {
        const real = await session.spark();
        const run = (sql, step, ...more) => (onStep?.(step?.step), real.run(sql, step, ...more));
        return new Proxy(real, { get: (_, name) => (name === 'run' ? run : real[name]?.bind(real)) });
      };
      return command({ ...options, engine: 'spark' }, (engine, given) =>
        sparkSession(engine, given, { spark }),
      );
    },
    kill(pid) {
      if (!isDescendant(pid)) throw new Error(`${pid} is not a process of this cluster`);
      process.kill(pid, 'SIGKILL');
    },
    async stop() {
      await session.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
